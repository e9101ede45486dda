"""Text for a console or a pipe that has no Greek letters, as Windows-1252 has none."""

import sys
import unicodedata
from typing import TextIO

_SIGNS = {
    "λ": "lambda", "−": "-", "≤": "<=", "≥": ">=", "≈": "~", "±": "+-", "×": "x", "°": " deg",
    "ᵀ": "^T", "√": "sqrt", "→": "->", "·": "*", "–": "-", "’": "'", "\u0304": "",
}  # fmt: skip


def for_console(text: str, stream: TextIO | None = None) -> str:
    """The text, with each letter spelled out that `stream` (standard output) cannot take."""
    encoding = getattr(stream or sys.stdout, "encoding", None) or "utf-8"
    if _can_encode(text, encoding):
        return text
    return "".join(letter if _can_encode(letter, encoding) else _spelled(letter) for letter in text)


def _can_encode(text: str, encoding: str) -> bool:
    try:
        text.encode(encoding)
    except (UnicodeError, LookupError):
        return False
    return True


def _spelled(letter: str) -> str:
    plain = unicodedata.normalize("NFKC", letter)  # ₃ is 3, and the micro sign is μ
    name = unicodedata.name(plain[0], "")
    if letter in _SIGNS:
        return _SIGNS[letter]
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[3].lower()
    if name.startswith("GREEK CAPITAL LETTER"):
        return name.split()[3].title()
    return plain.encode("ascii", "backslashreplace").decode()
