// Files to and from the browser. Uploads go in pieces, since Jupyter drops a message of 10 MB.

const PIECE = 1 << 20;

export default {
  initialize({ model }) {
    model.on("msg:custom", ({ name }, [data]) => {
      const href = URL.createObjectURL(new Blob([data], { type: "application/octet-stream" }));
      Object.assign(document.createElement("a"), { href, download: name }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60000);
    });
  },
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), {
      type: "file",
      multiple: true,
      hidden: true,
      async onchange() {
        const files = [...input.files];
        const size = files.reduce((sum, file) => sum + file.size, 0);
        for (const file of size > model.get("limit") ? [] : files) {
          for (let at = 0; at === 0 || at < file.size; at += PIECE) {
            const piece = await file.slice(at, at + PIECE).arrayBuffer();
            model.send({ event: "piece", name: file.name, at }, undefined, [piece]);
          }
        }
        if (files.length) model.send({ event: "uploaded", size });
        input.value = "";
      },
    });
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-widgets jupyter-button widget-button mk-button",
      textContent: "Upload…",
      title: "Open a design, or a problem file together with its CSV files",
      onclick: () => input.click(),
    });
    el.append(button, input);
  },
};
