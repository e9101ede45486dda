"""The CSV files that a problem file may name: mode tables, and a frame's nodes and beams."""

from pathlib import Path
from typing import Any

from ..model.checks import shaped
from ..model.errors import ProblemError
from ..model.geometry import MOST_BEAMS, Frame
from ..model.text import shown
from .table import Table

_MODE = {name: name for name in ("x", "y", "ux", "uy")}
_NODES = {"x": "x", "y": "y"} | dict.fromkeys(("id", "node", "no", "name", "label"), "id")
_BEAMS = dict.fromkeys(("start", "from", "node1", "i"), "start")
_BEAMS |= dict.fromkeys(("end", "to", "node2", "j"), "end")


def mode_table(folder: Path, name: str) -> list[list[float]]:
    return _table(folder, name, _MODE).numbers(("x", "y"), ("ux", "uy"))


def linked_frame(folder: Path, frame: Frame) -> Frame:
    """Beams name nodes by the nodes' `id` column. Without one, nodes are numbered from 0."""
    beams: Any = (
        _table(folder, frame.beams, _BEAMS) if isinstance(frame.beams, str) else frame.beams
    )
    nodes: Any = frame.nodes
    if isinstance(nodes, str):
        table = _table(folder, nodes, _NODES)
        nodes = table.numbers(("x", "y"))
        if "id" in table:
            return Frame(nodes, _by_id(table, beams))
    if isinstance(beams, Table):
        pairs = beams.numbers(("start", "end"))
        beams = [[int(node) if node.is_integer() else node for node in pair] for pair in pairs]
    return Frame(nodes, beams)


def _table(folder: Path, name: str, columns: dict[str, str]) -> Table:
    return Table(folder / name.strip().replace("\\", "/"), columns, MOST_BEAMS)


def _by_id(nodes: Table, beams: Any) -> list[list[int]]:
    numbers: dict[str | float, int] = {}
    for row, label in enumerate(nodes.words("id")):
        if numbers.setdefault(_key(label), row) != row:
            raise nodes.fault(row, f"repeats the id {shown(label)}. Give each node its own.")
    if isinstance(beams, Table):
        pairs = list(zip(beams.words("start"), beams.words("end"), strict=True))
    else:
        given = shaped(beams, (-1, 2), "frame: beams", "a list of pairs of node ids")
        pairs = [(f"{start:.15g}", f"{end:.15g}") for start, end in given]
    for row, pair in enumerate(pairs):
        for label in pair:
            if _key(label) not in numbers:
                words = f"names node {shown(label)}, and no node has that id. Correct or add it."
                if isinstance(beams, Table):
                    raise beams.fault(row, words)
                raise ProblemError(f"frame: beam {row} {words}")
    return [[numbers[_key(label)] for label in pair] for pair in pairs]


def _key(label: str) -> str | float:
    """A spreadsheet may write the id 7 as 7.0 in one file and as 007 in the other."""
    try:
        return float(label.replace(",", "."))
    except ValueError:
        return label.lower()
