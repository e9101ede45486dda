"""The results of many runs."""

from dataclasses import dataclass, field
from functools import cached_property
from math import nan
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from .. import door
from ..analysis.design import Design
from ..files.design_file import load_design
from ..model.arrays import Floats
from ..model.errors import ProblemError
from ..model.problem import Problem

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """One run: its targets, its seed, and its figures or else the `error` that ended it.

    `round` is 0 for a random start, and counts up through the rounds of refinement.
    `eigenvalues` are the lowest few.
    """

    mu: float | tuple[float, ...]
    volume_fraction: float
    seed: int
    round: int
    eigenvalues: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    selectivity: float = nan
    similarity: float = nan
    sound: bool = False
    shortfalls: tuple[str, ...] = ()
    seconds: float = field(default=nan, repr=False)
    path: Path | None = field(default=None, repr=False)
    error: str | None = None

    @property
    def design(self) -> Design:
        """The design, read from the run's file."""
        if self.path is None:
            raise ProblemError(f"This run has no design, because it failed: {self.error}")
        return load_design(self.path)


def merit(run: Run) -> tuple[bool, int, float]:
    """Sound runs rank by S. The others rank below them, by how much they miss, and never by S."""
    if run.error is not None:
        return False, -(10**6), 0.0
    return (
        run.sound,
        -len(run.shortfalls) * (not run.sound),
        run.selectivity if run.sound else run.similarity,
    )


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Made by `sweep` and `load_study`. `interrupted` says that Ctrl-C cut it short."""

    problem: Problem
    runs: tuple[Run, ...]
    folder: Path
    interrupted: bool = False

    @property
    def ranking(self) -> list[Run]:
        """The finished runs, best first: sound ones by S, and then the nearest misses."""
        return sorted((run for run in self.runs if run.error is None), key=merit, reverse=True)

    @property
    def failures(self) -> list[Run]:
        return [run for run in self.runs if run.error is not None]

    @cached_property
    def best(self) -> Design:
        """The sound design with the highest S."""
        ranking = self.ranking
        if not ranking:
            cause = f" The first failed with {self.runs[0].error}" if self.runs else ""
            raise ProblemError(f"No run of the study has finished.{cause} Call sweep again.")
        if not ranking[0].sound:
            raise ProblemError(
                f"None of the {len(ranking)} designs is sound. In the nearest, "
                f"{'; '.join(ranking[0].shortfalls)}. Try other targets or more starts, "
                "or look at study.ranking[0].design."
            )
        return ranking[0].design

    def to_frame(self) -> "pandas.DataFrame":
        """A pandas table with one row for each run."""
        import pandas

        first = ["mu", "volume_fraction", "seed", "round", "selectivity", "similarity", "sound"]
        stiffnesses = [f"lambda_{n + 1}" for n in range(self.problem.pseudo_mobility + 1)]
        rows = [
            {key: getattr(run, key) for key in (*first, "seconds", "error")}
            | dict(zip(stiffnesses, run.eigenvalues, strict=False))
            | {"shortfalls": "; ".join(run.shortfalls)}
            for run in self.runs
        ]
        return pandas.DataFrame(
            rows, columns=[*first, *stiffnesses, "seconds", "shortfalls", "error"]
        )

    def __repr__(self) -> str:
        sound = [run.selectivity for run in self.runs if run.sound]
        facts = [f"{len(self.runs)} runs", f"{len(sound)} sound"]
        facts += [f"best S = {max(sound):.3g}"] if sound else []
        facts += [f"{len(self.failures)} failed"] if self.failures else []
        facts += ["interrupted"] if self.interrupted else []
        return f"<Study of {self.problem.name!r}: {', '.join(facts)}>"

    def _repr_png_(self) -> bytes | None:
        return door.study_card(self) if self.ranking else None
