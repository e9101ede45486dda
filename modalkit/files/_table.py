"""A mode table: a CSV file with the columns x, y, ux and uy."""

import csv
from pathlib import Path

from ..model._checks import ProblemError, shown
from ._text import read_text

_COLUMNS = ["x", "y", "ux", "uy"]


def read_mode_table(path: Path) -> list[list[float]]:
    """Rows of x, y, ux, uy. Whatever stands above the header is taken for a title."""
    lines = read_text(path).split("\n")
    start, separator, names = _header(lines, path)
    table = []
    for number, line in enumerate(lines[start:], start + 1):
        cells = _cells(line, separator)
        if not any(cells):
            continue
        try:
            if any(cells[len(names) :]):
                raise ValueError
            row = [cells[names.index(name)] for name in _COLUMNS]
            table.append([float(c if separator == "," else c.replace(",", ".")) for c in row])
        except (ValueError, IndexError):
            raise ProblemError(
                f"{path.name}, line {number}: {shown(line)} does not fit the header. "
                "Give one plain number for each of x, y, ux and uy."
            ) from None
    return table


def _header(lines: list[str], path: Path) -> tuple[int, str, list[str]]:
    for number, line in enumerate(lines[:50], 1):
        for separator in ",;\t":
            names = [cell.lower() for cell in _cells(line, separator)]
            while names and not names[-1]:
                names.pop()
            if all(names.count(name) == 1 for name in _COLUMNS):
                return number, separator, names
    raise ProblemError(f"{path.name} has no header. Begin it with the line x,y,ux,uy.")


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return [cell.strip().replace("−", "-") for cell in cells]
