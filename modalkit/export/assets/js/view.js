// The canvas: drawing, zoom and pan. A tool (modes.js, pull.js, edit.js) adds what is special.
// The files of this folder are joined into one script, so they share their names.
// Points are [x, y] with the structure's longer side as the unit, or pixels where a name says so.

const VISIBLE = 3; // of 255
const SHADES = 12;
const HEAT = [
  "#5a8fc7",
  "#6f7fc9",
  "#8d6cc0",
  "#b05aa8",
  "#cf5584",
  "#e5655a",
  "#f08a2e",
  "#f5b700",
];
const SLOP = 4; // px that a click may wander

const typed = (Type, data) =>
  new Type(data.buffer.slice(data.byteOffset, data.byteOffset + data.byteLength));
const minus = (a, b) => [a[0] - b[0], a[1] - b[1]];
const distance = (a, b) => Math.hypot(...minus(a, b));
const figure = (value) => String(Number(value.toPrecision(3))).replace("-", "−");
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

function element(tag, parent, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function button(parent, textContent, title, onclick) {
  return element("button", parent, {
    type: "button",
    textContent,
    title,
    ariaLabel: title,
    onclick,
  });
}

class View {
  constructor(host, model) {
    Object.assign(this, { model, tool: {}, pointers: new Map(), request: 0, frames: 0 });
    this.above = element("div", host, { className: "mk-bar" });
    const stage = element("div", host, { className: "mk-stage" });
    this.below = element("div", host, { className: "mk-readout" });
    this.canvas = element("canvas", stage, { tabIndex: 0, role: "application" });
    this.canvas.ariaLabel = "The structure. Plus and minus zoom, and 0 shows all of it.";
    this.canvas.view = this;
    const zoom = element("div", stage, { className: "mk-zoom" });
    button(zoom, "+", "Zoom in (+, or Ctrl and the wheel)", () => this.zoomBy(1.4));
    button(zoom, "−", "Zoom out (−)", () => this.zoomBy(1 / 1.4));
    button(zoom, "⤢", "Show all (0)", () => this.fit());
    host.dataset.lmSuppressShortcuts = "true"; // keys here are not for JupyterLab
    this.listen();
    this.observers = [new ResizeObserver(this.redraw), new MutationObserver(this.redraw)];
    this.observers[0].observe(this.canvas);
    this.observers[1].observe(document.body, { attributes: true }); // the theme
    this.readGeometry();
  }

  close() {
    cancelAnimationFrame(this.request);
    this.request = -1;
    for (const observer of this.observers) observer.disconnect();
  }

  readGeometry() {
    const geometry = this.model.get("geometry");
    const resized = String(geometry.span) !== String(this.geometry?.span);
    this.geometry = geometry;
    this.nodes = typed(Float32Array, geometry.nodes);
    this.beams = typed(Uint32Array, geometry.beams);
    resized ? this.fit() : this.redraw();
  }

  // Where things are

  fit() {
    [this.zoom, this.centre] = [1, this.geometry.span.map((side) => side / 2)];
    this.redraw();
  }

  measure() {
    const { span } = this.geometry;
    const room = 2 * (this.tool.room ?? 0);
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    const fits = [(this.width - 24) / (span[0] + room), (this.height - 24) / (span[1] + room)];
    this.scale = this.zoom * Math.min(...fits);
  }

  toPixel([x, y]) {
    const { centre, scale } = this;
    return [this.width / 2 + scale * (x - centre[0]), this.height / 2 - scale * (y - centre[1])];
  }

  fromPixel([x, y]) {
    const { centre, scale } = this;
    return [centre[0] + (x - this.width / 2) / scale, centre[1] - (y - this.height / 2) / scale];
  }

  /** `field` holds ux, uy and the rotation of each node in the problem's units. */
  node(number, field, amplitude = 1) {
    const moved = (axis) =>
      field ? (amplitude * field[3 * number + axis]) / this.geometry.size : 0;
    return [this.nodes[2 * number] + moved(0), this.nodes[2 * number + 1] + moved(1)];
  }

  zoomBy(factor, pixel = [this.width / 2, this.height / 2]) {
    const before = this.fromPixel(pixel);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.4), 60);
    this.measure();
    this.centre = minus(this.centre, minus(this.fromPixel(pixel), before));
    this.redraw();
  }

  pan(fromPixel, toPixel) {
    this.centre = minus(this.centre, minus(this.fromPixel(toPixel), this.fromPixel(fromPixel)));
    this.redraw();
  }

  // Mouse, touch and keys

  listen() {
    const { canvas, pointers } = this;
    const at = (event) => {
      const box = canvas.getBoundingClientRect();
      return [event.clientX - box.left, event.clientY - box.top];
    };
    let press = null;
    canvas.onpointerdown = (event) => {
      if (event.button === 2) return;
      canvas.focus({ preventScroll: true });
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, at(event));
      if (press?.held) this.tool.drop(null);
      const plain = pointers.size === 1 && event.button === 0;
      const held = plain && this.tool.grab?.(this.fromPixel(at(event)), event);
      press = { start: at(event), held, click: plain };
      this.redraw();
    };
    canvas.onpointermove = (event) => {
      const [now, last] = [at(event), pointers.get(event.pointerId)];
      if (!last) return this.tool.hover?.(this.fromPixel(now));
      const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
      pointers.set(event.pointerId, now);
      press.click &&= distance(now, press.start) <= SLOP;
      if (press.held) this.tool.drag(this.fromPixel(now));
      else if (!other) this.pan(last, now);
      else {
        this.zoomBy(distance(now, other) / Math.max(distance(last, other), 1), other);
        this.pan(last, [(last[0] + now[0]) / 2, (last[1] + now[1]) / 2]);
      }
      this.redraw();
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => {
      if (!pointers.delete(event.pointerId)) return;
      const point = event.type === "pointerup" ? this.fromPixel(at(event)) : null;
      if (press.held) this.tool.drop(point, event);
      else if (press.click && point) this.tool.click?.(point);
      press.held = press.click = false;
      this.redraw();
    };
    canvas.onpointerleave = () => this.tool.hover?.(null);
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return; // a plain wheel scrolls the notebook
      event.preventDefault();
      this.zoomBy(
        Math.exp(-Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 100, 0.25)),
        at(event),
      );
    };
    canvas.addEventListener("wheel", wheel, { passive: false });
    canvas.onkeydown = (event) => {
      if (!this.tool.key?.(event) && !this.key(event)) return;
      event.preventDefault();
      event.stopPropagation();
      this.redraw();
    };
  }

  key({ key, ctrlKey, metaKey }) {
    if (ctrlKey || metaKey) return false;
    if (key in ARROWS) this.pan([30 * ARROWS[key][0], -30 * ARROWS[key][1]], [0, 0]);
    else if (key === "+" || key === "=") this.zoomBy(1.4);
    else if (key === "-") this.zoomBy(1 / 1.4);
    else if (key === "0") this.fit();
    else return false;
    return true;
  }

  // Drawing

  redraw = () => {
    this.request ||= requestAnimationFrame((time) => {
      this.request = 0;
      this.measure();
      if (this.width && this.height) this.draw(time);
    });
  };

  draw(time) {
    const { canvas } = this;
    const ratio = window.devicePixelRatio || 1;
    const size = [this.width, this.height].map((side) => Math.round(side * ratio));
    if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
    this.context = canvas.getContext("2d");
    this.context.setTransform(ratio, 0, 0, ratio, 0, 0);
    this.context.clearRect(0, 0, this.width, this.height);
    this.style = getComputedStyle(canvas);
    this.shades = typed(Uint8Array, this.model.get("shades"));
    if (this.tool.draw) this.tool.draw(time);
    else this.drawStructure();
    this.frames += 1;
  }

  colour(name) {
    return this.style.getPropertyValue(`--mk-${name}`);
  }

  drawStructure(options = {}) {
    this.drawBeams(options);
    this.drawNodes(options.field, options.amplitude);
  }

  /** Beams are grouped by shade and heat. A moved one is the cubic of beam theory. */
  drawBeams({ field, amplitude = 1, heat, shades = this.shades, colour = "ink", faint } = {}) {
    const { context, beams, scale } = this;
    const rest = new Float32Array(this.nodes.length);
    const moved = field ? new Float32Array(this.nodes.length) : rest;
    for (let node = 0; 2 * node < rest.length; node++) {
      rest.set(this.toPixel(this.node(node)), 2 * node);
      if (field) moved.set(this.toPixel(this.node(node, field, amplitude)), 2 * node);
    }
    const groups = new Map();
    shades.forEach((shade, beam) => {
      if (shade < VISIBLE) return;
      const key = ((shade * SHADES) >> 8) + SHADES * (heat ? (heat[beam] * HEAT.length) >> 8 : 0);
      (groups.get(key) ?? groups.set(key, []).get(key)).push(beam);
    });
    const full = Math.min(0.2 * this.geometry.cell * scale, 5 * this.zoom);
    for (const [key, members] of [...groups].sort((a, b) => a[0] - b[0])) {
      const strength = ((key % SHADES) + 1) / SHADES;
      const width = full * (0.3 + 0.7 * strength);
      context.strokeStyle = heat ? HEAT[Math.floor(key / SHADES)] : this.colour(colour);
      context.globalAlpha = (faint ? 0.16 : 1) * (0.15 + 0.85 * strength);
      context.lineWidth = faint || width < 1.5 ? Math.min(width, 1) : width; // hairlines are fast
      members.forEach((beam, count) => {
        if (count % 8 === 0) context.beginPath(); // short paths are filled far faster than long ones
        const [a, b] = [beams[2 * beam], beams[2 * beam + 1]];
        const [x0, y0, x1, y1] = [moved[2 * a], moved[2 * a + 1], moved[2 * b], moved[2 * b + 1]];
        const [dx, dy] = [rest[2 * b] - rest[2 * a], rest[2 * b + 1] - rest[2 * a + 1]];
        const tilt = ((x1 - x0) * dy - (y1 - y0) * dx) / (dx * dx + dy * dy);
        const p = field ? (amplitude * field[3 * a + 2] - tilt) / 3 : 0;
        const q = field ? (amplitude * field[3 * b + 2] - tilt) / 3 : 0;
        context.moveTo(x0, y0);
        if ((Math.abs(p) + Math.abs(q)) * (Math.abs(dx) + Math.abs(dy)) < 0.3)
          context.lineTo(x1, y1);
        else {
          const [tx, ty] = [(x1 - x0) / 3, (y1 - y0) / 3];
          context.bezierCurveTo(
            x0 + tx + p * dy,
            y0 + ty - p * dx,
            x1 - tx - q * dy,
            y1 - ty + q * dx,
            x1,
            y1,
          );
        }
        if (count % 8 === 7 || count === members.length - 1) context.stroke();
      });
    }
    context.globalAlpha = 1;
  }

  get radius() {
    return Math.min(Math.max(0.35 * this.geometry.cell * this.scale, 2), 6);
  }

  /** Squares are clamps, triangles are pins and rollers, and dots are active nodes. */
  drawNodes(field, amplitude) {
    const { context, geometry, radius: r } = this;
    const pixels = (nodes) => nodes.map((node) => this.toPixel(this.node(node, field, amplitude)));
    context.fillStyle = this.colour("muted");
    for (const [x, y] of pixels(geometry.clamped)) context.fillRect(x - r, y - r, 2 * r, 2 * r);
    for (const [x, y] of pixels(geometry.pinned)) {
      context.beginPath();
      context.moveTo(x, y - r);
      context.lineTo(x + 1.2 * r, y + r);
      context.lineTo(x - 1.2 * r, y + r);
      context.fill();
    }
    context.fillStyle = this.colour("active");
    for (const node of geometry.active)
      this.drawRing(this.node(node, field, amplitude), r, "ink", 0.8, true);
  }

  drawRing(point, radius, colour, width = 2, filled = false) {
    const { context } = this;
    [context.strokeStyle, context.lineWidth] = [this.colour(colour), width];
    context.beginPath();
    context.arc(...this.toPixel(point), radius, 0, 2 * Math.PI);
    if (filled) context.fill();
    context.stroke();
  }

  drawLine(from, to, colour, width = 2, dash = []) {
    const { context } = this;
    [context.strokeStyle, context.lineWidth] = [this.colour(colour), width];
    context.setLineDash(dash);
    context.beginPath();
    context.moveTo(...this.toPixel(from));
    context.lineTo(...this.toPixel(to));
    context.stroke();
    context.setLineDash([]);
  }

  drawArrow(from, to, colour, width = 2.5) {
    const length = distance(from, to);
    if (length * this.scale < 2) return;
    const head = Math.min((4 * width) / this.scale, length);
    const [dx, dy] = minus(to, from).map((side) => (side * head) / length);
    const neck = minus(to, [dx, dy]);
    if (width > 2) this.drawLine(from, neck, "paper", width + 3); // so that it stands out from beams
    this.drawLine(from, neck, colour, width);
    const { context } = this;
    context.fillStyle = this.colour(colour);
    context.beginPath();
    for (const corner of [to, minus(neck, [dy / 2, -dx / 2]), minus(neck, [-dy / 2, dx / 2])]) {
      context.lineTo(...this.toPixel(corner));
    }
    context.fill();
  }

  /** The one of `nodes` that a finger at `point` touches, or undefined. */
  pickNode(point, nodes, field) {
    const away = (node) => distance(point, this.node(node, field));
    const nearest = nodes.reduce((best, node) => (away(node) < away(best) ? node : best), nodes[0]);
    return nodes.length && away(nearest) * this.scale < 16 ? nearest : undefined;
  }
}
