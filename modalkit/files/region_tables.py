"""[outline], [[void]], [[solid]] and [[base]] of a problem file, with their files read."""

from typing import Any

from ..model.errors import ProblemError, warn
from ..model.limits import MOST_REGIONS, check_count
from ..model.text import printable, rough_point_text
from .keys import Entry, repeated
from .regions import OPTIONS, RegionTable, Shape, edges_and_holes, shapes_in
from .text import Folder, linked_document

_KEYS = ("box", "polygon", "circle", "file", *OPTIONS)


def region_arguments(tables: dict[str, Any], folder: Folder | None, length: str) -> dict[str, Any]:
    """`outline`, `voids`, `solids` and `bases` for a `Problem`.

    Each table keeps its number. The further shapes of a file come after all the tables of their
    kind, and the holes come last among the voids.
    """
    arguments: dict[str, Any] = {}
    holes: list[RegionTable] = []
    for name in ("outline", "void", "solid", "base"):
        entries = repeated(tables, name)
        check_count(len(entries), MOST_REGIONS, "The problem", f"[[{name}]] tables")
        if name == "outline" and len(entries) > 1:
            raise ProblemError("A problem has one [outline]. Remove the others.", entry=(name, 2))
        firsts, further = [], []
        for entry in entries:
            entry = Entry(name, entry.content) if name == "outline" else entry
            with entry.blamed():
                edges, inner = edges_and_holes(_shapes(entry, folder, length))
            firsts.append(edges[0])
            further += edges[1:]
            holes += inner
            check_count(len(further) + len(holes), MOST_REGIONS, "The problem", "closed loops")
        arguments[f"{name}s"] = firsts + further
    arguments["voids"] += holes
    arguments["outline"] = next(iter(arguments.pop("outlines")), None)
    return arguments


def _shapes(entry: Entry, folder: Folder | None, length: str) -> list[Shape]:
    given = entry.values(_KEYS)
    options = {key: given.pop(key) for key in OPTIONS if key in given}
    if "file" not in given:
        if options:
            raise ProblemError(
                f"{entry.place}: {' and '.join(options)} goes with a file. Remove it."
            )
        return [Shape(given, [])]
    if len(given) > 1:
        raise ProblemError(f"{entry.place} has {' and '.join(given)}. Give one of them.")
    document = linked_document(folder, given["file"], f"{entry.place}: file")
    shapes = shapes_in(document, length, **options)
    return shapes_for(entry.name, shapes, document.name)


def shapes_for(role: str, shapes: list[Shape], name: str) -> list[Shape]:
    """The shapes of a file, as an "outline", a "void", a "solid" or a "base" can have them."""
    if role == "outline" and len(shapes) > 1:
        point = _point_of(shapes[1].edge)
        raise ProblemError(
            f"{printable(name)}: an outline is one loop with its holes, and the loop at "
            f"{rough_point_text(point)} is a second one. Remove it, or name the layer that is "
            'meant, as in layer = "0".',
            points=[point],
            file=name,
        )
    islands = edges_and_holes(shapes)[1]
    if role == "void" and islands:
        warn(
            f"{printable(name)}: the loop at {rough_point_text(_point_of(islands[0]))} lies within "
            "a void, where nothing could hold it. It is void too."
        )
        return [Shape(shape.edge, []) for shape in shapes]
    return shapes


def _point_of(table: RegionTable) -> list[float]:
    return list(table["polygon"][0] if "polygon" in table else table["circle"][:2])
