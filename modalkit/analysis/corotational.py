"""Beams that may turn by any angle while their strains stay small (Crisfield 1990).

In a frame that turns with the chord, a beam stretches by e = Δl + L (2a² − ab + 2b²) / 30 and
its ends turn by a and b. Its energy is EA e² / 2L + 2EI (a² + ab + b²) / L.
"""

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, norms
from ..model.structure import Structure

_BOWING = np.array([[0, 0, 0], [0, 4, -1], [0, -1, 4]]) / 30
_BENDING = np.array([[0, 0, 0], [0, 4, 2], [0, 2, 4]])


def forces_and_tangent(structure: Structure, u: Floats) -> tuple[Floats, sparse.csc_array]:
    """The gradient and the Hessian of the strain energy, by all DoFs."""
    dofs, rest = structure.beam_dofs, structure.lengths
    ends = u[dofs].reshape(-1, 2, structure.element.node_dofs)
    before, shift = np.diff(structure.ends, axis=1)[:, 0], np.diff(ends[..., :2], axis=1)[:, 0]
    length = norms(before + shift)
    cross = before[:, 0] * shift[:, 1] - before[:, 1] * shift[:, 0]
    turn = np.arctan2(cross, ((before + shift) * before).sum(axis=1))
    angles = ends[..., 2] - turn[:, None]
    angles -= 2 * np.pi * np.round(angles / (2 * np.pi))
    local = np.column_stack([((2 * before + shift) * shift).sum(axis=1) / (length + rest), angles])

    axial = structure.youngs_modulus * structure.area / rest
    bending = structure.youngs_modulus * structure.inertia / rest
    bowing = rest[:, None] * local @ _BOWING
    slope = bowing + np.array([1, 0, 0])  # of e
    tension = axial * (local[:, 0] + (bowing * local).sum(axis=1) / 2)
    loads = tension[:, None] * slope + bending[:, None] * local @ _BENDING
    inner = _outer(axial, slope, slope) + np.multiply.outer(tension * rest, _BOWING)
    inner += np.multiply.outer(bending, _BENDING)

    (c, s), zero = (before + shift).T / length, np.zeros_like(length)
    along = np.column_stack([-c, -s, zero, c, s, zero])
    across = np.column_stack([s, -c, zero, -s, c, zero]) / length[:, None]
    rows = np.stack([along, np.eye(6)[2] - across, np.eye(6)[5] - across], axis=1)
    coupling = _outer(loads[:, 1:].sum(axis=1) / length, along, across)
    matrices = rows.mT @ inner @ rows + _outer(loads[:, 0] * length, across, across)
    matrices += coupling + coupling.mT
    where = np.repeat(dofs, 6, axis=1).ravel(), np.tile(dofs, 6).ravel()
    tangent = sparse.csc_array((matrices.ravel(), where), shape=(len(u), len(u)))
    forces = np.bincount(dofs.ravel(), (loads[:, None] @ rows).ravel(), len(u))
    return np.asarray(forces, float), tangent


def _outer(factor: Floats, first: Floats, second: Floats) -> Floats:
    return factor[:, None, None] * first[:, :, None] * second[:, None]
