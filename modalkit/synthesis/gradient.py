"""The gradient method.

    minimise     softness + misalignment                       (see _objective.py)
    subject to   λ_m ≤ μ,   λ₁ ≥ balance · μ,   Σx ≤ V

Each beam moves by a share of its own x that depends on how one-sided its energies are, and
that share grows while it keeps its direction, as with moving asymptotes (Svanberg 1987).
Constraints are elastic at a rising price, so μ is approached as fast as the problem allows.
Beams that have vanished cannot return by themselves, so the design is shaken now and then.
"""

from collections.abc import Mapping
from math import log
from typing import Any

import numpy as np

from ..analysis.design import Design
from ..analysis.presence import X_MIN
from ..analysis.spectrum import complement
from ..model.arrays import Floats
from ..model.problem import Problem
from .objective import MISALIGNMENT, SOFTEST, SOFTNESS, STIFFEST, measure
from .quadratic import solve_step
from .settings import Targets, between
from .variables import Variables

# Each pair is the value at the first and at the last step. None has a unit.
_POWER = (8.0, 30.0)  # p
_ALIGNMENT = (10.0, 3e5)  # a
_CEILING_PRICE = (0.9, 30.0)  # at 1, a percent of λ_m is worth a percent of λ_{m+1}
_FLOOR_PRICE = (0.3, 5.0)
_OFFSET = (0.03, 0.002)  # added to x in step lengths, so that the thinnest beams can still grow
_SHAKE = (0.2, 0.01)

_ALIGNMENT_WEIGHT = 0.2  # κ: ten percent less misalignment is worth two percent of S at most
_START = 0.2
_BOLDNESS, _MEEKEST, _BOLDEST = 0.5, 0.01, 6.0
_CHANGE = np.array([1.0, 1.2, 0.7])  # of the boldness, after no move, the same way, a reversal
_ROUND = 50  # steps between shakes
_SETTLING = 20  # the last steps, which shrink so that the constraints hold at the end


class GradientMethod:
    def __init__(self, problem: Problem, variables: Variables, settings: Mapping[str, Any]) -> None:
        self._variables, self._others = variables, complement(problem.desired_modes)
        self._random = np.random.default_rng(settings["seed"])
        balance = settings["balance"]
        self._balance = balance and balance + 0.04 * (1 - balance)  # aim just inside
        self._multipliers = np.array([0.3, 0.0, 0.0])
        self._begin_round()

    def start(self) -> Floats:
        """Thin and nearly even, so that the problem and not the noise picks the layout."""
        noise = self._random.uniform(0.8, 1.2, len(self._variables.weights))
        return self._variables.spread(_START * noise)

    def step(self, design: Design, targets: Targets) -> Floats:
        z = self._variables.gather(design.x)
        self._age += 1
        if self._age > _ROUND and targets.steps_left > 1.5 * _ROUND and targets.progress < 0.8:
            self._begin_round()
            size = min(between(*_SHAKE, targets.progress), targets.nu)
            return self._variables.spread(shaken(z, size, self._random))
        return self._variables.spread(self._descend(design, z, targets))

    def _begin_round(self) -> None:
        count = len(self._variables.weights)
        self._age, self._boldness, self._last = 0, np.full(count, _BOLDNESS), np.zeros(count)

    def _descend(self, design: Design, z: Floats, targets: Targets) -> Floats:
        t, variables = targets.progress, self._variables
        schedule = between(*_POWER, t), between(*_ALIGNMENT, t), _ALIGNMENT_WEIGHT
        measures = measure(design, self._others, targets.mu, *schedule)
        rows = variables.reduce(measures.rows)
        gradient = rows[SOFTNESS] + rows[MISALIGNMENT]
        ceiling, floor, volume = self._multipliers
        share = variables.weights / targets.volume
        pull = np.abs(rows[MISALIGNMENT]) + volume * share + 1e-30
        pull += np.array([-1, 0, max(ceiling, 0.3), -floor]) @ rows[:4]

        # Until λ_m is down at μ, λ₁ is held to λ_m and not to μ.
        level = measures.largest if measures.largest > 1.02 else 1.0
        shortfall = log(self._balance * level / measures.least) if self._balance else -1.0
        rows[1:4] = rows[STIFFEST], rows[SOFTEST] + (level > 1) * rows[STIFFEST], share
        excess = [log(measures.largest), shortfall, design.volume / targets.volume - 1]
        floor_price = between(*_FLOOR_PRICE, t) * bool(self._balance)
        price = [between(*_CEILING_PRICE, t**4), floor_price, 100]

        offset, calm = between(*_OFFSET, t), min(1, targets.steps_left / _SETTLING) ** 2
        scale = z + offset
        low = np.maximum(np.maximum(-0.7 * calm * (z + 0.1 * offset), -targets.nu), X_MIN - z)
        high = np.minimum(np.minimum(2 * calm * scale, targets.nu), 1 - z)
        spread = calm * self._boldness * scale / pull
        d, self._multipliers = solve_step(
            gradient,
            spread,
            low,
            high,
            rows[1:],
            np.array(excess),
            np.array(price),
            self._multipliers,
        )
        if (over := excess[2] + share @ d) > 0:  # the volume is kept exactly, as soon as it can be
            d += (low - d) * (over / max(share @ (d - low), over))
        self._boldness *= _CHANGE[np.sign(d * self._last).astype(np.intp)]
        self._boldness = np.minimum(np.maximum(self._boldness, _MEEKEST), _BOLDEST)
        self._last = d
        return np.where(d <= X_MIN - z, X_MIN, np.minimum(z + d, 1.0))


def shaken(x: Floats, size: float, random: np.random.Generator) -> Floats:
    """Each x moves by at most `size` towards a random value that is usually small."""
    return np.maximum(x + np.clip(random.random(len(x)) ** 6 - x, -size, size), X_MIN)
