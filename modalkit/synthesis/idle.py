"""Beams that carry nothing, such as a lump that only rides along."""

import numpy as np

from ..analysis.design import Design
from ..analysis.presence import X_MIN
from ..model.arrays import Floats
from .motions import energies
from .variables import Variables

_PARASITIC_MODES = 12  # the softest ones, whose energy counts
_IDLE = (1e-2, 1e-3, 1e-5)  # shares of a mean beam's energy, from the boldest cut down
_HARMLESS = 0.004  # the change of any eigenvalue up to λ_{m+1}
_HARMLESS_TO_SIMILARITY = 0.1  # the growth of 1 − δ


def workloads(design: Design) -> Floats:
    """(beams,): the most energy that each has in a soft eigenmode, where the mean beam has 1."""
    count = design.problem.pseudo_mobility + _PARASITIC_MODES
    strains = design.condensation.strains(design.eigenmodes[:, :count])
    shares = design.x * energies(strains) / design.eigenvalues[:count, None]
    return np.asarray(shares.max(axis=0) * len(design.x))


def without_idle_beams(design: Design, variables: Variables) -> Floats:
    """x with the idle beams gone. A stiff link has little energy too, so each cut is tried."""
    workload, z = variables.gather(workloads(design)), variables.pick(design.x)
    for least in _IDLE:
        x = variables.spread(np.where(workload < least, X_MIN, z))
        if _is_as_good(Design(design.problem, x), design):
            return x
    return design.x


def _is_as_good(trial: Design, design: Design) -> bool:
    soft = slice(design.problem.pseudo_mobility + 1)
    loss = 1 - (trial.eigenvalues[soft] / design.eigenvalues[soft]).min()
    most_error = (1 + _HARMLESS_TO_SIMILARITY) * (1 - design.similarity) + 1e-8
    return bool(loss < _HARMLESS and 1 - trial.similarity <= most_error)
