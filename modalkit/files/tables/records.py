"""The text of a table, cut into records and cells."""

import csv
import re
from itertools import islice
from typing import NamedTuple

from ..text import Document

SEPARATORS = ",;\t| "
NUMBER = re.compile(r"[+-]?(\d++[.,]?\d*+|[.,]\d++)([eEdD][+-]?\d++)?")
DASHES = str.maketrans(dict.fromkeys("−–‐‑‒", "-"))
REMARK_LINE = re.compile(r'\s*"?(#(?!N/A|NV|[A-Z/0]+[!?]|#+[,;\t])|%|//|!)')  # not Excel's #REF!
LONGEST_LINE = 10_000

_LINE = re.compile(r"^[^\w\n]*+\w.*", re.MULTILINE)  # one that is more than separators
_OPEN_CELL = re.compile(r'(?:^|[,;\t| ])"(?:[^"]|"")*+\Z')
_REST_OF_CELL = re.compile(r'((?:[^"]|"")*+)"(?=[,;\t| \n]|\Z).*')
_TWO_NUMBERS = re.compile(r"\d[,;\t|] *-?\.?\d")


class Record(NamedTuple):
    start: int  # in the text of the file
    text: str


def records(document: Document, most: int) -> list[Record]:
    """The first `most` lines that are not empty. A cell in quotes may run over several."""
    text, found, end = document.text, [], 0
    for line in islice(_LINE.finditer(text), 2 * most):
        if line.start() >= end:
            end = _end_of_record(document, line) if '"' in line[0] else line.end()
            found.append(Record(line.start(), text[line.start() : end]))
        if len(found) == most:
            return found
    if end and len(found) < most and _LINE.search(text, end):
        raise document.fault(f"has more than the limit of {2 * most:,} lines. Shorten it.")
    return found


def line_at(document: Document, position: int) -> int:
    return document.text.count("\n", 0, position) + 1 + document.lines_cut


def cells(text: str, separator: str) -> list[str]:
    if len(text) > LONGEST_LINE:
        return [text[:80]]
    if not text.isascii():
        text = text.translate(DASHES).replace("\xa0", " ")
    if separator == " ":
        text = text.replace("\t", " ").strip()
    if '"' in text or separator == " ":
        found = next(
            csv.reader([text.replace("\n", " ")], delimiter=separator, skipinitialspace=True)
        )
    else:
        found = text.split(separator)
    return [cell.strip() for cell in found]


def as_number(cell: str) -> float:
    """Of a cell that matches NUMBER. Fortran writes D for the exponent."""
    return float(cell.replace(",", ".").replace("D", "e").replace("d", "e"))


def _end_of_record(document: Document, line: re.Match[str]) -> int:
    text, start, end = document.text, line.start(), line.end()
    while end - start < LONGEST_LINE and text.count('"', start, end) % 2:
        opening = _OPEN_CELL.search(text[start:end])
        rest = opening and _REST_OF_CELL.match(text, end, start + LONGEST_LINE)
        if not opening or not rest:
            break
        marks = _separators_in(text[start : start + opening.start() + 1])
        for swallowed in rest[1].split("\n"):
            if _TWO_NUMBERS.search(swallowed) and _separators_in(swallowed) >= marks:
                words = "opens a quote that takes in the rows below it. Close it, or remove it."
                raise document.fault(words, line_at(document, start))
        end = rest.end()
    return end


def _separators_in(text: str) -> int:
    return max(map(text.count, SEPARATORS.strip(" ")))
