"""CSV files, as spreadsheets in any country save them."""

import csv
import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from ..model.checks import choice
from ..model.errors import ProblemError
from ..model.text import printable, shown, squeezed
from .text import read_text

_SEPARATORS = ",;\t| "
_LINE = re.compile(r"^[^\w\n]*+\w.*", re.MULTILINE)  # one that is more than separators
_HEADING = re.compile(r"#?(.*?)(?:[(\[/](.*?)[)\]]?)?")  # a name, and maybe a unit
_NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*+|[.,]\d++)([eE][+-]?\d++)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234: about one, or about a thousand?
_REMARKS = ["id", "no", "name", "label", "point", "node", "beam", "index"]
_REMARKS += ["note", "notes", "comment", "comments", "remark", "remarks", "description"]
_TITLE_LINES, _LONGEST_LINE = 50, 10_000


class Table:
    """The rows below a header. Whatever stands above the header is taken for a title.

    `columns` maps each spelling of a heading to its name, and all names but "id" are needed.
    Other columns are refused, but for those that number the rows or remark on them.
    """

    def __init__(self, path: Path, columns: Mapping[str, str], most_rows: int) -> None:
        self._name, self._text = printable(path.name), read_text(path)
        lines = list(islice(_LINE.finditer(self._text), most_rows + _TITLE_LINES + 1))
        start, self._separator, self._names, self._units = self._header(lines, columns)
        self._lines = lines[start:]
        if len(self._lines) > most_rows:
            raise ProblemError(f"{self._name} has more than the limit of {most_rows:,} rows.")
        if not self._lines:
            raise ProblemError(f"{self._name} has no rows below its header. Add them.")
        self._rows = [_cells(line[0], self._separator) for line in self._lines]
        for number, cells in enumerate(self._rows):
            if any(cells[len(self._names) :]):
                raise self.fault(
                    number,
                    "has more values than the header has names. If it has decimal commas, "
                    "separate the values with semicolons.",
                )

    def __contains__(self, name: str) -> bool:
        return name in self._names

    def words(self, name: str) -> list[str]:
        at = self._names.index(name)
        for number, cells in enumerate(self._rows):
            if len(cells) <= at or not cells[at]:
                raise self.fault(number, f"has no {name}. Fill it in, or remove the row.")
        return [cells[at] for cells in self._rows]

    def numbers(self, *pairs: tuple[str, str]) -> list[list[float]]:
        """Rows of the named columns. The two of a pair must have the same unit."""
        for pair in pairs:
            if len({self._units[self._names.index(name)] for name in pair} - {""}) > 1:
                raise ProblemError(
                    f"{self._name}: {' and '.join(pair)} have different units. Convert one."
                )
        rows = list(zip(*(self.words(name) for pair in pairs for name in pair), strict=True))
        marked: dict[str, list[tuple[int, str]]] = {".": [], ",": []}
        for number, row in enumerate(rows):
            for cell in row:
                if not _NUMBER.fullmatch(cell):
                    cure = "Write it without units or thousands separators."
                    raise self.fault(number, f"holds {shown(cell)}, which is no number. {cure}")
                if "." in cell or "," in cell:
                    marked["." if "." in cell else ","].append((number, cell))
        self._check_decimal_mark(marked)
        return [[float(cell.replace(",", ".")) for cell in row] for row in rows]

    def fault(self, row: int, words: str) -> ProblemError:
        line = self._text.count("\n", 0, self._lines[row].start()) + 1
        return ProblemError(f"{self._name}, line {line} {words}")

    def _check_decimal_mark(self, marked: dict[str, list[tuple[int, str]]]) -> None:
        if all(marked.values()):
            (row, cell), (_, other) = (cells[0] for cells in sorted(marked.values(), key=len))
            raise self.fault(
                row, f"has {cell} while another line has {other}. Use one decimal mark throughout."
            )
        unusual = marked["." if self._separator == ";" else ","]
        if unusual and all(_GROUPED.fullmatch(cell) for _, cell in unusual):
            row, cell = unusual[0]
            raise self.fault(
                row,
                f"has {cell}, which may be a decimal or have a thousands separator. "
                f"Write {cell}0 or {re.sub('[.,]', '', cell)}.",
            )

    def _header(
        self, lines: list[re.Match[str]], columns: Mapping[str, str]
    ) -> tuple[int, str, list[str], list[str]]:
        """The number of lines up to the first row, the separator, the names and their units."""
        needed = [name for name in dict.fromkeys(columns.values()) if name != "id"]
        for count, line in enumerate(lines[:_TITLE_LINES], 1):
            for separator in _SEPARATORS:
                cells = [cell[:80] for cell in _cells(line[0], separator)]
                while cells and not cells[-1]:
                    cells.pop()
                parts = [_HEADING.fullmatch(squeezed(cell)) for cell in cells]
                names = [columns.get(part[1], part[1]) for part in parts if part]
                if set(needed) <= set(names):
                    for name in filter(None, names):
                        choice(name, [*needed, *_REMARKS], f"{self._name}, header")
                        if names.count(name) > 1 and name in columns.values():
                            raise ProblemError(f"{self._name} has two columns {name}. Remove one.")
                    return count, separator, names, [part[2] or "" for part in parts if part]
        raise ProblemError(
            f"{self._name} has no header with {', '.join(needed)}. "
            f"Begin it with the line {','.join(needed)}."
        )


def _cells(line: str, separator: str) -> list[str]:
    line = line.strip() if separator == " " else line
    if len(line) > _LONGEST_LINE:
        return [line[:80]]
    if '"' in line or separator == " ":
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    return [cell.strip().replace("−", "-") for cell in cells]
