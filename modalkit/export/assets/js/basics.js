// What all scripts of this folder use. They are joined into one script, so they share their names.
// A point is [x, y] or [x, y, z], with the structure's longest side as the unit. A pixel is [x, y].

const HEAT = ["#5a8fc7", "#6f7fc9", "#8d6cc0", "#b05aa8", "#cf5584", "#e5655a", "#f08a2e", "#f5b700"];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const SLOP = 4; // px that a click may wander
const PERIOD = 2200; // ms for one swing
const DOUBTFUL_STRAIN = 0.01; // without a strength, a greater one gets a warning

const typed = (Type, data) =>
  new Type(data.buffer.slice(data.byteOffset, data.byteOffset + data.byteLength));
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const plus = (a, b) => a.map((side, axis) => side + b[axis]);
const minus = (a, b) => a.map((side, axis) => side - b[axis]);
const times = (a, factor) => a.map((side) => side * factor);
const dot = (a, b) => a.reduce((sum, side, axis) => sum + side * b[axis], 0);
const cross = ([a, b, c], [x, y, z]) => [b * z - c * y, c * x - a * z, a * y - b * x];
const distance = (a, b) => Math.hypot(...minus(a, b));
const heatColour = (heat) => HEAT[(heat * HEAT.length) >> 8];

/** Three digits, and an exponent only for what is very small or very large. */
function figure(value) {
  const rounded = Number(value.toPrecision(3));
  const tiny = rounded && Math.abs(rounded) < 1e-4;
  return (tiny ? rounded.toExponential() : String(rounded)).replace(/^-/, "−");
}

/** The share of the way from `a` to `b` that comes nearest to `point`, and the distance left. */
function nearestOn(a, b, point) {
  const [chord, offset] = [minus(b, a), minus(point, a)];
  const along = clamp(dot(chord, offset) / (dot(chord, chord) || 1), 0, 1);
  return [along, distance(offset, times(chord, along))];
}

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function svg(tag, parent, attributes = {}) {
  const made = parent.appendChild(document.createElementNS("http://www.w3.org/2000/svg", tag));
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

function button(parent, textContent, title, onclick) {
  return element("button", parent, { type: "button", textContent, title, onclick });
}

function checkbox(parent, text, title) {
  const label = element("label", parent, { title });
  const input = element("input", label, { type: "checkbox" });
  label.append(text);
  return input;
}

/** A colour scale from `low`. It returns the legend, and the label at its hot end. */
function heatLegend(parent, low) {
  const legend = element("div", parent, { className: "mk-legend" });
  element("span", legend, { textContent: low });
  const ramp = element("i", legend, { className: "mk-ramp" });
  ramp.style.background = `linear-gradient(90deg, ${HEAT})`;
  return [legend, element("span", legend)];
}

/** Writes a stress into `line`, as a warning if the material cannot bear it. */
function showStress(line, stress, { strength, modulus, unit }, before = "", after = "") {
  const tooMuch = strength ? stress > 1.001 * strength : stress > DOUBTFUL_STRAIN * modulus;
  let words = `stress ${figure(stress)} ${unit}`;
  if (strength && tooMuch) words += `: ${figure(stress / strength)} times the strength`;
  else if (strength) words += `, ${Math.round((100 * stress) / strength)} % of the strength`;
  else if (tooMuch)
    words += `: a strain of ${figure((100 * stress) / modulus)} %, which few materials bear`;
  line.textContent = before + words + (tooMuch ? after : "");
  line.classList.toggle("mk-warn", tooMuch);
}

/** A message for Python. A drawing goes on working when nobody is there to hear it. */
function tell(model, message) {
  try {
    model.send(message);
  } catch {
    // The kernel is gone, or has closed the widget.
  }
}

function toggleFullScreen(inner) {
  if (document.fullscreenElement) return document.exitFullscreen();
  return inner.closest(".mk-outer")?.requestFullscreen?.();
}
