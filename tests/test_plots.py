import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from cases import DATA, cantilever, small
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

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
    assert len(ax.collections[0].get_segments()) == (found.x > 1e-4).sum() < 700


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


def test_notebook_pictures_leave_pyplot_alone(found):
    for thing in (
        found,
        found.problem,
        found.deform({(0, 80): (1, 0)}),
        mk.load_study(DATA / "study_v1"),
    ):
        assert plt.imread(io.BytesIO(thing._repr_png_())).std() > 0.05
    assert plt.get_fignums() == []
