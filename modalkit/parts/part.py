"""A part: a design of whole beams, with its outline, its honest figures and its files."""

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np

from .. import door
from ..analysis.design import Design, analyze
from ..analysis.large_motion import LargeMotion, large_motion
from ..analysis.soundness import SOUNDNESS, similarity_text
from ..analysis.threads import one_thread
from ..model.arrays import Ints
from ..model.checks import positive, shaped
from ..model.errors import ProblemError
from ..model.problem import fixed_mask, mode_number
from ..model.properties import Units
from ..model.text import point_text
from .fusing import fused
from .shape_check import ShapeCheck
from .strokes import Stroke, strokes

_STUBBY = 6  # length / width, below which joints take up much of a beam
_FILLET = 0.25  # of the width
_LONGEST_STROKE = 0.1  # of the structure's size, when none is asked for


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Part:
    """Made by `make_part`. `design` has only x = 0 and 1, and `source` is what it was made from.

    `fillet` is the radius of inner corners, `holes` the diameter of mounting holes, and
    `min_feature` the finest wall or gap that can be made. `replace` changes them at no cost.
    """

    design: Design
    source: Design
    fillet: float | None = None
    holes: float | None = None
    min_feature: float | None = None

    def __post_init__(self) -> None:
        size = self.design.problem.structure.size
        for key in ("fillet", "holes", "min_feature"):
            if (value := getattr(self, key)) is not None and not (
                0 <= shaped(value, (), key, "a length") <= size / 4
            ):
                raise ProblemError(
                    f"{key} must lie between 0 and {size / 4:g}, a quarter of the structure's "
                    f"size, not {value:g}. Check its unit."
                )

    def replace(self, **changes: Any) -> "Part":
        return dataclasses.replace(self, **changes)

    @property
    def fused(self) -> Design:
        """The remaining beams as a frame with a joint at each crossing. Stress and large motions
        are worked out on this."""
        return self._fused[0]

    @property
    def shortfalls(self) -> list[str]:
        """The conditions of a sound design that it misses with fused crossings, in words."""
        checks = {
            **self.design.checks,
            **{k: c for k, c in self.fused.checks.items() if k != "volume"},
        }
        return [
            check.message for key, check in checks.items() if key in SOUNDNESS and not check.holds
        ]

    @property
    def depth(self) -> float:
        return float(self._depths.max())

    @cached_property
    def outline(self) -> Any:
        """A shapely polygon with holes, in the problem's coordinates, base included."""
        from .outline import outline

        fillet = _FILLET * self._width if self.fillet is None else self.fillet
        structure = self.design.problem.structure
        return outline(structure, self.design.x > 0, self._base, fillet, self.holes or 0)

    @cached_property
    def strokes(self) -> list[Stroke]:
        """One for each desired mode, in the linear model. They need the material's `strength`."""
        return strokes(*self._fused)

    @cached_property
    def warnings(self) -> list[str]:
        """What was lost in finishing, and where the real part will differ from its model."""
        from .outline import fine_features

        problem, kept = self.design.problem, self.design.x > 0
        structure, fixed, found = problem.structure, fixed_mask(problem), []
        if self.shortfalls:
            found.append(f"The part is not sound: {'; '.join(self.shortfalls)}.")
        if (share := self.fused.selectivity / self.source.selectivity) < 0.85:
            found.append(f"It keeps {share:.0%} of the design's S. More rounds may find more.")
        if (ratio := np.median((structure.lengths / structure.widths)[kept])) < _STUBBY:
            found.append(
                f"The beams are only {ratio:.2g} times as long as wide, so the real shape will be "
                "far stiffer than the model. Run the shape check, or use larger cells."
            )
        if (fixed.any(axis=1) & ~fixed.all(axis=1)).any():
            found.append("The outline clamps every support, where the model has pins or rollers.")
        if len(self._base.islands):
            at = point_text(self._base.islands[0])
            found.append(
                f"The base cannot reach the support at {at}. Fix its pad to the ground too."
            )
        if self._depths.min() < 0.99 * self.depth:
            found.append(f"The beams differ in depth, and all are given {self.depth:g}.")
        if problem.units.length == Units.length and not 20 <= structure.size <= 2000:
            found.append(
                f"Files take lengths for mm, which makes it {structure.size:g} mm across. "
                "If that is wrong, name the length under [units]."
            )
        if self.min_feature:
            found += fine_features(self.outline, self.min_feature, problem.units.after_length)
        return found

    def large_motion(
        self, mode: int | str = 0, stroke: float | None = None, *, steps: int = 20
    ) -> LargeMotion:
        """See `modalkit.large_motion`. By default it goes to the usable stroke, if that is less
        than a tenth of the structure's size."""
        number = mode_number(self.design.problem, mode)
        stroke = self.default_stroke(number) if stroke is None else stroke
        return large_motion(self.fused, number, stroke, steps=steps)

    def check_shape(self, *, fineness: float = 1.5, poisson: float = 0.3) -> ShapeCheck:
        """Analyse the outline in plane stress, with `fineness` triangles across a beam."""
        from ..analysis.spectrum import eigenpairs
        from .plane_stress import condensed_stiffness

        if not 0 <= shaped(poisson, (), "poisson", "a number") < 0.5:
            raise ProblemError(f"poisson must lie between 0 and 0.5, not {poisson:g}.")
        sizes = self._width, self.depth, self._width / positive(fineness, "fineness")
        with one_thread():
            stiffness, triangles = condensed_stiffness(
                self.design.problem, self.outline, self._base.shape, *sizes, poisson
            )
        values, modes = eigenpairs(stiffness)
        return ShapeCheck(
            design=self.fused, eigenvalues=values, eigenmodes=modes, triangles=triangles
        )

    def export(self, path: str | PathLike[str]) -> None:
        """Write .dxf, .svg, .stl, .3mf or .csv, or a picture as .png or .pdf."""
        door.export(self, path)

    def __repr__(self) -> str:
        figures = f"S = {self.fused.selectivity:.3g}, δ = {similarity_text(self.fused.similarity)}"
        return f"<Part for {self.design.problem.name!r}: {self.design.volume:.0f} beams, {figures}>"

    def _repr_png_(self) -> bytes:
        return door.part_card(self)

    def default_stroke(self, mode: int) -> float:
        problem = self.design.problem
        turns_only = not problem.structure.element.is_translation(problem.active_dofs).any()
        longest = _LONGEST_STROKE * (1 if turns_only else problem.structure.size)
        return min(self.strokes[mode].stroke, longest) if problem.material.strength else longest

    @cached_property
    def _fused(self) -> tuple[Design, Ints]:
        problem, parents = fused(self.design.problem, self.design.x > 0)
        settings = {**self.design.settings, "volume_fraction": 1.0}  # it has no other beams
        return dataclasses.replace(analyze(problem), settings=settings), parents

    @cached_property
    def _base(self) -> Any:
        from .base import make_base

        return make_base(self.design.problem, self.design.x > 0, self.holes or 0)

    @property
    def _width(self) -> float:
        return float(self.design.problem.structure.widths[self.design.x > 0].min())

    @property
    def _depths(self) -> Any:
        structure = self.design.problem.structure
        return (structure.area / structure.widths)[self.design.x > 0]
