import json
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from cases import DATA, dense_condensation, small
from numpy.testing import assert_allclose, assert_array_equal

import modalkit as mk
from modalkit.cli import main


@pytest.fixture
def call(capsys):
    small().save("stage.toml")

    def call(line, code=0):
        assert main([*line.split(), "--json"]) == code
        return json.loads(capsys.readouterr().out)

    return call


def test_the_starter_file_checks_and_runs(call):
    call("new")
    checked = call("check problem.toml")
    assert (checked["beams"], checked["active_dofs"], checked["warnings"]) == (420, 6, [])
    result = call("run problem.toml")
    design = mk.load_design(result["output"])
    expected = np.linalg.eigvalsh(dense_condensation(design.problem, design.x)[0])
    assert_allclose(result["eigenvalues"], expected, rtol=1e-6)
    assert call("show problem.json")["selectivity"] == pytest.approx(result["selectivity"])


def test_run_is_synthesize(call):
    call(
        "run stage.toml --method paper --mu 300 400 --nu 0.01 --seed 2 --iterations 5 -o d.json", 3
    )
    settings = {"method": "paper", "mu": [300, 400], "nu": 0.01, "seed": 2, "iterations": 5}
    assert_array_equal(mk.load_design("d.json").x, mk.synthesize(small(), **settings).x)


def test_no_file_is_replaced_unasked(call, tmp_path):
    (tmp_path / "stage.json").write_text("mine")
    assert "exists" in call("new stage.toml", 2)["error"]
    assert "--force" in call("run stage.toml -o stage.json", 2)["error"]
    assert call("run stage.toml --iterations 1", 3)["output"] == "stage-2.json"
    assert (tmp_path / "stage.json").read_text() == "mine"
    call("run stage.toml --iterations 1 -o stage.json --force", 3)
    assert len(mk.load_design("stage.json").history) == 1


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("check nothing.toml", "cannot be read"),
        ("check .", "cannot be read"),
        ("new --example print_gripper", "printed_gripper"),
        ("run stage.toml --volume-fraction 80", "write 0.8"),
        ("run stage.toml --mu nan", "NaN"),
        ("run stage.toml -o no/such.json", "Nothing can be written"),
        ("run stage.toml -o stage.toml --force", "no name for a design"),
        ("sweep stage.toml --starts 0", "starts"),
        ("show stage.toml -o a.html", ".png, .svg, .pdf"),
        ("show .", "holds no runs"),
    ],
)
def test_a_mistake_is_one_sentence(call, line, words):
    assert words in call(line, 2)["error"]


def test_an_unknown_option_is_not_ignored(capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["run", "stage.toml", "--sead", "1"])
    assert "--sead" in capsys.readouterr().err


def test_check_warns_of_gigapascals(call):
    small(material=mk.Material(210)).save("gpa.toml")
    assert "same units" in call("check gpa.toml")["warnings"][0]


def test_progress_goes_to_standard_error(capsys):
    small(mu=None, name="\x1b[2J").save("stage.toml")
    main(["run", "stage.toml", "--iterations", "3"])
    out, err = capsys.readouterr()
    assert "3/3" in err
    assert "No μ was given" in err
    assert "selectivity S" in out
    assert "3/3" not in out
    assert "\x1b" not in out


def test_sweep_saves_the_best_and_show_reads_the_folder(call, tmp_path):
    result = call(
        "sweep stage.toml --mu 400 500 --starts 1 --iterations 100 --workers 1 --folder s"
    )
    best = max(run["selectivity"] for run in result["runs"] if run["sound"])
    assert mk.load_design(result["output"]).selectivity == pytest.approx(best)
    assert call("show s -o study.svg")["best"] == result["best"]
    assert "<svg" in (tmp_path / "study.svg").read_text()


def test_sweep_on_a_dask_scheduler(call):
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": None, "protocol": "tcp"}
    with LocalCluster(n_workers=1, processes=False, threads_per_worker=1, **options) as cluster:
        address = cluster.scheduler_address
        result = call(f"sweep stage.toml --starts 2 --iterations 100 --scheduler {address}")
        assert cluster.scheduler.n_tasks == 2
    assert len(result["runs"]) == 2


def test_a_scheduler_that_does_not_answer(call):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        line = f"sweep stage.toml --scheduler tcp://127.0.0.1:{silent.getsockname()[1]}"
        assert "No Dask scheduler" in call(line, 2)["error"]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_saves_the_design(call):
    command = [sys.executable, "-m", "modalkit", "run", "stage.toml", "--iterations", "1000000"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        next(line for line in process.stderr if "S = " in line)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert process.returncode == 130
    assert mk.load_design("stage.json").stop_reason == "interrupted"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "modalkit", "run", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "--volume-fraction" in done.stdout
    assert "numpy" not in done.stderr


def test_show_opens_a_design_of_format_1(call):
    assert call(f"show {DATA / 'design_v1.json'}")["seed"] == 3
