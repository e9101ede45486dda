"""The limits of a TOML or JSON text, checked before a parser spends time and memory on it."""

import re
from itertools import islice

import numpy as np

from ..model.errors import ProblemError
from ..model.limits import MOST_BEAMS, MOST_POLYGON_POINTS, MOST_REGION_POINTS

LARGEST_FILE = 50_000_000  # bytes
DEEPEST = 20  # lists and tables within each other, and the parts of a dotted key
MOST_KEYS = 50_000  # with the headings of tables
MOST_ENTRIES = 500_000  # in one list; also strings and comments in a file
MOST_LISTS = 1_500_000
MOST_VALUES = 5_000_000
LONGEST_STRING = 100_000
LONGEST_NUMBER = 1_000
_SHORTER_LISTS = {"beams": MOST_BEAMS, "x": MOST_BEAMS, "polygon": MOST_POLYGON_POINTS}  # by key

_STRING_OR_COMMENT = re.compile(
    rb'"(?:""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{0,5}|(?:[^"\\\n]++|\\.)*+"?)'
    rb"|'(?:''(?:[^']++|'(?!''))*+'{0,5}|[^'\n]*+'?)"
    rb"|#.*"
)
_POLYGON = re.compile(r"polygon *=[^a-df-zA-DF-Z]*+")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789abcdefABCDEF_", b"0" * 22)
_ONE_KIND_OF_MARK = bytes.maketrans(b"{}:", b"[]=")


def check_limits(text: str) -> None:
    """Refuse a text that is too large or too deep."""
    bare = _without_strings(text.encode("utf-8", "replace")).translate(_ONE_KIND_OF_MARK)
    marks = _only(bare, b"[],=")
    _check_count(marks.count(b"="), MOST_KEYS, "keys")
    _check_count(marks.count(b"["), MOST_LISTS, "lists")
    _check_count(marks.count(b"]"), MOST_LISTS, "lists")
    _check_count(marks.count(b","), MOST_VALUES, "values")
    digits = bare.translate(_DIGITS_AS_ZEROS)
    _refuse_run(digits, b"0" * (LONGEST_NUMBER + 1), LONGEST_NUMBER, "digits in a number")
    dots = _only(bare, b"[],=.\n")
    _refuse_run(dots, b"." * DEEPEST, DEEPEST, "parts in a dotted key")
    _check_lists(bare, marks)


def check_polygons(text: str) -> None:
    """TOML is slow to parse, so the points of all polygons are counted by their brackets."""
    polygons = islice(_POLYGON.finditer(text), MOST_KEYS)
    points = sum(text.count("]", *polygon.span()) - 1 for polygon in polygons)
    _check_count(points, MOST_REGION_POINTS, "points in its polygons")


def _without_strings(data: bytes) -> bytes:
    """Only the line breaks of strings and comments stay, and single words, which may be keys."""

    def emptied(match: re.Match[bytes]) -> bytes:
        found = match[0]
        if len(found) > LONGEST_STRING and not found.startswith(b"#"):
            line = data.count(b"\n", 0, match.start()) + 1
            raise _beyond(LONGEST_STRING, "characters in a string", line)
        word = found[1:-1]
        return word if word.isalpha() and len(word) < 20 else b"\n" * found.count(b"\n")

    if not any(mark in data for mark in (b'"', b"'", b"#")):
        return data
    bare, count = _STRING_OR_COMMENT.subn(emptied, data, count=MOST_ENTRIES + 1)
    _check_count(count, MOST_ENTRIES, "strings and comments")
    return bare


def _check_lists(bare: bytes, marks: bytes) -> None:
    codes = np.frombuffer(marks, np.uint8)
    opens, closes, commas = (codes == ord(mark) for mark in "[],")
    depth = np.cumsum(opens.view(np.int8) - closes.view(np.int8), dtype=np.int32)
    deepest = int(depth.max(initial=0))
    if deepest > DEEPEST:
        _, line = _key_before(bare, marks, int(np.argmax(depth > DEEPEST)))
        raise _beyond(DEEPEST, "lists or tables within each other", line)
    _check_count(int((opens & (depth == 1)).sum()), MOST_KEYS, "tables")
    for level in range(1, deepest + 1):
        here = depth == level
        starts, separators = np.flatnonzero(opens & here), np.flatnonzero(commas & here)
        counts = np.diff(np.searchsorted(separators, starts), append=len(separators))
        long = np.flatnonzero(counts >= min(_SHORTER_LISTS.values()))
        for index in long[np.argsort(-counts[long])][:8]:  # the model checks any others
            last = separators[np.searchsorted(separators, starts[index]) + counts[index] - 1]
            key, line = _key_before(bare, marks, int(starts[index]))
            limit = _SHORTER_LISTS.get(key, MOST_ENTRIES)
            # A list may end with a comma. A list of numbers then passes with one entry more.
            if counts[index] + (marks[last + 1 : last + 2] != b"]") > limit:
                raise _beyond(limit, f"entries in {key or 'a list'}", line)


def _key_before(bare: bytes, marks: bytes, mark: int) -> tuple[str, int]:
    """The last key before a mark, and its line."""
    keys = marks.count(b"=", 0, mark)
    if not keys:
        return "", bare.count(b"\n", 0, bare.find(b"[")) + 1
    end = len(bare) - len(bare.split(b"=", keys)[-1]) - 1
    words = re.findall(rb"\w+", bare[max(end - 40, 0) : end])
    return words[-1].decode().lower() if words else "", bare.count(b"\n", 0, end) + 1


def _only(data: bytes, kept: bytes) -> bytes:
    return data.translate(None, bytes(set(range(256)) - set(kept)))


def _check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise _beyond(limit, what)


def _refuse_run(data: bytes, run: bytes, limit: int, what: str) -> None:
    start = data.find(run)
    if start >= 0:
        raise _beyond(limit, what, data.count(b"\n", 0, start) + 1)


def _beyond(limit: int, what: str, line: int | None = None) -> ProblemError:
    place = f"line {line}" if line else "it"
    return ProblemError(f"{place} passes the limit of {limit:,} {what}. Use fewer.", line=line)
