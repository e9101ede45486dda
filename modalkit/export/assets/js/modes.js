// Swings the structure in one mode, with the desired shape as rings over it.

function modeTool(view, model) {
  let scene, field, heat, desired, reported;
  const [legend, most] = heatLegend(view.below, "strain energy: none");
  most.textContent = "most";
  const rings = element("span", legend, { className: "mk-legend" });
  element("i", rings, { className: "mk-ring" });
  rings.append("desired");
  const line = element("div", view.below, { className: "mk-stress mk-centred" });

  function report() {
    if (scene.note) return Object.assign(line, { textContent: scene.note }).classList.remove("mk-warn");
    const amplitude = model.get("amplitude");
    const [motion, stress] = [amplitude * view.geometry.size, amplitude * scene.stress];
    const { strength } = scene.material;
    const limit = strength ? `, which is reached at ${figure((motion * strength) / stress)} ${scene.length}` : "";
    showStress(line, stress, scene.material, `As drawn, ${figure(motion)} ${scene.length}: `, limit);
  }

  return {
    room: 0.07,
    read() {
      scene = model.get("scene");
      [field, desired] = [scene.field, scene.desired].map((data) => data && typed(Float32Array, data));
      heat = scene.heat && typed(Uint8Array, scene.heat);
      legend.style.display = heat ? "" : "none";
      rings.style.display = desired ? "" : "none";
      reported = null;
    },
    draw(time) {
      if (reported !== model.get("amplitude")) report();
      reported = model.get("amplitude");
      const moving = model.get("animate");
      const amplitude = reported * (moving ? Math.sin((2 * Math.PI * time) / PERIOD) : 1);
      view.drawBeams({ faint: true });
      view.drawStructure({ field, amplitude, heat });
      for (const node of desired ? view.geometry.active : []) {
        view.drawRing(view.node(node, desired, amplitude), view.radius + 2.5, "good", 1.6);
      }
      if (moving) view.animate();
    },
  };
}
