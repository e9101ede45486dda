"""The layouts that compete, as a panel or a script sees them."""

from functools import cached_property

import numpy as np

from ...model.arrays import Floats, norms
from ...model.console import for_console
from ...model.errors import ProblemError
from .part import FlexurePart, finished
from .search.arena import Arena
from .search.trials import Trial
from .shape import Shape


class Candidate:
    """A layout with its figures, from `PartDesigner.candidates`.

    Attributes
    ----------
    sized : bool
        False while its figures are only the search's estimate.
    support_stiffness : float
        The least λ_{m+1} over the strokes, in force per length.
    """

    def __init__(self, arena: Arena, source: Shape | Trial) -> None:
        self._arena, self._source = arena, source
        self._shape = source if isinstance(source, Shape) else None
        self._part: FlexurePart | None = None
        self.sized = self._shape is not None
        self.support_stiffness = source.support_stiffness

    @property
    def valid(self) -> bool:
        """Whether it is sized and meets every demand."""
        return not self.obstacle

    @property
    def obstacle(self) -> str:
        """Why it is not valid, in words, or nothing."""
        if self._shape is None:
            return "it has not been sized yet"
        if self._shape.valid and self._part is not None:
            return "; ".join(self._part.shortfalls)
        return self._shape.obstacle

    @cached_property
    def segments(self) -> tuple[Floats, Floats]:
        """The ends (beams, 2, 2) and the widths (beams,) of its beams, to draw."""
        if isinstance(self._source, Shape):
            return self._source.segments
        arena, members = self._arena, self._source.sketch.members
        ends, necks = arena.outward(list(members)), np.array(list(members.values()))
        chords = ends[:, 1] - ends[:, 0]
        shares = (necks + arena.body_width / 2 * (necks > 0)) / norms(chords)[:, None]
        middles = ends + (np.minimum(shares, 0.5) * [1, -1])[..., None] * chords[:, None]
        leaves = ends[necks.any(axis=1)]
        widths = np.repeat([arena.width, arena.body_width], [len(leaves), len(middles)])
        return np.concatenate([leaves, middles]), widths

    def part(self) -> FlexurePart:
        """Its part, valid or not: one that is not has `shortfalls`. It must be sized."""
        if self._shape is None:
            raise ProblemError("This layout has not been sized. Take one whose sized is True.")
        if self._part is None:
            self._part = finished(self._shape)
        return self._part

    def __repr__(self) -> str:
        verdict = self.obstacle or "valid"
        return for_console(
            f"<Candidate: support stiffness {self.support_stiffness:.4g}, {verdict}>"
        )
