import platform
import signal
import subprocess
import sys

import numpy as np
import pytest
from cases import dense_condensation, small
from numpy.testing import assert_allclose, assert_array_equal

import modalkit as mk

both = pytest.mark.parametrize("method", ["gradient", "paper"])


def run(problem=None, **settings):
    return mk.synthesize(problem or small(), **{"iterations": 40, "progress": False} | settings)


@both
def test_the_seed_decides_the_design(method):
    design = run(method=method, seed=4)
    assert_array_equal(run(**design.settings).x, design.x)
    assert not np.allclose(run(method=method, seed=5).x, design.x)


@both
def test_history_records_every_step(method):
    design = run(method=method)
    assert (len(design.history), design.stop_reason) == (40, "iterations")
    assert_array_equal(design.history[-1].x, design.x)
    for step in design.history[::13]:
        values = np.linalg.eigvalsh(dense_condensation(design.problem, step.x)[0])
        assert_allclose(step.eigenvalues, values, rtol=1e-6)
        assert step.selectivity == pytest.approx(values[2] / values[1], rel=1e-6)
        assert step.similarity == pytest.approx(mk.analyze(design.problem, step.x).similarity)
        assert step.volume == pytest.approx(step.x.sum())


@both
@pytest.mark.parametrize("nu", [0.03, (0.2, 0.001)])
def test_no_step_breaks_the_move_limit_or_the_bounds(method, nu):
    history = run(method=method, nu=nu, iterations=200).history
    x = np.array([step.x for step in history])
    assert_allclose(history.nu[[0, -1]], np.broadcast_to(nu, 2))
    assert (np.abs(np.diff(x, axis=0)).max(axis=1) <= history.nu[1:] + 1e-9).all()
    assert x.min() >= 1e-8
    assert x.max() <= 1


@both
def test_targets_can_change_between_steps(method, example):
    stepper = mk.Stepper(example, method=method, iterations=400)
    first = stepper.run(progress=False)
    stepper.mu, stepper.volume_fraction = 2000, 0.35
    stepper.nu = 0.02
    assert not stepper.done
    assert np.abs(stepper.step().x - first.x).max() <= 0.02 + 1e-9
    stepper.nu = None
    second = stepper.run(progress=False)
    assert (len(first.history), len(second.history)) == (400, 600)
    assert second.eigenvalues[1] == pytest.approx(2000, rel=0.05)
    assert second.volume_fraction <= 0.35 + 1e-9
    assert_array_equal(second.history.mu[399:401], [[3000] * 2, [2000] * 2])


def test_a_refused_target_changes_nothing():
    stepper = mk.Stepper(small())
    with pytest.raises(mk.ProblemError):
        stepper.mu = -1
    assert_array_equal(stepper.step().mu, [500, 500])


@both
def test_solids_voids_and_symmetry(method):
    problem = small(
        solids=[[(20, 50), (40, 60)]], voids=[[(20, 20), (40, 30)]], volume_fraction=0.4
    )
    design = run(problem, method=method, symmetry="left-right", iterations=150)
    ends = problem.structure.nodes[problem.structure.beams]
    x = {frozenset(map(tuple, beam)): value for beam, value in zip(ends, design.x, strict=True)}
    assert all(x[frozenset((60 - a, b) for a, b in beam)] == value for beam, value in x.items())
    assert (design.x[problem.solid_beams] == 1).all()
    assert design.volume_fraction <= 0.4 + 1e-9


@both
@pytest.mark.parametrize("m", [1, 3, 5])
def test_any_pseudo_mobility(method, m):
    modes = [{"ux": 1}, {"uy": "x - 30"}, {"uy": 1}, {"uy": "(x - 30)^2"}, {"ux": "x - 30"}]
    design = run(
        small(modes=[mk.Mode(**mode) for mode in modes[:m]]), method=method, iterations=400
    )
    assert design.selectivity > 3 * mk.analyze(design.problem).selectivity / 2
    assert design.similarity > 0.99


def test_a_start_goes_on_from_the_design(found):
    design = run(found.problem, start=found, mu=2500, iterations=60)
    assert design.sound
    assert np.abs(design.x - found.x).mean() < 0.1
    assert design.eigenvalues[1] == pytest.approx(2500, rel=0.01)


def test_missing_targets_are_chosen_and_recorded():
    design = run(small(mu=None, volume_fraction=None), iterations=200)
    assert design.sound
    assert design.eigenvalues[1] == pytest.approx(design.settings["mu"], rel=0.05)


def test_status_says_what_does_not_hold():
    stepper = mk.Stepper(small(), iterations=200)
    stepper.step()
    assert "At step 1. Not sound yet: φᵀK̄φ / μ of 'rock'" in stepper.status
    stepper.run(progress=False)
    assert stepper.status == "Finished after 200 steps. Sound: every constraint holds."


@both
def test_ctrl_c_keeps_what_there_is(method, monkeypatch):
    stepper = mk.Stepper(small(), method=method, iterations=30)
    step = stepper._method.step

    def interrupted(*arguments):
        if stepper.iteration == 12:
            signal.raise_signal(signal.SIGINT)
        return step(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(stepper._method, "step", interrupted)
        design = stepper.run(progress=False)
    assert (design.stop_reason, len(design.history)) == ("interrupted", 12)
    assert_array_equal(design.x, design.history[-1].x)
    assert_array_equal(stepper.run(progress=False).x, run(method=method, iterations=30).x)


def test_progress_bar(capsys):
    run(progress=True, iterations=7)
    assert "7/7" in capsys.readouterr().err
    run()
    assert capsys.readouterr() == ("", "")


def test_the_core_needs_only_numpy_scipy_and_highspy():
    program = """
import sys
for name in "matplotlib ipywidgets anywidget pandas loky tqdm threadpoolctl IPython".split():
    sys.modules[name] = None
import modalkit as mk
for method in "paper", "gradient":
    design = mk.synthesize(mk.examples.rotation_translation(), method=method, iterations=3)
    print(len(design.history))
"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).split() == ["3", "3"]


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="other allocators have other rules")
def test_steps_reuse_the_memory_of_earlier_ones():
    program = """
from resource import RUSAGE_SELF, getrusage
import modalkit as mk
stepper = mk.Stepper(mk.examples.shape_adaptive())
for _ in range(30):
    stepper.step()
    print(getrusage(RUSAGE_SELF).ru_minflt)
"""
    pages = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert np.diff(np.array(pages[10:], int)).mean() < 100  # a step's arrays fill over 1000


def test_a_large_problems_history_keeps_x_exactly():
    design = mk.synthesize(small(geometry=mk.Grid((18, 18), 10 / 3)), iterations=80, progress=False)
    assert {1e-8, 1} < set(design.x)
    assert_array_equal(design.history[-1].x, design.x)
