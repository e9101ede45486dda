// Files to and from the browser. Uploads go in pieces, since Jupyter drops a message of 10 MB.

const PIECE = 1 << 20;

export default {
  initialize({ model }) {
    model.on("msg:custom", ({ name }, [data]) => download(name, data));
  },
  render({ model, el }) {
    if (!model.get("label")) return;
    const upload = widgetButton(el, model.get("label"), model.get("hint"), () => input.click());
    const input = element("input", el, { type: "file", multiple: model.get("several"), hidden: true });
    input.onchange = async () => {
      const files = [...input.files];
      const size = files.reduce((sum, file) => sum + file.size, 0);
      upload.disabled = true;
      try {
        for (const file of size > model.get("limit") ? [] : files) {
          for (let at = 0; at === 0 || at < file.size; at += PIECE) {
            const piece = await file.slice(at, at + PIECE).arrayBuffer();
            model.send({ event: "piece", name: file.name, at }, undefined, [piece]);
          }
        }
        if (files.length) model.send({ event: "uploaded", size });
      } finally {
        [input.value, upload.disabled] = ["", false];
      }
    };
  },
};
