// Swings the structure in one mode, with the desired shape as rings over it.

const PERIOD = 2200; // ms

function modeTool(view, model) {
  let scene, field, heat, desired;
  const legend = element("div", view.below, { className: "mk-legend" });
  element("span", legend, { textContent: "strain energy: none" });
  element("i", legend, { className: "mk-ramp" }).style.background =
    `linear-gradient(90deg, ${HEAT})`;
  element("span", legend, { textContent: "most" });
  element("i", legend, { className: "mk-ring" });
  element("span", legend, { textContent: "desired" });
  return {
    room: 0.09,
    read() {
      scene = model.get("scene");
      [field, desired] = [scene.field, scene.desired].map((data) => typed(Float32Array, data));
      heat = typed(Uint8Array, scene.heat);
    },
    draw(time) {
      const moving = model.get("animate");
      const amplitude =
        model.get("amplitude") * (moving ? Math.sin((2 * Math.PI * time) / PERIOD) : 1);
      view.drawBeams({ faint: true });
      view.drawStructure({ field, amplitude, heat });
      for (const node of view.geometry.active) {
        view.drawRing(view.node(node, desired, amplitude), view.radius + 2.5, "good", 1.6);
      }
      if (moving) view.whenSeen();
    },
  };
}
