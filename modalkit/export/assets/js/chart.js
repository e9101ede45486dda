// A small line chart of one figure along a stroke, with a cursor. It takes the theme's colours.

/** `limit` is a value that must not be passed, or null. It returns a function to move the cursor. */
function strokeChart(parent, strokes, { name, unit, values, limit }) {
  const box = element("div", parent, { className: "mk-chart" });
  const head = element("div", box, { className: "mk-chart-head" });
  element("span", head, { textContent: name, title: name });
  const reading = element("b", head);
  const [low, high] = [Math.min(0, ...values), Math.max(limit ?? 0, ...values)];
  const across = (stroke) => (100 * (stroke - strokes[0])) / (strokes.at(-1) - strokes[0] || 1);
  const up = (value) => 47 - (44 * (value - low)) / (high - low || 1);
  const plot = svg("svg", box, { viewBox: "0 0 100 50", preserveAspectRatio: "none", role: "img" });
  svg("title", plot).textContent = `${name} along the stroke, from ${figure(low)} to ${figure(high)} ${unit}`;
  svg("path", plot, { d: `M0 ${up(0)}H100M${across(0)} 0V50`, class: "mk-axis" });
  if (limit) svg("path", plot, { d: `M0 ${up(limit)}H100`, class: "mk-limit" });
  const points = values.map((value, i) => `${across(strokes[i])},${up(value)}`);
  svg("polyline", plot, { points: points.join(" "), class: "mk-curve" });
  const cursor = svg("path", plot, { class: "mk-cursor" });
  return (stroke, value) => {
    cursor.setAttribute("d", `M${across(stroke)} ${up(value)}h0`);
    reading.textContent = `${figure(value)} ${unit}`;
    reading.classList.toggle("mk-warn", Boolean(limit) && value > 1.001 * limit);
  };
}
