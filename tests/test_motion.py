"""Stress, stroke and large motions."""

import numpy as np
import pytest
from cases import cantilever, parallelogram, random_frame
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import modalkit as mk
from modalkit.analysis.corotational import forces_and_tangent


@pytest.mark.parametrize("x", [1, 0.25])
def test_stress_of_a_cantilever(x):
    problem = cantilever(2).replace(section=mk.Section(width=2, depth=10))
    moved = mk.analyze(problem, x).deform({(100, 0): (-40, 3)})
    assert_allclose(moved.stress, (40 / 20 + 3 * np.array([100, 50]) * 6 / (10 * 2**2)) / x)
    ax = mk.plots.stress(moved, Figure().subplots())
    assert_allclose(ax.collections[1].get_array(), np.sort(moved.stress))


def test_stroke_of_a_parallelogram():
    part = mk.make_part(
        mk.analyze(parallelogram(section=mk.Section(width=[0.6, 0.5, 5, 5, 5], depth=10)))
    )
    (limit,) = part.strokes
    assert limit.stroke == pytest.approx(300 * 60**2 / (3 * 210000 * 0.6), rel=0.01)
    assert (limit.mode, limit.beam, limit.point) == ("slide", 0, (0, 30))
    with pytest.raises(mk.ProblemError, match="strength"):
        _ = mk.make_part(mk.analyze(cantilever())).strokes


@pytest.mark.parametrize(
    ("load", "shortening", "deflection", "angle"),
    [
        (1, 0.056433, 0.301721, 0.461352),
        (2, 0.160642, 0.493457, 0.781750),
        (5, 0.387628, 0.713792, 1.215368),
        (10, 0.554996, 0.810609, 1.430286),
    ],
)
def test_elastica(load, shortening, deflection, angle):
    problem = cantilever().replace(section=mk.Section(area=2000, inertia=5))
    path = mk.large_motion(mk.analyze(problem), 0, 100 * deflection)
    assert (path.complete, path.buckling, path.contact) == (True, None, None)
    assert path.force[-1] * 100**2 / 1e6 == pytest.approx(load, rel=1e-3)
    assert_allclose(
        path.displacements[-1, 1], [-100 * shortening, 100 * deflection, angle], rtol=1e-3
    )


@given(st.integers(0, 10**6))
def test_the_tangent_is_the_derivative_of_the_forces(seed):
    structure, random = mk.Problem(**random_frame(seed, 8)).structure, np.random.default_rng(seed)
    u, step = 0.01 * random.normal(size=24), 1e-7 * random.normal(size=24)
    (up, _), (down, _), (_, tangent) = (
        forces_and_tangent(structure, u + s * step) for s in (1, -1, 0)
    )
    assert_allclose(tangent @ step, (up - down) / 2, atol=1e-6 * np.abs(tangent @ step).max())


def test_a_parallelogram_sinks_as_the_closed_form_says():
    design = mk.analyze(parallelogram())
    path = mk.large_motion(design, "slide", -3, steps=6)
    assert_allclose(path.force, 4.2 * path.stroke, rtol=0.01, atol=1e-9)
    assert_allclose(path.parasitic, 0.6 * path.stroke**2 / 60, rtol=0.05, atol=1e-9)
    assert path.selectivity[0] == pytest.approx(design.selectivity, rel=1e-5)
    assert path.selectivity[-1] < path.selectivity[0] / 1.2
    axs = mk.plots.large_motion(path, Figure().subplots(1, 3))
    assert_allclose(axs[2].lines[0].get_ydata(), path.selectivity)


def test_eulers_column():
    design = mk.analyze(cantilever().replace(modes=mk.Mode(ux=-1)))
    critical = np.pi**2 * 1e6 / (4 * 100**2) * 100 / 4e6
    path = mk.large_motion(design, 0, 2.1 * critical)
    assert path.buckling == pytest.approx(critical, rel=2e-3)
    assert "buckles" in path.status


def test_contact_with_a_post():
    problem = parallelogram(
        geometry=mk.Frame([(0, 0), (0, 60), (3, 0), (3, 70)], [(0, 1), (2, 3)]),
        section=mk.Section(width=1, depth=10),
        active=mk.Active(points=[(0, 60)]),
    )
    path = mk.large_motion(mk.analyze(problem), 0, 3, steps=4)
    assert path.contact == pytest.approx(2, abs=0.02)
    assert path.contact_point[1] == pytest.approx(60, abs=0.1)
    assert mk.large_motion(mk.analyze(problem), 0, -3, steps=4).contact is None


def test_a_path_that_ends_is_kept():
    path = mk.large_motion(mk.analyze(cantilever().replace(modes=mk.Mode(ux=-1))), 0, 150, steps=7)
    assert not path.complete
    assert 20 < path.stroke[-1] <= 100
    assert_allclose(path.force, 4e4 * path.stroke, rtol=1e-6)
    assert "no equilibrium was found beyond" in path.status
    assert path._repr_png_().startswith(b"\x89PNG")
