"""From grey x to 0 and 1, by searching and not by rounding.

Each round picks the beams that matter most, with some chance, and searches among them. In the
first rounds it also settles a share of the grey beams. At the end, idle beams are removed.
"""

from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis.design import Design
from ..analysis.presence import X_ABSENT, present
from ..analysis.threads import one_thread
from ..model.arrays import Floats, Ints, Mask, frozen
from ..model.checks import instance, whole
from ..model.errors import ProblemError
from ..synthesis.progress import progress_bar
from ..synthesis.symmetry import beam_orbits
from .fusing import cut_at_crossings, problem_of
from .local_search import LocalSearch, is_grey
from .merit import Merit
from .part import Part, check_sizes
from .pruning import pruned, without_idle
from .trials import Model, Trials
from .working_set import working_set

_NEARLY_WHOLE, _NEARLY_GONE = 0.9, 1e-5  # values of x that are rounded at once
_SETTLING = 0.3  # the share of the rounds that has grey beams
_SURVEYS = 80  # of all moves, in a round
_MOST_PIECES = 3  # of the average beam, for which trials with fused crossings are still cheap
_SOUND_BONUS = 0.3  # a sound part ranks as one with this much more log λ_{m+1}
_KEPT_SETTINGS = ("mu", "volume_fraction", "balance", "min_similarity", "symmetry")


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
    """Finish a design to whole beams, and give it a shape. Ctrl-C returns the best so far.

    It looks for the greatest λ_{m+1} of a sound part, with the design's own μ, volume, balance,
    least δ and symmetry.

    Parameters
    ----------
    design : Design
        In the plane or in space.
    fuse : bool
        Search with a joint at each crossing, as a real part has.
    rounds : int, optional
        More give a better part. By default there are 20, and twice the root of the number of grey
        beams. A design that has only 0 and 1 gets none.
    seed : int
        For the search's random choices.
    fillet : float, optional
        The radius of inner corners, in the unit of length. By default a quarter of a width.
    holes : float, optional
        The diameter of mounting holes in the base. There are none by default.
    min_feature : float, optional
        The finest wall or gap that you can make. Finer ones get a warning.
    progress : bool
        Show a progress bar.

    Returns
    -------
    Part

    Examples
    --------
    >>> design = mk.examples.stored_design("printed_gripper")
    >>> part = mk.make_part(design, rounds=8, holes=4, progress=False)
    >>> sorted(set(part.design.x.tolist()))
    [0.0, 1.0]
    >>> part.export("gripper.stl")
    """
    finisher = Finisher(design, fuse, rounds, seed)
    shape = {"fillet": fillet, "holes": holes, "min_feature": min_feature}
    check_sizes(design.problem, **shape)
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
    """`make_part`, one round at a time. Beams that are `banned` (beams,) are never brought back.

    It keeps one x for each group of beams that the design's symmetry ties together. During the
    search a ghost, a tiny x, stands in for 0, so that a new beam may reach a bare node.
    """

    def __init__(
        self, design: Design, fuse: bool, rounds: int | None, seed: int, banned: Mask | None = None
    ) -> None:
        self._source = instance(design, Design, "design", "a Design")
        self._fuse = instance(fuse, bool, "fuse", "True or False")
        self._random = np.random.default_rng(whole(seed, "seed", 0))
        problem, checks = design.problem, design.checks
        self._settings = {k: v for k, v in design.settings.items() if k in _KEPT_SETTINGS}
        self._groups = self._symmetric_groups()
        self._sizes = np.bincount(self._groups).astype(float)

        mu = design.mu
        if mu is None:
            mu = np.full(problem.pseudo_mobility, design.primary_stiffness[-1])
        self._merit = Merit(
            problem.desired_modes, mu, checks["balance"].limit, checks["similarity"].limit
        )
        share = checks["volume"].limit if "volume" in checks else 1
        self._volume = np.floor(share * len(design.x) + 1e-6) + 0.01  # ghosts count a little
        self._ghost = _ghost(design, mu)

        x = np.bincount(self._groups, design.x) / self._sizes
        solid = np.bincount(self._groups, problem.solid_beams) > 0
        gone = np.bincount(self._groups, np.zeros(len(design.x)) if banned is None else banned) > 0
        self._free = ~solid & ~gone
        self._x = np.select([gone, solid | (x > _NEARLY_WHOLE), x < _NEARLY_GONE], [0, 1, 0], x)
        self._x = np.maximum(self._x, self._ghost)

        usual = 20 + int(2 * np.sqrt(self.grey_beams)) if is_grey(design.x).any() else 0
        self.rounds = usual if rounds is None else whole(rounds, "rounds", 0)
        self.round = 0
        self._record = (np.inf, np.inf)
        self._best_x = None if self.grey_beams else self._x.copy()
        self._current: Design | None = None

    @property
    def x(self) -> Floats:
        """(beams,), as the search has it now."""
        return self._x[self._groups]

    @property
    def grey_beams(self) -> int:
        return int(self._sizes[is_grey(self._x)].sum())

    @property
    def done(self) -> bool:
        """Settling takes the rounds that it needs, up to a point."""
        overdue = self.round > 10 * self.rounds + len(self._groups) // 10
        return overdue or (self.round >= self.rounds and not self.grey_beams)

    @property
    def status(self) -> str:
        if self.grey_beams or np.isinf(self._record[1]):
            return f"{self.grey_beams} grey beams left"
        number = self._source.problem.pseudo_mobility + 1
        return f"λ{number} is {self._share:.0%} of the design's"

    @cached_property
    def best(self) -> Design | None:
        """The best design of whole beams so far, or None while there is none."""
        if self._best_x is None:
            return None
        try:
            design = pruned(self._source.problem, present(self._best_x)[self._groups], self._groups)
        except ProblemError:  # an active node hangs on ghosts
            return None
        return Design(design.problem, frozen(design.x), settings=self._settings)

    def part(self, **shape: Any) -> Part:
        if self.best is None:
            raise ProblemError(
                "No design of whole beams was found that holds every active node. Start from a "
                "sound design, raise mu or the volume fraction, or use thinner beams."
            )
        return Part(design=self.best, source=self._source, **shape)

    def step(self) -> None:
        """One round."""
        with one_thread():
            before = self._x
            try:
                if self.round == 0:
                    self._remember()
                self._move_to(self._searched())
                self._remember()
            except (np.linalg.LinAlgError, ProblemError):
                # Rounding can make a trial singular, where one beam is all that holds a part.
                # The round is then lost, and the next one has other beams.
                self._move_to(before)
            self.round += 1
            if self.done and self._best_x is not None:
                with suppress(np.linalg.LinAlgError, ProblemError):
                    self._tidy(self._best_x)

    def _searched(self) -> Floats:
        """x after a search among one working set."""
        x, design, model = self._x.copy(), self._design(), self._model
        needs_room = self._sizes @ x > self._volume - 5 * self._sizes.max()
        structure = self._source.problem.structure
        chosen = working_set(
            structure, self._groups, model, design, self._free, needs_room, self._random
        )
        if not len(chosen):
            return x
        trials = Trials(model, design, chosen, self._merit.basis(design))
        room = self._volume - self._sizes @ x + self._sizes[chosen] @ x[chosen]
        search = LocalSearch(trials, self._merit, x[chosen], self._sizes[chosen], room, self._ghost)
        if self.grey_beams:
            search.settle(min(self._quota(), len(chosen) // 2 + 1))
        search.improve(_SURVEYS // 3 if self.grey_beams else _SURVEYS, self._random)
        x[chosen] = search.x
        return x

    def _quota(self) -> int:
        """The grey groups to settle in this round, so that their number falls in equal ratios."""
        grey = np.count_nonzero(is_grey(self._x))
        rounds_left = _SETTLING * self.rounds - self.round
        if rounds_left <= 1:
            return int(grey)
        remaining = grey ** (1 - 1 / rounds_left)
        return max(int(np.ceil(grey - remaining)), 1)

    def _remember(self) -> None:
        """Keep x if it is the best yet. The volume counts first."""
        if self.grey_beams:
            return
        excess, softness = self._merit.of_design(self._design())
        self._merit.adapt(is_sound=excess == 0)
        too_many = max(float(self._sizes @ present(self._x) - self._volume), 0)
        score = too_many, softness + 2 * excess + _SOUND_BONUS * (excess > 0)
        if score < self._record:
            self._record = score
            self._share = self._design().secondary_stiffness / self._source.secondary_stiffness
            self._set_best(self._x)

    def _tidy(self, x: Floats) -> None:
        self._move_to(without_idle(self._model, self._merit, x, self._free, self._ghost))
        self._set_best(self._x)

    def _set_best(self, x: Floats) -> None:
        self._best_x = x
        vars(self).pop("best", None)

    def _move_to(self, x: Floats) -> None:
        if not np.array_equal(x, self._x):
            self._x, self._current = x, None

    def _design(self) -> Design:
        """The model with the present x, which is factorised once."""
        if self._current is None:
            self._current = self._model.design(self._x)
        return self._current

    @cached_property
    def _model(self) -> Model:
        problem, count = self._source.problem, len(self._groups)
        if self._fuse:
            pieces = cut_at_crossings(problem.structure, np.ones(count, bool))
            if count < len(pieces.beams) <= _MOST_PIECES * count:
                return Model(problem_of(problem, pieces), pieces.parents, self._groups)
        return Model(problem, np.arange(count), self._groups)

    def _symmetric_groups(self) -> Ints:
        """Each beam's group, from 0. A design that has lost its symmetry is finished without it."""
        design = self._source
        orbits = beam_orbits(design.problem, self._settings.get("symmetry"), design.mu)
        if not np.allclose(design.x, design.x[orbits], atol=1e-6):
            del self._settings["symmetry"]
            orbits = np.arange(len(orbits))
        return np.unique(orbits, return_inverse=True)[1]


def _ghost(design: Design, mu: Floats) -> float:
    """So faint that all ghosts together add little to μ, as far as rounding allows."""
    structure = design.problem.structure
    axial = np.median(structure.youngs_modulus * structure.area / structure.lengths)
    return float(np.clip(1e-4 * mu.min() / axial, X_ABSENT / 100, X_ABSENT))
