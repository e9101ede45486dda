"""What the paper reports for its three examples."""

from dataclasses import dataclass

from ..files.problem_file import problem_tables
from ..model.problem import Problem
from . import parallel_platform, rotation_translation, shape_adaptive


@dataclass(frozen=True)
class Published:
    """`mu` is the least that admits the reported λ_m. Two of the paper's tables misprint it."""

    eigenvalues: tuple[float, ...]
    selectivity: float
    similarity: float
    mu: float


_BY_NAME = {
    "Rotation and translation": (
        rotation_translation,
        Published((2999.8, 2999.9, 80973.6, 368667.9), 27.0, 0.9999997, 3000),
    ),
    "Parallel XY platform": (
        parallel_platform,
        Published((991.2, 993.0, 107688.2, 223390.0), 108.4, 0.999993, 1000),
    ),
    "Shape-adaptive contour": (
        shape_adaptive,
        Published((147.9, 154.0, 164.8, 1992.2, 3917.5), 12.1, 0.9984, 165),
    ),
}


def published(problem: Problem) -> Published | None:
    """None unless this is one of the examples, with at most its targets changed."""
    if problem.name not in _BY_NAME:
        return None
    example, figures = _BY_NAME[problem.name]
    ours, theirs = (problem_tables(p) | {"target": 0, "units": 0} for p in (problem, example()))
    return figures if ours == theirs else None
