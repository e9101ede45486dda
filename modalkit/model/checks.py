"""Checks on plain values. Each returns the value as it is needed, or refuses it."""

import difflib
import numbers
import re
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np

from .arrays import Floats, frozen
from .errors import ProblemError
from .text import shown

LARGEST = 1e100  # so that products of a user's numbers cannot overflow
_T = TypeVar("_T")


def finite(value: Any, place: str, expected: str = "numbers") -> Floats:
    """A read-only copy of `value` as floats. Text, truth values and NaN are refused."""
    try:
        array = np.asarray(value)
    except ValueError:  # rows of different lengths
        array = np.asarray(None)
    if array.dtype.kind not in "iuf" or _holds_truth_values(value):
        cure = " Write numbers without quotes." if array.dtype.kind == "U" else ""
        raise ProblemError(f"{place} must be {expected}, not {shown(value)}.{cure}")
    if not np.isfinite(array).all():
        entry = f" (entry {np.argwhere(~np.isfinite(array))[0][0]})" if array.ndim else ""
        raise ProblemError(f"{place} holds NaN or infinity{entry}. Give finite numbers.")
    array = array.astype(float)
    if array.size and np.abs(array).max() > LARGEST:
        raise ProblemError(f"{place} holds a number beyond {LARGEST:g}. Check its units.")
    return frozen(array)


def _holds_truth_values(value: Any) -> bool:
    listed = isinstance(value, list | tuple)
    return listed and bool in set(map(type, np.asarray(value, object).ravel()))


def shaped(value: Any, shape: tuple[int, ...], place: str, expected: str) -> Floats:
    """Finite numbers of the given shape, in which -1 stands for any length above zero."""
    array = finite(value, place, expected)
    fits = array.ndim == len(shape) and all(
        want in (have, -1) for have, want in zip(array.shape, shape, strict=True)
    )
    if not fits or array.size == 0:
        raise ProblemError(f"{place} must be {expected}, not {shown(value)}.")
    return array


def one_or_each(value: Any, count: int, place: str, item: str) -> Floats:
    """One number for all `count` items, or one for each, as an array of shape (count,)."""
    array = finite(value, place, "a number or a list of numbers")
    if array.shape not in ((), (count,)):
        have = f"{array.size} values" if array.ndim == 1 else f"shape {array.shape}"
        raise ProblemError(f"{place} has {have}. Give one number, or one per {item} ({count}).")
    return frozen(np.broadcast_to(array, count).copy())


def all_positive(array: Floats, place: str) -> Floats:
    if (array <= 0).any():
        raise ProblemError(f"{place} must be greater than zero, not {array.min():g}.")
    return array


def positive(value: Any, place: str) -> float:
    return float(all_positive(shaped(value, (), place, "a number"), place))


def fraction(value: Any, place: str) -> float:
    number = positive(value, place)
    if number > 1:
        cure = f" For {number:g}%, write {number / 100:g}." if number <= 100 else ""
        raise ProblemError(f"{place} must lie between 0 and 1, not {number:g}.{cure}")
    return number


def whole(value: Any, place: str, least: int, most: int | None = None) -> int:
    is_whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not is_whole or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise ProblemError(f"{place} must be a whole number {span}, not {shown(value)}.")
    return int(value)


def instance(value: Any, kind: type[_T], place: str, expected: str) -> _T:
    if not isinstance(value, kind):
        raise ProblemError(f"{place} must be {expected}, not {shown(value)}.")
    return value


def choice(word: Any, known: Collection[str], place: str) -> str:
    """The known word that `word` spells, in any letter case and with any spacing."""
    plain = word.strip().lower()[:200] if isinstance(word, str) else ""
    if plain in known:
        return plain
    for option in known:
        if re.split(r"[\s_-]+", option) == re.split(r"[\s_-]+", re.sub("['’]", "", plain)):
            return option
    near = difflib.get_close_matches(plain, list(known), n=1)
    cure = f"Did you mean {near[0]!r}?" if near else f"Choose from {', '.join(known)}."
    raise ProblemError(f"{place}: {shown(word)} is unknown. {cure}")
