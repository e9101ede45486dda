// What the small widgets of this folder use, besides the canvas's basics.js.

function widgetButton(parent, text, title, onclick) {
  const made = button(parent, text, title, onclick);
  made.className = "jupyter-widgets jupyter-button widget-button mk-button";
  return made;
}

function download(name, data) {
  const href = URL.createObjectURL(new Blob([data], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
