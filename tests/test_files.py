import json

import numpy as np
import pytest
from cases import DATA, ROOT, dense_condensation, random_frame, random_x, small
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import modalkit as mk

EXAMPLE = (ROOT / "modalkit/examples/rotation_translation.toml").read_text(encoding="utf-8")


def load(folder, text, encoding="utf-8"):
    (folder / "problem.toml").write_bytes(text.encode(encoding, "ignore"))
    return mk.load_problem(folder / "problem.toml")


def test_spellings_and_pasted_quotes(tmp_path, example):
    text = EXAMPLE.replace('"bottom"', "“ Bottom”").replace("youngs_modulus", '"Youngs Modulus"')
    problem = load(tmp_path, text.replace("x - 30", "X − 2·15").replace("[grid]", "[ GRID ]"))
    assert_array_equal(problem.desired_modes, example.desired_modes)
    assert_array_equal(problem.fixed_dofs, example.fixed_dofs)


def test_a_name_in_an_unknown_code_page_gets_a_warning(tmp_path):
    with pytest.warns(mk.ProblemWarning, match="Windows-1252 gives 'Drehbühne"):
        load(tmp_path, EXAMPLE.replace("Rotation and", "Drehbühne"), "cp1252")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_problem_files_as_editors_save_them(tmp_path, example, encoding):
    problem = load(tmp_path, EXAMPLE.replace("\n", "\r\n").replace("cells", "Cells"), encoding)
    assert_array_equal(mk.analyze(problem).eigenvalues, mk.analyze(example).eigenvalues)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cell_size", "cellsize", r"problem.toml: \[grid\]: 'cellsize'.*Did you mean 'cell_size'"),
        ("[target]", "[targets]", "Did you mean 'target'"),
        ("cell_size = 5", "", r"\[grid\] lacks 'cell_size'"),
        ('edge = "bottom"', "edge = bottom", "not valid TOML.*line 19.*in quotes"),
        ("6.66", "6,66", "decimals with a point"),
        ("area = 20", "area = 20 mm", "Leave the unit out"),
        ("[target]", "", r"\[\[mode\]\] 2: 'mu' belongs under \[target\]"),
        ("area = 20", "area = nan", "area holds NaN"),
        ("ux = 1", 'table = "none.csv"', "none.csv cannot be read"),
    ],
)
def test_faults_in_a_problem_file(tmp_path, old, new, words):
    with pytest.raises(mk.ProblemError, match=words):
        load(tmp_path, EXAMPLE.replace(old, new))


@pytest.mark.parametrize(
    "table",
    [
        "x,y,ux,uy\n60,80,0,0.5\n0,80,0,-0.5\n",
        "Rocking\n\nUY; X; Y; UX\n-0,5;0;80;0\n;;;\n0,5;60;80;0",
    ],
)
def test_mode_table_is_read_and_travels_with_the_design(tmp_path, example, table):
    (tmp_path / "mode.csv").write_text(table)
    mk.analyze(load(tmp_path, EXAMPLE.replace('uy = "x - 30"', 'table = "mode.csv"'))).save(
        "d.json"
    )
    (tmp_path / "mode.csv").unlink()
    assert_allclose(mk.load_design("d.json").problem.desired_modes, example.desired_modes)


@given(st.integers(0, 10**6), st.text(max_size=20))
def test_saving_and_loading_changes_nothing(seed, name):
    problem = mk.Problem(**random_frame(seed, 15), name=name)
    design = mk.analyze(problem, random_x(problem, seed, 1e-4))
    design.save("design.json")
    again = mk.load_design("design.json")
    assert again.problem.name == name
    assert_array_equal(again.x, design.x)
    assert_array_equal(again.eigenvalues, design.eigenvalues)
    assert again.similarity == design.similarity


def test_a_run_keeps_its_settings_and_history():
    problem = small(voids=[[(20, 20), (40, 30)]], solids=[[(0, 50), (10, 60)]])
    design = mk.synthesize(
        problem, method="paper", mu=[400, 500], seed=7, iterations=9, progress=False
    )
    design.save("design.json")
    again = mk.load_design("design.json")
    assert (again.settings, again.stop_reason) == (design.settings, "iterations")
    for field in ("eigenvalues", "selectivity", "similarity", "volume", "mu", "nu", "volume_limit"):
        assert_array_equal(getattr(again.history, field), getattr(design.history, field))
    assert_array_equal(mk.synthesize(again.problem, **again.settings, progress=False).x, design.x)


def test_a_design_of_format_1_opens():
    design = mk.load_design(DATA / "design_v1.json")
    saved = json.loads((DATA / "design_v1.json").read_text())
    assert_allclose(design.eigenvalues, saved["figures"]["eigenvalues"], rtol=1e-7)
    assert_allclose(
        np.linalg.eigvalsh(dense_condensation(design.problem, design.x)[0]),
        design.eigenvalues,
        rtol=1e-6,
    )
    assert (len(design.history), design.settings["seed"]) == (12, 3)
    assert design.problem.solid_beams.sum() == 6


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda text: text[:900], "cut off"),
        (lambda text: text.replace('"version": 1', '"version": 99'), "newer modalkit"),
        (lambda text: "[1, 2]", "not a modalkit design"),
        (lambda text: text.replace('"x": [', '"x": [1,'), "one number per beam"),
        (lambda text: text.replace('"nu":[', '"nu":[1,'), "design.json: "),
    ],
)
def test_damaged_design_files(tmp_path, damage, words):
    (tmp_path / "design.json").write_text(damage((DATA / "design_v1.json").read_text()))
    with pytest.raises(mk.ProblemError, match=words):
        mk.load_design("design.json")


def test_a_failed_save_leaves_the_old_file(tmp_path, found, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "design.json").write_text("old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(mk.ProblemError, match="No space left"):
        found.save("design.json")
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("design.json", "old")]
