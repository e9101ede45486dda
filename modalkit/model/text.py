"""Users' values and text, as they appear in messages."""

import re
import reprlib
from collections.abc import Iterable

import numpy as np


def printable(text: str) -> str:
    """A user's text without the control characters that would upset a terminal or an SVG file."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def shown(value: object) -> str:
    """A value as it appears in a message, cut short if it is long."""
    return reprlib.repr(value.tolist() if isinstance(value, np.ndarray | np.generic) else value)


def point_text(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{value + 0.0:.10g}" for value in point) + ")"


def rough_point_text(point: Iterable[float]) -> str:
    """For a place that was computed, and not given."""
    return point_text(float(f"{value:.4g}") for value in point)


def squeezed(word: str) -> str:
    return re.sub(r"[\s_'’-]", "", word.lower())
