"""What the gradient method measures, with exact derivatives.

C = K̄⁻¹ is the compliance, N an orthonormal basis of all motions at right angles to Φ̄, and
M = diag(μ). Each measure is a logarithm, so units drop out:

    softness      log ‖eig(NᵀCN)‖ₚ                  bounds 1 / λ_{m+1} from above
    misalignment  κ log(1 + a‖T‖²)                  T = NᵀCΦ̄ (Φ̄ᵀCΦ̄)⁻¹ holds the tangents
    stiffest      log ‖eig(M^-½ Φ̄ᵀK̄Φ̄ M^-½)‖ₚ        bounds λ_m / μ from above
    softest       log ‖eig(M^½ Φ̄ᵀCΦ̄ M^½)‖ₚ          is close to μ / λ₁

A p-norm of eigenvalues stays smooth where they repeat. All derivatives follow from
∂(uᵀK̄v)/∂xₑ = (Bₑu)·(Bₑv) for the expansions of u and v, and from ∂C = −C ∂K̄ C.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dsyevd

from ..analysis.design import Design
from ..model.arrays import Floats

SOFTNESS, MISALIGNMENT, STIFFEST, SOFTEST = range(4)
_KINEMATIC_POWER = 20.0
_NEGLIGIBLE = 1e-2  # a term below this share of the largest is no part of a p-norm
_MOST_TANGENTS = 6


@dataclass(frozen=True, slots=True)
class Measures:
    """The four `values`, and their derivatives by x in the first four `rows`.

    Further rows R give the misalignment's curvature RᵀR along the softest parasitic modes.
    `largest` and `least` are the true extremes behind `stiffest` and `softest`, as λ / μ.
    """

    values: tuple[float, float, float, float]
    rows: Floats
    largest: float
    least: float


def measure(
    design: Design, others: Floats, mu: Floats, p: float, a: float, kappa: float
) -> Measures:
    """`others` is N."""
    desired, m, root = design.problem.desired_modes, len(mu), np.sqrt(mu)
    compliance = design.compliance
    c_others, c_desired = compliance @ others, compliance @ (desired * root)

    count = max(1, min(4, _MOST_TANGENTS // m, others.shape[1]))
    softness, _, weights, shapes = _norm(others.T @ c_others, p, count)
    parasitic = c_others @ shapes
    scaled = desired / root
    stiffest, stiff, stiff_weights, shapes = _norm(
        scaled.T @ design.condensed_stiffness @ scaled, _KINEMATIC_POWER, m
    )
    imposed = scaled @ shapes
    softest, slack, slack_weights, shapes = _norm(
        (desired * root).T @ c_desired, _KINEMATIC_POWER, m
    )
    relaxed = c_desired @ (shapes / slack)  # moves Φ̄ as asked, and lets the rest follow

    turn = shapes.T * root
    tangents = others.T @ relaxed @ turn
    error = float(np.vdot(tangents, tangents))
    slope = 2 * kappa * a / (1 + a * error)
    adjoint = (c_others - c_desired @ (tangents / root).T) @ (tangents @ turn.T)

    strains = design.condensation.strains(
        np.concatenate([adjoint, relaxed, imposed, parasitic], axis=1)
    )
    energy = np.einsum("ksb,ksb->kb", strains[m:], strains[m:])
    rows = np.empty((4 + count * m, len(design.x)))
    rows[SOFTNESS] = -weights @ energy[2 * m :]
    rows[MISALIGNMENT] = -slope * np.einsum("ksb,ksb->b", strains[:m], strains[m : 2 * m])
    rows[STIFFEST] = stiff_weights @ energy[m : 2 * m]
    rows[SOFTEST] = -(slack_weights * slack**2) @ energy[:m]
    pairs = rows[4:].reshape(count, m, -1)
    np.einsum("isb,jsb->ijb", strains[3 * m : 3 * m + count], strains[m : 2 * m], out=pairs)
    pairs *= np.sqrt(slope * (turn * turn).sum(axis=1))[:, None]
    values = (softness, kappa * float(np.log1p(a * error)), stiffest, softest)
    return Measures(values, rows, float(stiff[0]), 1 / float(slack[0]))


def _norm(matrix: Floats, p: float, least: int) -> tuple[float, Floats, Floats, Floats]:
    """log ‖eig‖ₚ, and for `least` or more of the largest eigenvalues: they themselves, the
    norm's derivative by each, and their eigenvectors."""
    values, vectors, _ = dsyevd(matrix)
    top = values[-1]
    values = np.maximum(values[::-1], 1e-15 * top)
    terms = (values / top) ** p
    count = max(least, int(np.count_nonzero(terms > _NEGLIGIBLE)))
    values, terms = values[:count], terms[:count]
    total = terms.sum()
    return (
        np.log(top) + np.log(total) / p,
        values,
        terms / (total * values),
        vectors[:, : -count - 1 : -1],
    )
