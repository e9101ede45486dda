"""What a user gets from a wheel and from a git URL. The dependencies are borrowed from here."""

import json
import os
import re
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import ezdxf
import pytest
from cases import ROOT

import modalkit as mk
from modalkit.cli import main

NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def call(*command):
    return subprocess.check_output(list(map(str, command)), text=True)


@pytest.mark.parametrize("source", ["wheel", pytest.param("git", marks=pytest.mark.slow)])
def test_an_installed_copy_works_from_any_folder(tmp_path, source):
    if source == "wheel":
        call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT)
        (wanted,) = tmp_path.glob("modalkit_mechanisms-*.whl")
    elif (ROOT / ".git").exists():
        wanted = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("not a git clone")
    venv.create(tmp_path / "env", symlinks=os.name != "nt")
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    call(sys.executable, "-m", "pip", "--python", tmp_path / "env", "install", "--no-deps", wanted)
    own = call(scripts / "python", "-c", "import sysconfig; print(sysconfig.get_path('purelib'))")
    (Path(own.strip()) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))

    call(scripts / "modalkit", "lab", "--copy-only")
    assert [f.name for f in sorted(tmp_path.glob("modalkit-notebooks/*"))] == [
        f.name for f in NOTEBOOKS
    ]
    program = (
        "import modalkit as mk; problem = mk.examples.rotation_translation();"
        "mk.Workbench(problem); mk.examples.stored_design('rotation_translation');"
        "print(mk.synthesize(problem, progress=False).sound, mk.__file__)"
    )
    assert call(scripts / "python", "-c", program).startswith(f"True {own.strip()}")


def test_lab_never_overwrites_a_notebook(tmp_path):
    mine = tmp_path / "course" / NOTEBOOKS[0].name
    assert main(["lab", "--copy-only", "--folder", "course"]) == 0
    assert mine.read_bytes() == NOTEBOOKS[0].read_bytes()
    mine.write_text("my work")
    main(["lab", "--copy-only", "--folder", "course"])
    assert mine.read_text() == "my work"


def test_lab_names_a_folder_that_it_cannot_use(tmp_path, capsys):
    (tmp_path / "file").touch()
    assert main(["lab", "--folder", "file"]) == 2
    assert "--folder" in capsys.readouterr().err


def test_every_public_name_exists_and_is_documented():
    manual = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for module in (mk, mk.plots, mk.paper, mk.examples, mk.widgets, mk.course):
        for name in module.__all__:
            assert getattr(module, name).__doc__
            assert re.search(rf"\b{name}\b", manual), name


def wing_around_the_drawings(folder):
    """Write the files that the manual's fragment names, and return the rest of its problem."""
    (folder / "naca2412.dat").write_text("Wing\n1 0\n0.5 0.1\n0 0.1\n0 -0.1\n0.5 -0.1\n1 0\n")
    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_circle((55, 5), 3, dxfattribs={"layer": "holes"})
    drawing.saveas(folder / "cutouts.dxf")
    return """
        [material]
        youngs_modulus = 3500
        [section]
        width = 1
        depth = 10
        [grid]
        cell_size = 10
        [[support]]
        edge = "left"
        [[active]]
        points = [[100, 0]]
        [[mode]]
        uy = 1
    """


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_the_code_in_the_docs_runs_and_links_lead_somewhere(page, tmp_path, soon_refused):
    text, names = page.read_text(encoding="utf-8"), {}
    for block in re.findall(r"```toml\n(.*?)```", text, re.DOTALL):
        if "[material]" not in block:
            block += wing_around_the_drawings(tmp_path)
        (tmp_path / "stage.toml").write_text(block, encoding="utf-8")
        assert mk.load_problem("stage.toml").pseudo_mobility
    for block in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(block, names)
    if page.name == "README.md":
        assert names["part"].shortfalls == names["lattice"].shortfalls == []
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda p: p.name)
def test_stored_outputs_are_small_and_hold_no_warnings(notebook):
    outputs = [
        o for cell in json.loads(notebook.read_bytes())["cells"] for o in cell.get("outputs", [])
    ]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert notebook.stat().st_size < 600_000
