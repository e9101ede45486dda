import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
import shapely
from cases import DATA, cantilever, parallelogram, small
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from PIL import Image

import modalkit as mk


@pytest.fixture
def ax():
    yield Figure().subplots()
    plt.close("all")


def arrows(ax):
    return [np.column_stack([c.U, c.V]) for c in ax.collections if hasattr(c, "U")]


def test_beams_bend_as_the_closed_form_says(ax):
    moved = mk.analyze(cantilever()).deform({(100, 0): (0, 3)})
    mk.plots.deformed(moved, ax, scale=10)
    x, y = ax.collections[1].get_segments()[0].T
    assert len(x) > 4
    assert_allclose(y, 10 * 3 * x**2 * (300 - x) / 6e6, atol=1e-12)


@pytest.mark.parametrize("forces", [{}, {(100, 0): (0, 0, 5)}, {(100, 0): (0, 1e-30)}])
def test_the_scale_is_finite_for_any_load(ax, forces):
    mk.plots.deformed(mk.analyze(cantilever()).deform(forces), ax)
    assert np.abs(ax.collections[1].get_segments()[0][:, 1]).max() == pytest.approx(
        8 * bool(forces)
    )


def test_problem_shows_beams_and_mode(ax, example):
    mk.plots.problem(example, ax, mode="rotation")
    assert len(ax.collections[0].get_segments()) == 796
    assert_allclose(np.sign(arrows(ax)[0].round(9)), [[0, -1], [0, 1]])


def test_design_leaves_out_vanished_beams(ax, found):
    mk.plots.design(found, ax)
    assert (found.x > 1e-4).sum() <= len(ax.collections[0].get_segments()) < 700
    assert ax.get_title().startswith(f"λ₃/μ = {found.secondary_stiffness / 3000:.1f},  S = ")


def test_spectrum_draws_the_history(ax, found):
    mk.plots.spectrum(found, ax)
    ends = sorted(line.get_ydata()[-1] for line in ax.lines)
    assert_allclose(ends, sorted([*found.eigenvalues, 3000]))
    assert ax.get_yscale() == "log"
    with pytest.raises(mk.ProblemError, match="no history"):
        mk.plots.spectrum(mk.analyze(found.problem), ax)


def test_recombination_draws_the_fit_beside_the_desired_mode(ax, example):
    design = mk.analyze(example)
    desired, fit = arrows(mk.plots.recombination(design, 1, ax))
    assert np.linalg.norm(fit) / np.linalg.norm(desired) == pytest.approx(design.mode_similarity[1])


def test_eigenmodes(ax, found):
    titles = [panel.get_title() for panel in mk.plots.eigenmodes(found)]
    assert [title.split()[-1] for title in titles] == ["kinematic", "kinematic", "parasitic"]


def test_study_plots(ax):
    study = mk.load_study(DATA / "study_v1")
    sound = [run for run in study.ranking if run.sound]
    points = mk.plots.selectivity_by_mu(study).lines[0].get_xydata()
    assert_allclose(points, [(run.mu, run.selectivity) for run in sound])
    points = mk.plots.selectivity_by_similarity(study).lines[0].get_xydata()
    assert_allclose(points, [(1 - run.similarity, run.selectivity) for run in sound], atol=1e-15)
    ratios = mk.plots.selectivity_by_mu(study, ratio=True).lines[0].get_ydata()
    assert_allclose(ratios, [run.design.secondary_stiffness / run.mu for run in sound], 1e-6)
    assert f"{study.best.selectivity:.3g}" in mk.plots.gallery(study, count=3)[0].get_title()


def test_names_stay_text():
    name = r"$\nosuch{$ <b>"
    problem = small(name=name, modes=[mk.Mode("_" + name, ux=1), mk.Mode(name, uy=1)])
    figure = Figure()
    first, second = figure.subplots(2)
    mk.plots.problem(problem, first)
    mk.plots.recombination(mk.analyze(problem), 0, second)
    with plt.rc_context({"svg.fonttype": "none"}):
        figure.savefig(svg := io.StringIO(), format="svg")
    assert svg.getvalue().count(r"$\nosuch{$ &lt;b&gt;") == 4
    assert mk.analyze(problem)._repr_png_().startswith(b"\x89PNG")


def test_no_card_reads_names_or_units_as_mathematics():
    """Matplotlib cannot parse this name, and would raise."""
    name = r"$\no{$"
    problem = parallelogram(
        name=name, modes=mk.Mode(name, ux=1, stroke=4), units=mk.Units(force=name, length="mm")
    )
    design = mk.analyze(problem)
    part, moved = mk.make_part(design), design.deform({(0, 60): (50, 0)})
    for thing in (problem, design, moved, part, part.large_motion(steps=2)):
        assert thing._repr_png_().startswith(b"\x89PNG")
    mk.plots.stress(moved, Figure().subplots()).figure.savefig(io.BytesIO())


def test_notebook_pictures_leave_pyplot_alone(found):
    for thing in (
        found,
        found.problem,
        found.deform({(0, 80): (1, 0)}),
        mk.load_study(DATA / "study_v1"),
    ):
        assert plt.imread(io.BytesIO(thing._repr_png_())).std() > 0.05
    assert plt.get_fignums() == []


def test_a_thin_beam_shows_if_it_carries_load(ax):
    nodes = [(0, 0), (0, 60), (40, 60), (-20, 30)]
    problem = parallelogram(
        geometry=mk.Frame(nodes, [(0, 1), (1, 2), (1, 3)]),
        section=mk.Section(width=1, depth=10),
        active=mk.Active(points=nodes[1:3]),
    )
    design = mk.analyze(problem, [1e-5, 1, 1e-5])
    beams = mk.plots.design(design, ax).collections[0]
    assert_allclose(beams.get_segments(), [nodes[:2], nodes[1:3]])
    assert beams.get_colors()[0, 3] > 0.4
    assert ax.get_title().startswith("S = ")  # it has no μ


def test_unequal_widths_are_drawn_to_scale(ax):
    beams = mk.plots.design(mk.examples.by_hand("guide"), ax).collections[0]
    ax.figure.set_size_inches(9, 9)
    ax.figure.savefig(io.BytesIO())
    points_per_mm = np.diff(ax.transData.transform([(0, 0), (1, 0)])[:, 0]) * 72 / ax.figure.dpi
    assert_allclose(np.unique(np.round(beams.get_linewidths() / points_per_mm, 1)), [0.8, 2.4, 6])


def test_short_pieces_do_not_make_long_leaves_thin(ax):
    nodes = [(0, y) for y in (0, 0.1, 0.2, 0.3, 60)]
    problem = parallelogram(
        geometry=mk.Frame(nodes, [(n, n + 1) for n in range(4)]),
        section=mk.Section(width=1, depth=10),
        supports=mk.Support(points=nodes[:1]),
        active=mk.Active(points=nodes[-1:]),
    )
    assert min(mk.plots.design(mk.analyze(problem), ax).collections[0].get_linewidths()) > 2


def test_a_joint_of_wide_beams_is_filled(ax):
    nodes = [(0, 0), (0, 50), (30, 60), (60, 50)]
    problem = parallelogram(
        geometry=mk.Frame(nodes, [(0, 1), (1, 2), (2, 3)]),
        section=mk.Section(width=[1, 16, 16], depth=10),
        active=mk.Active(points=nodes[3:]),
    )
    mk.plots.design(mk.analyze(problem), ax).figure.savefig(png := io.BytesIO(), dpi="figure")
    pixels = plt.imread(io.BytesIO(png.getvalue()))[::-1, :, 0]
    notch, neck = ax.transData.transform([(30, 66), (-4, 45)]).astype(int)
    assert pixels[notch[1], notch[0]] < 0.3
    assert pixels[neck[1], neck[0]] == 1  # the wide beam has no round end


def test_a_design_that_is_not_sound_says_so(ax, found):
    assert "not sound" not in mk.plots.design(found, ax).get_title()
    assert mk.plots.design(mk.analyze(found.problem), ax).get_title().endswith("\nnot sound")


def test_recombination_draws_a_mode_as_it_was_written(ax):
    problem = small(modes=[mk.Mode("all", ux=1), mk.Mode("left", ux=[1, 0, 0])])
    desired, _ = arrows(mk.plots.recombination(mk.analyze(problem), "left", ax))
    assert_allclose(np.sign(desired), [[1, 0], [0, 0], [0, 0]])


def test_a_large_motion_shows_what_it_touches(ax):
    wall = shapely.LineString([(44, 0), (44, 70)])
    motion = mk.large_motion(mk.analyze(parallelogram()), 0, 3, steps=3, obstacle=wall)
    figure = mk.plots.large_motion(motion)[0].figure
    (shape,) = (panel for panel in figure.axes if "to scale" in panel.get_title())
    assert_allclose(shape.collections[0].get_segments(), [wall.coords])


def test_a_problem_shows_its_regions_and_its_modes_as_written(ax):
    problem = small(
        outline=mk.Region(polygon=[(0, 0), (60, 0), (70, 30), (60, 60), (0, 60)]),
        geometry=mk.Grid(cell_size=10),
        voids=[mk.Region(circle=(30, 25, 8))],
        solids=[[(0, 50), (60, 60)]],
        bases=[[(0, -9), (60, 0)]],
        modes=[mk.Mode("all", ux=1), mk.Mode("left", ux=[1, 0, 0])],
    )
    mk.plots.problem(problem, ax)
    labels = [text.get_text().strip() for text in ax.get_legend().get_texts()]
    assert labels == ["all", "left", "outline", "solid", "base", "void"]
    assert_allclose([p.get_xy()[:, 1].min() for p in ax.patches], [0, 50, -9, 17])
    assert_allclose(np.sign(arrows(ax)[1].round(9)), [[1, 0], [0, 0], [0, 0]])


@pytest.mark.parametrize("plot", [mk.plots.deformed, mk.plots.stress])
def test_a_picture_says_when_the_strength_is_passed(plot):
    design = mk.analyze(cantilever().replace(material=mk.Material(2e5, strength=50)))
    force = 50 * 2 * 5 / 3**0.5 / 100  # σ = F L w / 2I
    safe, broken = (
        plot(design.deform({(100, 0): (0, k * force)}), Figure().subplots()) for k in (0.9, 3)
    )
    assert "strength" not in safe.get_title()
    assert "3.00 times the strength" in broken.get_title()


def test_a_large_motion_shows_its_stress_and_its_limit(ax):
    motion = mk.large_motion(mk.analyze(parallelogram()), 0, 4, steps=4)
    force, parasitic, selectivity = mk.plots.large_motion(motion)
    by_label = {panel.get_ylabel(): panel for panel in force.figure.axes}
    for panel, values in [
        (force, motion.force),
        (parasitic, motion.parasitic),
        (selectivity, motion.selectivity),
        (by_label["λ₂ (N/mm)"], motion.secondary_stiffness),
    ]:
        assert_allclose(panel.lines[0].get_ydata(), values)
        assert panel.lines[1].get_xdata()[0] == motion.overstress
    assert force.get_legend().get_texts()[0].get_text().startswith("strength reached at 2.8")
    figure = Figure()
    mk.plots.large_motion(motion, figure.subplots(1, 3))
    assert_allclose(figure.axes[3].lines[0].get_ydata(), motion.stress)


@pytest.fixture(scope="module")
def tripod():
    feet, top = [(0, 0, 0), (40, 0, 0), (0, 40, 0)], (10, 10, 50)
    return mk.Problem(
        material=mk.Material(3500, strength=30),
        section=mk.Section(diameter=2),
        geometry=mk.Frame([*feet, top, (10, 10, 80)], [(0, 3), (1, 3), (2, 3), (3, 4)]),
        supports=mk.Support(points=feet),
        active=mk.Active(points=[(10, 10, 80)]),
        modes=[mk.Mode(ux=1), mk.Mode(uy=1)],
        mu=0.3,
        volume_fraction=0.9,
    )


@pytest.mark.parametrize(("azimuth", "feet"), [(-90, [0, 0, 40]), (0, [0, 40, 0])])
def test_a_space_frame_is_projected_from_back_to_front(ax, tripod, azimuth, feet):
    beams = mk.plots.design(mk.analyze(tripod), ax, view=(azimuth, 0)).collections[0]
    lines = np.array(beams.get_segments())
    legs = lines[:, 0, 1] < 1
    assert_allclose(sorted(lines[legs, 0, 0]), sorted(feet), atol=1e-9)
    assert_allclose(lines[legs, 1], [(10, 50)] * 3)
    assert lines[0 if azimuth else -1, 0, 0] == pytest.approx(0, abs=1e-9)  # the far or near leg
    paleness = beams.get_colors()[:, 0]
    assert (np.diff(paleness) <= 1e-12).all()
    assert paleness[0] > paleness[-1] + 0.1
    with pytest.raises(mk.ProblemError, match="azimuth"):
        mk.plots.design(mk.analyze(tripod), ax, view="top")


def test_every_picture_works_in_space(ax, tripod):
    design = mk.synthesize(tripod, iterations=3, progress=False)
    moved = design.deform({(10, 10, 80): (1, 0, 0, 0, 0, 5)})
    part = mk.make_part(mk.analyze(tripod), progress=False)
    for thing in (tripod, design, moved, part):
        assert plt.imread(io.BytesIO(thing._repr_png_())).std() > 0.03
    assert len(mk.plots.eigenmodes(design)) == 3
    assert len(arrows(mk.plots.recombination(design, 1, ax))) == 2
    assert_allclose(
        np.sort(mk.plots.stress(moved).collections[1].get_array()), np.sort(moved.stress)
    )
    design.export("run.gif")
    with Image.open("run.gif") as film:
        assert film.n_frames == 3
    with pytest.raises(mk.ProblemError, match="in the plane only"):
        mk.plots.out_of_plane(part)


@pytest.mark.parametrize("stroke", [2, 4])
def test_a_part_says_if_it_breaks_within_its_stroke(ax, stroke):
    part = mk.make_part(mk.analyze(parallelogram(modes=mk.Mode(ux=1, stroke=stroke))))
    title = mk.plots.part(part, ax).get_title()
    assert f"support stiffness {part.support_stiffness:,.0f} N/mm" in title
    assert ("falls short" in title) == (stroke > 2.86)


def test_a_flat_part_shows_its_figures_in_space(ax):
    part = mk.make_part(mk.analyze(parallelogram()), progress=False)
    title = mk.plots.part(part, ax).get_title()
    assert f"in the plane, {part.in_space.selectivity:.3g} in space" in title
    edge_on = mk.plots.out_of_plane(part, view=(0, 0)).collections[1]  # y to the right, z upwards
    leaf = min(edge_on.get_segments(), key=lambda line: line[0, 0])
    assert_allclose(leaf[0], 0, atol=1e-9)
    assert 0.5 * 14 < leaf[-1, 1] <= 14
