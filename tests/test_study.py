import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cases import DATA, ROOT, posix, small
from numpy.testing import assert_array_equal

import modalkit as mk
from modalkit.studies import workers

ARGUMENTS = {"mu": [300, 600], "starts": 3, "iterations": 80, "progress": False}


def sweep(folder, **changes):
    return mk.sweep(small(), folder=folder, **ARGUMENTS | changes)


def figures(study):
    return [(run.mu, run.seed, run.round, run.selectivity, run.similarity) for run in study.runs]


def when_a_run_is_saved(folder, action):
    def watch():
        for _ in range(6000):
            if list(folder.glob("run-*.json")):
                return action()
            time.sleep(0.01)

    thread = threading.Thread(target=watch)
    thread.start()
    return thread


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return sweep(tmp_path_factory.mktemp("study"), workers=1, refine=1)


def test_each_run_is_the_design_that_synthesize_gives(study):
    assert [(run.mu, run.seed) for run in study.runs[:6]] == [
        (m, s) for m in (300, 600) for s in range(3)
    ]
    alone = mk.synthesize(small(), mu=600, seed=1, iterations=80, progress=False)
    assert_array_equal(study.runs[4].design.x, alone.x)
    refined = study.runs[-1].design
    assert_array_equal(mk.synthesize(small(), **refined.settings, progress=False).x, refined.x)


def test_best_and_table(study):
    table = study.to_frame()
    assert len(table) == 12
    assert study.best.sound
    assert study.best.selectivity == pytest.approx(table[table.sound].selectivity.max())
    assert np.allclose(table.lambda_3 / table.lambda_2, table.selectivity)


@pytest.mark.slow
def test_refinement_improves_on_the_starts(example):
    table = mk.sweep(example, starts=2, refine=2, workers=1).to_frame()
    by_round = table[table.sound].groupby("round").selectivity.max()
    assert by_round[2] > 1.01 * by_round[0]


def test_best_passes_over_a_higher_selectivity_that_is_not_sound(tmp_path):
    study = sweep(tmp_path, mu=[1e-5, 500], workers=1, starts=1)
    assert [run.sound for run in study.runs] == [False, True]
    assert study.best.settings["mu"] == 500
    with pytest.raises(mk.ProblemError, match="None of the 1 designs is sound"):
        _ = sweep(tmp_path, mu=1e-5, workers=1, starts=1).best


def test_volume_fractions_and_one_mu_per_mode():
    study = sweep(
        None, mu=[[300, 600], 400], volume_fraction=np.array([0.4, 0.5]), starts=1, workers=1
    )
    targets = [((300, 600), 0.4), ((300, 600), 0.5), (400, 0.4), (400, 0.5)]
    assert [(run.mu, run.volume_fraction) for run in study.runs] == targets
    assert study.folder.parent.name == "modalkit-studies"
    assert set(figures(mk.load_study(study.folder))) == set(figures(study))


def test_results_do_not_depend_on_the_workers(study, tmp_path):
    assert figures(sweep(tmp_path / "a", workers=2, refine=1)) == figures(study)
    with ThreadPoolExecutor(3) as executor:
        assert figures(sweep(tmp_path / "b", executor=executor, refine=1)) == figures(study)


def test_a_failed_run_loses_nothing_and_is_tried_again(study, tmp_path, monkeypatch):
    perform, seen, broken = workers.perform, [], {1}

    def flaky(task):
        seen.append(task.settings["seed"])
        if seen[-1] in broken:
            raise MemoryError("out of memory")
        return perform(task)

    monkeypatch.setattr(workers, "perform", flaky)
    first = sweep(tmp_path, workers=1)
    assert [run.error for run in first.failures] == ["MemoryError: out of memory"] * 2
    assert first.best.sound
    assert first.to_frame().error.notna().sum() == 2
    broken.clear()
    seen.clear()
    first.runs[0].path.write_text(first.runs[0].path.read_text()[:500])
    assert figures(sweep(tmp_path, workers=1)) == figures(study)[:6]
    assert seen == [0, 1, 1]


@posix
def test_a_local_worker_may_die(tmp_path, monkeypatch):
    crews, killed = [], []
    outcomes = workers.Workers.outcomes
    monkeypatch.setattr(
        workers.Workers,
        "outcomes",
        lambda crew, tasks: crews.append(crew) or outcomes(crew, tasks),
    )

    def kill():
        killed.append(next(iter(crews[0]._pool._executor._processes)))
        os.kill(killed[0], signal.SIGTERM)

    watcher = when_a_run_is_saved(tmp_path, kill)
    study = sweep(tmp_path, workers=2, iterations=120)
    watcher.join()
    assert killed
    assert (len(study.runs), study.failures) == (6, [])


@posix
@pytest.mark.slow
def test_dask_cluster_with_a_worker_ended_in_mid_study(tmp_path):
    from distributed import Client, LocalCluster

    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as client,
    ):
        victim, saved = next(iter(client.run(os.getpid).values())), []

        def kill():
            os.kill(victim, signal.SIGKILL)
            saved.append(len(list((tmp_path / "a").glob("run-*.json"))))

        watcher = when_a_run_is_saved(tmp_path / "a", kill)
        study = sweep(tmp_path / "a", executor=client, iterations=120)
        watcher.join()
    assert saved[0] < 6
    assert figures(study) == figures(sweep(tmp_path / "b", workers=1, iterations=120))


@posix
def test_ctrl_c_in_a_script_without_a_main_guard_and_resuming(tmp_path):
    script, folder = tmp_path / "script.py", tmp_path / "runs"
    script.write_text(
        "import modalkit as mk\n"
        "problem = mk.examples.rotation_translation()\n"
        "study = mk.sweep(problem, starts=10, iterations=60, folder='runs', workers=2)\n"
        "print(study.interrupted, len(study.runs))\n"
    )
    with subprocess.Popen(
        [sys.executable, script],
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as process:
        when_a_run_is_saved(folder, lambda: os.killpg(process.pid, signal.SIGINT)).join()
        interrupted, count = process.communicate(timeout=60)[0].split()
    assert interrupted == "True"
    assert int(count) < 10
    before = {file: file.stat().st_mtime_ns for file in folder.glob("run-*.json")}
    assert subprocess.check_output([sys.executable, script], text=True).split() == ["False", "10"]
    assert before == {file: file.stat().st_mtime_ns for file in before}


def test_a_folder_of_another_problem_is_refused(study):
    with pytest.raises(mk.ProblemError, match="another problem"):
        mk.sweep(
            mk.load_problem(ROOT / "modalkit/examples/printed_gripper.toml"), folder=study.folder
        )


def test_a_study_of_format_1_opens():
    study = mk.load_study(DATA / "study_v1")
    assert [(run.seed, run.round) for run in study.runs[:2]] == [(0, 0), (1, 0)]
    assert len(study.runs) == 4
    assert study.best.selectivity == pytest.approx(study.ranking[0].selectivity)


def test_a_run_that_another_sweep_has_stored_meanwhile_is_kept(tmp_path, monkeypatch):
    one_run = {"mu": 300, "starts": 1, "iterations": 5}
    perform, theirs = workers.perform, []

    def overtaken(task):
        monkeypatch.undo()
        theirs.append(sweep(tmp_path, **one_run).runs[0])
        return perform(task)

    monkeypatch.setattr(workers, "perform", overtaken)
    ours = sweep(tmp_path, **one_run).runs[0]
    assert list(tmp_path.iterdir()) == [theirs[0].path]
    assert ours.seconds == theirs[0].seconds
