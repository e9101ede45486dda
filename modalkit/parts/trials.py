"""Exact answers to "what if this beam changed?", without a new factorisation.

With the beam's strain rows B, a change Δ of its x changes the compliance of the active DoFs by

    Gᵀ M G,    M = −Δ (I + Δ H)⁻¹,    G = B K⁻¹ (the active columns),    H = B K⁻¹ Bᵀ.

G and H are worked out once for a working set of beams, and follow each change in the same way.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dgemm

from ..analysis.design import Design
from ..model.arrays import Floats, Ints
from ..model.problem import Problem


@dataclass(frozen=True)
class Model:
    """A structure whose beams are the designed ones, or pieces of them. `parents` says which."""

    problem: Problem
    parents: Ints

    def design(self, x: Floats) -> Design:
        return Design(self.problem, x[self.parents])

    def rows(self, beams: Ints) -> sparse.csr_array:
        """B for each of these beams, filled up with zeros to the same number of rows."""
        counts, total = np.bincount(self.parents), len(self.parents)
        place = np.arange(counts.max())
        pieces = np.searchsorted(self.parents, beams)[:, None] + place
        real = np.repeat(
            (place < counts[beams, None]).ravel(), self.problem.structure.element.strains
        )
        rows = (
            pieces[..., None] + total * np.arange(self.problem.structure.element.strains)
        ).ravel() * real
        picked = self.problem.structure.strain_matrix[rows]
        return sparse.csr_array(sparse.diags_array(real.astype(float)) @ picked)


class Trials:
    """Beams are counted within the working set. `compliance` is C = K̄⁻¹."""

    def __init__(self, model: Model, design: Design, beams: Ints) -> None:
        rows = model.rows(beams)
        fields = design.condensation.solve(rows.T.toarray())
        self._rank = rows.shape[0] // len(beams)
        self._g, self._h = (
            fields[model.problem.active_dofs].T.copy(),
            np.asfortranarray(rows @ fields),
        )
        self.compliance = design.compliance

    def changes(self, beams: Ints, steps: Floats) -> tuple[Floats, Floats]:
        """G and MG (trials, rank, q), for each beam changed alone by its step."""
        at = beams[:, None] * self._rank + np.arange(self._rank)
        h, g, steps = self._h[at[:, :, None], at[:, None]], self._g[at], steps[:, None, None]
        return g, -steps * np.linalg.inv(np.eye(self._rank) + steps * h) @ g

    def apply(self, beam: int, step: float) -> None:
        at = slice(beam * self._rank, (beam + 1) * self._rank)
        column, g = self._h[:, at].copy(), self._g[at].copy()
        middle = -step * np.linalg.inv(np.eye(self._rank) + step * column[at])
        self.compliance = self.compliance + g.T @ middle @ g
        self._g += column @ (middle @ g)
        dgemm(1.0, column @ middle, column, 1.0, self._h, trans_b=1, overwrite_c=1)
