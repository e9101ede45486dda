"""Which layouts and shapes are better, and which are too much alike to keep."""

import math
from collections import Counter
from collections.abc import Hashable

from .search.trials import Trial
from .shape import Shape

LENIENT, STRICT = 1.5, 4.0  # what a violation costs

# In log(support stiffness): what a part may give up to be symmetric, or to have a member less.
_SYMMETRY, _MORE_SYMMETRY, _MEMBER = 0.5, 0.15, 0.015


def shape_merit(shape: Shape) -> float:
    layout = shape.layout
    return shape.merit + _bonus(len(layout.symmetries) + 1) - _MEMBER * len(layout.members)


def shortfall(shape: Shape) -> float:
    """How far a shape is from being valid. A motion of the wrong kind has no easy cure."""
    missed = {demand: math.log1p(excess) for demand, excess in shape.excess.items()}
    return sum(missed.values()) + 2 * missed.get("similarity", 0)


def distinct(shapes: list[Shape]) -> list[Shape]:
    """The first of each set that have as many leaves and bodies, and nearly one stiffness."""
    kept: list[Shape] = []
    for shape in shapes:
        if not any(_are_alike(shape, other) for other in kept):
            kept.append(shape)
    return kept


def _are_alike(first: Shape, second: Shape) -> bool:
    counts = [(len(shape.layout.bodies), shape.layout.bodies.sum()) for shape in (first, second)]
    ratio = first.support_stiffness / second.support_stiffness
    return bool(counts[0] == counts[1] and abs(ratio - 1) < 0.05)


def _bonus(images: int) -> float:
    return _SYMMETRY + _MORE_SYMMETRY * math.log2(images / 2) if images > 1 else 0


def trial_merit(trial: Trial, strictness: float) -> float:
    return trial.merit(strictness) + _bonus(len(trial.sketch.group))


def varied(trials: list[Trial], count: int, crowding: float) -> list[Trial]:
    """The best, in turn by a strict and by a lenient measure, but not too many that are alike."""
    rankings = []
    for strictness in (STRICT, LENIENT):
        better: Counter[Hashable] = Counter()
        merits = {trial: trial_merit(trial, strictness) for trial in trials}
        for trial in sorted(trials, key=merits.__getitem__, reverse=True):
            likenesses = [trial.kind, (trial.kind, trial.family), tuple(map(bool, trial.family))]
            better.update(likenesses)
            merits[trial] -= crowding * sum(math.log2(better[like]) for like in likenesses) / 2
        rankings.append(sorted(merits, key=merits.__getitem__, reverse=True))
    in_turn = (trial for pair in zip(*rankings, strict=True) for trial in pair)
    return list(dict.fromkeys(in_turn))[:count]
