"""Problem files. Each TOML table is one class of the model, and its keys are the arguments."""

import dataclasses
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..model.checks import choice, instance
from ..model.errors import ProblemError, warn
from ..model.geometry import Frame, Grid
from ..model.modes import Mode
from ..model.problem import Problem
from ..model.properties import Material, Section, Units
from ..model.selection import Active, Support
from ..model.text import squeezed
from . import toml
from .linked import linked_frame, mode_table
from .text import GUESSED, as_path, read_and_encoding, write_text

_SINGLE = {"units": Units, "material": Material, "section": Section, "grid": Grid, "frame": Frame}
_REPEATED = {
    "support": ("supports", Support),
    "active": ("active", Active),
    "mode": ("modes", Mode),
}
_BOXES = {"void": "voids", "solid": "solids"}
_TARGETS = ("mu", "volume_fraction")
_HOMES = {"name": "at the top of the file", "youngsmodulus": "under [material]"}
_HOMES |= dict.fromkeys(("mu", "volumefraction"), "under [target]")


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem file (TOML)."""
    file = as_path(path)
    text, encoding = read_and_encoding(file)
    if text.lstrip().startswith("{"):
        raise ProblemError(f"{file.name} is JSON, not a problem file. Open it as a design.")
    try:
        problem = problem_from_tables(toml.parse(text), file.parent)
    except ProblemError as error:
        raise ProblemError(f"{file.name}: {error}") from None
    for name in (problem.name, *problem.mode_names, problem.units.stiffness):
        if encoding == GUESSED and not name.isascii():
            warn(
                f"{file.name} does not say how its letters are encoded, and Windows-1252 gives "
                f"{name!r}. If that is wrong, save the file as UTF-8."
            )
    return problem


def save_problem(problem: Problem, path: str | PathLike[str]) -> None:
    write_text(as_path(path), problem_text(problem))


def problem_text(problem: Problem) -> str:
    return toml.written(problem_tables(problem))


def problem_from_tables(tables: Any, folder: Path | None) -> Problem:
    """`folder` is where CSV files are looked for; without one, no other file is opened."""
    known = ["name", *_SINGLE, *_BOXES, *_REPEATED, "target"]
    tables = _keys(tables, known, ["material", "section"], "the problem")
    if ("grid" in tables) == ("frame" in tables):
        raise ProblemError("Give either a [grid] or a [frame] table, and not both.")
    arguments = _keys(tables.get("target", {}), _TARGETS, [], "[target]")
    for key, kind in _SINGLE.items():
        if key in tables:
            name = "geometry" if kind in (Grid, Frame) else key
            arguments[name] = _build(kind, tables[key], f"[{key}]")
    for key, name in _BOXES.items():
        arguments[name] = [_keys(t, ["box"], ["box"], at)["box"] for t, at in _each(tables, key)]
    for key, (name, kind) in _REPEATED.items():
        arguments[name] = [_build(kind, table, at) for table, at in _each(tables, key)]
    for number, mode in enumerate(arguments["modes"]):
        if isinstance(mode.table, str) and folder is not None:
            table = mode_table(folder, mode.table)
            arguments["modes"][number] = dataclasses.replace(mode, table=table)
    if "frame" in tables and folder is not None:
        arguments["geometry"] = linked_frame(folder, arguments["geometry"])
    return Problem(name=tables.get("name", ""), **arguments)


def problem_tables(problem: Problem) -> dict[str, Any]:
    """The reverse of `problem_from_tables`, in plain lists and numbers."""
    parts: list[object] = [problem.material, problem.section, problem.geometry]
    parts += [problem.units] * (problem.units != Units())
    tables: dict[str, Any] = {"name": problem.name}
    tables |= {
        key: _plain(vars(p)) for key, kind in _SINGLE.items() for p in parts if isinstance(p, kind)
    }
    for key, name in _BOXES.items():
        tables[key] = [_plain({"box": box}) for box in getattr(problem, name)]
    for key, (name, _) in _REPEATED.items():
        tables[key] = [_plain(vars(item)) for item in getattr(problem, name)]
    tables["target"] = _plain({key: getattr(problem, key) for key in _TARGETS})
    return tables


def _plain(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value if isinstance(value, str) else np.asarray(value).tolist()
        for key, value in table.items()
        if value is not None and value is not False
    }


def _each(tables: dict[str, Any], key: str) -> list[tuple[Any, str]]:
    found = tables.get(key, [])
    listed = found if isinstance(found, list) else [found]
    return [(table, f"[[{key}]] {number}") for number, table in enumerate(listed, 1)]


def _build(kind: Any, table: Any, place: str) -> Any:
    fields = dataclasses.fields(kind)
    needed = [field.name for field in fields if field.default is dataclasses.MISSING]
    return kind(**_keys(table, [field.name for field in fields], needed, place))


def _keys(table: Any, known: Sequence[str], needed: list[str], place: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for spelling, value in instance(table, dict, place, "a table of keys").items():
        if (home := _HOMES.get(squeezed(spelling))) and squeezed(spelling) not in map(
            squeezed, known
        ):
            raise ProblemError(f"{place}: {spelling!r} belongs {home}. Move it there.")
        key = choice(spelling, list(known), place)
        if key in found:
            raise ProblemError(f"{place} has {key!r} twice. Remove one.")
        found[key] = value
    for key in needed:
        if key not in found:
            raise ProblemError(f"{place} lacks {key!r}. Add it.")
    return found
