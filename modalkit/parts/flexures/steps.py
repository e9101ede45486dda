"""One step of sequential linear programming, within move limits that adapt to each variable.

At the optimum about as many demands bind as there are variables, and eigenvalues cross. That
suits linear programs better than the quasi-Newton methods in scipy, which stall at the kinks.
"""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from ...model.arrays import Floats
from .rows import Rows

_PRICE = 10.0  # of a demand's relative excess, in units of log(support stiffness)
_SHRINK, _GROW = 0.55, 1.3


def linear_step(rows: list[Rows], lower: Floats, upper: Floats) -> tuple[Floats, float]:
    """The step within its bounds that does most for the support stiffness, and its promise.

    Rows that are met stay met. Those that are not share one slack for each demand, at a price.
    """
    demands = list(dict.fromkeys(["support", *(r.demand for r in rows)]))
    demand = np.concatenate([np.full(len(r.values), demands.index(r.demand)) for r in rows])
    values = np.concatenate([r.values + r.spare for r in rows])
    span = np.maximum(np.maximum(upper, -lower), 1e-12)
    slopes = np.vstack([r.gradients for r in rows]) * span
    lower, upper = lower / span, upper / span
    values[demand == 0] -= values[demand == 0].max()

    # Most rows cannot bind within the bounds, and symmetry repeats others.
    rise = np.maximum(slopes * lower, slopes * upper).sum(axis=1)
    fall = np.minimum(slopes * lower, slopes * upper).sum(axis=1)
    floor = np.where(demand == 0, (values + fall)[demand == 0].max(), 0)
    kept = np.flatnonzero((values + rise >= floor) & ((rise - fall > 1e-9) | (demand == 0)))
    marks = values[kept] + slopes[kept] @ np.cos(np.arange(len(span))) + demand[kept]
    kept = kept[np.unique(marks.round(8), return_index=True)[1]]
    demand, values, slopes = demand[kept], values[kept], slopes[kept]
    slopes[np.abs(slopes) < 1e-8] = 0

    slacks = (demand[:, None] == np.arange(len(demands))) & ((values > 0) | (demand == 0))[:, None]
    prices = np.where(np.arange(len(demands)) == 0, 1, _PRICE)
    least = np.where(np.arange(len(demands)) == 0, -np.inf, 0)
    found = milp(
        np.concatenate([np.zeros(len(span)), prices]),
        constraints=LinearConstraint(np.hstack([slopes, -1.0 * slacks]), ub=-values),
        bounds=Bounds(np.concatenate([lower, least]), [*upper, *np.full(len(demands), np.inf)]),
        options={"presolve": False},
    )
    if found.x is None:
        return np.zeros_like(span), 0.0
    now = prices @ (slacks * values[:, None]).max(axis=0)
    return found.x[: len(span)] * span, float(now - found.fun)


class MoveLimits:
    """Relative to each variable's scale. They shrink where it swings, and grow where it runs."""

    def __init__(self, count: int, start: float) -> None:
        self.limits = np.full(count, start)
        self._last = np.zeros(count)

    def follow(self, step: Floats, most: float) -> None:
        """`step` is relative too."""
        turned = step * self._last < 0
        running = ~turned & (np.abs(step) > 0.99 * self.limits)
        factors = np.select([turned, running], [_SHRINK, _GROW], 1)
        self.limits = np.clip(self.limits * factors, min(1e-3, most), most)
        self._last = step

    def halve(self) -> None:
        self.limits = self.limits / 2
