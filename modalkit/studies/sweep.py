"""Many starts over values of μ and volume fraction, as in the paper's section 5."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import closing
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..files.text import as_path, write_text
from ..model.checks import whole
from ..model.errors import ProblemError, warn
from ..model.problem import Problem
from ..synthesis.mu import doubt_on
from ..synthesis.progress import Progress, progress_bar
from ..synthesis.settings import chosen_mu_note, resolve
from ..synthesis.variables import Variables
from .folder import prepare, problem_json, read_run, read_x
from .study import Run, Study, merit
from .task import Task
from .workers import Workers

_MOST_RUNS = 1_000_000


def sweep(
    problem: Problem,
    *,
    mu: ArrayLike | None = None,
    volume_fraction: ArrayLike | None = None,
    starts: int = 8,
    seed: int = 0,
    refine: int = 0,
    folder: str | PathLike[str] | None = None,
    workers: int | None = None,
    executor: Any = None,
    progress: bool = True,
    **settings: Any,
) -> Study:
    """Run `starts` seeds, from `seed` up, for every pair of `mu` and `volume_fraction`.

    mu        a list of values to try; a value may itself be a list with one μ per mode
    refine    further rounds of `starts` runs each, which disturb and improve the best so far
    folder    takes each run as it ends (by default one under modalkit-studies/). The same call
              again does only what is missing, so Ctrl-C or a crash loses nothing that finished.
    workers   the number of local processes (one for each core)
    executor  a Dask client or a concurrent.futures executor, to use in their place

    Other settings are those of `synthesize`. The results do not depend on where they are run.
    """
    targets = mu, volume_fraction, settings | {"seed": seed}
    return Sweep(problem, *targets, starts, refine, folder, Workers(workers, executor)).run(
        progress
    )


class Sweep:
    """A study under way. Another thread may read `study` and stop the `crew` while it runs."""

    def __init__(
        self,
        problem: Problem,
        mu: Any,
        volume_fraction: Any,
        settings: dict[str, Any],
        starts: int,
        refine: int,
        folder: str | PathLike[str] | None,
        crew: Workers,
    ) -> None:
        self._problem, self._crew = problem, crew
        self._starts, self._refine = whole(starts, "starts", 1), whole(refine, "refine", 0)
        common = resolve(problem, settings)
        Variables(problem, common["symmetry"])  # refuses now what every run would refuse
        mus = _values(mu, common["mu"], "mu")
        fractions = _values(volume_fraction, common["volume_fraction"], "volume_fraction")
        if (total := len(mus) * len(fractions) * starts * (1 + refine)) > _MOST_RUNS:
            raise ProblemError(
                f"That is {total:,} runs, and the limit is {_MOST_RUNS:,}. Ask for fewer."
            )
        cases = (
            resolve(problem, common | {"mu": one_mu, "volume_fraction": one_fraction})
            for one_mu, one_fraction in product(mus, fractions)
        )
        self._cases = list({(case["mu"], case["volume_fraction"]): case for case in cases}.values())
        self.total = len(self._cases) * starts * (1 + refine)
        if doubt := doubt_on(np.hstack([case["mu"] for case in self._cases]), problem):
            warn(doubt)
        self._note, self._text = chosen_mu_note(problem, mu), problem_json(problem)
        place = _default_folder(problem, self._text) if folder is None else as_path(folder)
        self._folder = place.resolve()
        prepare(self._folder, problem)
        self._runs: list[Run | None] = []
        self._interrupted = False

    @property
    def study(self) -> Study:
        runs = tuple(filter(None, self._runs))
        return Study(self._problem, runs, self._folder, self._interrupted)

    def run(self, progress: bool) -> Study:
        showing = progress_bar(self.total, 0, "run", progress, self._note)
        try:
            with closing(self._crew), showing as bar:
                self._search(bar)
                if progress and (failed := self.study.failures):
                    bar.remark = f"{len(failed)} run(s) failed, the first with {failed[0].error}"
        except KeyboardInterrupt:
            self._interrupted = True
        return self.study

    def _search(self, bar: Progress) -> None:
        cases, starts = self._cases, self._starts
        seeded = (case | {"seed": case["seed"] + n} for case in cases for n in range(starts))
        found = self._work_through([Task(self._text, settings, 0) for settings in seeded], bar)
        families = [found[n * starts : (n + 1) * starts] for n in range(len(cases))]
        for number in range(1, self._refine + 1):
            # Ever fewer lines of descent go on, and only the best in the last rounds.
            kept = max(1, round((starts / 2) ** max(0, 1 - (number - 1) / (0.7 * self._refine))))
            families = [sorted(family, key=merit, reverse=True)[:kept] for family in families]
            alive = [c for c, family in enumerate(families) if family[0].path]
            slots = list(product(alive, range(starts)))
            tasks = [_child(self._text, cases[c], families[c], number, n) for c, n in slots]
            for (c, n), run in zip(slots, self._work_through(tasks, bar), strict=True):
                families[c][n % kept] = max(families[c][n % kept], run, key=merit)

    def _work_through(self, tasks: Sequence[Task], bar: Progress) -> list[Run]:
        """Read or compute each task's run. It enters the study at once, in the tasks' order."""
        runs, first, missing = self._runs, len(self._runs), {}
        runs += [None] * len(tasks)

        def enter(slot: int, run: Run) -> None:
            runs[slot] = run
            bar.advance(_summary(runs))

        for slot, task in enumerate(tasks, first):
            try:
                enter(slot, read_run(self._folder / task.file_name, self._problem))
            except ProblemError:  # not there yet, or damaged
                missing[id(task)] = slot
        for task, result in self._crew.outcomes([task for task in tasks if id(task) in missing]):
            if isinstance(result, str):
                write_text(self._folder / task.file_name, result)
                enter(missing[id(task)], read_run(self._folder / task.file_name, self._problem))
            else:
                targets = {key: task.settings[key] for key in ("mu", "volume_fraction", "seed")}
                error = f"{type(result).__name__}: {result}"
                enter(missing[id(task)], Run(**targets, round=task.round, error=error))
        return [run for run in runs[first:] if run]


def _summary(runs: list[Run | None]) -> str:
    sound = [run.selectivity for run in runs if run and run.sound]
    return f"{len(sound)} sound" + (f", best S = {max(sound):.4g}" if sound else "")


def _child(problem: str, case: dict[str, Any], family: list[Run], number: int, slot: int) -> Task:
    parent = family[slot % len(family)].path or family[0].path
    assert parent is not None
    seed = int(np.random.SeedSequence([case["seed"], number, slot]).generate_state(1)[0])
    return Task(problem, case | {"seed": seed, "start": read_x(parent)}, number)


def _values(given: Any, default: Any, place: str) -> list[Any]:
    if given is None:
        return [default]
    values = given.tolist() if isinstance(given, np.ndarray) else given
    values = list(values) if isinstance(values, list | tuple | range) else [values]
    if not values:
        raise ProblemError(f"{place} is an empty list. Give at least one value, or leave it out.")
    return values


def _default_folder(problem: Problem, text: str) -> Path:
    words = "-".join(re.findall("[a-z0-9]+", problem.name.lower()))[:40] or "study"
    return Path("modalkit-studies") / f"{words}-{hashlib.sha256(text.encode()).hexdigest()[:8]}"
