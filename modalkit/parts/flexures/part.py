"""The part that a sized layout becomes."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...analysis.design import Design
from ...model.arrays import Ints
from ...model.errors import ProblemError
from ...model.problem import Problem
from .. import cautions
from ..part import Part
from .beam_model import beam_model, feet_of
from .layout import Layout
from .shape import Shape
from .site import site_of
from .sizes import Sizes
from .validity import missed_at_rest, missed_in_motion


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FlexurePart(Part):
    """A `Part` from `design_part`. Its `design`, `source` and `fused` are all its beam model.

    problem  what was asked for, with the μ and the `max_width` that were used
    notes    a sentence for each of these that had to be chosen
    """

    problem: Problem
    layout: Layout
    sizes: Sizes
    notes: tuple[str, ...] = ()

    @property
    def task(self) -> Problem:
        return self.problem

    @cached_property
    def shortfalls(self) -> list[str]:
        """Why the part is not valid, in words. It is empty for a valid one."""
        found = missed_at_rest(self.fused) + missed_in_motion(self._asked_motions)
        try:
            self.outline  # noqa: B018
        except ProblemError:
            found.append("it falls into pieces")
        return found

    @cached_property
    def warnings(self) -> list[str]:
        """What was chosen, and where the real part will differ from its figures."""
        found = [f"The part is not sound: {'; '.join(self.shortfalls)}."] if self.shortfalls else []
        found += self.notes
        found += cautions.out_of_plane(self.in_space)
        found += cautions.supports(self.task, self.base.islands)
        found += cautions.scale(self.task)
        if self.min_feature:
            found += self._fine_features(self.min_feature)
        return found

    @cached_property
    def base(self) -> Any:
        from ..base import make_base

        width, ends = site_of(self.problem).max_width / 2, self._structure.ends
        return make_base(self.problem, feet_of(self.layout), width, self.holes or 0, ends)

    @cached_property
    def outline(self) -> Any:
        from ..outline import finished_outline
        from .drawing import material

        site = site_of(self.problem)
        drawn = material(site, self.layout, self.sizes, self.base.shape, self.fillet_radius)
        return finished_outline(self.problem, drawn, self.base, 0, self.holes or 0, site.width)

    @property
    def fillet_radius(self) -> float:
        return site_of(self.problem).width / 2 if self.fillet is None else self.fillet

    @cached_property
    def _fused(self) -> tuple[Design, Ints]:
        return self.design, np.arange(len(self.design.x))


def finished(shape: Shape) -> FlexurePart:
    """The part of a shape, valid or not. Its `shortfalls` tell."""
    return flexure_part(shape.problem, shape.layout, shape.sizes)


def flexure_part(problem: Problem, layout: Layout, sizes: Sizes) -> FlexurePart:
    model = beam_model(problem, layout, sizes)
    return FlexurePart(design=model, source=model, problem=problem, layout=layout, sizes=sizes)
