// A button that gives the whole screen to the panel around it.

export default {
  render({ el }) {
    const toggle = widgetButton(el, "Full screen", "For a projector. Esc leaves it", () => toggleFullScreen(el));
    toggle.classList.add("mk-alive");
    toggle.style.display = document.fullscreenEnabled ? "" : "none";
  },
};
