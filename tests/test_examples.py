"""The stored designs, recomputed with the baseline's model, which shares no code with ours."""

import numpy as np
import pytest
from baseline import Baseline
from scipy.linalg import subspace_angles
from search import SEARCHES

import modalkit as mk
from modalkit.files.problem_file import problem_tables

FIGURES = {  # S and the greatest 1 − δ, as docs/results.md gives them
    "rotation_translation.gradient": (35.9, 3e-10),
    "parallel_platform.gradient": (131.4, 2.4e-6),
    "shape_adaptive.gradient": (47.9, 5.9e-4),
    "printed_gripper.gradient": (314.3, 2.7e-6),
    "rotation_translation.paper": (33.2, 1.9e-6),
    "parallel_platform.paper": (98.9, 2e-5),
    "shape_adaptive.paper": (10.6, 9.7e-4),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_a_stored_design_has_its_figures_and_is_sound(name):
    example, method = name.split(".")
    problem, design = getattr(mk.examples, example)(), mk.examples.stored_design(example, method)
    assert problem_tables(design.problem) == problem_tables(problem)
    assert design.settings["method"] == method
    model, m = Baseline(problem), problem.pseudo_mobility
    values, modes = np.linalg.eigh(np.linalg.inv(model.unit_fields(design.x)[model.active]))
    selectivity, error = FIGURES[name]
    assert values[m] / values[m - 1] == pytest.approx(selectivity, abs=0.05)
    assert 1 - np.cos(subspace_angles(problem.desired_modes, modes[:, :m]).max()) <= error
    assert 0.8 * problem.mu <= values[m - 1] <= 1.001 * problem.mu
    assert values[0] >= 0.8 * values[m - 1]
    assert design.x.mean() <= problem.volume_fraction * (1 + 1e-9)
    assert design.selectivity == pytest.approx(selectivity, abs=0.05)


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
