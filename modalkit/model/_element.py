"""The planar Euler-Bernoulli beam. Only this file knows which DoFs a node has."""

import numpy as np

from ._checks import Floats

DIRECTIONS = ("x", "y", "rotation")
COMPONENTS = ("ux", "uy", "rotation")
NODE_DOFS = len(DIRECTIONS)
STRAINS = 3


def strain_rows(ends: Floats, axial: Floats, bending: Floats) -> Floats:
    """Rows B of shape (strains, beams, 6) such that a beam's stiffness matrix is BᵀB.

    `ends` is (beams, 2, 2), `axial` is EA and `bending` is EI. With Δu along the beam and
    Δv across it, the rows measure

        √(EA/L) Δu,    √(EI/L) (θ₂ − θ₁),    √(3EI/L) (θ₁ + θ₂ − 2Δv/L).
    """
    chord = ends[:, 1] - ends[:, 0]
    length = np.hypot(*chord.T)
    c, s = chord.T / length
    zero, one = np.zeros_like(c), np.ones_like(c)
    tc, ts = 2 * c / length, 2 * s / length
    rows = [
        np.sqrt(axial / length) * [-c, -s, zero, c, s, zero],
        np.sqrt(bending / length) * [zero, zero, -one, zero, zero, one],
        np.sqrt(3 * bending / length) * [-ts, tc, one, ts, -tc, one],
    ]
    return np.stack(rows).transpose(0, 2, 1)


def peak_stress(strains: Floats, length: Floats, area: Floats, modulus: float) -> Floats:
    """Axial plus bending stress at a beam's worse end, from its `strains` Bu (strains, beams).

    The section is taken for a rectangle, whose edge lies √(3I/A) from its middle.
    """
    stretch, bow, sway = np.abs(strains)
    return np.asarray(np.sqrt(modulus / (area * length)) * (stretch + np.sqrt(3) * bow + 3 * sway))


def bent_shape(ends: Floats, motion: Floats, samples: int) -> Floats:
    """Displacements (beams, samples, 2) at even steps along beams whose ends move by `motion`.

    `motion` is (beams, 2, 3). The cubic is exact for a beam loaded at its ends.
    """
    t = np.linspace(0, 1, samples)[:, None]
    chord = ends[:, 1] - ends[:, 0]
    normal = chord[:, ::-1] * [-1, 1]
    shift = motion[:, 1, :2] - motion[:, 0, :2]
    tilt = (shift * normal).sum(axis=1) / (chord**2).sum(axis=1)
    first, second = (motion[:, :, 2].T - tilt)[..., None, None]
    bow = t * (1 - t) * ((1 - t) * first - t * second)
    return np.asarray(motion[:, None, 0, :2] + t * shift[:, None] + bow * normal[:, None])


def rigid_motions(points: Floats) -> Floats:
    """Slide in x, slide in y and turn about the origin, as (points, DoFs of a node, 3)."""
    motions = np.tile(np.eye(NODE_DOFS), (len(points), 1, 1))
    motions[:, 0, 2], motions[:, 1, 2] = -points[:, 1], points[:, 0]
    return motions
