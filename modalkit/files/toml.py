"""TOML as people type it, and TOML that people can read."""

import json
import re
import tomllib
from itertools import islice
from typing import Any

from ..model.errors import ProblemError
from ..model.geometry import MOST_BEAMS, check_size
from ..model.text import printable

_PASTED = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "\xa0": " ", "−": "-"})
_BEAM_LIST = re.compile(r"^[ \t]*+beams[ \t]*+=[ \t]*+\[([^=]*)", re.MULTILINE | re.IGNORECASE)
_CURES = {
    r"=\s*-?\d+,\d": "Write decimals with a point, as in 1.5.",
    r'"[^"]*\\': "Write paths with / in place of \\.",
    r"=\s*-?[\d.]+\s*(?![eE][+-]?\d)[^\W\d]": "Leave the unit out, or put a formula in quotes.",
    r"=\s*-?(\.\d|\d+\.(?!\d))": "Write a digit on both sides of the point, as in 0.5.",
    r"=\s*(True|False)": "Write true or false in small letters.",
    r"=\s*[^\W\d]": "Put words and formulas in quotes.",
    r"^\s*\w+ +\w+\s*=": "Join the words of a key with _.",
    r"^\s*\[\w": "A table that comes more than once takes double brackets, as in [[mode]].",
    "": "Check the quotes, commas and brackets there.",
}


def parse(text: str) -> dict[str, Any]:
    """Quotes, spaces and minus signs from a word processor are taken for plain ones."""
    if beams := _BEAM_LIST.search(text):  # parsing a list that is too long would take seconds
        pairs = islice(re.finditer(r"\[\s*+\d", beams[1]), MOST_BEAMS + 1)
        check_size(sum(1 for _ in pairs), "frame")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(text.translate(_PASTED))
    except (ValueError, RecursionError) as error:
        at = re.search(r"at line (\d+)", str(error))
        line = printable(text.split("\n")[int(at[1]) - 1][:70]).strip() if at else ""
        cure = next(cure for pattern, cure in _CURES.items() if re.search(pattern, line))
        where = f" in {line!r}" if line else ""
        raise ProblemError(f"this is not valid TOML: {error}{where}. {cure}") from None


def written(tables: dict[str, Any]) -> str:
    """The libraries put every number on a line of its own, or take minutes on a large frame."""
    blocks = [_pairs({key: value for key, value in tables.items() if isinstance(value, str)})]
    for key, value in tables.items():
        if isinstance(value, dict) and value:
            blocks.append(f"[{key}]\n{_pairs(value)}")
        elif isinstance(value, list):
            blocks += [f"[[{key}]]\n{_pairs(table)}" for table in value]
    return "\n".join(blocks)


def _pairs(table: dict[str, Any]) -> str:
    return "".join(f"{key} = {_value(value)}\n" for key, value in table.items())


def _value(value: Any) -> str:
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if len(text) > 80 and isinstance(value, list) and isinstance(value[0], list):
        return "[\n  " + text[1:-1].replace("], ", "],\n  ") + ",\n]"
    return text
