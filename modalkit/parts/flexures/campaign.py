"""How the work is spent: rounds in which layouts compete, and the best of them are sized.

The work is counted in starts, edits and steps, never by the clock, so a seed gives one part.
"""

import dataclasses
import math
from collections import Counter, defaultdict
from collections.abc import Generator
from random import Random
from typing import Any, NamedTuple, TypeAlias, TypeVar

from ...model.problem import Problem
from .jobs import Job, draw_starts, edit_layouts, refine_shape, size_layout
from .ranking import LENIENT, STRICT, distinct, shape_merit, trial_merit, varied
from .search.arena import arena_of
from .search.evolution import Annealing
from .search.plane import Group
from .search.trials import Trial, retried
from .shape import Shape

_T = TypeVar("_T")
Rounds: TypeAlias = Generator["Round", list[Any], _T]
Niche: TypeAlias = tuple[Group, int]  # a symmetry, and a number of intermediate bodies

_STARTS_A_JOB = 24


class Round(NamedTuple):
    """Jobs that may run side by side, what they are doing in words, and their cost in all."""

    doing: str
    jobs: list[Job]
    cost: float


class Heat(NamedTuple):
    """So many `layouts` go on, and each is edited. The best of them are then `sized`.

    `crowding` is the merit that a layout loses for each doubling of the better ones like it.
    """

    layouts: int
    crowding: float
    annealing: Annealing
    sized: int = 0


class Wave(NamedTuple):
    """From fresh starts to refined shapes."""

    starts: int
    heats: list[Heat]
    refined: int

    def scaled(self, effort: float) -> "Wave":
        """With about `effort` times the work, in more layouts and in more edits of each."""

        def more(count: int, power: float) -> int:
            return math.ceil(count * effort**power)

        heats = [
            Heat(
                more(heat.layouts, 0.65),
                heat.crowding,
                heat.annealing._replace(edits=more(heat.annealing.edits, 0.35)),
                min(more(heat.sized, 0.8), more(heat.layouts, 0.65)),
            )
            for heat in self.heats
        ]
        return Wave(more(self.starts, 1), heats, more(self.refined, 0.65))

    @property
    def cost(self) -> float:
        heats = sum(h.layouts * h.annealing.edits + _SIZING * h.sized for h in self.heats)
        return _START * self.starts + heats + _REFINING * self.refined


# Costs, in edits.
_START, _SIZING, _REFINING = 16, 400, 2000
QUICK = Wave(
    starts=200,
    heats=[
        Heat(40, 1.0, Annealing(48, 2.5, 0.03, faithful=True)),
        Heat(12, 0.7, Annealing(150, 4, 0.03), sized=5),
    ],
    refined=1,
)
THOROUGH = Wave(
    starts=900,
    heats=[
        Heat(220, 1.0, Annealing(60, 2.5, 0.05, faithful=True)),
        Heat(80, 0.8, Annealing(160, 3, 0.05, faithful=True)),
        Heat(40, 0.5, Annealing(250, 4, 0.05), sized=24),
        Heat(20, 0.3, Annealing(400, 4, 0.04), sized=14),
        Heat(10, 0.2, Annealing(600, 4, 0.03), sized=10),
    ],
    refined=4,
)


class Campaign:
    """`trials` are the layouts in the running, and `shapes` all that have been sized."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem, self._arena, self._random = problem, arena_of(problem), Random(seed)
        self.trials: list[Trial] = []
        self.shapes: list[Shape] = []
        self._refined: list[Shape] = []
        self._promise: dict[Niche, float] = {}

    def for_problem(self, problem: Problem) -> "Campaign":
        """One for other demands in the same room, which goes on from these layouts."""
        campaign = Campaign(problem, self._seed())
        for trial in self.trials:
            campaign.trials += retried(campaign._arena, trial.sketch.copy())
        return campaign

    def wave(self, wave: Wave) -> Rounds[None]:
        fresh = yield from self._draw(wave.starts)
        self.trials = self.trials + list(fresh)
        for number, heat in enumerate(wave.heats):
            chosen = varied(self.trials, heat.layouts, heat.crowding)
            self.trials = yield from self._edit(chosen, heat)
            if number == 0:
                for before, after in zip(chosen, self.trials, strict=True):
                    if (niche := fresh.get(before)) is not None:
                        merit = trial_merit(after, STRICT)
                        self._promise[niche] = max(self._promise.get(niche, merit), merit)
            if heat.sized:
                yield from self._size(varied(self.trials, heat.sized, heat.crowding))

        best = distinct(sorted(self.shapes, key=shape_merit, reverse=True))
        best = [shape for shape in best if shape not in self._refined][: wave.refined]
        jobs = [Job(refine_shape, self.problem, (shape, 60)) for shape in best]
        results = yield Round("Shaping the best parts", jobs, _REFINING * wave.refined)
        refined = [self._own(shape) for shape in results]
        self._refined += refined
        self.shapes = [shape for shape in self.shapes if shape not in best] + refined

    def _size(self, trials: list[Trial]) -> Rounds[None]:
        """Gradients move joints better than random edits do, so the search goes on from there."""
        jobs = [Job(size_layout, self.problem, (trial, 8)) for trial in trials]
        results = yield Round("Sizing the best layouts", jobs, _SIZING * len(jobs))
        for before, sizing in zip(trials, results, strict=True):
            if sizing is None:
                continue
            shape, after = sizing
            self.shapes.append(self._own(shape))
            best = max([before, *after], key=lambda trial: trial.merit(LENIENT))
            self.trials[self.trials.index(before)] = best

    def _own(self, shape: Shape) -> Shape:
        """One from a worker comes with a copy of the problem."""
        return dataclasses.replace(shape, problem=self.problem)

    def _draw(self, starts: int) -> Rounds[dict[Trial, Niche]]:
        """Starts of each symmetry and number of bodies, and more of those that did well before."""
        niches = [(group, bodies) for group in self._arena.groups for bodies in range(3)]
        alike = Counter(len(group) for group in self._arena.groups)
        best = max(self._promise.values(), default=0)
        weights = []
        for group, bodies in niches:
            behind = best - self._promise.get((group, bodies), -math.inf if self._promise else 0)
            weights.append(
                (0.15 + math.exp(-behind / 1.5)) * (1, 1, 0.4)[bodies] / alike[len(group)]
            )
        jobs, drawn = [], []
        for niche, weight in zip(niches, weights, strict=True):
            attempts = math.ceil(starts * weight / sum(weights))
            for done in range(0, attempts, _STARTS_A_JOB):
                arguments = (*niche, min(attempts - done, _STARTS_A_JOB), self._seed())
                jobs.append(Job(draw_starts, self.problem, arguments))
                drawn.append(niche)
        results = yield Round("Drawing layouts", jobs, _START * starts)
        return {
            trial: niche for niche, trials in zip(drawn, results, strict=True) for trial in trials
        }

    def _edit(self, trials: list[Trial], heat: Heat) -> Rounds[list[Trial]]:
        """The best that each reaches, in their order. Large layouts get fewer edits."""
        annealing, by_group = heat.annealing, defaultdict(list)
        for trial in sorted(trials, key=lambda trial: len(trial.joints)):
            by_group[trial.sketch.group].append(trial)
        teams, jobs = [], []
        for group, alike in by_group.items():
            count = math.ceil(len(alike) / max(4, min(16, 1500 // annealing.edits)))
            for number in range(count):
                team = alike[number * len(alike) // count : (number + 1) * len(alike) // count]
                edits = math.ceil(annealing.edits / self._edit_cost(team[-1], group))
                arguments = (team, annealing._replace(edits=edits), self._seed())
                jobs.append(Job(edit_layouts, self.problem, arguments))
                teams += team
        results = yield Round("Improving layouts", jobs, heat.layouts * annealing.edits)
        reached = dict(zip(teams, (trial for team in results for trial in team), strict=True))
        return [reached[trial] for trial in trials]

    def _edit_cost(self, trial: Trial, group: Group) -> float:
        """Against that of a layout with ten joints and one stroke to try."""
        cases = len(self._arena.stroke_cases(group))
        return 0.4 + 0.6 * (len(trial.joints) / 10) ** 1.3 * (3 + cases) / 4

    def _seed(self) -> int:
        return self._random.getrandbits(48)
