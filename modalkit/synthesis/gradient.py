"""The gradient method: a series of short descents, and a last one from the best of them.

A descent settles on a layout within some dozens of steps, and more steps do not change it. So a
run spends its steps on many:

    starts   from an even grey, and on slender problems from a search among long beams
    hops     from the best design so far, disturbed (basin hopping, Wales and Doye 1997)
    finish   from the best design, with the prices rising until every constraint holds

A descent that stalls or collapses is dropped. A symmetric problem is searched mostly among its
symmetric designs, which are far fewer and seldom worse.
"""

from collections.abc import Mapping
from functools import cached_property
from math import inf, log
from typing import Any

import numpy as np

from ..analysis.design import Design
from ..model.arrays import Floats
from ..model.problem import Problem
from .descent import Descent, Goal, Record
from .disturbances import Disturbances
from .long_beams import LongBeams, LongBeamSearch, is_slender
from .settings import Targets, between
from .subspaces import Subspaces
from .variables import Variables

_GREY = 0.2  # the x of an even start
_STARTS_UNTIL = 0.4  # the share of a run in which new starts begin
_LONG_BEAM_STEPS = 3  # in one step of the run
_HOP_STAGE = (0.3, 0.6)  # at the beginning and the end of a run
_PRICE, _PRICE_RISE = 1.0, 1.005  # of λ_m above μ at a descent's first step, and from step to step
_LOPSIDED = 0.01  # the merit that a design must gain to give up the problem's symmetry
_FREE_HOPS = 0.1  # the share of hops that may give it up

_FINISH_STEPS = 50
_FINISH_STAGE = 0.6
_FINISH_PRICE = (1.2, 30.0)
_SETTLING = 20  # the last steps, which shrink so that the constraints hold at the end
_COLLAPSE = log(4)  # a loss of merit from which the finish starts again, with shorter steps
_WINDOW = {"start": 8, "hop": 4}


class GradientMethod:
    """`activity` is "start", "long beams", "hop" or "finish"."""

    nu_exponent = 8  # ν stays wide until the finish

    def __init__(self, problem: Problem, variables: Variables, settings: Mapping[str, Any]) -> None:
        self._problem = problem
        self._goal = Goal.of(problem, settings)
        self._subspaces = Subspaces(problem, variables, settings)
        self._random = np.random.default_rng(settings["seed"])
        self._disturbances = Disturbances(problem, self._random)

        symmetric, free = self._subspaces.symmetric, self._subspaces.free
        self._starts = [("start", free)] if symmetric is not free else []
        if is_slender(problem):
            long = ("long beams", symmetric)
            self._starts = [long, ("long beams", free), *self._starts, long]
        self._aim: tuple[Any, ...] = ()
        self.activity = "start"

    def start(self) -> Floats:
        return self._grey(self._subspaces.symmetric)

    def step(self, design: Design, targets: Targets) -> Floats:
        aim = (*targets.mu, targets.volume, targets.may_jump)
        if aim != self._aim:
            self._take_up(design, targets)
            self._aim = aim
        if self.activity == "long beams":
            return self._search_long_beams(targets)
        if not self._descent.merits and design.x is not self._descent.start:
            return self._descent.start  # Ctrl-C came between the jump and its record
        if self.activity == "finish":
            return self._finish(design, targets)

        x = self._explore(design, targets)
        if targets.steps_left <= self._finish_steps or self._has_stalled():
            return self._next_descent(x, targets)
        return x

    def _take_up(self, design: Design, targets: Targets) -> None:
        """Go on from this design. What was found for other targets no longer counts."""
        self._subspaces.retarget(targets.mu)
        variables = self._subspaces.kept_by(design.x)
        self._best = Record(-inf, design.x, variables)
        self._finish_steps = min(_FINISH_STEPS, targets.steps_left // 2)
        self._caution = 1.0
        self._begin("start" if targets.progress < _STARTS_UNTIL else "hop", design.x, variables)

    def _begin(self, activity: str, x: Floats, variables: Variables) -> Floats:
        self._descent = Descent(x, variables, self._goal)
        self.activity = activity
        return x

    def _explore(self, design: Design, targets: Targets) -> Floats:
        age = len(self._descent.merits)
        if self.activity == "start":
            stage = min(age / 100, _HOP_STAGE[1])
        else:
            stage = between(*_HOP_STAGE, targets.progress)
        return self._descent.step(design, targets, stage, _PRICE * _PRICE_RISE**age)

    def _has_stalled(self) -> bool:
        rival = self._best.merit + self._handicap(self._descent.record) - self._handicap(self._best)
        return self._descent.has_stalled(_WINDOW[self.activity], rival)

    def _handicap(self, record: Record) -> float:
        return _LOPSIDED if record.variables is self._subspaces.free else 0.0

    def _next_descent(self, latest: Floats, targets: Targets) -> Floats:
        """Keep the better of two records, and choose where to go on. `latest` is the next x."""
        found = self._descent.record
        if not targets.may_jump:
            self._best = Record(-inf, latest, found.variables)
        elif found.merit - self._handicap(found) > self._best.merit - self._handicap(self._best):
            self._best = found

        if targets.steps_left <= 1.2 * self._finish_steps:
            self._finish_steps = max(targets.steps_left - 1, 1)
            return self._begin("finish", self._best.x, self._best.variables)
        if not targets.may_jump:
            return self._begin("hop", latest, found.variables)
        if self._starts and targets.progress < _STARTS_UNTIL:
            return self._next_start()
        variables = self._best.variables
        if self._random.random() < _FREE_HOPS:
            variables = self._subspaces.free
        x = self._disturbances.any_of(self._best.x, variables)
        return self._begin("hop", x, variables)

    def _next_start(self) -> Floats:
        activity, variables = self._starts.pop(0)
        if activity == "start":
            return self._begin(activity, self._grey(variables), variables)
        self._search = LongBeamSearch(self._long_beams, variables, self._random)
        return self._begin(activity, self._search.x, variables)

    def _grey(self, variables: Variables) -> Floats:
        """Thin and nearly even, so that the problem and not the noise picks the layout."""
        noise = self._random.uniform(0.8, 1.2, len(variables.weights))
        return variables.spread(_GREY * noise)

    def _search_long_beams(self, targets: Targets) -> Floats:
        for _ in range(_LONG_BEAM_STEPS):
            self._search.step(targets.mu)
        if self._search.done or targets.steps_left <= 1.2 * self._finish_steps:
            return self._begin("start", self._search.x, self._descent.record.variables)
        return self._search.x

    def _finish(self, design: Design, targets: Targets) -> Floats:
        done = max(1 - (targets.steps_left - 1) / self._finish_steps, 0)
        stage = _FINISH_STAGE + (1 - _FINISH_STAGE) * done
        damping = self._caution * min(1, targets.steps_left / _SETTLING) ** 2
        descent = self._descent
        x = descent.step(design, targets, stage, between(*_FINISH_PRICE, done), damping, final=True)
        collapsed = descent.merits[-1] < descent.record.merit - _COLLAPSE
        if collapsed and targets.may_jump and self._caution > 0.3:
            self._caution /= 2
            return self._begin("finish", descent.record.x, descent.record.variables)
        return x

    @cached_property
    def _long_beams(self) -> LongBeams:
        return LongBeams(self._problem)
