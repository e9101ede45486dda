// Pulling, computed here: the model is linear, so any motion is a sum of unit-load fields.
// The pointer holds a node by a spring. The node follows in soft directions, and stays in stiff ones.

const SPRING = 8; // times the stiffness of the softest active DoF
const REACH = 0.3;

function pullTool(view, model) {
  let scene, fields, loadable, spring, field;
  let pins = new Map(); // node → [fx, fy]
  let hand = null; // { node, target, force }
  let [chosen, marked] = []; // the node that the keys and the readout refer to; a beam

  const cases = element("select", view.above, { title: "Load cases", ariaLabel: "Load case" });
  const label = element("label", view.above, {
    title: "Keep each force when you let go (or hold Shift)",
  });
  const pinning = element("input", label, { type: "checkbox" });
  label.append("Pin forces");
  button(view.above, "Clear", "Clear the forces (Esc)", () => setPins([]));
  const bar = element("div", element("div", view.below, { className: "mk-share" }));
  const shares = element("div", view.below, { className: "mk-shares" });
  const numbers = element("div", view.below, { className: "mk-numbers" });
  cases.onchange = () => setPins(scene.cases[cases.value]?.forces ?? [], cases.value);
  view.canvas.ariaLabel +=
    " N picks an active node, and the arrow keys pull it. B picks a beam, and Enter removes or restores it.";

  const unitField = (node, axis) => fields.get(3 * node + axis);
  const compliance = (node, i, j) => unitField(node, j)?.[3 * node + i] ?? 0;

  function setPins(forces, name = "") {
    pins = new Map(forces.map(([node, ...force]) => [node, force]));
    chosen = forces[0]?.[0] ?? chosen;
    pinsChanged(name);
  }

  function pinsChanged(name = "") {
    cases.value = name;
    model.send({ event: "forces", forces: [...pins].map(([node, force]) => [node, ...force]) });
    solve();
  }

  function addLoad(node, force) {
    force.forEach((size, axis) => {
      const unit = unitField(node, axis);
      if (unit && size) for (let i = 0; i < field.length; i++) field[i] += size * unit[i];
    });
  }

  function solve() {
    field = new Float64Array(1.5 * view.nodes.length);
    for (const [node, force] of pins) if (node !== hand?.node) addLoad(node, force);
    if (hand) {
      const { node, target } = hand;
      const gap = minus(target, view.node(node, field));
      const limit = Math.min(1, REACH / Math.hypot(...gap));
      const [gx, gy] = gap.map((side, axis) =>
        unitField(node, axis) ? side * limit * view.geometry.size : 0,
      );
      const [a, d] = [0, 1].map((axis) => compliance(node, axis, axis) + 1 / spring);
      const b = unitField(node, 0) ? compliance(node, 0, 1) : 0;
      hand.force = [d * gx - b * gy, a * gy - b * gx].map((side) => side / (a * d - b * b));
      addLoad(node, hand.force);
    }
    report();
    view.redraw();
  }

  function report() {
    const active = scene.active.map((dof) => field[dof]);
    const total = active.reduce((sum, u) => sum + u * u, 0);
    const parts = scene.desired.map(
      (mode) => mode.reduce((sum, v, i) => sum + v * active[i], 0) ** 2 / total,
    );
    const desired = Math.min(
      parts.reduce((sum, part) => sum + part, 0),
      1,
    );
    const percent = (share, digits) => `${(100 * share).toFixed(digits)} %`;
    bar.parentNode.classList.toggle("mk-idle", !total);
    bar.style.width = total ? `${100 * desired}%` : "0";
    if (!total) {
      shares.textContent = "Drag an orange node, or choose a load case.\n ";
      numbers.textContent = scene.cuts ? "Click a beam to remove or restore it." : "";
      return;
    }
    const names = parts.map((part, i) => `${scene.names[i]} ${percent(part, 0)}`).join(", ");
    shares.textContent = `${percent(desired, 2)} desired, ${percent(1 - desired, 2)} parasitic\n${names}`;
    const force = hand?.force ?? pins.get(chosen) ?? [0, 0];
    const pair = (values) => `(${values.map(figure).join(", ")})`;
    const motion = [field[3 * chosen], field[3 * chosen + 1]];
    numbers.textContent = `force ${pair(force)} ${scene.units[0]}, motion ${pair(motion)} ${scene.units[1]}`;
  }

  const ends = (beam) => [0, 1].map((end) => view.node(view.beams[2 * beam + end], field));
  const cuttable = (beam) =>
    scene.cuts && (view.shades[beam] >= VISIBLE || scene.removed.includes(beam));

  function pickBeam(point) {
    let [best, least] = [undefined, 7 / view.scale];
    for (let beam = 0; beam < view.shades.length; beam++) {
      if (!cuttable(beam)) continue;
      const [a, b] = ends(beam);
      const [chord, offset] = [minus(b, a), minus(point, a)];
      const along = (chord[0] * offset[0] + chord[1] * offset[1]) / Math.hypot(...chord) ** 2;
      const away = distance(
        offset,
        chord.map((side) => side * Math.min(Math.max(along, 0), 1)),
      );
      if (away < least) [best, least] = [beam, away];
    }
    return best;
  }

  return {
    room: 0.12,
    read() {
      scene = model.get("scene");
      const [all, length] = [typed(Float32Array, scene.fields), 1.5 * view.nodes.length];
      fields = new Map(
        scene.loadable.map((dof, i) => [dof, all.subarray(i * length, (i + 1) * length)]),
      );
      loadable = [...new Set(scene.loadable.map((dof) => Math.floor(dof / 3)))];
      spring = SPRING / Math.max(...scene.loadable.map((dof) => fields.get(dof)[dof]));
      const shown = cases.value;
      cases.replaceChildren(
        new Option("Load case…", ""),
        ...scene.cases.map(({ name }, i) => new Option(name, i)),
      );
      cases.value = shown;
      pins = new Map(scene.forces.map(([node, ...force]) => [node, force]));
      chosen ??= scene.forces[0]?.[0];
      solve();
    },
    draw() {
      if (hand || pins.size) view.drawBeams({ faint: true });
      view.drawBeams({ field });
      for (const beam of scene.removed) view.drawLine(...ends(beam), "warn", 1.5, [3, 3]);
      if (marked !== undefined) view.drawLine(...ends(marked), "accent", 4);
      view.drawNodes(field);
      if (chosen !== undefined) view.drawRing(view.node(chosen, field), view.radius + 3, "accent");
      const largest = Math.max(...[...pins.values()].map((force) => Math.hypot(...force)));
      for (const [node, force] of pins) {
        const tail = view.node(node, field);
        const tip = minus(
          tail,
          force.map((side) => (-0.17 * side) / largest),
        );
        if (node !== hand?.node) view.drawArrow(tail, tip, "warn", pins.size > 12 ? 1.5 : 3);
      }
      if (hand) view.drawArrow(view.node(hand.node, field), hand.target, "warn", 3);
    },
    hover(point) {
      const node = point ? view.pickNode(point, loadable, field) : undefined;
      const beam = point && node === undefined ? pickBeam(point) : undefined;
      view.canvas.style.cursor = node !== undefined ? "grab" : beam !== undefined ? "pointer" : "";
      if (beam !== marked) view.redraw();
      marked = beam;
    },
    grab(point) {
      const node = view.pickNode(point, loadable, field);
      if (node === undefined) return false;
      [hand, chosen] = [{ node, target: point, start: point }, node];
      solve();
      return true;
    },
    drag(point) {
      hand.target = point;
      solve();
    },
    drop(point, event) {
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
      if (beam !== undefined) model.send({ event: "beam", beam });
    },
    key({ key, shiftKey, ctrlKey, metaKey }) {
      const after = (list, item) =>
        list.at((list.indexOf(item) + (shiftKey ? -1 : 1)) % list.length);
      if (ctrlKey || metaKey) return false;
      if (key in ARROWS && !shiftKey) {
        chosen ??= loadable[0];
        const step = (0.02 * view.geometry.size * spring) / SPRING;
        const force = pins.get(chosen) ?? [0, 0];
        pins.set(
          chosen,
          force.map((size, axis) =>
            unitField(chosen, axis) ? size + step * ARROWS[key][axis] : 0,
          ),
        );
        pinsChanged();
      } else if (key.toLowerCase() === "n") {
        chosen = after(loadable, chosen);
        report();
      } else if (key.toLowerCase() === "b")
        marked = after([...view.shades.keys()].filter(cuttable), marked);
      else if (key === "Enter" && !shiftKey && marked !== undefined)
        model.send({ event: "beam", beam: marked });
      else if (key === "Escape") setPins([]);
      else return false;
      return true;
    },
  };
}
