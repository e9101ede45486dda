"""When no part is valid: a search for the nearest demands that can be met."""

import dataclasses
import math
from collections.abc import Generator, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...model.problem import Problem
from .part import finished
from .shape import Shape
from .sizing import judge, refine

_EASINGS, _TIGHTENINGS = 6, 7  # attempts
_STEPS = 21  # of the refinement in each
_MARGIN = 1.1
_CLOSE = 1.2  # a factor that is not worth another attempt
_OF_THE_STROKE = ("stress", "buckling", "contact")  # the demands that a shorter stroke eases


class Easing(NamedTuple):
    """μ and the tolerances are multiplied by their factors, and the strokes divided by theirs."""

    mu: float = 1.0
    stroke: float = 1.0
    tolerance: float = 1.0

    @property
    def size(self) -> float:
        """A stroke is what the user would least give up."""
        return math.log(self.mu * self.tolerance * self.stroke**2)

    def of(self, problem: Problem) -> Problem:
        """The problem with these demands, rounded to two figures on the easy side."""
        modes = [
            dataclasses.replace(
                mode,
                stroke=mode.stroke and _scaled(mode.stroke, 1 / self.stroke),
                tolerance=mode.tolerance and _scaled(mode.tolerance, self.tolerance),
            )
            for mode in problem.modes
        ]
        limits = [_scaled(limit, self.mu) for limit in np.ravel(np.asarray(problem.mu, float))]
        return problem.replace(modes=modes, mu=limits if len(limits) > 1 else limits[0])


class Cure(NamedTuple):
    """A `shape` that is valid after an `easing`."""

    shape: Shape
    easing: Easing


def find_cure(problem: Problem, shape: Shape, easing: Easing) -> Iterator[Cure | None]:
    """Ease what a shape misses until it is valid, and then take back what is not needed.

    This is a job. The shape was sized for the problem after `easing`.
    """
    for _ in range(_EASINGS):
        if _holds(shape):
            break
        easing = _further(easing, shape)
        if (sized := (yield from _sized_for(easing.of(problem), shape))) is None:
            return
        shape = sized
    if not _holds(shape):
        return

    attempts = 0
    for demand in sorted(Easing._fields, key=lambda name: getattr(easing, name)):
        too_little, factor = 1.0, 1.0
        while getattr(easing, demand) > 1 and attempts < _TIGHTENINGS:
            tighter, attempts = easing._replace(**{demand: factor}), attempts + 1
            if (sized := (yield from _sized_for(tighter.of(problem), shape))) and _holds(sized):
                shape, easing = sized, tighter
            else:
                too_little = factor
            if getattr(easing, demand) < _CLOSE * too_little:
                break
            factor = (too_little * getattr(easing, demand)) ** 0.5
    yield Cure(shape, easing)


def _holds(shape: Shape) -> bool:
    return shape.valid and not finished(shape).shortfalls


def _further(easing: Easing, shape: Shape) -> Easing:
    excess = shape.excess
    missed = Easing(
        mu=1 + excess.get("mu", 0),
        stroke=1 + min(max(excess.get(demand, 0) for demand in _OF_THE_STROKE), 9),
        tolerance=1 + excess.get("tolerance", 0),
    )
    if missed == Easing():
        missed = Easing(mu=2, stroke=1.3)  # this frees its joints to mend the rest
    more = [_MARGIN * factor if factor > 1 else 1 for factor in missed]
    return Easing(*np.multiply(easing, more).tolist())


def _sized_for(problem: Problem, shape: Shape) -> Generator[None, None, Shape | None]:
    """The same layout for other demands, refined until it meets them."""
    sized = judge(problem, shape.sketched)
    if sized is not None and not sized.valid:
        for sized in islice(refine(sized, _STEPS), _STEPS + 1):  # noqa: B020
            yield None
            if sized.valid:
                break
    yield None
    return sized


def _scaled(value: float, factor: float) -> float:
    if factor == 1:
        return float(value)
    unit = 10.0 ** (math.floor(math.log10(value * factor)) - 1)
    rounding = math.ceil if factor > 1 else math.floor
    return float(f"{unit * rounding(value * factor / unit):.2g}")
