"""From grey x to 0 and 1, by searching and not by rounding.

Each round picks the beams that matter most, with some chance, and searches among them. In the
first rounds it also settles a share of the grey beams.
"""

from contextlib import suppress
from typing import Any

import numpy as np

from ..analysis.design import Design
from ..analysis.presence import X_MIN
from ..analysis.threads import one_thread
from ..model.arrays import Floats, frozen
from ..model.checks import instance, whole
from ..model.errors import ProblemError
from ..synthesis.progress import progress_bar
from .fusing import fused
from .merit import Merit
from .part import Part
from .pruning import pruned
from .tabu import GHOST, Tabu, is_grey
from .trials import Model, Trials

_SET, _MOVES = 120, 60  # beams and moves in a round
_SETTLING = 0.3  # the share of the rounds that has grey beams
_MOST_PIECES = 4  # of a beam, for which trials with fused crossings are still cheap
_JUDGED_BY = ("mu", "volume_fraction", "balance", "min_similarity")


def make_part(
    design: Design,
    *,
    fuse: bool = True,
    rounds: int | None = None,
    seed: int = 0,
    fillet: float | None = None,
    holes: float | None = None,
    min_feature: float | None = None,
    progress: bool = True,
) -> Part:
    """Finish a design to whole beams, and give it an outline. Ctrl-C returns the best so far.

    fuse         optimise with a joint at each crossing too, as a real part has
    rounds       more give a better part (20, and one more for every 12 grey beams; none for a
                 design that has only 0 and 1)
    fillet       the radius of inner corners (a quarter of the beams' width)
    holes        the diameter of mounting holes in the base (none)
    min_feature  the finest wall or gap that you can make; finer ones get a warning
    """
    finisher = Finisher(design, fuse, rounds, seed)
    shape = {"fillet": fillet, "holes": holes, "min_feature": min_feature}
    Part(design=design, source=design, **shape)  # refuses now, and not after the search
    try:
        with progress_bar(finisher.rounds, 0, "round", progress and not finisher.done) as bar:
            while not finisher.done:
                finisher.step()
                bar.advance(finisher.status)
    except KeyboardInterrupt:
        if finisher.best is None:
            raise
    return finisher.part(**shape)


class Finisher:
    """`best` is the best design of whole beams so far, or None while there are grey ones."""

    def __init__(self, design: Design, fuse: bool, rounds: int | None, seed: int) -> None:
        self._source = instance(design, Design, "design", "a Design")
        problem, x = design.problem, design.x
        self._random = np.random.default_rng(whole(seed, "seed", 0))
        self._models = [Model(problem, np.arange(len(x)))]
        if instance(fuse, bool, "fuse", "True or False"):
            model = Model(*fused(problem, np.ones(len(x), bool)))
            if 1 < np.bincount(model.parents).max() <= _MOST_PIECES:
                self._models.append(model)
        mu = design.mu
        if mu is None:
            mu = design.primary_stiffness[-1].repeat(problem.pseudo_mobility)
        self._merit = Merit(problem.desired_modes, mu, design.checks["balance"].limit)
        share = design.checks["volume"].limit if "volume" in design.checks else 1
        self._volume = np.floor(share * len(x) + 1e-6)
        self._x = np.where((x > 0.9) | problem.solid_beams, 1, np.where(x < 1e-5, GHOST, x))
        usual = 0 if ((x <= X_MIN) | (x == 1)).all() else 20 + is_grey(self._x).sum() // 12
        self.rounds, self.round = int(usual) if rounds is None else whole(rounds, "rounds", 0), 0
        self.best: Design | None = None
        self._record = (np.inf, np.inf)
        self._keep()

    @property
    def x(self) -> Floats:
        return self._x

    @property
    def done(self) -> bool:
        """Settling takes the rounds that it needs, up to a point."""
        overdue = self.round > 10 * self.rounds + len(self._x) // 10
        return overdue or (self.round >= self.rounds and not is_grey(self._x).any())

    @property
    def status(self) -> str:
        if self.best is None:
            return f"{is_grey(self._x).sum()} grey beams left"
        return f"S = {self.best.selectivity:.4g}"

    def part(self, **shape: Any) -> Part:
        if self.best is None:
            raise ProblemError(
                "No design of whole beams was found that holds every active node. Start from a "
                "sound design, raise mu or the volume fraction, or use thinner beams."
            )
        return Part(design=self.best, source=self._source, **shape)

    def step(self) -> None:
        x, grey = self._x, np.flatnonzero(is_grey(self._x))
        left = max(_SETTLING * self.rounds - self.round, 1)  # as many as fall in equal ratios
        quota = min(
            int(np.ceil(len(grey) - (len(grey) or 1) ** (1 - 1 / left) * (left > 1))), _SET // 2
        )
        # Rounding can make a trial singular, where a beam is all that holds a part. The round is
        # then lost, and the next one has other beams.
        with one_thread(), suppress(np.linalg.LinAlgError):
            designs = [model.design(x) for model in self._models]
            keys = np.log(self._interest(designs[-1]) + 1e-300) + self._random.gumbel(size=len(x))
            keys[self._random.permutation(grey)[: _SET * 2 // 3]] = np.inf
            beams = np.argsort(-keys)
            beams = beams[~self._source.problem.solid_beams[beams]][:_SET]
            if len(beams):
                trials = [Trials(m, d, beams) for m, d in zip(self._models, designs, strict=True)]
                room = self._volume + 0.01 - x.sum() + x[beams].sum()
                tabu = Tabu(trials, self._merit, x[beams], room)
                tabu.settle(max(quota, min(len(grey), 1)))
                x[beams] = tabu.search(_MOVES // 3 if len(grey) else _MOVES, self._random)
            self._keep()
        self.round += 1

    def _keep(self) -> None:
        if is_grey(self._x).any():
            return
        problem = self._source.problem
        with suppress(ProblemError):  # an active node hangs on ghosts
            x = pruned(problem, np.where(self._x == 1, 1.0, 0.0))
            compliances = (np.linalg.inv(m.design(x).condensed_stiffness) for m in self._models)
            score = (
                max(x.sum() - self._volume, 0),
                sum(self._merit.exact(np.array(list(compliances)))),
            )
            if self.best is None or score < self._record:
                settings = {k: v for k, v in self._source.settings.items() if k in _JUDGED_BY}
                self.best, self._record = Design(problem, frozen(x), settings=settings), score
            if self._x.sum() > self._volume - 20:  # dangling beams may stay while there is room
                self._x = np.maximum(x, GHOST)

    def _interest(self, design: Design) -> Floats:
        """High next to beams that the soft modes strain, and where a new beam would brace."""
        beams, m = self._source.problem.structure.beams, design.problem.pseudo_mobility
        modes = (design.eigenmodes / np.sqrt(design.eigenvalues))[:, : m + 3]
        energy = (design.condensation.strains(modes) ** 2).sum(axis=1)
        kinematic, parasitic = (
            np.bincount(self._models[-1].parents, part.sum(axis=0))
            for part in np.split(energy, [m])
        )
        present, around = self._x > GHOST, np.zeros(beams.max() + 1)
        np.maximum.at(around, beams, ((kinematic + parasitic) * self._x)[:, None])
        attached = np.isin(beams, beams[present]).sum(axis=1)
        braces = (parasitic > kinematic) & ~present & (attached == 2)
        weight = np.sqrt(around[beams].sum(axis=1)) + np.sqrt(np.minimum(parasitic, 0.01)) * braces
        return np.asarray(weight * np.array([0, 0.15, 1])[attached])
