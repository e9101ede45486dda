"""The gradient method's way down from one start.

    minimise     parasitic compliance + misalignment + a little for material
    subject to   λ_m ≤ μ,   λ₁ ≥ balance · μ,   Σx ≤ V

The responses are in responses.py. As `stage` goes from 0 to 1, they sharpen from forgiving
stand-ins to the true figures.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf, log, log1p
from typing import Any

from ..analysis.design import Design
from ..analysis.spectrum import complement
from ..model.arrays import Floats
from ..model.problem import Problem
from . import responses
from .motions import Motions
from .optimiser import Constraint, MoveLimits, Optimiser, Response
from .settings import Targets, between
from .variables import Variables

# Each pair is the value at stage 0 and at stage 1. None has a unit.
_POWER = (4.0, 30.0)  # p
_SHARPNESS = (100.0, 3e5)  # a
_FLOOR_PRICE = (0.3, 5.0)
_OFFSET = (0.03, 0.002)

_ALIGNMENT_WEIGHT = 0.2  # κ: 10% less misalignment is worth 2% of λ_{m+1} at most
_MOST_URGENCY = 5.0  # the factor on κ while δ falls short
_MATERIAL_PRICE = 0.005  # so that a beam which carries nothing goes
_SLACK_PRICE = 0.05  # of λ_m below μ, in the final descent
_MERIT_SHARPNESS, _MERIT_WEIGHT = 1e4, 0.1

_LEAST_GAIN = 0.004  # of merit, within a window of steps
_PATIENCE = 4  # windows in which a descent must be set to overtake the best one
_MOST_STEPS = 90


@dataclass(frozen=True)
class Goal:
    """What stays the same through a run. Both limits lie just inside those of a sound design.

    `others` is N (q, q − m), and `misalignment` the greatest ‖T‖².
    """

    others: Floats
    balance: float
    misalignment: float

    @classmethod
    def of(cls, problem: Problem, settings: Mapping[str, Any]) -> "Goal":
        balance = settings["balance"]
        if balance:
            balance += 0.04 * (1 - balance)
        misalignment = max(1 - settings["min_similarity"], 1e-12)  # δ = 1 − ‖T‖² / 2, nearly
        return cls(complement(problem.desired_modes), balance, misalignment)


@dataclass(frozen=True)
class Record:
    """The best x of a descent, and the variables that it was found in."""

    merit: float
    x: Floats
    variables: Variables


class Descent:
    """`merits` has an entry for each design that it has stepped from, and `record` is the best."""

    def __init__(self, start: Floats, variables: Variables, goal: Goal) -> None:
        self.start = start
        self.merits: list[float] = []
        self.record = Record(-inf, start, variables)
        self._goal = goal
        self._optimiser = Optimiser(variables)

    def step(
        self,
        design: Design,
        targets: Targets,
        stage: float,
        price: float,
        damping: float = 1.0,
        final: bool = False,
    ) -> Floats:
        """The next x. At a `price` of 1, a percent of λ_m above μ costs a percent of λ_{m+1}."""
        goal = self._goal
        motions = Motions(design, goal.others, targets.mu, between(*_POWER, stage))
        ceiling = _ceiling(motions)
        weight = _ALIGNMENT_WEIGHT
        if final:
            weight *= min(max(motions.misalignment / goal.misalignment, 1), _MOST_URGENCY)

        objectives = [
            responses.parasitic_compliance(motions),
            responses.misalignment(motions, between(*_SHARPNESS, stage), weight),
            responses.material(design, _MATERIAL_PRICE),
        ]
        if final:
            objectives.append(_slack(ceiling))
        constraints = [
            Constraint(ceiling, price, least_multiplier=0.3),
            Constraint(responses.volume(design, targets.volume), price=100, exact=True),
        ]
        if goal.balance:
            floor = _floor(motions, ceiling, goal.balance)
            constraints.append(Constraint(floor, between(*_FLOOR_PRICE, stage)))

        merit = _merit(motions, constraints)
        self.merits.append(merit)
        if merit > self.record.merit:
            self.record = Record(merit, design.x, self.record.variables)
        limits = MoveLimits(targets.nu, between(*_OFFSET, stage), damping)
        return self._optimiser.step(design.x, objectives, constraints, limits)

    def has_stalled(self, window: int, rival: float) -> bool:
        """Whether the last `window` steps gained little, or too little to reach a `rival` merit."""
        if len(self.merits) <= 2 * window:
            return False
        gain = self.record.merit - max(self.merits[:-window])
        hopeless = self.record.merit + _PATIENCE * gain < rival
        return gain < _LEAST_GAIN or hopeless or len(self.merits) >= _MOST_STEPS


def _ceiling(motions: Motions) -> Response:
    """log(λ_m / μ). The smooth norm gives the direction, and the true extreme the value."""
    smooth = responses.stiffest_mode(motions)
    value = log(motions.imposed.eigenvalues[0])
    return Response("stiffness ceiling", value, smooth.gradient, smooth.curvature)


def _floor(motions: Motions, ceiling: Response, balance: float) -> Response:
    """log(balance · μ / λ₁), with λ_m in the place of μ for as long as it lies above."""
    smooth = responses.softest_mode(motions)
    value, gradient = log(balance * motions.relaxed.eigenvalues[0]), smooth.gradient
    if ceiling.value > 0.02:
        value, gradient = value + ceiling.value, gradient + ceiling.gradient
    return Response("stiffness floor", value, gradient, smooth.curvature)


def _slack(ceiling: Response) -> Response:
    """A price on log(μ / λ_m), which brings λ_m up to μ even where that gains little."""
    return Response("slack", -_SLACK_PRICE * ceiling.value, -_SLACK_PRICE * ceiling.gradient)


def _merit(motions: Motions, constraints: list[Constraint]) -> float:
    """About log λ_{m+1} of the finished design, whatever the stage.

    Each excess counts at a price of 1, which is what thinning every beam to μ or V would cost.
    """
    misalignment = _MERIT_WEIGHT * log1p(_MERIT_SHARPNESS * motions.misalignment)
    excess = sum(max(constraint.response.value, 0) for constraint in constraints)
    return -log(motions.parasitic.eigenvalues[0]) - misalignment - excess
