"""What the editor's tools do. Each function changes `tables`, a copy of the sketch's own."""

import re
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, norms
from ..model.errors import ProblemError
from ..model.selection import corners, inside
from ..model.structure import nearest_node
from ._sketch import Sketch, Tables

_SHAPES = ("points", "line", "rim", "box")
_DIRECTIONS = {"support": "fix", "active": "directions"}
_CENTRED = {"ux": (1, "{} - y"), "uy": (0, "x - {}")}  # of a rotation


def select(tables: Tables, sketch: Sketch, key: str, directions: list[str], span: Floats) -> None:
    """Support, or make active, the node or the rectangle of nodes between two points."""
    structure = sketch.structure
    ends = structure.nodes[[nearest_node(structure, point) for point in span]]
    low, high = np.sort(ends, axis=0)
    chosen: Tables = {"box" if key == "support" else "rim": [low.tolist(), high.tolist()]}
    if (low == high).any():
        chosen = {"points": [low.tolist()]} if (low == high).all() else {"line": ends.tolist()}
    nodes = _nodes(sketch, key, chosen)
    for edge in ("left", "right", "bottom", "top"):
        if len(nodes) > 2 and np.array_equal(nodes, _nodes(sketch, key, {"edge": edge})):
            chosen = {"edge": edge}
    _deselect(tables, sketch, key, nodes)
    tables[key].append(chosen | {_DIRECTIONS[key]: directions})


def add_box(tables: Tables, sketch: Sketch, key: str, span: Floats) -> None:
    """A void or a solid. On a grid it covers whole cells."""
    box = np.sort(span, axis=0)
    if sketch.step is not None:
        cells, rounded = np.array(tables["grid"]["cells"]), np.round(box / sketch.step)
        around = np.floor(box.mean(axis=0) / sketch.step) + np.array([[0], [1]])
        box = np.clip(np.where(rounded[0] == rounded[1], around, rounded), 0, cells)
        if key == "void":  # one that reaches an edge takes the beams along that edge too
            box += 0.5 * np.array([-1 * (box[0] == 0), box[1] == cells])
        box *= sketch.step
    tables[key].append({"box": box.tolist()})


def erase(tables: Tables, sketch: Sketch, span: Floats) -> None:
    """The supports and active nodes there, or else the voids and solids."""
    box, reach = np.sort(span, axis=0), 0.03 * sketch.size
    if sketch.step is not None:
        reach = 0.49 * sketch.step.min()
    for key in _DIRECTIONS:
        tables[key] = [
            table for table in tables[key] if len(sketch.dofs(key, table))
        ]  # faulty ones
        _deselect(tables, sketch, key, np.flatnonzero(inside(sketch.structure.nodes, box, reach)))
    for key in ("void", "solid") if tables == sketch.tables else ():
        boxes = [(table, corners(table["box"], key)) for table in tables[key]]
        tables[key] = [
            table for table, b in boxes if (b[0] > box[1]).any() or (b[1] < box[0]).any()
        ]


def draw_arrow(tables: Tables, sketch: Sketch, number: int, span: Floats) -> None:
    """Set a mode's motion at the active node nearest to where the drag began."""
    if not len(sketch.active):
        raise ProblemError("An arrow starts at an active node. Place one first.")
    points, arrows = sketch.structure.nodes[sketch.active], sketch.arrows(number)
    arrow = span[1] - span[0]
    arrow[np.abs(arrow) < max(0.12 * np.abs(arrow).max(), 0.01 * sketch.size)] = 0  # a steady hand
    arrows[np.argmin(norms(points - span[0]))] = arrow
    _set_mode(tables, number, "drawn", {"table": np.hstack([points, arrows]).tolist()})


def rotate_about(tables: Tables, sketch: Sketch, number: int, point: Floats) -> None:
    if sketch.step is not None:
        point = np.round(2 * point / sketch.step) * sketch.step / 2
    formulas = {key: form.format(f"{point[i] + 0:.12g}") for key, (i, form) in _CENTRED.items()}
    _set_mode(tables, number, "rotation", formulas)


def regrid(tables: Tables, cells: list[int], cell_size: Any) -> None:
    """Whatever is placed keeps its place within the grid's outline."""
    old = tables["grid"]
    tables["grid"] = old | {"cells": cells, "cell_size": cell_size}

    def moved(points: Any) -> Any:
        index = np.divide(points, old["cell_size"])
        scaled = index * cells / old["cells"]
        on_grid = np.abs(index - index.round()) < 1e-6
        return (np.where(on_grid, scaled.round(), scaled) * cell_size).tolist()

    for table in [table for key in ("support", "active", "void", "solid") for table in tables[key]]:
        table.update({shape: moved(table[shape]) for shape in _SHAPES if shape in table})
    stretch = np.multiply(cells, cell_size) / np.multiply(old["cells"], old["cell_size"])
    for mode in tables["mode"]:
        if "table" in mode:
            mode["table"] = [[*moved(row[:2]), *row[2:]] for row in mode["table"]]
        for key, (axis, form) in _CENTRED.items():
            found = re.fullmatch(form.format(r"(-?\d+\.?\d*)"), str(mode.get(key)))
            if found:
                mode[key] = form.format(f"{float(found[1]) * stretch[axis]:.12g}")


def fit_tables(tables: Tables, sketch: Sketch) -> None:
    """Give each drawn mode one row for each of the sketch's active nodes."""
    points = sketch.structure.nodes[sketch.active]
    for mode in tables["mode"]:
        if "table" in mode and not mode.get("interpolate") and len(points):
            rows = np.array(mode["table"], float)
            away = np.linalg.norm(points[:, None] - rows[:, :2], axis=-1)
            known = away.min(axis=1) <= sketch.structure.tolerance
            if not known.all() or len(rows) != len(points):
                arrows = rows[away.argmin(axis=1), 2:] * known[:, None]
                mode["table"] = np.hstack([points, arrows]).tolist()


def _set_mode(tables: Tables, number: int, name: str, content: Tables) -> None:
    for old in tables["mode"][number : number + 1]:
        name = old.get("name", "")
    tables["mode"][number : number + 1] = [{"name": name} | content]


def _nodes(sketch: Sketch, key: str, table: Tables) -> Ints:
    return np.unique(sketch.dofs(key, table) // sketch.structure.element.node_dofs)


def _deselect(tables: Tables, sketch: Sketch, key: str, nodes: Ints) -> None:
    kept = []
    for table in tables[key]:
        own = _nodes(sketch, key, table)
        left = np.setdiff1d(own, nodes)
        if len(left) == len(own):
            kept.append(table)
        elif len(left):
            rest = {name: value for name, value in table.items() if name == _DIRECTIONS[key]}
            kept.append({"points": sketch.structure.nodes[left].tolist()} | rest)
    tables[key] = kept
