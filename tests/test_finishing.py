import subprocess
import sys
from itertools import count

import numpy as np
import pytest
from cases import dense_condensation, parallelogram, random_x, small
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.linalg import subspace_angles

import modalkit as mk
from modalkit.parts.finishing import Finisher
from modalkit.parts.fusing import fused
from modalkit.parts.trials import Model, Trials


def remaining(part):
    """The part as a frame of its own, with nothing else in it."""
    problem = part.design.problem
    used, beams = np.unique(problem.structure.beams[part.design.x == 1], return_inverse=True)
    return problem.replace(
        geometry=mk.Frame(problem.structure.nodes[used], beams.reshape(-1, 2)), voids=()
    )


def test_the_gripper_keeps_its_figures_in_an_independent_model(gripper):
    assert set(gripper.design.x) == {0, 1}
    assert gripper.design.x.mean() <= 0.6
    for design, frame in (
        (gripper.design, remaining(gripper)),
        (gripper.fused, gripper.fused.problem),
    ):
        values, modes = np.linalg.eigh(
            dense_condensation(frame, np.ones(len(frame.structure.beams)))[0]
        )
        assert_allclose(design.eigenvalues, values, rtol=1e-7)
        assert values[2] / values[1] >= 0.85 * gripper.source.selectivity
        assert np.cos(subspace_angles(frame.desired_modes, modes[:, :2]).max()) >= 0.998
        assert 0.7 <= values[1] <= 1.1
    assert gripper.warnings == []


def test_nothing_dangles(gripper):
    frame = remaining(gripper)
    ends = np.flatnonzero(np.bincount(frame.structure.beams.ravel()) == 1)
    assert np.isin(ends, [*frame.active_nodes, *frame.fixed_dofs // 3]).all()


def test_a_whole_design_loses_only_its_islands_and_dangling_beams():
    nodes = [(0, 0), (40, 0), (0, 60), (40, 60), (20, 70), (20, 90), (30, 90), (50, 90), (60, 90)]
    beams = [(0, 2), (1, 3), (2, 3), (2, 4), (3, 4), (4, 5), (5, 6), (6, 4), (6, 7), (7, 8), (0, 1)]
    problem = parallelogram(geometry=mk.Frame(nodes, beams), section=mk.Section(width=1, depth=5))
    part = mk.make_part(mk.analyze(problem, [1] * 8 + [1e-8, 1, 1]))
    assert_array_equal(part.design.x, [1] * 5 + [0] * 6)


def test_seed_solids_and_ctrl_c(monkeypatch):
    design = mk.synthesize(small(solids=[[(20, 50), (40, 60)]]), iterations=60, progress=False)
    first, again = (mk.make_part(design, rounds=3, progress=False) for _ in range(2))
    assert_array_equal(first.design.x, again.design.x)
    assert first.design.x[design.problem.solid_beams].all()
    step = Finisher.step

    def interrupted(finisher):
        if finisher.best:
            raise KeyboardInterrupt
        step(finisher)

    monkeypatch.setattr(Finisher, "step", interrupted)
    assert set(mk.make_part(design, progress=False).design.x) == {0, 1}


@given(st.integers(0, 10**6), st.booleans())
def test_trials_equal_a_new_analysis(seed, fuse):
    problem = small(geometry=mk.Grid((2, 2), 30))
    model = Model(*fused(problem, np.ones(20, bool))) if fuse else Model(problem, np.arange(20))
    x, beams = random_x(problem, seed), np.random.default_rng(seed).permutation(20)[:6]
    trials = Trials(model, model.design(x), beams)
    for number, beam in enumerate(beams):
        step = [1, 0.001][number % 2] - x[beam]
        g, mg = trials.changes(np.array([number]), np.array([step]))
        x[beam] += step
        expected = np.linalg.inv(dense_condensation(model.problem, x[model.parents])[0])
        assert_allclose(trials.compliance + g[0].T @ mg[0], expected, atol=1e-8 * expected.max())
        trials.apply(number, step)


def test_fusing_a_grid_gives_the_grid_with_centre_nodes():
    joined = small(geometry=mk.Grid((6, 6), 10, centre_nodes=True))
    assert (len(joined.structure.nodes), len(joined.structure.beams)) == (49 + 36, 84 + 4 * 36)
    frame, parents = fused(small(), np.ones(156, bool))
    assert_allclose(mk.analyze(frame).eigenvalues, mk.analyze(joined).eigenvalues)
    assert np.bincount(parents).tolist() == [1] * 84 + [2] * 72
    joined.save("p.toml")
    assert mk.load_problem("p.toml").geometry.centre_nodes


def test_three_beams_through_one_point_get_one_joint():
    nodes = [(0, 0), (20, 0), (40, 0), (0, 60), (20, 60), (40, 60)]
    problem = parallelogram(
        geometry=mk.Frame(nodes, [(0, 5), (1, 4), (2, 3), (3, 4), (4, 5)]),
        section=mk.Section(width=1, depth=1),
        active=[mk.Active(points=[(40, 60)], directions="y"), mk.Active(edge="top")],
    )
    frame, _ = fused(problem, np.ones(5, bool))
    assert (len(frame.structure.nodes), len(frame.structure.beams)) == (7, 8)
    assert_array_equal(frame.active_dofs, problem.active_dofs)


def test_what_cannot_be_met_is_said():
    part = mk.make_part(mk.analyze(small(mu=1)), progress=False)
    assert "not sound" in part.warnings[0]
    assert "volume fraction" in part.warnings[0]


@pytest.mark.parametrize(
    "options", [{"fillet": -1}, {"holes": "4"}, {"rounds": -1}, {"min_feature": 99}]
)
def test_refusals(found, options):
    with pytest.raises(mk.ProblemError, match=next(iter(options))):
        mk.make_part(found, **options)


def test_the_core_imports_none_of_the_outer_libraries():
    program = (
        "import sys, modalkit as mk; problem = mk.examples.printed_gripper();"
        "mk.synthesize(problem, iterations=2, progress=False).save('d.json'); print(*sys.modules)"
    )
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert not loaded & {
        "shapely",
        "ezdxf",
        "trimesh",
        "skfem",
        "matplotlib",
        "ipywidgets",
        "pandas",
    }


def test_a_singular_trial_costs_one_round(found, monkeypatch):
    changes, calls = Trials.changes, count()

    def singular_once(trials, *arguments):
        return changes(trials, *arguments) if next(calls) != 9 else np.linalg.inv(np.zeros((2, 2)))

    monkeypatch.setattr(Trials, "changes", singular_once)
    assert set(mk.make_part(found, rounds=2, progress=False).design.x) == {0, 1}
