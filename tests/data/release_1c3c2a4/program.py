"""A user's program for commit 1c3c2a4. It must keep working as it is, so it is never edited.

`results` holds what does not depend on a search. Files go to the working folder.
"""

import contextlib
import io
import json
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import modalkit as mk
from modalkit.cli import main

results = {}

# Problems
stage = mk.Problem(
    name="Stage",
    units=mk.Units(force="N", length="mm"),
    material=mk.Material(210000, 300),
    section=mk.Section(width=1, depth=10),
    geometry=mk.Grid((6, 6), 10),
    voids=[[(0, 20), (10, 40)]],
    solids=[[(20, 50), (40, 60)]],
    supports=[mk.Support(edge="bottom"), mk.Support(points=[(60, 10)], fix=["x"])],
    active=mk.Active(points=[(0, 60), (30, 60), (60, 60)]),
    modes=[mk.Mode("slide", ux=1), mk.Mode("rock", uy="x - 30")],
    mu=500,
    volume_fraction=0.6,
)
nodes = [(0, 0), (40, 0), (0, 60), (40, 60), (20, 70)]
guide = stage.replace(
    name="Guide",
    section=mk.Section(width=[0.6, 0.6, 3, 3, 3], depth=10),
    geometry=mk.Frame(nodes, [(0, 2), (1, 3), (2, 3), (2, 4), (3, 4)]),
    voids=(),
    solids=(),
    supports=mk.Support(line=[(0, 0), (40, 0)]),
    active=mk.Active(box=[(0, 60), (40, 60)], directions=["x", "y"]),
    modes=mk.Mode("slide", table=[(0, 60, 1, 0), (40, 60, 1, 0)]),
    mu=None,
    volume_fraction=None,
)
centred = stage.replace(
    section=mk.Section(area=20, inertia=5),
    geometry=mk.Grid((6, 6), (10, 10), True),
    active=mk.Active(rim=[(20, 50), (40, 60)]),
    mu=[300, 600],
)
for name, problem in {"stage": stage, "guide": guide, "centred": centred}.items():
    problem.save(f"{name}.toml")
    structure = mk.load_problem(f"{name}.toml").structure
    x = np.linspace(0.1, 1, len(structure.beams))  # so that the order of the beams counts
    results[f"{name} eigenvalues"] = mk.analyze(problem, x).eigenvalues.tolist()
    results[f"{name} numbers"] = [structure.dofs, structure.node_at((40, 60))]
    results[f"{name} active"] = problem.active_dofs.tolist()
results["regions"] = np.array([*stage.voids, *stage.solids]).tolist()
results["solid beams"] = np.flatnonzero(stage.solid_beams).tolist()
results["desired modes"] = stage.desired_modes.tolist()
bare = mk.Structure(structure.nodes, structure.beams, structure.area, structure.inertia, 2e5)
results["stiffness"] = bare.stiffness(x).diagonal()[:9].tolist()
try:
    stage.replace(mu=-1)
except ValueError as error:
    results["refused"] = isinstance(error, mk.ProblemError)

# Designs
full = mk.analyze(stage, x=0.5)
pushed = full.deform({(0, 60): (10, 0), (30, 30): (0, 5, 20)})
results["figures"] = [full.selectivity, full.similarity, full.volume, full.sound, full.feasible]
results["checks"] = [[c.holds, c.value, c.limit] for _, c in sorted(full.checks.items())]
results["eigenmodes"] = full.eigenmodes.tolist()
results["recombined"] = full.recombined_modes.tolist()
results["pushed"] = [*pushed.at((60, 60)), pushed.desired_share, pushed.stress.max()]
results["energy"] = full.displace(stage.desired_modes[:, 0]).strain_energy.sum()
results["similarity"] = mk.similarity(stage.desired_modes, full.kinematic_modes)

# Synthesis
design = mk.synthesize(stage, seed=1, iterations=30, nu=(0.3, 0.05), progress=False)
by_paper = mk.synthesize(stage, method="paper", iterations=5, stabilizing_modes=4, progress=False)
mirrored = stage.replace(voids=(), supports=mk.Support(edge="bottom"))
stepper = mk.Stepper(mirrored, iterations=12, symmetry="left-right", balance=0.5, start=0.5)
for _ in range(6):
    stepper.step()
stepper.mu, stepper.nu, stepper.volume_fraction = 400, 0.1, 0.5
stepper.design_at(2)
stepper.rewind(4)
steered = stepper.run()
results["steps"] = [len(made.history) for made in (design, by_paper, steered)]
assert stepper.done and stepper.status and steered.history[-1].x is not None
start = mk.analyze(stage, mk.paper.random_start(stage))
results["undesired"] = list(
    mk.paper.undesired_modes(start.condensed_stiffness, stage.desired_modes).shape
)
design.save("design.json")
by_paper.save("by_paper.json", history=False)
steered.save("steered.json")

# Studies
arguments = {"mu": [400, 500], "starts": 1, "refine": 1, "iterations": 12, "nu": (0.3, 0.05)}
study = mk.sweep(stage, folder="study", workers=1, progress=False, **arguments)
assert len(mk.load_study(study.folder).ranking) == len(study.runs) - len(study.failures)
results["runs"] = study.to_frame()[["mu", "volume_fraction", "seed", "round"]].values.tolist()

# Parts
part = mk.make_part(mk.analyze(guide), holes=4, fillet=0.2, min_feature=0.3, progress=False)
part.design.save("part.json")
(stroke,) = part.replace(holes=3).strokes
assert stroke.mode == "slide" and stroke.beam in (0, 1) and len(stroke.point) == 2
assert mk.Stroke("slide", 1.0, 0, (0.0, 0.0)).stroke == 1
motion = mk.large_motion(part.fused, "slide", 2, steps=4)
assert motion.complete and motion.buckling is None and motion.contact is None and motion.status
results["motion"] = [*motion.stroke, list(motion.displacements.shape) == [5, 5, 3]]
results["part"] = [*part.fused.eigenvalues, part.depth, len(part.shortfalls)]
results["roughly"] = [stroke.stroke, motion.force[-1], part.outline.bounds[3]]
assert part.check_shape(fineness=1, poisson=0.3).similarity > 0.999
assert part.large_motion(0, -1, steps=2).parasitic.shape == (3,)

# Panels
bench = mk.Workbench(stage, iterations=5)
bench.step()
assert bench.design.problem.name == "Stage" and bench.widget is not None
bench.close()
for panel, given, read in [
    (mk.widgets.GaugePanel, design, "design"),
    (mk.widgets.ModePanel, design, "mode"),
    (mk.widgets.PullPanel, design, "deformation"),
    (mk.widgets.EditorPanel, stage, "problem"),
    (mk.widgets.StudyPanel, stage, "study"),
    (mk.widgets.PartPanel, design, "part"),
    (mk.widgets.FilePanel, design, "problem"),
]:
    shown = panel(given)
    getattr(shown, read)
    shown.close()

# Pictures, files for other programs, and the command line
for plot, given in [
    (mk.plots.problem, stage),
    (mk.plots.design, design),
    (mk.plots.spectrum, design),
    (mk.plots.deformed, pushed),
    (mk.plots.stress, pushed),
    (mk.plots.selectivity_by_mu, study),
    (mk.plots.part, part),
]:
    plot(given, ax=plt.subplots()[1])
plt.close("all")

here = Path.cwd()
with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
    for suffix in ("dxf", "svg", "stl", "3mf", "csv"):
        part.export(f"part.{suffix}")
    design.export("design.html")
    results["columns"] = Path("part.csv").read_text().splitlines()[0].split(",")
    quick = "--iterations 3 --quiet"
    for command, file, options in [
        ("new", None, "--example printed_gripper"),
        ("check", "stage.toml", ""),
        ("run", "stage.toml", f"{quick} --mu 400 --seed 2 --volume-fraction 0.5 -o d.json"),
        ("sweep", "stage.toml", f"{quick} --mu 400 500 --starts 1 --workers 1"),
        ("show", "design.json", "-o design.png"),
        ("export", "part.json", "-o p.dxf p.json --holes 4 --large-motion --quiet"),
    ]:
        files = [str(here / file)] if file else []
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            code = main([command, *files, *options.split(), "--json"])
        results[f"{command} code"] = code
        results[f"{command} keys"] = sorted(json.loads(printed.getvalue()))

# What the saved searches gave, for those who open their files
saved = {"design": design, "by_paper": by_paper, "steered": steered, "part": part.design}
results["saved"] = {
    name: [*made.eigenvalues, made.similarity, made.sound] for name, made in saved.items()
}
results["saved runs"] = sorted(run.selectivity for run in study.runs)
