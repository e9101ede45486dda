"""A tabu search over one working set of beams (Glover 1989)."""

import numpy as np

from ..model.arrays import Floats, Mask
from .merit import Merit
from .trials import Trials

GHOST = 1e-7  # stands in for 0 during the search, so that a beam may reach a bare node
_CHECKED = 3  # moves that are worked out exactly, of those that the estimate likes best
_GAIN = 1e-3  # less than this is no improvement
_VOLUME_PRICE = 0.02  # for each beam too many


def is_grey(x: Floats) -> Mask:
    return (x > GHOST) & (x < 1)


class Tabu:
    """A move sets one x to 0 or 1. `trials` has one entry for each model, and their merits add."""

    def __init__(self, trials: list[Trials], merit: Merit, x: Floats, volume: float) -> None:
        self._trials, self._merit, self.x, self._volume = trials, merit, x, volume
        self._value = float(
            self._price(0) + merit.exact(np.array([t.compliance for t in trials])).sum()
        )

    def settle(self, count: int) -> None:
        """Settle so many grey beams, the most harmless first, and repair each harm at once."""
        goal = is_grey(self.x).sum() - count
        for _ in range(10 * count):
            if is_grey(self.x).sum() <= max(goal, 0):
                return
            self._survey()
            if not self._move(self._guess < self._value - _GAIN, self._value - _GAIN):
                self._move(is_grey(self.x)[self._beams], np.inf)

    def search(self, moves: int, random: np.random.Generator) -> Floats:
        """Make the best move even if it is bad, and bar its way back. Returns the best x seen."""
        best, record, barred = self.x.copy(), self._value, np.zeros(len(self.x))
        for turn in range(moves):
            self._survey()
            before, matters = self.x.copy(), np.abs(self._guess - self._value) > 1e-4 * (turn > 10)
            free = (barred[self._beams] <= turn) & matters
            self._move(free | (self._guess < record - _GAIN), np.inf)
            barred[self.x != before] = turn + random.integers(6, 21)
            if self._value < record:
                best, record = self.x.copy(), self._value
        return best

    def _price(self, steps: Floats | float) -> Floats:
        return np.asarray(_VOLUME_PRICE * np.maximum(self.x.sum() + steps - self._volume, 0))

    def _survey(self) -> None:
        self._beams, up = np.nonzero(self.x[:, None] != [GHOST, 1])
        self._targets = np.where(up, 1, GHOST)
        self._steps = self._targets - self.x[self._beams]
        self._changes = [(t.compliance, *t.changes(self._beams, self._steps)) for t in self._trials]
        self._guess = self._price(self._steps) + sum(
            self._merit.estimate(*c) for c in self._changes
        )

    def _move(self, allowed: Mask, below: float) -> bool:
        top = np.flatnonzero(allowed)
        top = top[np.argsort(self._guess[top])[:_CHECKED]]
        if not len(top):
            return False
        values = self._price(self._steps[top]) + sum(
            self._merit.exact(c + g[top].mT @ mg[top]) for c, g, mg in self._changes
        )
        if not values.min() < below:
            return False
        move = top[np.argmin(values)]
        for trials in self._trials:
            trials.apply(self._beams[move], self._steps[move])
        self.x[self._beams[move]], self._value = self._targets[move], values.min()
        return True
