"""Which of two results is the better one. Studies and their refinement both ask here."""

from collections.abc import Sequence
from math import isnan
from typing import Protocol

# What sound results may be ranked by, with its symbol.
FIGURES = {"selectivity": "S", "stiffness_ratio": "λ_{m+1}/μ"}


class Result(Protocol):
    """A `Run` or a `Design`."""

    @property
    def sound(self) -> bool: ...
    @property
    def shortfalls(self) -> Sequence[str]: ...
    @property
    def similarity(self) -> float: ...


def merit(result: Result, rank_by: str) -> tuple[bool, float, float]:
    """Higher is better. Wreckage has a high S too, so only sound results rank by `rank_by`.

    The others rank below them, by how much they miss, and a run that failed comes last.
    """
    if result.sound:
        return True, 0, getattr(result, rank_by)
    if isnan(result.similarity):
        return False, float("-inf"), 0.0
    return False, -len(result.shortfalls), result.similarity
