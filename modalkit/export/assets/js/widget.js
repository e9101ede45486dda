// Puts a view and its tool on a model: anywidget's, or the stand-in of an exported page.

function mount({ model, el }) {
  el.classList.add("mk-canvas");
  const view = new View(el, model);
  const tools = { modes: modeTool, pull: pullTool, edit: editTool, part: partTool };
  view.tool = tools[model.get("tool")]?.(view, model) ?? {};
  view.tool.read?.();

  let seen = true; // an animation rests while it is scrolled away
  const sight = new IntersectionObserver((entries) => {
    seen = entries.at(-1).isIntersecting;
    view.redraw();
  });
  sight.observe(view.canvas);
  view.whenSeen = () => seen && view.redraw();

  const handlers = {
    geometry: () => view.readGeometry(),
    scene: () => (view.tool.read?.(), view.redraw()),
    shades: view.redraw,
    amplitude: view.redraw,
    animate: view.redraw,
  };
  for (const [name, handler] of Object.entries(handlers)) model.on(`change:${name}`, handler);
  return () => {
    for (const [name, handler] of Object.entries(handlers)) model.off(`change:${name}`, handler);
    sight.disconnect();
    view.close();
  };
}

export default () => {
  let views = 0;
  return {
    render(host) {
      const unmount = mount(host);
      host.model.send({ event: "views", views: ++views });
      return () => {
        unmount();
        try {
          host.model.send({ event: "views", views: --views });
        } catch {
          // Python has closed the widget, and needs no word of it.
        }
      };
    },
  };
};
