"""Numbers in a table that could be read in two ways."""

import re
from collections.abc import Callable, Iterable
from itertools import pairwise

from ...model.errors import ProblemError
from ...model.text import shown
from .headings import COMMENTS, ENDS
from .records import NUMBER

_Fault = Callable[[int, str], ProblemError]  # from a row's number and the words
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234: about one, or about a thousand?
_WHOLE = re.compile(r"[+-]?\d+")
_DECIMALS = re.compile(r"\d+([eE][+-]?\d+)?")
_SURELY_GROUPED = re.compile(
    r"[+-]?[1-9]\d{0,2}(?:(?P<spaces>(?:[ '’]\d{3})+([.,]\d+)?)"  # 1 234 or 1'234.5
    r"|(?P<commas>(?:,\d{3})+\.\d+)"  # 1,234.5
    r"|(?P<points>(?:\.\d{3})+,\d+))"  # 1.234,5
)
_WIDE = str.maketrans("０１２３４５６７８９．，＋－\u2009\u202f", "0123456789.,+-  ")
_GROUP_MARKS = {"spaces": "[ '’]", "commas": ",", "points": r"\."}


def plain_number(cell: str) -> str:
    """In ordinary digits, and without thousands separators that can be nothing else."""
    if cell.isascii() and NUMBER.fullmatch(cell):
        return cell
    plain = cell.translate(_WIDE)
    if match := _SURELY_GROUPED.fullmatch(plain):
        return re.sub(_GROUP_MARKS[str(match.lastgroup)], "", plain)
    return plain


def check_spilt_commas(
    rows: list[list[str]], names: list[str], numeric: list[str], separator: str, fault: _Fault
) -> None:
    """Between commas, 1,5 is two cells. It pushes the last number out, or into a comment."""
    for number, row in enumerate(rows):
        if any(row[len(names) :]):
            raise fault(
                number,
                "has more values than the header has names. If it has decimal commas, "
                "separate the values with semicolons.",
            )
    columns = [names.index(name) for name in numeric]
    if separator not in ", " or not columns or max(columns) == len(names) - 1:
        return
    first, after = min(columns), max(columns) + 1
    is_bare = [after < len(row) and bool(NUMBER.fullmatch(row[after])) for row in rows]
    holds_numbers = names[after] in ENDS or (names[after] not in COMMENTS and all(is_bare))
    if holds_numbers:
        return
    for number, row in enumerate(rows):
        if is_bare[number] and any(
            _WHOLE.fullmatch(whole) and _DECIMALS.fullmatch(decimals)
            for whole, decimals in pairwise(row[first : after + 1])
        ):
            raise fault(
                number,
                f"has the bare number {row[after]} as its {names[after] or 'last cell'}, so a "
                "decimal comma may have split a value in two. Write decimals with a point, or "
                "add a word to that cell.",
            )


def check_numbers(rows: Iterable[Iterable[str]], separator: str, fault: _Fault) -> None:
    """Every cell is a number, and the table's decimal mark is beyond doubt."""
    marked: dict[str, list[tuple[int, str]]] = {".": [], ",": []}
    for number, row in enumerate(rows):
        for cell in row:
            if not NUMBER.fullmatch(cell):
                cure = "Write a plain one, such as -1.5, with no unit."
                raise fault(number, f"holds {shown(cell)}, which is no number. {cure}")
            if "." in cell or "," in cell:
                marked["." if "." in cell else ","].append((number, cell))
    if all(marked.values()):
        rare, usual = sorted(marked.values(), key=len)
        (number, cell), (_, other) = rare[0], usual[0]
        raise fault(
            number, f"has {cell} while another line has {other}. Use one decimal mark throughout."
        )
    unusual = marked["." if separator == ";" else ","]
    if unusual and all(_GROUPED.fullmatch(cell) for _, cell in unusual):
        number, cell = unusual[0]
        raise fault(
            number,
            f"has {cell}, which may be a decimal or have a thousands separator. "
            f"Write {cell}0 or {re.sub('[.,]', '', cell)}.",
        )
