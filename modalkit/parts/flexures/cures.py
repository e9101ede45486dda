"""When no part is valid: which demand is the obstacle, and what would do in its place."""

import dataclasses
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...analysis.meant import stroke_unit
from ...model.errors import ProblemError
from ...model.problem import Problem
from .shape import Shape
from .sizing import judge, refine

_ATTEMPTS = 6
_MARGIN = 1.1
_OF_THE_STROKE = ("stress", "buckling", "contact")  # the demands that a shorter stroke eases


class NoValidPart(ProblemError):
    """No part was found that meets every demand. The message names the obstacle and a cure.

    Parameters
    ----------
    *message : str
        The obstacle and the cure in words.
    demand : str, optional
        What the best part misses by most: "mu", "similarity", "stress", "tolerance", "buckling",
        "contact", "room" or "length". None if no layout could be sized.
    relaxed : Problem, optional
        The problem with the eased demands, for which a valid part was found.

    Examples
    --------
    >>> designer = mk.PartDesigner(mk.examples.textbook("guide"), workers=1)
    >>> try:
    ...     designer.part()
    ... except mk.NoValidPart as error:
    ...     print(error)
    It was stopped before any layout was sized. Let it run for longer.
    """

    def __init__(
        self, *message: object, demand: str | None = None, relaxed: Problem | None = None
    ) -> None:
        super().__init__(*message)
        self.demand, self.relaxed = demand, relaxed


class Cure(NamedTuple):
    """A valid `shape` for eased demands, and how far they were eased, as a sum of logarithms."""

    shape: Shape
    easing: float


def find_cure(problem: Problem, shape: Shape) -> Iterator[Cure | None]:
    """Ease what a shape misses and size it again, until it is valid. This is a job."""
    mu = stroke = tolerance = 1.0
    for _ in range(_ATTEMPTS):
        yield None
        excess = shape.excess
        shorter = max(excess.get(demand, 0) for demand in _OF_THE_STROKE)
        if not (shorter or "mu" in excess or "tolerance" in excess):
            shorter, mu = 0.3, 2 * mu  # this frees its joints to mend the rest
        mu *= _MARGIN * (1 + excess["mu"]) if "mu" in excess else 1
        tolerance *= _MARGIN * (1 + excess["tolerance"]) if "tolerance" in excess else 1
        stroke /= _MARGIN * (1 + min(shorter, 9)) if shorter else 1
        layout = shape.layout.replace(necks=shape.sizes.necks * ~shape.layout.bodies[:, None])
        if (sized := judge(_eased(problem, mu, stroke, tolerance), layout)) is None:
            return
        shape = sized
        for shape in refine(sized, 24):
            yield None
            if shape.valid:
                break
        if shape.valid:
            yield Cure(shape, math.log(mu * tolerance) - 2 * math.log(stroke))
            return


def refusal(problem: Problem, nearest: Shape | None, cure: Cure | None) -> NoValidPart:
    """`nearest` is the shape that came nearest to being valid."""
    if nearest is None:
        return NoValidPart(
            "No valid part was found: no layout joins the active points to the supports and "
            "allows the modes. Give more room or more support, fewer active points, or a smaller "
            "max_width."
        )
    demand = max(nearest.excess, key=nearest.excess.__getitem__)
    words = f"No valid part was found. In the nearest one, {nearest.obstacle}."
    if cure is None:
        return NoValidPart(f"{words} {_ADVICE[demand]}", demand=demand)
    relaxed = cure.shape.problem
    words += f" It is valid with {' and '.join(_changes(problem, relaxed))}."
    if growth := _growth(problem, relaxed):
        words += f" A room about {growth:.2g} times as large, with the same widths, should do too."
    return NoValidPart(words, demand=demand, relaxed=relaxed)


_ROOMIER = "Give more room around the active points, or a smaller width and max_width."
_ADVICE = {
    "mu": "Raise mu, or give more room or a smaller width.",
    "similarity": "Ask for fewer active points or a simpler motion, or give more room or support.",
    "stress": "Shorten the stroke, or give more room, a smaller width or a stronger material.",
    "tolerance": "Widen the tolerance, or shorten the stroke: the error grows with its square.",
    "buckling": "Shorten the stroke, or raise mu so that the necks can be shorter.",
    "contact": _ROOMIER,
    "room": _ROOMIER,
    "length": _ROOMIER,
}


def _eased(problem: Problem, mu: float, stroke: float, tolerance: float) -> Problem:
    """With these factors on its demands, and the results rounded the safe way."""
    modes = [
        dataclasses.replace(
            mode,
            stroke=mode.stroke and _scaled(mode.stroke, stroke),
            tolerance=mode.tolerance and _scaled(mode.tolerance, tolerance),
        )
        for mode in problem.modes
    ]
    limits = [_scaled(limit, mu) for limit in np.ravel(np.asarray(problem.mu, float)).tolist()]
    return problem.replace(modes=modes, mu=limits if len(limits) > 1 else limits[0])


def _scaled(value: float, factor: float) -> float:
    if factor == 1:
        return value
    unit = 10.0 ** (math.floor(math.log10(value * factor)) - 1)
    rounding = math.ceil if factor > 1 else math.floor
    return float(f"{unit * rounding(value * factor / unit):.2g}")


def _changes(problem: Problem, relaxed: Problem) -> list[str]:
    changes, units = [], problem.units
    if np.any(np.not_equal(problem.mu, relaxed.mu)):
        limits = ", ".join(f"{limit:g}" for limit in np.ravel(relaxed.mu))
        changes.append(f"μ = {limits} {units.stiffness}")
    for number, (asked, eased) in enumerate(zip(problem.modes, relaxed.modes, strict=True)):
        of = f" in {problem.mode_names[number]}" if len(problem.modes) > 1 else ""
        if asked.stroke != eased.stroke:
            changes.append(f"a stroke of {eased.stroke:g} {stroke_unit(problem, number)}{of}")
        if asked.tolerance != eased.tolerance:
            changes.append(f"a tolerance of {eased.tolerance:g} {units.after_length}{of}")
    return changes


def _growth(problem: Problem, relaxed: Problem) -> float | None:
    """By beam theory, stiffness falls with the cube of the size, stress with its square, and
    parasitic motion with the size itself."""
    asked, eased = problem.modes, relaxed.modes
    softer = float(np.max(np.divide(relaxed.mu, problem.mu)))
    farther = max((a.stroke or 1) / (e.stroke or 1) for a, e in zip(asked, eased, strict=True))
    truer = max((e.tolerance or 1) / (a.tolerance or 1) for a, e in zip(asked, eased, strict=True))
    if any(mode.tolerance for mode in asked):
        truer *= farther**2
    growth = max(softer ** (1 / 3), farther**0.5, truer)
    return math.ceil(10 * growth) / 10 if growth < 10 else None
