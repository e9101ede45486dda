"""Static condensation onto the active DoFs, and the way back.

    K̄ = K_aa − K_ac K_cc⁻¹ K_ca        u_c = −K_cc⁻¹ K_ca u_a

Both are applied front by front, in the order that `Dissection` lays down.
"""

from weakref import WeakKeyDictionary

import numpy as np
from scipy.linalg.blas import dsyrk, dtrsm
from scipy.linalg.lapack import dpotrf

from ..model._checks import Floats, ProblemError, point_text
from ..model._element import NODE_DOFS, STRAINS
from ..model._problem import Problem, fixed_mask
from ..model._rigidity import loose_parts
from ._dissection import Dissection, Front

_DISSECTIONS: WeakKeyDictionary[Problem, Dissection] = WeakKeyDictionary()


class Condensation:
    """K(x), factorised. `matrix` is K̄ (q, q); `loose` marks nodes that x = 0 has cut off."""

    def __init__(self, problem: Problem, x: Floats) -> None:
        self._structure = problem.structure
        self.loose = np.zeros(len(problem.structure.nodes), bool)
        self._plan = self._dissect(problem, x)
        self._factors: list[tuple[Front, Floats, Floats]] = []
        entries = self._plan.assembly @ x
        waiting: list[Floats] = []
        for front in self._plan.fronts:
            c, b = front.own.stop - front.own.start, len(front.border)
            flat = np.zeros(c * c + (c + b) * b)
            flat[front.places] = entries[front.entries]
            for places in front.children:
                np.add.at(flat, places, waiting.pop())
            k_cc, k_bb = flat[: c * c].reshape(c, c).T, flat[c * (c + b) :]
            if c and front is not self._plan.fronts[-1]:
                lower, failed = dpotrf(k_cc, lower=1, clean=0)  # K_cc = L Lᵀ
                if failed:
                    raise self._too_weak(front.own.start + failed - 1)
                coupling = flat[c * c : c * (c + b)].reshape(c, b).T
                if b:  # W = K_bc L⁻ᵀ, then K_bb − W Wᵀ in place
                    coupling = dtrsm(1.0, lower, coupling, side=1, lower=1, trans_a=1)
                    dsyrk(-1.0, coupling, 1.0, k_bb.reshape(b, b).T, lower=1, overwrite_c=1)
                self._factors.append((front, lower, coupling))
            waiting.append(k_bb)
        self.matrix: Floats = k_cc + k_cc.T - np.diag(k_cc.diagonal())

    def expand(self, active: Floats) -> Floats:
        """All DoFs (DoFs, k) when the active ones move by `active` (q, k) and the rest follow."""
        u = np.zeros((len(self._plan.order), active.shape[1]))
        u[-len(active) :] = active
        return self._substitute_back(u)

    def solve(self, forces: Floats) -> Floats:
        """K⁻¹f for `forces` (DoFs, k)."""
        u, q = forces[self._plan.order], len(self.matrix)
        for front, lower, coupling in self._factors:
            u[front.own] = dtrsm(1.0, lower, u[front.own], lower=1)
            u[front.border] -= coupling @ u[front.own]
        u[-q:] = np.linalg.solve(self.matrix, u[-q:])
        return self._substitute_back(u)

    def strains(self, active: Floats) -> Floats:
        """Bu (k, strains, beams) for the expansion u of each column of `active`."""
        flat = self._structure._strain_matrix @ self.expand(active)
        return np.ascontiguousarray(flat.T).reshape(active.shape[1], STRAINS, -1)

    def _substitute_back(self, u: Floats) -> Floats:
        for front, lower, coupling in reversed(self._factors):
            own = u[front.own]
            own -= coupling.T.dot(u.take(front.border, axis=0))
            dtrsm(1.0, lower, own.T, side=1, lower=1, overwrite_b=1)
        everywhere = np.zeros((self._structure.dofs, u.shape[1]))
        everywhere[self._plan.order] = u
        return everywhere

    def _dissect(self, problem: Problem, x: Floats) -> Dissection:
        structure = problem.structure
        if not x.all():
            fixed = fixed_mask(problem)
            for part, motion in loose_parts(structure.nodes, structure.beams[x > 0], fixed):
                for node in np.intersect1d(part, problem.active_nodes):
                    raise ProblemError(
                        f"Without the beams at x = 0, the active node at "
                        f"{point_text(structure.nodes[node])} {motion}. Keep beams that hold it."
                    )
                self.loose[part] = True
            if self.loose.any():
                return Dissection(structure, fixed | self.loose[:, None], problem.active_dofs)
        if problem not in _DISSECTIONS:
            _DISSECTIONS[problem] = Dissection(structure, fixed_mask(problem), problem.active_dofs)
        return _DISSECTIONS[problem]

    def _too_weak(self, rank: int) -> ProblemError:
        node = self._structure.nodes[self._plan.order[rank] // NODE_DOFS]
        return ProblemError(
            f"The node at {point_text(node)} is held so weakly that rounding hides its stiffness. "
            "Check the section's units, and raise the smallest values of x or set them to 0."
        )
