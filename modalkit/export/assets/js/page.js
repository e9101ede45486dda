// The exported page: its stand-in for a widget's model, and its choice between pulling and modes.

const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const stored = JSON.parse(document.getElementById("state").textContent, (_, value) =>
  value?.base64 === undefined ? value : bytes(value.base64),
);
const state = { geometry: stored.geometry, shades: stored.shades, amplitude: 0.08, animate: true };
const listeners = new Set();
const pageModel = { get: (name) => state[name], on: (_, listener) => listeners.add(listener), send() {} };

function change(values) {
  Object.assign(state, values);
  for (const listener of listeners) listener();
}

const nav = document.getElementById("choice");
const tabs = element("div", nav, { className: "mk-page-tabs" });
const modeControls = element("div", nav, { className: "mk-bar" });
const modeList = element("select", modeControls, { ariaLabel: "Mode" });
modeList.append(...stored.modes.map(({ name }, i) => new Option(name, i)));
const amplitude = element("input", element("label", modeControls, { textContent: "Amplitude" }));
Object.assign(amplitude, { type: "range", max: 0.25, step: 0.005, value: state.amplitude });
const animated = checkbox(modeControls, "Animate", "Swing back and forth");
animated.checked = true;

function open(name) {
  for (const tab of tabs.children) tab.ariaPressed = String(tab.textContent === name);
  modeControls.style.display = name === "Modes" ? "" : "none";
  if (name === "Pull") change({ tool: "pull", scene: stored.pull });
  else change({ tool: "modes", scene: stored.modes[modeList.value].scene });
}

if (stored.pull) button(tabs, "Pull", "Drag the orange nodes", () => open("Pull"));
button(tabs, "Modes", "Swing the soft and the stiff motions", () => open("Modes"));
modeList.onchange = () => open("Modes");
amplitude.oninput = () => change({ amplitude: Number(amplitude.value) });
animated.onchange = () => change({ animate: animated.checked });
open(tabs.firstChild.textContent);
mount({ model: pageModel, el: document.getElementById("canvas") });
