"""A study on disk: a folder of ordinary design files, one for each finished run."""

import json
from os import PathLike
from pathlib import Path
from typing import Any

from ..files.design_file import FORMAT, VERSION, load_design, versioned_json
from ..files.problem_file import problem_tables
from ..files.text import as_path, check_writable, read_text
from ..model.checks import instance, positive, shaped, whole
from ..model.errors import ProblemError
from ..model.problem import Problem
from ..synthesis.settings import checked
from .study import Run, Study

_PATTERN = "run-*.json"


def load_study(folder: str | PathLike[str]) -> Study:
    """Open the runs that `sweep` has left in a folder."""
    place = as_path(folder).resolve()
    files = sorted(place.glob(_PATTERN))
    if not files:
        raise ProblemError(f"{place} holds no runs. Give the folder that sweep wrote to.")
    problem = load_design(files[0]).problem
    runs = [read_run(file, problem) for file in files]
    runs.sort(key=lambda run: (run.round, str(type(run.mu)), run.mu, run.volume_fraction, run.seed))
    return Study(problem, tuple(runs), place)


def prepare(folder: Path, problem: Problem) -> None:
    """Fail now, and not after the first run, if the folder cannot take this study."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise ProblemError(
            f"The folder {folder} cannot be made: {error.strerror}. Give sweep another folder."
        ) from None
    check_writable(folder)
    for file in folder.glob(_PATTERN):
        try:
            content = _content(file)
        except ProblemError:
            continue
        return _check_problem(content, problem, file)


def read_run(file: Path, problem: Problem) -> Run:
    """A run's figures as they were saved. Its design is read only when it is asked for."""
    content = _content(file)
    _check_problem(content, problem, file)
    try:
        figures, note = (
            instance(content.get(key), dict, key, "a table") for key in ("figures", "run")
        )
        settings = checked(problem, content.get("settings"))
        return Run(
            mu=settings["mu"],
            volume_fraction=settings["volume_fraction"],
            seed=settings["seed"],
            round=whole(note["round"], "round", 0),
            eigenvalues=shaped(figures["eigenvalues"], (-1,), "eigenvalues", "numbers"),
            selectivity=positive(figures["selectivity"], "selectivity"),
            similarity=float(shaped(figures["similarity"], (), "similarity", "a number")),
            sound=instance(figures["sound"], bool, "sound", "true or false"),
            shortfalls=tuple(
                map(str, instance(figures["shortfalls"], list, "shortfalls", "a list"))
            ),
            seconds=float(shaped(note["seconds"], (), "seconds", "a number")),
            path=file,
        )
    except KeyError as error:
        raise ProblemError(f"{file.name} lacks {error}. Move it out of the folder.") from None
    except ProblemError as error:
        raise ProblemError(f"{file.name}: {error}") from None


def read_x(file: Path) -> list[float]:
    return list(_content(file)["x"])


def problem_json(problem: Problem) -> str:
    return json.dumps(problem_tables(problem))


def _content(file: Path) -> dict[str, Any]:
    return versioned_json(read_text(file), file.name, FORMAT, VERSION)


def _check_problem(content: dict[str, Any], problem: Problem, file: Path) -> None:
    if content.get("problem") != problem_tables(problem):
        raise ProblemError(
            f"{file} is a run of another problem. Give each problem a folder of its own."
        )
