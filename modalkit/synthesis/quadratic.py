"""The gradient method's subproblem, solved through its small dual.

    minimise   g·d + ½ Σ dₑ² / Dₑ + Σᵢ priceᵢ max(0, cᵢ + Jᵢ·d) + ½ ‖R d‖²,   low ≤ d ≤ high

For given multipliers y of the rows (J; R) the best d is one clipped line, so Newton's method
works on y alone.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from ..model.arrays import Floats

_TOLERANCE = 1e-5
_MOST_TRIALS = 60


def solve_step(
    gradient: Floats,
    spread: Floats,
    low: Floats,
    high: Floats,
    rows: Floats,
    excess: Floats,
    price: Floats,
    guess: Floats,
) -> tuple[Floats, Floats]:
    """d and the constraints' multipliers, which `guess` estimates.

    `spread` is D, and `rows` is J above R. `excess` is c and has one entry for each row of J.
    """
    constraints = len(excess)
    y, c, soft, floor, ceiling = np.zeros((5, len(rows)))
    y[:constraints], c[:constraints], ceiling[:constraints] = (
        np.minimum(guess, price),
        excess,
        price,
    )
    soft[constraints:], floor[constraints:], ceiling[constraints:] = 1, -np.inf, np.inf
    scaled, free_step, half = rows * spread, -gradient * spread, 0.5 / spread
    damping, sizes = 1e-6, np.einsum("ij,ij->i", scaled, rows) + 1e-30

    def trial(y: Floats) -> tuple[float, Floats, Floats]:
        wanted = free_step - y @ scaled
        d = np.minimum(np.maximum(wanted, low), high)
        return float(((d - 2 * wanted) * half) @ d + y @ (c - 0.5 * soft * y)), d, wanted

    (value, d, wanted), curvature = trial(y), None
    for _ in range(_MOST_TRIALS):
        if curvature is None:
            slope = c + rows @ d - soft * y
            outward = (y >= ceiling) * 1.0 - (y <= floor)
            movable = outward * slope <= 0
            if np.abs(slope * movable).max() < _TOLERANCE:
                break
            curvature = (scaled * (wanted == d)) @ rows.T
        free = movable
        while True:  # a multiplier at its bound stays there if the step would push it further
            matrix = curvature * (free[:, None] & free)
            matrix.flat[:: len(y) + 1] += soft + damping * sizes
            change = dposv(matrix, slope * free)[1]
            blocked = outward * change > 0
            if not blocked.any():
                break
            free = free & ~blocked
        candidate = np.minimum(np.maximum(y + change, floor), ceiling)
        result = trial(candidate)
        if result[0] > value:
            y, (value, d, wanted), curvature = candidate, result, None
            damping = max(damping / 5, 1e-10)
        else:  # Levenberg and Marquardt: a shorter step, closer to the slope
            damping = max(damping * 10, 1e-4)
    return d, y[:constraints]
