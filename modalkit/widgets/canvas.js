// Draws the structure. Beams are grouped by shade, so a frame takes a few strokes.

const LEVELS = 16;
const VISIBLE = 3; // of 255
const MARGIN = 14; // px

const typed = (Type, view) =>
  new Type(view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));

function readGeometry(geometry) {
  const nodes = typed(Float32Array, geometry.nodes);
  const beams = typed(Uint32Array, geometry.beams);
  const span = [0, 0];
  nodes.forEach((value, i) => (span[i % 2] = Math.max(span[i % 2], value)));
  const lengths = new Float32Array(beams.length / 2).map((_, beam) => {
    const [a, b] = [2 * beams[2 * beam], 2 * beams[2 * beam + 1]];
    return Math.hypot(nodes[a] - nodes[b], nodes[a + 1] - nodes[b + 1]);
  });
  return { ...geometry, nodes, beams, span, cell: lengths.sort()[lengths.length >> 2] };
}

function drawBeams(context, { beams }, shades, place, width) {
  const paths = Array.from({ length: LEVELS }, () => new Path2D());
  shades.forEach((shade, beam) => {
    if (shade < VISIBLE) return;
    const path = paths[Math.floor((shade * LEVELS) / 256)];
    path.moveTo(...place(beams[2 * beam]));
    path.lineTo(...place(beams[2 * beam + 1]));
  });
  paths.forEach((path, level) => {
    const strength = (level + 1) / LEVELS;
    context.globalAlpha = 0.15 + 0.85 * strength;
    context.lineWidth = width * (0.3 + 0.7 * strength);
    context.stroke(path);
  });
  context.globalAlpha = 1;
}

function drawNodes(context, { clamped, pinned, active }, place, r, colour) {
  context.fillStyle = colour("--mk-muted");
  context.beginPath();
  for (const [x, y] of clamped.map(place)) context.rect(x - r, y - r, 2 * r, 2 * r);
  for (const [x, y] of pinned.map(place)) {
    context.moveTo(x, y - r);
    context.lineTo(x + r, y + r);
    context.lineTo(x - r, y + r);
  }
  context.fill();
  context.fillStyle = colour("--mk-active");
  context.lineWidth = 0.8;
  for (const [x, y] of active.map(place)) {
    context.beginPath();
    context.arc(x, y, r, 0, 2 * Math.PI);
    context.fill();
    context.stroke();
  }
}

function draw(canvas, geometry, shades) {
  const { clientWidth: width, clientHeight: height } = canvas;
  if (!width || !height) return;
  const ratio = window.devicePixelRatio || 1;
  [canvas.width, canvas.height] = [width * ratio, height * ratio];
  const context = canvas.getContext("2d");
  context.scale(ratio, ratio);
  const { nodes, span, cell } = geometry;
  const scale = Math.min((width - 2 * MARGIN) / span[0], (height - 2 * MARGIN) / span[1]);
  const [left, bottom] = [(width - scale * span[0]) / 2, (height + scale * span[1]) / 2];
  const place = (node) => [left + scale * nodes[2 * node], bottom - scale * nodes[2 * node + 1]];
  const style = getComputedStyle(canvas);
  const colour = (name) => style.getPropertyValue(name);
  context.strokeStyle = colour("--mk-ink");
  drawBeams(context, geometry, shades, place, Math.min(0.2 * cell * scale, 5));
  drawNodes(context, geometry, place, Math.min(Math.max(0.35 * cell * scale, 2), 6), colour);
}

export default () => {
  let views = 0;
  return {
    render({ model, el }) {
      const canvas = document.createElement("canvas");
      canvas.setAttribute("role", "img");
      canvas.setAttribute("aria-label", "The beams of the design, its supports and active nodes");
      el.classList.add("mk-canvas");
      el.append(canvas);
      const geometry = readGeometry(model.get("geometry"));
      let request = 0;
      const redraw = () => {
        request ||= requestAnimationFrame(() => {
          request = 0;
          draw(canvas, geometry, typed(Uint8Array, model.get("shades")));
        });
      };
      const size = new ResizeObserver(redraw);
      const theme = new MutationObserver(redraw);
      size.observe(canvas);
      theme.observe(document.body, { attributes: true });
      model.on("change:shades", redraw);
      model.send({ views: ++views });
      return () => {
        cancelAnimationFrame(request);
        size.disconnect();
        theme.disconnect();
        model.off("change:shades", redraw);
        model.send({ views: --views });
      };
    },
  };
};
