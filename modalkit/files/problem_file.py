"""Problem files. Each TOML table is one class of the model, and its keys are the arguments."""

import dataclasses
from os import PathLike
from typing import Any

import numpy as np

from ..model import limits
from ..model.errors import ProblemError, reworded, warn
from ..model.geometry import Grid
from ..model.modes import Mode
from ..model.problem import Problem
from ..model.properties import Material, Section, Units
from ..model.selection import Active, Support
from ..model.text import printable
from . import toml
from .beam_sections import merged_section
from .keys import Entry, KeyFault, repeated
from .kinds import IN_WORDS, kind_of
from .linked import FRAME_KEYS, linked_frame, mode_table
from .region_tables import region_arguments
from .saving import write_text
from .text import Document, Folder, as_path, linked_document, read_document

_TABLES = ("name", "units", "material", "section", "grid", "frame", "outline", "void", "solid")
_TABLES_TOO = ("base", "support", "active", "mode", "target")
_TARGETS = ("mu", "volume_fraction")
_LONGEST = {
    "beams": limits.MOST_BEAMS,
    "nodes": limits.MOST_NODES,
    "table": limits.MOST_BEAMS,
    "polygon": limits.MOST_POLYGON_POINTS,
}


def load_problem(path: str | PathLike[str]) -> Problem:
    """Read a problem file.

    Tables (CSV), drawings (DXF) and airfoils that it names are looked for relative to it. They
    are read at once, so the problem does not need them afterwards.

    Parameters
    ----------
    path : str or path
        A TOML file, such as ``problem.save`` or ``modalkit new`` writes.

    Returns
    -------
    Problem

    Raises
    ------
    ProblemError
        With the `file` at fault, and the `line` where that is known.

    Examples
    --------
    >>> mk.examples.rotation_translation().save("stage.toml")
    >>> mk.load_problem("stage.toml").pseudo_mobility
    2
    """
    file = as_path(path)
    return problem_from_document(read_document(file), file.parent)


def problem_from_document(document: Document, folder: Folder) -> Problem:
    document.require_text("a problem file", "Give a TOML file. It may name drawings and tables.")
    text = document.text
    if text.lstrip().startswith("{"):
        kind = kind_of(document.data)
        if kind in ("design", "part"):
            raise document.fault(f"is JSON, not a problem file. Open it as a {kind}.")
        raise document.fault(
            f"is {IN_WORDS[kind or 'json']}, not a problem file. Give a TOML file."
        )
    if document.suffix in (".csv", ".tsv", ".dat") and "=" not in text:
        raise document.fault("is a table, not a problem file. Name it in a TOML file.")
    try:
        problem = problem_from_tables(toml.parse(text, _LONGEST, document.is_guessed), folder)
    except ProblemError as error:
        raise _placed(error, document) from None
    doubt_letters(problem, document)
    return problem


def doubt_letters(problem: Problem, document: Document) -> None:
    for name in (problem.name, *problem.mode_names, problem.units.stiffness):
        if document.is_guessed and not name.isascii():
            warn(
                f"{printable(document.name)} does not say how its letters are encoded, and "
                f"Windows-1252 gives {name!r}. If that is wrong, save the file as UTF-8."
            )


def _placed(error: ProblemError, document: Document) -> ProblemError:
    """The same fault with its file, and with the line of its key or its table."""
    words = f"{printable(document.name)}: {error}"
    if document.is_guessed and error.file and not error.file.isascii():
        words += f" If that name looks wrong, save {printable(document.name)} as UTF-8."
    placed = reworded(error, words, file=document.name)
    key = error.key if isinstance(error, KeyFault) else None
    if not error.file and not error.line and (error.entry or key):
        placed.line = toml.line_of(document.text, *(error.entry or ("", 1)), key)
    return placed


def save_problem(problem: Problem, path: str | PathLike[str]) -> None:
    write_text(as_path(path), problem_text(problem))


def problem_text(problem: Problem) -> str:
    return toml.written(problem_tables(problem))


def problem_from_tables(tables: Any, folder: Folder | None) -> Problem:
    """`folder` is where named files are looked for. Without one, no file is opened."""
    return Problem(**problem_arguments(tables, folder))


def problem_arguments(tables: Any, folder: Folder | None) -> dict[str, Any]:
    """The arguments of `Problem`, with every named file read."""
    tables = Entry("", tables).values(_TABLES + _TABLES_TOO, ["material"])
    if ("grid" in tables) == ("frame" in tables):
        raise ProblemError("Give either a [grid] or a [frame] table, and not both.")
    for name, most in (("support", limits.MOST_SELECTIONS), ("active", limits.MOST_SELECTIONS)):
        limits.check_count(len(repeated(tables, name)), most, "The problem", f"[[{name}]] tables")
    arguments = Entry("target", tables.get("target", {})).values(_TARGETS)
    arguments |= {
        "name": tables.get("name", ""),
        "units": Entry("units", tables.get("units", {})).built(Units),
        "material": Entry("material", tables["material"]).built(Material),
        "supports": [entry.built(Support) for entry in repeated(tables, "support")],
        "active": [entry.built(Active) for entry in repeated(tables, "active")],
        "modes": [entry.built(Mode) for entry in repeated(tables, "mode")],
    }
    length = arguments["units"].length

    columns: dict[str, list[float]] = {}
    if "grid" in tables:
        arguments["geometry"] = grid = Entry("grid", tables["grid"]).built(Grid)
        in_space = _has_three(grid.cells)
    else:
        entry = Entry("frame", tables["frame"])
        with entry.blamed():
            frame, columns = linked_frame(
                entry.values(FRAME_KEYS), folder, length, _has_z(arguments)
            )
        arguments["geometry"], in_space = frame, _has_three(frame.nodes)

    if "section" not in tables and not columns:
        raise ProblemError("the problem lacks 'section'. Add it.")
    keys = [field.name for field in dataclasses.fields(Section)]
    stated = Entry("section", tables.get("section", {})).values(keys)
    arguments["section"] = Entry("section", merged_section(stated, columns)).built(Section)

    for entry, mode in zip(repeated(tables, "mode"), list(arguments["modes"]), strict=True):
        if isinstance(mode.table, str):
            with entry.blamed():
                document = linked_document(folder, mode.table, f"{entry.place}: table")
                rows = mode_table(document, length, in_space)
            arguments["modes"][arguments["modes"].index(mode)] = dataclasses.replace(
                mode, table=rows
            )
    return arguments | region_arguments(tables, folder, length)


def _has_three(value: Any) -> bool:
    """Whether this is a list of three numbers, or a list of such lists."""
    if isinstance(value, list) and value and isinstance(value[0], list):
        value = value[0]
    return isinstance(value, list) and len(value) == 3


def _has_z(arguments: dict[str, Any]) -> bool:
    """Whether the selections or the modes speak of a third direction."""
    for selection in arguments["supports"] + arguments["active"]:
        directions = selection.fix if isinstance(selection, Support) else selection.directions
        if isinstance(directions, list) and "z" in directions:
            return True
        if any(map(_has_three, (selection.points, selection.line, selection.box))):
            return True
    spatial = ("uz", "rotation_x", "rotation_y")
    return any(getattr(mode, key) is not None for mode in arguments["modes"] for key in spatial)


def problem_tables(problem: Problem) -> dict[str, Any]:
    """The reverse of `problem_from_tables`, in plain lists and numbers.

    Studies compare and hash these tables. So a key that version 1 of the design file lacks
    appears only if the problem uses it, and the order stays.
    """
    tables: dict[str, Any] = {"name": problem.name}
    if problem.units != Units():
        tables["units"] = _plain(vars(problem.units))
    tables["material"] = _plain(vars(problem.material))
    if problem.material.poisson == Material.poisson:
        del tables["material"]["poisson"]
    tables["section"] = _plain(vars(problem.section))
    regions = problem.regions
    if regions.outline:
        tables["outline"] = _plain(regions.outline.table())
    tables["grid" if isinstance(problem.geometry, Grid) else "frame"] = _plain(
        vars(problem.geometry)
    )
    tables["void"] = [_plain(region.table()) for region in regions.voids]
    tables["solid"] = [_plain(region.table()) for region in regions.solids]
    if regions.bases:
        tables["base"] = [_plain(region.table()) for region in regions.bases]
    tables["support"] = [_plain(vars(support)) for support in problem.supports]
    tables["active"] = [_plain(vars(active)) for active in problem.active]
    tables["mode"] = [_plain(vars(mode)) for mode in problem.modes]
    tables["target"] = _plain({key: getattr(problem, key) for key in _TARGETS})
    return tables


def _plain(table: dict[str, Any]) -> dict[str, Any]:
    return {
        key: value if isinstance(value, str) else np.asarray(value).tolist()
        for key, value in table.items()
        if value is not None and value is not False
    }
