// Says so when the kernel behind a panel is gone, and offers the files that were kept in the browser.

const PATIENCE = 4; // s without a connection, before it counts as lost
const ENDED = ["restarting", "autorestarting", "terminating", "dead"];
const FILES = { design_file: "Design file", part_file: "Part file", problem_file: "Problem file" };
const ADVICE = {
  ended: [
    "This panel is dead: its kernel was restarted or has ended. ",
    "Run the cell again, or reload the page of an app.",
  ],
  lost: [
    "This panel is dead: the connection to its kernel is lost. ",
    "Binder ends a session after ten idle minutes: open its link again. " +
      "Elsewhere, start Jupyter and run the cell again.",
  ],
};

export default {
  render({ model, el }) {
    const kernel = model.widget_manager?.kernel;
    let [ended, silence, shown] = [false, 0, null];
    const noteStatus = () => (ended ||= ENDED.includes(kernel?.status));
    kernel?.statusChanged.connect(noteStatus);

    const copies = () =>
      Object.entries(FILES)
        .map(([key, label]) => ({ label, ...model.get(key) }))
        .filter((file) => file.data);

    function show(fate) {
      el.closest(".mk-outer")?.classList.toggle("mk-dead", Boolean(fate));
      el.replaceChildren();
      if (!fate) return;
      const notice = element("div", el, { className: "mk-notice", role: "alert" });
      const [text, files] = [element("p", notice), copies()];
      element("b", text, { textContent: ADVICE[fate][0] });
      text.append(ADVICE[fate][1]);
      if (files.length) text.append(" Download your work first: Upload… in the workbench opens it again.");
      for (const { label, name, data } of files) {
        widgetButton(notice, label, name, () => download(name, data)).classList.add("mk-alive");
      }
    }

    const timer = setInterval(() => {
      noteStatus();
      if (copies().length) el.dataset.copies = copies().length;
      ended ||= el.classList.contains("jupyter-widgets-disconnected") || Boolean(kernel?.isDisposed);
      silence = kernel && kernel.connectionStatus !== "connected" ? silence + 1 : 0;
      const fate = ended ? "ended" : silence >= PATIENCE ? "lost" : null;
      if (fate !== shown) show((shown = fate));
    }, 1000);
    tell(model, { event: "seen" });
    return () => {
      clearInterval(timer);
      kernel?.statusChanged.disconnect(noteStatus);
    };
  },
};
