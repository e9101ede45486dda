"""The optimiser's subproblem, solved through its small dual.

    minimise   g·d + ½ Σ dₑ² / Dₑ + Σᵢ priceᵢ max(0, cᵢ + Jᵢ·d) + ½ ‖R d‖²,   low ≤ d ≤ high

For given multipliers y of the rows A = (J; R), the best d is −D (g + Aᵀy), clipped to its bounds.
So Newton's method maximises the dual function of y alone, with 0 ≤ yᵢ ≤ priceᵢ on the rows of J.
"""

import numpy as np
from scipy.linalg.lapack import dposv

from ..model.arrays import Floats, Mask

_TOLERANCE = 1e-5
_MOST_TRIALS = 60


def solve_step(
    gradient: Floats,
    flatness: Floats,
    low: Floats,
    high: Floats,
    rows: Floats,
    excess: Floats,
    price: Floats,
    guess: Floats,
) -> tuple[Floats, Floats]:
    """The step d, and the constraints' multipliers, which `guess` estimates.

    `flatness` is D, and `rows` is J above R. `excess` is c and has one entry for each row of J.
    """
    y, constant, squared, y_low, y_high = np.zeros((5, len(rows)))
    of_j, of_r = slice(len(excess)), slice(len(excess), None)
    y[of_j] = np.minimum(guess, price)
    constant[of_j] = excess
    squared[of_r] = 1  # a row of R adds −½ y² to the dual
    y_high[of_j] = price
    y_low[of_r], y_high[of_r] = -np.inf, np.inf

    free_step = -gradient * flatness
    step_per_y = rows * flatness
    half_curvature = 0.5 / flatness
    row_sizes = np.einsum("ij,ij->i", step_per_y, rows) + 1e-30

    def dual(y: Floats) -> tuple[float, Floats, Floats]:
        """Its value, and the best d after and before clipping."""
        unclipped = free_step - y @ step_per_y
        d = np.minimum(np.maximum(unclipped, low), high)
        value = ((d - 2 * unclipped) * half_curvature) @ d + y @ (constant - 0.5 * squared * y)
        return float(value), d, unclipped

    value, d, unclipped = dual(y)
    damping, moved = 1e-6, True
    for _ in range(_MOST_TRIALS):
        if moved:
            slope = constant + rows @ d - squared * y
            outward = (y >= y_high) * 1.0 - (y <= y_low)  # +1 or −1 at a bound, else 0
            movable = outward * slope <= 0
            if np.abs(slope * movable).max() < _TOLERANCE:
                break
            hessian = (step_per_y * (unclipped == d)) @ rows.T
        diagonal = squared + damping * row_sizes
        change = _newton_step(hessian, diagonal, slope, movable, outward)
        candidate = np.minimum(np.maximum(y + change, y_low), y_high)
        trial = dual(candidate)
        moved = trial[0] > value
        if moved:
            y = candidate
            value, d, unclipped = trial
            damping = max(damping / 5, 1e-10)
        else:  # Levenberg and Marquardt: a shorter step, closer to the slope
            damping = max(damping * 10, 1e-4)
    return d, y[of_j]


def _newton_step(
    hessian: Floats, diagonal: Floats, slope: Floats, free: Mask, outward: Floats
) -> Floats:
    """A multiplier at its bound stays there if the step would push it further."""
    while True:
        matrix = hessian * (free[:, None] & free)
        matrix.flat[:: len(slope) + 1] += diagonal
        _, change, failed = dposv(matrix, slope * free)
        if failed:  # rounding has spoilt the matrix, so the caller must damp it more
            return np.zeros_like(slope)
        blocked = outward * change > 0
        if not blocked.any():
            return np.asarray(change)
        free = free & ~blocked
