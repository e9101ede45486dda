import json
import re
from itertools import pairwise

import numpy as np
import pytest
from cases import ROOT, random_x, small
from set_binder_links import with_links

import modalkit as mk
from modalkit.course._exercises import EXERCISES
from modalkit.course._load_case_design import objective

LESSONS = sorted(ROOT.glob("notebooks/[0-9]*.ipynb"))


def sources(lesson, kind):
    cells = json.loads(lesson.read_bytes())["cells"]
    return ["".join(cell["source"]) for cell in cells if cell["cell_type"] == kind]


def test_links_between_the_notebooks_and_from_binder_lead_somewhere():
    for notebook in ROOT.glob("notebooks/*.ipynb"):
        text = "".join(
            "".join(cell["source"]) for cell in json.loads(notebook.read_bytes())["cells"]
        )
        for link in re.findall(r"\]\((\w+\.ipynb)\)", text):
            assert (notebook.parent / link).exists(), link
    readme = with_links(with_links((ROOT / "README.md").read_text("utf-8"), "a/b"), "c/d")
    paths = re.findall(r"gh/(\S+)/HEAD\?urlpath=\w+/\w+/(\S+)\)", readme)
    assert [(name, (ROOT / path).exists()) for name, path in paths] == [("c/d", True)] * 2


def test_the_classical_objectives_gradient():
    problem, random = small(volume_fraction=0.1), np.random.default_rng(0)
    loads = np.eye(problem.structure.dofs)[:, problem.active_dofs[[0, 5]]]
    at, step = np.log(random_x(problem)), 1e-6 * random.normal(size=156)
    (up, _), (down, _), (_, slope) = (
        objective(at + s * step, problem, loads, 9) for s in (1, -1, 0)
    )
    assert slope @ step == pytest.approx((up - down) / 2, rel=1e-5)


def test_the_planes_similarity_is_the_cosine_of_the_tilt():
    planes = mk.course.tilted_planes()
    planes._spin.value, planes._tilt.value = 90, 60
    assert re.findall(r"<b>(.*?)</b>", planes._facts.value) == ["0.000", "0.000", "0.500"]


def test_beside_paper_takes_only_the_papers_examples():
    with pytest.raises(mk.ProblemError, match="three examples"):
        mk.course.beside_paper(mk.analyze(small()))


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_lesson_has_its_depth_and_gives_no_answer_away(lesson):
    assert 800 <= len(" ".join(sources(lesson, "markdown")).split()) <= 2200
    cells = json.loads(lesson.read_bytes())["cells"]
    for before, cell in pairwise(cells):
        hidden = cell["metadata"].get("jupyter", {})
        if "**Question.**" in "".join(before["source"]):
            assert hidden.get("outputs_hidden")
        if "course.answer" in "".join(cell["source"]):
            assert hidden.get("source_hidden")
            assert "answer" in cell["metadata"]["tags"]


def test_every_exercise_that_can_be_checked_has_a_cell_to_work_in():
    code = "\n".join(source for lesson in LESSONS for source in sources(lesson, "code"))
    assert re.findall(r'course\.check\("(.*?)", mine\)', code) == list(EXERCISES)


@pytest.mark.parametrize("exercise", EXERCISES)
def test_check_takes_the_number_that_the_lessons_answer_gives(exercise):
    cells = json.loads(LESSONS[int(exercise.split(".")[0]) - 1].read_bytes())["cells"]
    work = next(n for n, cell in enumerate(cells) if f'("{exercise}"' in "".join(cell["source"]))
    answer = "".join(cells[work + 1]["outputs"][0]["data"]["text/html"])
    right = EXERCISES[exercise].solution()
    nearest = min(map(float, re.findall(r"\d+\.?\d*", answer)), key=lambda v: abs(v - right))
    assert repr(mk.course.check(exercise, nearest)).startswith("Yes")
    assert repr(mk.course.check(exercise, 1.3 * nearest)).endswith("too high.")


def test_the_run_that_lesson_5_offers_ends_sound():
    call = 'SynthesisPanel(problem, method="paper", symmetry="auto")'
    assert any(call in source for source in sources(LESSONS[4], "code"))
    problem = mk.examples.rotation_translation()
    assert mk.synthesize(problem, method="paper", symmetry="auto", progress=False).sound


def test_lesson_10_reads_a_students_file_and_never_replaces_it(tmp_path):
    small(name="Mine").save("my_problem.toml")
    mine = (tmp_path / "my_problem.toml").read_bytes()
    editor, saving = sources(LESSONS[9], "code")[:2]
    names = {}
    for choice, name in (("False", "Printed gripper"), ("True", "Mine")):
        reading = saving.split("design =")[0].replace("= False", f"= {choice}")
        exec(f"{editor}\n{reading}", names)
        assert names["problem"].name.startswith(name)
    assert (tmp_path / "my_problem.toml").read_bytes() == mine
