"""Which rows of a table of nodes the beams mean by their numbers or names."""

from typing import Any

from ...model.checks import shaped
from ...model.errors import ProblemError, warn
from ...model.text import printable, shown
from .headings import ENDS
from .table import Table

_Key = str | float


def node_rows(nodes: Table | None, count: int, beams: Any) -> Any:
    """The beams, a `Table` or a list, as pairs of rows from 0 among `count` nodes.

    A column that numbers or names the nodes counts first. Without one the rows count, from 0
    or from 1.
    """
    columns = nodes.labels() if nodes else {}
    if not columns and not isinstance(beams, Table):
        return beams
    words = _words(beams)
    keys = [_key(word) for word in words]
    if nodes and columns:
        rows = _by_label(nodes, columns, beams, words, keys)
    else:
        rows = _by_position(count, beams, words, keys)
    return [rows[start : start + 2] for start in range(0, len(rows), 2)]


def _words(beams: Any) -> list[str]:
    """The start of the first beam, its end, and so on."""
    if isinstance(beams, Table):
        return [word for pair in zip(*map(beams.words, ENDS), strict=True) for word in pair]
    given = shaped(beams, (-1, 2), "frame: beams", "a list of pairs of node ids")
    return [f"{number:.15g}" for number in given.ravel()]


def _key(label: str) -> _Key:
    """A spreadsheet may write the id 7 as 7.0 in one file and as 007 in the other."""
    if label.lstrip("+-")[:1].isdigit():
        try:
            return float(label.replace(",", "."))
        except ValueError:
            pass
    return label.lower()


def _by_label(
    nodes: Table, columns: dict[str, list[str]], beams: Any, words: list[str], keys: list[_Key]
) -> list[int]:
    used = set(keys)
    labels = {name: [_key(word) for word in column] for name, column in columns.items()}
    missing = {name: len(used - set(column)) for name, column in labels.items()}
    best = min(missing, key=missing.__getitem__)
    are_numbers = all(isinstance(key, float) for key in used)
    if are_numbers and not any(isinstance(key, float) for each in labels.values() for key in each):
        return _by_position(len(nodes), beams, words, keys)  # the labels are only names
    if missing[best] and used == set(range(len(nodes))) and 0 not in labels[best]:
        warn(
            f"{printable(nodes.document.name)} numbers no node 0, but a beam names one. So its "
            "rows are counted from 0, and its numbers ignored. Number both tables alike."
        )
        return _by_position(len(nodes), beams, words, keys)

    row_of = _rows_by_key(nodes, labels[best], columns[best])
    for end, key in enumerate(keys):
        if key not in row_of:
            cure = "and no node has that id. Correct or add it."
            raise _fault(beams, end, f"names node {shown(words[end])}, {cure}")
    for other, column in labels.items():
        if not missing[other] and any(column[row_of[key]] != key for key in used):
            raise nodes.document.fault(
                f"numbers its nodes in two ways, as {best or 'the first column'} and as {other}, "
                "and the beams fit both. Remove one of these columns."
            )
    return [row_of[key] for key in keys]


def _rows_by_key(nodes: Table, keys: list[_Key], words: list[str]) -> dict[_Key, int]:
    row_of: dict[_Key, int] = {}
    for row, key in enumerate(keys):
        if key == "":
            raise nodes.fault(row, "has no id. Fill it in, or remove the row.")
        if row_of.setdefault(key, row) != row:
            raise nodes.fault(row, f"repeats the id {shown(words[row])}. Give each node its own.")
    return row_of


def _by_position(count: int, beams: Any, words: list[str], keys: list[_Key]) -> list[int]:
    numbers = []
    for end, key in enumerate(keys):
        if not isinstance(key, float) or not key.is_integer():
            cure = "Give the nodes a column id with their names, or number them."
            raise _fault(beams, end, f"names node {shown(words[end])}, which is no number. {cure}")
        numbers.append(int(key))
    first = 1 if min(numbers) >= 1 and count in numbers else 0
    for end, number in enumerate(numbers):
        if not first <= number < first + count:
            span = f"The nodes are numbered from {first} to {first + count - 1}."
            raise _fault(beams, end, f"names node {words[end][:20]}, which does not exist. {span}")
    if first == 0 and min(numbers) > 0:
        warn(
            f"frame: no beam names node 0 or node {count}, so the nodes may be numbered from 0 or "
            "from 1. They are counted from 0. Give the nodes a column id to be sure."
        )
    return [number - first for number in numbers]


def _fault(beams: Any, end: int, words: str) -> ProblemError:
    if isinstance(beams, Table):
        return beams.fault(end // 2, words)
    return ProblemError(f"frame: beam {end // 2} {words}")
