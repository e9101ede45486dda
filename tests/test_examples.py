"""The stored designs, recomputed with the baseline's elements, which share no code with ours."""

import numpy as np
import pytest
from baseline import Baseline, rod_matrices
from scipy.linalg import subspace_angles
from search import SEARCHES

import modalkit as mk
from modalkit.files.problem_file import problem_tables

FIGURES = {  # λ_{m+1} / μ and the greatest 1 − δ, as docs/results.md gives them
    "rotation_translation.gradient": (36.42, 1e-12),
    "parallel_platform.gradient": (124.54, 1.9e-6),
    "shape_adaptive.gradient": (49.1, 2.7e-4),
    "printed_gripper.gradient": (276.2, 3.3e-6),
    "slide_and_twist.gradient": (693.0, 3.0e-7),
    "tip_tilt_piston.gradient": (62.2, 1.9e-8),
    "screw.gradient": (22.4, 1.1e-8),
    "rotation_translation.paper": (33.2, 1.9e-6),
    "parallel_platform.paper": (97.9, 2.0e-5),
    "shape_adaptive.paper": (9.2, 1.0e-3),
}


def condensed_stiffness(problem, x):
    if problem.structure.is_planar:
        model = Baseline(problem)
        return np.linalg.inv(model.unit_fields(x)[model.active])
    stiffness = np.zeros((problem.structure.dofs,) * 2)
    for ends, share, matrix in zip(problem.structure.beams, x, rod_matrices(problem), strict=True):
        dofs = (6 * ends[:, None] + np.arange(6)).ravel()
        stiffness[np.ix_(dofs, dofs)] += share * matrix
    free = np.setdiff1d(np.arange(len(stiffness)), problem.fixed_dofs)
    active = np.searchsorted(free, problem.active_dofs)
    return np.linalg.inv(np.linalg.inv(stiffness[np.ix_(free, free)])[np.ix_(active, active)])


@pytest.mark.parametrize("name", SEARCHES)
def test_a_stored_design_has_its_figures_and_is_sound(name):
    example, method = name.split(".")
    problem, design = mk.examples.load(example), mk.examples.stored_design(example, method)
    assert problem_tables(design.problem) == problem_tables(problem)
    assert design.settings["method"] == method
    m = problem.pseudo_mobility
    values, modes = np.linalg.eigh(condensed_stiffness(problem, design.x))
    ratio, error = FIGURES[name]
    assert values[m] / problem.mu == pytest.approx(ratio, abs=0.05)
    assert design.stiffness_ratio == pytest.approx(ratio, abs=0.05)
    assert 1 - np.cos(subspace_angles(problem.desired_modes, modes[:, :m]).max()) <= error
    assert 0.8 * problem.mu <= values[m - 1] <= 1.001 * problem.mu
    assert values[0] >= SEARCHES[name].get("balance", 0.8) * values[m - 1]
    assert design.x.mean() <= problem.volume_fraction * (1 + 1e-9)


def test_every_stored_design_has_its_search():
    assert {file.stem for file in mk.examples.FOLDER.glob("designs/*.json")} == SEARCHES.keys()


def test_an_unknown_stored_design_is_named():
    with pytest.raises(mk.ProblemError, match="Choose from gradient"):
        mk.examples.stored_design("printed_gripper", "paper")


def test_the_catalogue_lists_every_packaged_problem():
    files = set(mk.examples.FOLDER.rglob("[!_]*.toml"))
    assert {example.path for example in mk.examples.CATALOGUE.values()} == files
    assert len({example.title for example in mk.examples.CATALOGUE.values()}) == len(files)
    for name in mk.examples.NAMES:
        assert getattr(mk.examples, name)().name == mk.examples.load(name).name
    with pytest.raises(mk.ProblemError, match="Did you mean 'xy_stage'"):
        mk.examples.textbook("x_stage")


@pytest.mark.parametrize("name", mk.examples.HAND_DESIGNS)
def test_a_hand_design_answers_its_task(name):
    task, design = mk.examples.textbook(name), mk.examples.by_hand(name)
    assert [mode.stroke for mode in design.problem.modes] == [mode.stroke for mode in task.modes]
    assert 0.5 * task.mu < design.primary_stiffness[-1] <= 1.001 * task.mu
    assert design.similarity > 0.999
