"""A design: one value x for each beam, and everything that follows from it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from .. import door
from ..model.arrays import Floats, frozen
from ..model.checks import finite, instance, one_or_each, shaped
from ..model.errors import ProblemError
from ..model.problem import Problem, mu_per_mode
from .condensation import Condensation
from .deformation import Deformation, nodal_forces
from .history import History
from .soundness import CONSTRAINTS, SOUNDNESS, Check, checks, similarity_text
from .spectrum import eigenpairs, smallest_cosine


@dataclass(frozen=True, eq=False, repr=False)
class Design:
    """Made by `analyze`, `synthesize` and `load_design`. It has q active DoFs and m modes.

    `settings` are the arguments of `synthesize` that made it, and `stop_reason` is "iterations",
    "converged", "interrupted", or None if no run has ended.
    """

    problem: Problem
    x: Floats
    history: History = field(default_factory=History, kw_only=True)
    settings: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    stop_reason: str | None = field(default=None, kw_only=True)

    @property
    def stiffness(self) -> sparse.csr_array:
        """K(x) (DoFs, DoFs), before any support."""
        return self.problem.structure.stiffness(self.x)

    @cached_property
    def condensed_stiffness(self) -> Floats:
        """K̄ = K_aa − K_ac K_cc⁻¹ K_ca (q, q)."""
        return frozen(self.condensation.matrix)

    @property
    def eigenvalues(self) -> Floats:
        """λ (q,), rising."""
        return self._eigenpairs[0]

    @property
    def eigenmodes(self) -> Floats:
        """χ̄ (q, q), one unit mode in each column: m kinematic ones, then the parasitic ones."""
        return self._eigenpairs[1]

    @property
    def kinematic_modes(self) -> Floats:
        return self.eigenmodes[:, : self.problem.pseudo_mobility]

    @property
    def parasitic_modes(self) -> Floats:
        return self.eigenmodes[:, self.problem.pseudo_mobility :]

    @property
    def primary_stiffness(self) -> Floats:
        """λ₁ … λ_m."""
        return self.eigenvalues[: self.problem.pseudo_mobility]

    @property
    def secondary_stiffness(self) -> float:
        """λ_{m+1}."""
        return float(self.eigenvalues[self.problem.pseudo_mobility])

    @property
    def selectivity(self) -> float:
        """S = λ_{m+1} / λ_m."""
        return self.secondary_stiffness / float(self.primary_stiffness[-1])

    @property
    def similarity(self) -> float:
        """δ, the extended cosine similarity of the kinematic and the desired modes."""
        return smallest_cosine(self.problem.desired_modes, self.kinematic_modes)

    @property
    def recombination(self) -> Floats:
        """α (m, m): Σⱼ αᵢⱼ χ̄ⱼ is the least-squares fit to desired mode i."""
        return self.problem.desired_modes.T @ self.kinematic_modes

    @property
    def recombined_modes(self) -> Floats:
        """φ̄′ (q, m), those fits."""
        return self.kinematic_modes @ self.recombination.T

    @property
    def mode_similarity(self) -> Floats:
        """(m,), the cosine between each desired mode and its fit."""
        return np.asarray(np.minimum(np.linalg.norm(self.recombination, axis=1), 1.0))

    @property
    def volume(self) -> float:
        """Σx, not weighted by length, as in the paper."""
        return float(self.x.sum())

    @property
    def volume_fraction(self) -> float:
        return self.volume / len(self.x)

    @property
    def mu(self) -> Floats | None:
        """(m,), the limits that the design is judged by: the run's, or else the problem's."""
        mu = self.settings.get("mu", self.problem.mu)
        return None if mu is None else mu_per_mode(mu, self.problem)

    @cached_property
    def checks(self) -> Mapping[str, Check]:
        """Each condition behind `feasible` and `sound`, by name."""
        return checks(self)

    @property
    def feasible(self) -> bool:
        """Whether the constraints of the optimisation hold."""
        return all(self.checks[name].holds for name in CONSTRAINTS if name in self.checks)

    @property
    def sound(self) -> bool:
        """Within the volume, δ high, and the primary stiffnesses near μ and near each other."""
        return all(self.checks[name].holds for name in SOUNDNESS if name in self.checks)

    @property
    def shortfalls(self) -> list[str]:
        """What does not hold and by how much, in words."""
        return [check.message for check in self.checks.values() if not check.holds]

    def expand(self, modes: ArrayLike) -> Floats:
        """All DoFs for `modes` (q,) or (q, k) of the active ones: u_c = −K_cc⁻¹ K_ca u_a."""
        active, q = finite(modes, "modes"), len(self.problem.active_dofs)
        if active.ndim not in (1, 2) or len(active) != q or not active.size:
            raise ProblemError(
                f"modes has shape {active.shape}. Give {q} rows, one per active DoF."
            )
        return self.condensation.expand(active.reshape(q, -1)).reshape(-1, *active.shape[1:])

    def displace(self, mode: ArrayLike) -> Deformation:
        """The deformation when the active DoFs are moved by `mode` (q,)."""
        dofs = self.problem.active_dofs
        active = shaped(mode, dofs.shape, "mode", f"{len(dofs)} numbers, one per active DoF")
        forces = np.zeros(self.problem.structure.dofs)
        forces[dofs] = self.condensed_stiffness @ active
        return self._deformation(self.expand(active), forces)

    def deform(self, forces: Mapping[Any, ArrayLike]) -> Deformation:
        """The deformation under {(x, y): (fx, fy[, moment])}, at active or passive nodes."""
        loads = nodal_forces(self.problem, forces, self.condensation.loose)
        return self._deformation(self.condensation.solve(loads.reshape(-1, 1)), loads)

    def save(self, path: str | PathLike[str], *, history: bool = True) -> None:
        """Write a design file. With `history`, it keeps each step's figures, but not its x."""
        door.save_design(self, path, history)

    def export(self, path: str | PathLike[str]) -> None:
        """Write a picture (.png, .svg, .pdf), the run's film (.gif) or a page to pull (.html)."""
        door.export(self, path)

    def __repr__(self) -> str:
        verdict = "sound" if self.sound else "not sound"
        figures = f"S = {self.selectivity:.3g}, δ = {similarity_text(self.similarity)}, {verdict}"
        return f"<Design for {self.problem.name!r}: {figures}>"

    def _repr_png_(self) -> bytes:
        return door.design_card(self)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "condensation"}

    @property
    def compliance(self) -> Floats:
        """C = K̄⁻¹ (q, q)."""
        return self.eigenmodes / self.eigenvalues @ self.eigenmodes.T

    @cached_property
    def condensation(self) -> Condensation:
        return Condensation(self.problem, self.x)

    @cached_property
    def _eigenpairs(self) -> tuple[Floats, Floats]:
        values, modes = eigenpairs(self.condensed_stiffness)
        return frozen(np.maximum(values, _RESOLUTION * values[-1])), frozen(modes)

    def _deformation(self, displacements: Floats, forces: Floats) -> Deformation:
        arrays = (
            frozen(array.reshape(-1, self.problem.structure.element.node_dofs))
            for array in (displacements, forces)
        )
        return Deformation(self.problem, self.x, *arrays)


_RESOLUTION = 1e-15  # an eigenvalue below this share of the largest one is rounding noise


def analyze(problem: Problem, x: ArrayLike = 1.0) -> Design:
    """The design in which beam e has xₑ times its full stiffness. x = 0 removes a beam."""
    instance(problem, Problem, "problem", "a Problem")
    values = one_or_each(x, len(problem.structure.beams), "x", "beam")
    if (outside := np.flatnonzero((values < 0) | (values > 1))).size:
        raise ProblemError(f"x is {values[outside[0]]:g} at beam {outside[0]}. Keep it in 0 to 1.")
    design = Design(problem, values)
    if design.eigenvalues[0] <= 10 * _RESOLUTION * design.eigenvalues[-1]:
        raise ProblemError(
            "The softest mode is lost in rounding beside the stiffest one, so the structure is "
            "as good as loose. Check the section's units, and raise the smallest values of x."
        )
    return design
