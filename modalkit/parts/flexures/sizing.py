"""Move a layout's joints and size its members for the greatest support stiffness."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...model.arrays import Floats
from ...model.problem import Problem
from .demands import Demands, Trial
from .layout import Layout
from .path import NoEquilibriumError
from .shape import Shape, shape_of
from .site import site_of
from .sizes import Sizes, first_sizes
from .steps import MoveLimits, linear_step

_REACHES = (1.0, 0.7, 0.4, 0.15)  # of the strokes, for shapes that buckle
_FIRST_MOVE, _LAST_MOVE = 0.3, 0.004
_SETBACK = 0.4  # of the merit: a step that loses more is taken back
_CONVERGED = 2e-4  # the gain in log(support stiffness) that is not worth a step


def judge(problem: Problem, layout: Layout, steps: int = 8) -> Shape | None:
    """The layout after a few long steps, or None if it is loose or its members cross."""
    sizes = first_sizes(site_of(problem), layout)
    shapes = _climb(problem, layout, sizes, steps, last_move=0.08)
    return max(shapes, key=lambda shape: shape.merit + 0.05 * shape.valid, default=None)


def refine(shape: Shape, steps: int = 80) -> Iterator[Shape]:
    """The best shape so far after each step. A valid one is better than any that is not."""
    best = shape
    for latest in _climb(shape.problem, shape.layout, shape.sizes, steps, _LAST_MOVE):
        best = max(best, latest, key=lambda shape: (shape.valid, shape.merit))
        yield best


def _climb(
    problem: Problem, layout: Layout, sizes: Sizes, steps: int, last_move: float
) -> Iterator[Shape]:
    """The start, and the shape after each step. The last third of the steps settles down."""
    demands = Demands(problem, layout, sizes)
    variables = demands.variables
    if not (trial := _farthest(demands, variables.start, _REACHES)):
        return
    shape = shape_of(demands, trial)
    yield shape
    moves = MoveLimits(len(trial.x), _FIRST_MOVE)
    for left in reversed(range(steps)):
        scale = variables.scale(trial.x)
        lower = np.maximum(variables.lower - trial.x, -moves.limits * scale)
        upper = np.minimum(variables.upper - trial.x, moves.limits * scale)
        step, promise = linear_step(trial.rows, lower, upper)
        if promise < _CONVERGED and (shape.valid or promise < _CONVERGED / 100):
            return
        x = np.clip(trial.x + step, variables.lower, variables.upper)
        reaches = [reach for reach in _REACHES if reach >= trial.reach][-2:]
        following = _farthest(demands, x, reaches, trial)
        if following and (reached := shape_of(demands, following)).merit > shape.merit - _SETBACK:
            trial, shape = following, reached
            settling = max(0, 1 - 3 * (left - 1) / steps)
            moves.follow(step / scale, _FIRST_MOVE * (last_move / _FIRST_MOVE) ** settling)
        else:
            moves.halve()
        yield shape


def _farthest(
    demands: Demands, x: Floats, reaches: Sequence[float], near: Trial | None = None
) -> Trial | None:
    for reach in reaches:
        try:
            return demands.analyse(x, reach, near)
        except NoEquilibriumError:
            continue
    return None
