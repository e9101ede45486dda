"""One unit of a study's work. It travels as text, so any executor can carry it."""

import hashlib
import json
import time
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .. import __version__
from ..analysis.design import Design
from ..analysis.threads import one_thread
from ..files.design_file import design_text
from ..files.problem_file import problem_from_tables
from ..model.arrays import Floats, norms
from ..model.errors import without_warnings
from ..model.problem import Problem
from ..synthesis.stepper import Stepper
from .ranking import merit

_HOPS = 8  # disturbances in one task of refinement
_SHORTER = 4  # a hop takes this many times fewer steps than a run from a random start


@dataclass(frozen=True)
class Task:
    """In round 0 it is one run. Later it disturbs and re-optimises `settings["start"]`."""

    problem: str
    settings: dict[str, Any]
    round: int
    rank_by: str = "selectivity"

    @property
    def file_name(self) -> str:
        """The same work has the same name, which is how a study resumes."""
        work = [__version__, self.problem, self.settings]
        if self.round and self.rank_by != Task.rank_by:  # only refinement depends on the ranking
            work.append(self.rank_by)
        text = json.dumps(work, sort_keys=True)
        return f"run-{self.round:03d}-{hashlib.sha256(text.encode()).hexdigest()[:16]}.json"


def perform(task: Task) -> str:
    """The text of the resulting design file."""
    began = time.perf_counter()
    note: dict[str, Any] = {"round": task.round}
    with one_thread(), without_warnings():  # sweep has warned
        problem = _problem(task.problem)
        if task.round:
            design = _refine(problem, task.settings, partial(merit, rank_by=task.rank_by))
            note["settings"] = shared_settings(task.settings)
        else:
            design = _finish(problem, task.settings)
        note["seconds"] = time.perf_counter() - began
        return design_text(design, run=note)


def shared_settings(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings that all runs of a sweep have in common."""
    varied = ("mu", "volume_fraction", "seed", "start")
    return {key: value for key, value in settings.items() if key not in varied}


@lru_cache(maxsize=2)
def _problem(text: str) -> Problem:
    return problem_from_tables(json.loads(text), None)


def _finish(problem: Problem, settings: dict[str, Any]) -> Design:
    stepper = Stepper(problem, **settings)
    while not stepper.done:  # `run` would take Ctrl-C for the end of this one run
        stepper.step()
    return stepper.design


def _refine(problem: Problem, settings: dict[str, Any], score: Any) -> Design:
    """Basin hopping: go on from a result only if it is sound and better."""
    random, x = np.random.default_rng(settings["seed"]), np.array(settings["start"])
    record = Design(problem, x, settings=settings)
    hop = settings | {"iterations": max(settings["iterations"] // _SHORTER, 1)}
    results = []
    for _ in range(_HOPS):
        results.append(_finish(problem, hop | {"start": _disturbed(problem, record.x, random)}))
        record = max(record, results[-1], key=score)
    return max(results, key=score)


def _disturbed(problem: Problem, x: Floats, random: np.random.Generator) -> Floats:
    kind, noise = random.integers(4), random.random(len(x))
    if kind == 0:  # every vanished beam comes back, thin
        return np.maximum(x, random.uniform(0.01, 0.3)) * (1 - 0.3 * noise)
    if kind == 1:  # a scattering of beams starts again
        return np.where(
            random.random(len(x)) < random.uniform(0.02, 0.2), noise, np.maximum(x, 1e-3)
        )
    middles = problem.structure.ends.mean(axis=1)  # a round patch starts again
    distance = norms(middles - middles[random.integers(len(x))])
    patch = distance <= np.quantile(distance, random.uniform(0.03, 0.35))
    return np.where(patch, 0.05 + 0.45 * noise, np.maximum(x, 0.02 * (kind == 3)))
