// A part: its outline, or its beams at a stroke, coloured by stress.

function partTool(view, model) {
  let scene;
  const legend = element("div", view.below, { className: "mk-legend" });
  element("span", legend, { textContent: "stress: 0" });
  element("i", legend, { className: "mk-ramp" }).style.background =
    `linear-gradient(90deg, ${HEAT})`;
  const top = element("span", legend);
  return {
    room: 0.13,
    read() {
      scene = model.get("scene");
      top.textContent = scene.top ?? "";
      legend.style.visibility = scene.field ? "" : "hidden";
    },
    draw() {
      if (scene.field) {
        view.drawBeams({ faint: true });
        const [field, heat] = [typed(Float32Array, scene.field), typed(Uint8Array, scene.heat)];
        return view.drawStructure({ field, heat, amplitude: 1 });
      }
      if (!scene.rings) return view.drawStructure();
      const { context } = view;
      context.beginPath();
      for (const ring of scene.rings.map((data) => typed(Float32Array, data))) {
        context.moveTo(...view.toPixel(ring));
        for (let i = 2; i < ring.length; i += 2)
          context.lineTo(...view.toPixel([ring[i], ring[i + 1]]));
      }
      context.fillStyle = view.colour("ink");
      context.fill("evenodd");
      context.fillStyle = view.colour("active");
      for (const node of view.geometry.active)
        view.drawRing(view.node(node), 2.5, "ink", 0.8, true);
    },
  };
}
