// Tells Python how much room a figure has, and whether the theme is dark.

export default {
  render({ model, el }) {
    let [told, timer] = ["", 0];
    function report() {
      const [red] = getComputedStyle(el).color.match(/[\d.]+/g); // of the text
      const room = { event: "room", width: el.clientWidth, screen: window.innerHeight, dark: red > 127 };
      if (!room.width || JSON.stringify(room) === told) return;
      told = JSON.stringify(room);
      tell(model, room);
    }
    function soon() {
      clearTimeout(timer);
      timer = setTimeout(report, 200);
    }
    const observers = [new ResizeObserver(soon), new MutationObserver(soon)];
    observers[0].observe(el);
    observers[1].observe(document.body, { attributes: true }); // the theme
    return () => {
      clearTimeout(timer);
      for (const observer of observers) observer.disconnect();
    };
  },
};
