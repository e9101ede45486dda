"""Design files: versioned JSON with the whole problem, x exactly, and how it was made."""

import dataclasses
import json
from os import PathLike
from typing import Any

from ..analysis.design import Design, analyze
from ..analysis.history import History, Step
from ..model.checks import instance, shaped, whole
from ..model.errors import ProblemError
from ..synthesis.settings import checked
from .problem_file import problem_from_tables, problem_tables
from .saving import write_text
from .text import as_path, read_text

FORMAT, VERSION = "modalkit design", 1
_FIGURES = ("selectivity", "similarity", "volume", "nu", "volume_limit")
_PARASITIC_KEPT = 6  # eigenvalues beyond the kinematic ones, for each step of the history


def save_design(design: Design, path: str | PathLike[str], history: bool) -> None:
    write_text(as_path(path), design_text(design, history))


def load_design(path: str | PathLike[str]) -> Design:
    """Read a design file. Its figures are worked out afresh from x."""
    file = as_path(path)
    return design_from_text(read_text(file), file.name)


def design_text(design: Design, history: bool = True, run: dict[str, Any] | None = None) -> str:
    """`run` is a study's note on how the design came about."""
    steps = design.history if history else History()
    kept = design.problem.pseudo_mobility + _PARASITIC_KEPT
    columns = {name: getattr(steps, name).tolist() for name in (*_FIGURES, "mu")}
    columns["eigenvalues"] = [step.eigenvalues[:kept].tolist() for step in steps]
    content = {
        "format": FORMAT,
        "version": VERSION,
        "figures": {  # for readers and for a study's table
            "eigenvalues": design.eigenvalues[:kept].tolist(),
            "selectivity": design.selectivity,
            "similarity": design.similarity,
            "volume": design.volume,
            "sound": design.sound,
            "shortfalls": design.shortfalls,
        },
        "run": run,
        "problem": problem_tables(design.problem),
        "settings": dict(design.settings),
        "stop_reason": design.stop_reason,
        "x": design.x.tolist(),
        "history": columns if steps else None,
    }
    return json_text(content)


def json_text(content: dict[str, Any]) -> str:
    """Compact JSON, with one line for each key at the top."""
    lines = (
        f'"{key}": {json.dumps(value, separators=(",", ":"))}' for key, value in content.items()
    )
    return "{\n" + ",\n".join(lines) + "\n}\n"


def design_from_text(text: str, name: str) -> Design:
    content = versioned_json(text, name, FORMAT, VERSION)
    try:
        for key in ("problem", "settings", "x"):
            if key not in content:
                raise ProblemError(f"{key!r} is missing. Use another copy of the file.")
        problem = problem_from_tables(content["problem"], None)
        x = shaped(content["x"], (len(problem.structure.beams),), "x", "one number per beam")
        reason = content.get("stop_reason")
        return dataclasses.replace(
            analyze(problem, x),
            settings=checked(problem, content["settings"]),
            history=_history(content.get("history"), problem.pseudo_mobility),
            stop_reason=None if reason is None else instance(reason, str, "stop_reason", "text"),
        )
    except ProblemError as error:
        raise ProblemError(f"{name}: {error}") from None


def versioned_json(text: str, name: str, kind: str, newest: int) -> dict[str, Any]:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise ProblemError(
            f"{name} is cut off, damaged or not a {kind} file ({error}). Use another copy."
        ) from None
    if not isinstance(content, dict) or content.get("format") != kind:
        raise ProblemError(f"{name} is not a {kind} file. Open one that modalkit has saved.")
    if whole(content.get("version"), f"{name}: version", 1) > newest:
        raise ProblemError(
            f"{name} comes from a newer modalkit (format {content['version']}; this one reads up "
            f"to {newest}). Update modalkit to open it."
        )
    return content


def _history(columns: Any, modes: int) -> History:
    if columns is None:
        return History()
    instance(columns, dict, "history", "a table of columns")

    def column(name: str, *shape: int) -> Any:
        return shaped(columns.get(name), shape, f"history: {name}", "one entry per step")

    eigenvalues = column("eigenvalues", -1, -1)
    mu = column("mu", len(eigenvalues), modes)
    figures = {name: column(name, len(mu)).tolist() for name in _FIGURES}
    return History(
        Step(
            iteration=n + 1,
            eigenvalues=eigenvalues[n],
            mu=mu[n],
            **{k: v[n] for k, v in figures.items()},
        )
        for n in range(len(mu))
    )
