// The editor's drawing. It reports clicks and drags, and Python decides what they mean.

function editTool(view, model) {
  let scene;
  let [start, cursor] = [null, null];
  const position = element("div", view.below, { className: "mk-numbers" });
  view.canvas.ariaLabel +=
    " The arrow keys move a cursor, with Shift they drag it, and Enter applies the tool.";

  const toUser = (point) =>
    point.map((side, axis) => view.geometry.origin[axis] + side * view.geometry.size);

  function moveTo(point) {
    cursor = point;
    const snapped = point?.map((side, axis) =>
      scene.step ? Math.round(side / scene.step[axis]) * scene.step[axis] : side,
    );
    position.textContent = point ? `(${toUser(snapped).map(figure).join(", ")}) ${scene.unit}` : "";
    view.redraw();
  }

  function drawBox([a, b], colour, alpha) {
    const { context } = view;
    const box = [...view.toPixel(a), ...minus(view.toPixel(b), view.toPixel(a))];
    context.fillStyle = context.strokeStyle = view.colour(colour);
    [context.globalAlpha, context.lineWidth] = [alpha, 1];
    context.fillRect(...box);
    context.globalAlpha = 1;
    context.setLineDash([4, 3]);
    context.strokeRect(...box);
    context.setLineDash([]);
  }

  function finish(point) {
    if (point) model.send({ event: "gesture", start: toUser(start ?? point), end: toUser(point) });
    start = null;
  }

  return {
    room: 0.12,
    read() {
      scene = model.get("scene");
      view.canvas.style.cursor = "crosshair";
    },
    draw() {
      for (const box of scene.voids) drawBox(box, "muted", 0.06);
      for (const box of scene.solids) drawBox(box, "accent", 0.12);
      view.drawStructure();
      for (const node of scene.loose) view.drawRing(view.node(node), 1.5, "warn");
      const width = scene.arrows.length > 12 ? 1.5 : 3;
      for (const [tail, tip] of scene.arrows) view.drawArrow(tail, tip, "good", width);
      for (const point of scene.faults) view.drawRing(point, 11, "warn", 3);
      if (start && scene.tool === "arrow") view.drawArrow(start, cursor, "accent");
      else if (start) drawBox([start, cursor], "accent", 0.15);
      if (cursor) view.drawRing(cursor, 4, "accent");
    },
    hover: (point) => moveTo(point ?? (start && cursor)),
    grab(point, event) {
      if (event.shiftKey) return false; // it pans
      moveTo((start = point));
      return true;
    },
    drag: moveTo,
    drop: finish,
    key({ key, shiftKey, ctrlKey, metaKey }) {
      if (ctrlKey || metaKey) {
        if (!["z", "y"].includes(key.toLowerCase())) return false;
        model.send({ event: key === "z" && !shiftKey ? "undo" : "redo" });
      } else if (key in ARROWS) {
        const from = cursor ?? [0, 0];
        const step = scene.step ?? [view.geometry.cell / 2, view.geometry.cell / 2];
        start = shiftKey ? (start ?? from) : null;
        moveTo(from.map((side, axis) => side + ARROWS[key][axis] * step[axis]));
      } else if (key === "Enter" && !shiftKey) finish(cursor ?? [0, 0]);
      else return false;
      return true;
    },
  };
}
