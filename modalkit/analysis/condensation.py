"""Static condensation onto the active DoFs, and the way back.

    K̄ = K_aa − K_ac K_cc⁻¹ K_ca        u_c = −K_cc⁻¹ K_ca u_a

Both come from one Cholesky factorisation with the active DoFs last. Along a chain of n
beams it loses a factor n⁴ to rounding. So for fine structures K̄ is summed again from the
strains, which squares that error, and solutions are refined against the strains.
"""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from ..model.arrays import Floats, Mask
from ..model.errors import ProblemError
from ..model.problem import Problem, fixed_mask
from ..model.rigidity import loose_parts
from ..model.text import point_text
from .assembly import Singular, symmetric
from .band import Band, BandPlan, band_plan
from .dissection import Dissection
from .fronts import Fronts
from .halves import Halves
from .halving import Halving, Reversal, reversals

_FINE = 200  # beams across the structure
_MOST_RESUMMED = 5e6  # active DoFs × beams, up to which K̄ is summed again
_REFINEMENTS = 3


class Condensation:
    """K(x), factorised. `matrix` is K̄ (q, q); `loose` marks nodes that x = 0 has cut off."""

    def __init__(self, problem: Problem, x: Floats) -> None:
        self._structure = problem.structure
        self._x = x
        self._is_fine = problem.structure.fineness > _FINE
        self.loose = _loose_nodes(problem, x)
        plan = _plans(problem, self.loose).best_for(x)
        self._order = plan.order
        try:
            self._factor = _factorised(plan, x)
        except Singular as error:
            at = self._structure.nodes[error.dof // self._structure.element.node_dofs]
            raise ProblemError(
                f"The node at {point_text(at)} is held so weakly that rounding hides its "
                "stiffness. Check the section's units, and raise the smallest values of x or set "
                "them to 0.",
                points=[at],
            ) from None
        self.matrix = symmetric(self._factor.half)
        q = len(self.matrix)
        if self._is_fine and q * len(x) < _MOST_RESUMMED:
            root = (self.strains(np.eye(q)) * np.sqrt(x)).reshape(q, -1)
            self.matrix = root @ root.T

    def expand(self, active: Floats) -> Floats:
        """All DoFs (DoFs, k) when the active ones move by `active` (q, k) and the rest follow."""
        u = np.zeros((len(self._order), active.shape[1]))
        u[-len(active) :] = active
        return self._substitute_back(u)

    def solve(self, forces: Floats) -> Floats:
        """K⁻¹f for `forces` (DoFs, k)."""
        strain = self._structure.strain_matrix
        u = self._solve(forces)
        for _ in range(_REFINEMENTS if self._is_fine else 0):
            stresses = np.tile(self._x, self._structure.element.strains)[:, None] * (strain @ u)
            u += self._solve(forces - strain.T @ stresses)
        return u

    def strains(self, active: Floats) -> Floats:
        """Bu (k, strains, beams) for the expansion u of each column of `active`."""
        q, k = active.shape
        strain = self._structure.strain_matrix
        if q < k:  # it is cheaper to expand each active DoF once
            flat = active.T @ (strain @ self.expand(np.eye(q))).T
        else:
            flat = np.ascontiguousarray((strain @ self.expand(active)).T)
        return np.reshape(flat, (k, self._structure.element.strains, -1))

    def _solve(self, forces: Floats) -> Floats:
        q = len(self.matrix)
        u = np.ascontiguousarray(forces[self._order])
        self._factor.forward(u)
        u[-q:] = np.linalg.solve(self.matrix, u[-q:])
        return self._substitute_back(u)

    def _substitute_back(self, u: Floats) -> Floats:
        self._factor.back(u)
        everywhere = np.zeros((self._structure.dofs, u.shape[1]))
        everywhere[self._order] = u
        return everywhere


class _Plans:
    """The orders of elimination for one structure with the DoFs `held`, each made when needed."""

    def __init__(self, problem: Problem, held: Mask) -> None:
        self._arguments = problem.structure, held, problem.active_dofs
        self._band = band_plan(*self._arguments)

    def best_for(self, x: Floats) -> BandPlan | Halving | Dissection:
        if self._band:
            return self._band
        for reversal in self._reversals:
            if reversal.keeps(x):
                return reversal.halving
        return self._dissection

    @cached_property
    def _reversals(self) -> list[Reversal]:
        return reversals(*self._arguments)

    @cached_property
    def _dissection(self) -> Dissection:
        return Dissection(*self._arguments)


_PLANS: WeakKeyDictionary[Problem, _Plans] = WeakKeyDictionary()


def _plans(problem: Problem, loose: Mask) -> _Plans:
    """Loose nodes are held, so that K stays regular."""
    if loose.any():
        return _Plans(problem, fixed_mask(problem) | loose[:, None])
    if problem not in _PLANS:
        _PLANS[problem] = _Plans(problem, fixed_mask(problem))
    return _PLANS[problem]


def _factorised(plan: BandPlan | Halving | Dissection, x: Floats) -> Band | Halves | Fronts:
    if isinstance(plan, BandPlan):
        return Band(plan, x)
    if isinstance(plan, Halving):
        return Halves(plan, x)
    return Fronts(plan, x)


def _loose_nodes(problem: Problem, x: Floats) -> Mask:
    """Only an x of exactly 0 cuts a node off: any other keeps K regular."""
    structure = problem.structure
    loose = np.zeros(len(structure.nodes), bool)
    if x.all():
        return loose
    for part, motion in loose_parts(structure, structure.beams[x != 0], fixed_mask(problem)):
        active = np.intersect1d(part, problem.active_nodes)
        if active.size:
            at = structure.nodes[active[0]]
            raise ProblemError(
                f"Without the beams at x = 0, the active node at {point_text(at)} {motion}. "
                "Keep beams that hold it.",
                points=[at],
            )
        loose[part] = True
    return loose
