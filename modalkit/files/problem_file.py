"""Problem files. Each TOML table is one class of the model, and its keys are the arguments."""

import dataclasses
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from ..model.checks import choice, instance
from ..model.errors import ProblemError, warn
from ..model.geometry import MOST_BEAMS, Frame, Grid
from ..model.modes import Mode
from ..model.problem import Problem
from ..model.properties import Material, Section, Units
from ..model.selection import Active, Support
from ..model.text import squeezed
from . import toml
from .linked import linked_frame, mode_table
from .saving import write_text
from .text import as_path, read_document

_SINGLE = {"units": Units, "material": Material, "section": Section, "grid": Grid, "frame": Frame}
_REPEATED = {
    "support": ("supports", Support),
    "active": ("active", Active),
    "mode": ("modes", Mode),
}
_BOXES = {"void": "voids", "solid": "solids"}
_SHAPES = ("box", "polygon", "circle")
_TARGETS = ("mu", "volume_fraction")
_HOMES = {"name": "at the top of the file", "youngsmodulus": "under [material]"}
_HOMES |= dict.fromkeys(("mu", "volumefraction"), "under [target]")


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem file (TOML)."""
    file = as_path(path)
    document = read_document(file)
    document.require_text("a problem file", "Give a TOML file.")
    text = document.text
    if text.lstrip().startswith("{"):
        raise ProblemError(f"{file.name} is JSON, not a problem file. Open it as a design.")
    try:
        problem = problem_from_tables(
            toml.parse(text, {"beams": MOST_BEAMS}, document.is_guessed), file.parent
        )
    except ProblemError as error:
        raise ProblemError(f"{file.name}: {error}") from None
    for name in (problem.name, *problem.mode_names, problem.units.stiffness):
        if document.is_guessed and not name.isascii():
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
    known = ["name", *_SINGLE, *_BOXES, *_REPEATED, "target", "outline", "base"]
    tables = _keys(tables, known, ["material", "section"], "the problem")
    if ("grid" in tables) == ("frame" in tables):
        raise ProblemError("Give either a [grid] or a [frame] table, and not both.")
    arguments = _keys(tables.get("target", {}), _TARGETS, [], "[target]")
    for key, kind in _SINGLE.items():
        if key in tables:
            name = "geometry" if kind in (Grid, Frame) else key
            arguments[name] = _build(kind, tables[key], f"[{key}]")
    for key, name in _BOXES.items():
        regions = [_keys(t, _SHAPES, [], at) for t, at in _each(tables, key)]
        arguments[name] = [r["box"] if list(r) == ["box"] else r for r in regions]
    if "outline" in tables:
        arguments["outline"] = _keys(tables["outline"], _SHAPES, [], "[outline]")
    if "base" in tables:
        arguments["bases"] = [_keys(t, _SHAPES, [], at) for t, at in _each(tables, "base")]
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
    if tables["material"].get("poisson") == 0.3:
        del tables["material"]["poisson"]
    if regions := getattr(problem, "regions", None):
        if regions.outline:
            tables["outline"] = _plain(regions.outline.table())
        for key, name in (_BOXES | {"base": "bases"} if regions.bases else _BOXES).items():
            tables[key] = [_plain(region.table()) for region in getattr(regions, name)]
    else:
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
