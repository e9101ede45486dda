"""A flat part as a space frame, which it is once it has been made.

In a frame that lies in z = 0, the motions in the plane and those out of it do not couple.
So the plane's eigenvalues stay, and those of z, rotation_x and rotation_y join them.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..analysis.design import Design
from ..model.arrays import Floats, Ints, frozen
from ..model.problem import Problem, fixed_mask
from ..model.space_beam import SPACE_BEAM
from ..model.structure import Structure
from .statics import softest_first, unit_responses

_Z, _TILT_X, _TILT_Y = map(SPACE_BEAM.directions.index, ("z", "rotation_x", "rotation_y"))
_OUT_OF_PLANE = [_Z, _TILT_X, _TILT_Y]
_DEPTH_STEP = 1.05  # the mending depth is found to within this factor


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class InSpace:
    """A part's stiffness when its active nodes may also leave the plane. See `Part.in_space`.

    Parameters
    ----------
    design : Design
        The beam model of the part, `part.fused`.
    out_of_plane : array (k,)
        The rising eigenvalues of the motions out of the plane, in force / length. A spatial
        part has none.
    motion : array (nodes, 6) or None
        The softest of those motions, on the nodes of `design`: x, y, z and the three rotations.
        Its largest z is 1.

    Examples
    --------
    >>> part = mk.make_part(mk.examples.stored_design("printed_gripper"), rounds=3, progress=False)
    >>> part.in_space.selectivity < part.fused.selectivity / 10
    True
    >>> part.in_space.softest_is_out_of_plane
    True
    """

    design: Design
    out_of_plane: Floats
    motion: Floats | None

    @property
    def eigenvalues(self) -> Floats:
        """λ of all motions, in the plane and out of it, rising."""
        return np.sort(np.concatenate([self.design.eigenvalues, self.out_of_plane]))

    @property
    def secondary_stiffness(self) -> float:
        """λ of the softest unwanted motion."""
        return float(min([self.design.secondary_stiffness, *self.out_of_plane[:1]]))

    @property
    def selectivity(self) -> float:
        """S, the softest unwanted motion's λ over λ_m. It is below 1 if that one is the softer."""
        return self.secondary_stiffness / float(self.design.primary_stiffness[-1])

    @property
    def softest_is_out_of_plane(self) -> bool:
        """Whether the softest unwanted motion leaves the plane."""
        return self.secondary_stiffness < self.design.secondary_stiffness

    @cached_property
    def mending_depth(self) -> float | None:
        """The depth at which no motion out of the plane is softer than λ_{m+1} in it.

        It is None if no depth up to twice the part's size does that.
        """
        structure = self.design.problem.structure
        depth = float(structure.sections.depths.max())
        if not self.softest_is_out_of_plane:
            return depth
        low, high = 1.0, 2 * structure.size / depth
        if high < low or not self._is_mended(high):
            return None
        while high > _DEPTH_STEP * low:
            middle = (low * high) ** 0.5
            low, high = (low, middle) if self._is_mended(middle) else (middle, high)
        digit = 10 ** np.floor(np.log10(high * depth) - 1)
        return float(f"{np.ceil(high * depth / digit) * digit:.2g}")

    def selectivity_if_deeper(self, factor: float) -> float:
        """S in space of the same outline at another depth.

        Parameters
        ----------
        factor : float
            The new depth over the present one.
        """
        softest = _out_of_plane(self.design.problem, factor)[0][0] / factor
        return float(min(softest / self.design.primary_stiffness[-1], self.design.selectivity))

    def __repr__(self) -> str:
        where = "out of the plane" if self.softest_is_out_of_plane else "as in the beam model"
        return f"<InSpace: S = {self.selectivity:.3g}, the softest unwanted motion is {where}>"

    def _is_mended(self, factor: float) -> bool:
        return self.selectivity_if_deeper(factor) >= self.design.selectivity


def in_space(design: Design) -> InSpace:
    """For a `design` with every x = 1, such as `part.fused`."""
    if not design.problem.structure.is_planar:
        return InSpace(design=design, out_of_plane=np.empty(0), motion=None)
    values, motion = _out_of_plane(design.problem, 1.0)
    return InSpace(design=design, out_of_plane=frozen(values), motion=frozen(motion))


def _out_of_plane(problem: Problem, deeper: float) -> tuple[Floats, Floats]:
    """The eigenvalues and the softest motion, with each beam so many times as deep."""
    flat = problem.structure
    frame = Structure(
        nodes=np.column_stack([flat.nodes, np.zeros(len(flat.nodes))]),
        beams=flat.beams,
        area=flat.area * deeper,
        inertia=flat.inertia * deeper,
        youngs_modulus=flat.youngs_modulus,
        poisson=flat.poisson,
        profile=flat.profile,
    )
    fixed = np.ones(frame.dofs_by_node.shape, bool)
    fixed[:, _OUT_OF_PLANE] = fixed_mask(problem).any(axis=1)[:, None]  # the base clamps
    active = _active_out_of_plane(problem, frame)
    active = active[~fixed.ravel()[active]]
    if not len(active):
        return np.empty(0), np.zeros(fixed.shape)

    responses = unit_responses(frame, np.flatnonzero(fixed), active)
    values, modes = softest_first(responses[active])
    motion = (responses @ modes[:, 0]).reshape(fixed.shape)
    lift = motion[np.argmax(np.abs(motion[:, _Z])), _Z]
    return values, motion / (lift or 1)


def _active_out_of_plane(problem: Problem, frame: Structure) -> Ints:
    """z at the active nodes. If no translation is active, the tilts, so that the units agree."""
    slides = problem.structure.element.is_translation(problem.active_dofs).any()
    directions = [_Z] if slides else [_TILT_X, _TILT_Y]
    return frame.dofs_by_node[problem.active_nodes][:, directions].ravel()
