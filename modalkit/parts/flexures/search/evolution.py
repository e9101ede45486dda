"""Many starts, and then rounds in which each is edited and the worse ones drop out."""

import math
import operator
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from .arena import Arena
from .moves import Editor
from .plane import Group
from .starts import Start
from .trials import Trial, try_out

_BATCH = 48


class Annealing(NamedTuple):
    """Each layout gets so many `edits`, and takes those that lose about `heat` of its merit.

    `strictness` is the price of a violation. A `faithful` layout keeps its leaves: otherwise an
    intricate one decays into a plain one before it can show what it is good for.
    """

    edits: int
    strictness: float
    heat: float
    faithful: bool = False


def first_trials(
    arena: Arena, group: Group, intermediates: int, attempts: int, random: Random
) -> list[Trial]:
    """The starts that can stand."""
    starts = [Start(arena, group, random).draw(intermediates) for _ in range(attempts)]
    sketches = [sketch for sketch in starts if sketch is not None]
    if not sketches:
        return []
    trials = try_out(arena, sketches, np.full(len(sketches), -np.inf), 0)
    return [trial for trial in trials if trial is not None]


def improved(
    arena: Arena, trials: list[Trial], annealing: Annealing, random: Random
) -> Iterator[list[Trial]]:
    """Simulated annealing from each trial, all of one symmetry.

    After each batch of edits, it yields the best that each has reached.
    """
    edits, strictness, heat, faithful = annealing
    current, best = list(trials), list(trials)
    editors = [Editor(arena, trial, random) for trial in trials]
    brood = max(1, min(_BATCH // len(trials), edits // 6))
    generations = math.ceil(edits / brood)
    for generation in range(generations):
        temperature = heat * (1 - generation / generations)
        sketches = [editor.variant() for editor in editors for _ in range(brood)]
        bars = [t.merit(strictness) - temperature * random.expovariate(1) for t in current]
        results = try_out(arena, sketches, np.repeat(bars, brood), strictness)
        for number in range(len(trials)):
            children = [t for t in results[number * brood : (number + 1) * brood] if t]
            if faithful:
                least = current[number].family
                children = [t for t in children if all(map(operator.ge, t.family, least))]
            if children:
                current[number] = child = max(children, key=lambda t: t.merit(strictness))
                editors[number] = Editor(arena, child, random)
                if child.merit(strictness) > best[number].merit(strictness):
                    best[number] = child
        yield best
