"""A deformed state of a design, and the loads that a user puts on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import door
from ..model.arrays import Floats, Mask
from ..model.checks import finite
from ..model.errors import ProblemError
from ..model.problem import Problem, fixed_mask
from ..model.structure import node_at, peak_stress
from ..model.text import point_text, shown
from .presence import present


@dataclass(frozen=True, eq=False, repr=False)
class Deformation:
    """`displacements` (ux, uy, rotation) under `forces` (fx, fy, moment), both (nodes, 3)."""

    problem: Problem
    x: Floats
    displacements: Floats
    forces: Floats

    def at(self, point: ArrayLike) -> Floats:
        """(ux, uy, rotation) of the node at (x, y)."""
        return np.array(self.displacements[node_at(self.problem.structure, point, "at")])

    @property
    def active(self) -> Floats:
        """ū (q,), the motion of the active DoFs."""
        return self.displacements.ravel()[self.problem.active_dofs]

    @property
    def desired_share(self) -> float:
        """‖Φ̄ᵀū‖² / ‖ū‖²: 1 if the active DoFs move only in desired ways, 0 if they rest."""
        desired, total = self.problem.desired_modes.T @ self.active, self.active @ self.active
        return float(desired @ desired / total) if total else 0.0

    @property
    def strain_energy(self) -> Floats:
        """½ xₑ uᵀKₑu of each beam."""
        return np.asarray(self.x * (self._strains**2).sum(axis=0) / 2)

    @property
    def stress(self) -> Floats:
        """The greatest axial plus bending stress in each beam; 0 in one that is not there."""
        stress = peak_stress(self.problem.structure, self._strains)
        return np.where(present(self.x), stress, 0.0)

    @property
    def _strains(self) -> Floats:
        strains = self.problem.structure.strain_matrix @ self.displacements.ravel()
        return np.reshape(strains, (-1, len(self.x)))

    def __repr__(self) -> str:
        return f"<Deformation: {self.desired_share:.1%} of the active motion is desired>"

    def _repr_png_(self) -> bytes:
        return door.deformation_card(self)


def nodal_forces(problem: Problem, forces: Mapping[Any, ArrayLike], loose: Mask) -> Floats:
    """{(x, y): (fx, fy[, moment])} as an array (nodes, 3)."""
    if not isinstance(forces, Mapping):
        raise ProblemError(f"forces must look like {{(x, y): (fx, fy)}}, not {shown(forces)}.")
    fixed = fixed_mask(problem)
    loads = np.zeros(fixed.shape)
    for point, force in forces.items():
        node = node_at(problem.structure, point, "forces")
        place = f"The force at {point_text(problem.structure.nodes[node])}"
        load = finite(force, place, "(fx, fy) or (fx, fy, moment)")
        if load.shape not in (
            (problem.structure.element.dimensions,),
            (problem.structure.element.node_dofs,),
        ):
            raise ProblemError(f"{place} must be (fx, fy) or (fx, fy, moment), not {shown(force)}.")
        loads[node, : len(load)] += load
        if (blocked := np.flatnonzero(fixed[node] & (loads[node] != 0))).size:
            direction = problem.structure.element.directions[blocked[0]]
            raise ProblemError(
                f"{place} acts in {direction}, which a support fixes there, "
                "so it would move nothing. Load a free node or direction."
            )
        if loose[node] and load.any():
            raise ProblemError(f"{place} acts where x = 0 has left no support. Load another node.")
    return loads
