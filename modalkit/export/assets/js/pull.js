// Pulling, computed here and not in Python.
// The pointer holds a node by a spring. The node follows in soft directions, and stays in stiff ones.
// In space the spring pulls in the plane of the screen, and leaves the depth free.
// Drawings that share a `link` feel one and the same force, which grows with the pointer's way.

const SPRING = 8; // times the stiffness of the softest active DoF
const REACH = 0.3; // the spring stretches no further

function pullTool(view, model) {
  let scene, linear, field, alarm;
  let pins = new Map(); // node → force
  let hand = null; // { node, force, target }; a linked drawing's hand has no target
  let [chosen, marked] = []; // the node that the keys and the readout refer to; a beam

  const cases = element("select", view.above, { title: "Load cases", ariaLabel: "Load case" });
  const pinning = checkbox(view.above, "Pin forces", "Keep each force when you let go (or hold Shift)");
  button(view.above, "Clear", "Clear the forces (Esc)", () => setPins([]));
  const bar = element("div", element("div", view.below, { className: "mk-share" }));
  const shares = element("div", view.below, { className: "mk-shares" });
  const numbers = element("div", view.below, { className: "mk-numbers" });
  const stressLine = element("div", view.below, { className: "mk-stress" });
  cases.onchange = () => setPins(scene.cases[cases.value]?.forces ?? [], cases.value);
  view.canvas.ariaLabel +=
    " N picks an active node, and the arrow keys pull it. B picks a beam, and Enter removes or restores it.";

  const asPins = (forces) => new Map(forces.map(([node, ...force]) => [node, force]));
  const listed = () => [...pins].map(([node, force]) => [node, ...force]);

  function setPins(forces, name = "") {
    pins = asPins(forces);
    chosen = forces[0]?.[0] ?? chosen;
    pinsChanged(name);
  }

  function pinsChanged(name = "") {
    cases.value = name;
    tell(model, { event: "forces", forces: listed(), case: name });
    solve();
  }

  // Mechanics

  function springForce(others) {
    const { node, target } = hand;
    const offset = minus(target, view.node(node, scene.link ? null : linear.field(others)));
    const gap = times(offset, Math.min(1, REACH / Math.hypot(...offset)) * view.geometry.size);
    if (scene.link) return linear.loadable(node, times(gap, scene.link.stiffness));
    // Along the two screen axes: (compliance + 1 / spring) force = gap.
    const axes = view.screenAxes.map((axis) => linear.loadable(node, axis));
    const [u, v] = axes.map((axis) => linear.response(node, axis));
    const slack = 1 / (SPRING * linear.softest);
    const [a, b, d] = [dot(axes[0], u) + slack, dot(axes[0], v), dot(axes[1], v) + slack];
    const [right, up] = view.screenAxes.map((axis) => dot(axis, gap) / (a * d - b * b));
    return plus(times(axes[0], d * right - b * up), times(axes[1], a * up - b * right));
  }

  function solve(passOn = true) {
    const loads = [...pins].filter(([node]) => node !== hand?.node);
    if (hand?.target) hand.force = springForce(loads);
    field = linear.field(hand ? [...loads, [hand.node, hand.force]] : loads);
    report();
    view.redraw();
    if (passOn && scene.link) passToLinked();
  }

  function report() {
    const parts = linear.shares(field);
    bar.parentNode.classList.toggle("mk-idle", !parts);
    if (!parts) {
      [bar.style.width, stressLine.textContent, alarm] = ["0", "", null];
      shares.textContent = "Drag an orange node, or choose a load case.\n ";
      numbers.textContent = scene.cuts ? "Click a beam to remove or restore it." : "";
      return;
    }
    const desired = Math.min(parts.reduce((sum, part) => sum + part), 1);
    const percent = (share, digits) => `${(100 * share).toFixed(digits)} %`;
    const names = parts.map((part, i) => `${scene.names[i]} ${percent(part, 0)}`).join(", ");
    bar.style.width = `${100 * desired}%`;
    shares.textContent = `${percent(desired, 2)} desired, ${percent(1 - desired, 2)} parasitic\n${names}`;

    const motion = times(minus(view.node(chosen, field), view.node(chosen)), view.geometry.size);
    const force = hand?.force ?? pins.get(chosen) ?? times(motion, 0);
    const vector = (values) => `(${values.map(figure).join(", ")})`;
    numbers.textContent = `force ${vector(force)} ${scene.units[0]}, motion ${vector(motion)} ${scene.units[1]}`;

    const [stresses, { strength }] = [linear.stresses(field), scene.material];
    alarm = strength ? stresses.map((stress) => stress > 1.001 * strength) : null;
    const greatest = stresses.reduce((a, b) => Math.max(a, b));
    showStress(stressLine, greatest, scene.material, "", strength ? ". The red beams would fail." : "");
  }

  // Linked drawings. `link.nodes` lists the nodes that they share, in one order.

  function passToLinked() {
    const shared = (node) => scene.link.nodes.indexOf(node);
    const detail = {
      from: view,
      id: scene.link.id,
      name: cases.value,
      pins: listed().map(([node, ...force]) => [shared(node), ...force]),
      hand: hand && { node: shared(hand.node), force: hand.force },
      chosen: shared(chosen),
    };
    window.dispatchEvent(new CustomEvent("modalkit-pull", { detail }));
  }

  function takeFromLinked({ detail }) {
    if (detail.from === view || detail.id !== scene.link?.id) return;
    const { nodes } = scene.link;
    pins = asPins(detail.pins.map(([node, ...force]) => [nodes[node], ...force]));
    hand = detail.hand && { node: nodes[detail.hand.node], force: detail.hand.force };
    [chosen, cases.value] = [nodes[detail.chosen], detail.name];
    solve(false);
  }
  window.addEventListener("modalkit-pull", takeFromLinked);

  // Beams that can be cut

  const ends = (beam) => [0, 1].map((end) => view.node(view.beams[2 * beam + end], field));
  const cuttable = (beam) =>
    scene.cuts && (view.shades[beam] >= VISIBLE || scene.removed.includes(beam));

  function pickBeam(point) {
    const pixel = view.toPixel(point);
    let [best, least] = [undefined, 7];
    for (let beam = 0; beam < view.shades.length; beam++) {
      if (!cuttable(beam)) continue;
      const [, away] = nearestOn(...ends(beam).map((end) => view.toPixel(end)), pixel);
      if (away < least) [best, least] = [beam, away];
    }
    return best;
  }

  function holdAt(point) {
    hand.target = view.fromPixel(view.toPixel(point), view.node(hand.node));
    solve();
  }

  return {
    room: 0.1,
    close: () => window.removeEventListener("modalkit-pull", takeFromLinked),
    read() {
      scene = model.get("scene");
      linear = new LinearModel(view, scene);
      const options = scene.cases.map(({ name }, i) => new Option(name, i));
      cases.replaceChildren(new Option("Load case…", ""), ...options);
      [cases.value, pins, hand, marked] = [scene.case, asPins(scene.forces), null, undefined];
      if (!linear.handles.includes(chosen)) chosen = scene.forces[0]?.[0];
      solve(false);
    },
    draw() {
      if (hand || pins.size) view.drawBeams({ faint: true });
      view.drawStructure({ field, alarm });
      for (const beam of scene.removed) view.drawLine(...ends(beam), "warn", 1.5, [3, 3]);
      if (marked !== undefined) view.drawLine(...ends(marked), "accent", 4);
      if (chosen !== undefined) view.drawRing(view.node(chosen, field), view.radius + 3, "accent");
      const largest = Math.max(...[...pins.values()].map((force) => Math.hypot(...force)));
      for (const [node, force] of pins) {
        const tail = view.node(node, field);
        const tip = plus(tail, times(force, 0.17 / largest));
        if (node !== hand?.node) view.drawArrow(tail, tip, "warn", pins.size > 12 ? 1.5 : 3);
      }
      if (!hand) return;
      const tail = view.node(hand.node, field);
      const way = scene.link && times(hand.force, 1 / (scene.link.stiffness * view.geometry.size));
      view.drawArrow(tail, way ? plus(tail, way) : hand.target, "warn", 3);
    },
    hover(point) {
      const node = point ? view.pickNode(point, linear.handles, field) : undefined;
      const beam = point && view.shades && node === undefined ? pickBeam(point) : undefined;
      view.canvas.style.cursor = node !== undefined ? "grab" : beam !== undefined ? "pointer" : "";
      if (beam !== marked) view.redraw();
      marked = beam;
    },
    grab(point) {
      const node = view.pickNode(point, linear.handles, field);
      if (node === undefined) return false;
      [hand, chosen] = [{ node, start: point }, node];
      holdAt(point);
      return true;
    },
    drag: (point) => hand && holdAt(point),
    drop(point, event) {
      if (!hand) return;
      const { node, force, start } = hand;
      hand = null;
      if (!point) return solve();
      const dragged = distance(point, start) * view.scale > SLOP;
      if (dragged && (pinning.checked || event.shiftKey)) pins.set(node, force);
      else if (!pins.delete(node)) return solve();
      pinsChanged();
    },
    click(point) {
      const beam = pickBeam(point);
      if (beam !== undefined) tell(model, { event: "beam", beam });
    },
    key({ key, shiftKey, ctrlKey, metaKey }) {
      const after = (list, item) => list.at((list.indexOf(item) + (shiftKey ? -1 : 1)) % list.length);
      if (ctrlKey || metaKey) return false;
      if (key in ARROWS && !shiftKey) {
        chosen ??= linear.handles[0];
        const size = 0.02 * view.geometry.size * (scene.link?.stiffness ?? linear.softest);
        const [right, up] = view.screenAxes.map((axis, i) => times(axis, size * ARROWS[key][i]));
        const more = linear.loadable(chosen, plus(right, up));
        pins.set(chosen, plus(more, pins.get(chosen) ?? times(more, 0)));
        pinsChanged();
      } else if (key.toLowerCase() === "n") {
        chosen = after(linear.handles, chosen);
        report();
      } else if (key.toLowerCase() === "b") {
        marked = after([...view.shades.keys()].filter(cuttable), marked);
      } else if (key === "Enter" && !shiftKey && marked !== undefined) {
        tell(model, { event: "beam", beam: marked });
      } else if (key === "Escape") setPins([]);
      else return false;
      return true;
    },
  };
}
