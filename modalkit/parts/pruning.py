"""Removing the beams that do nothing."""

import numpy as np

from ..analysis.design import Design
from ..model.arrays import Floats
from ..model.problem import Problem

_IDLE = 1e-8  # of the largest strain


def pruned(problem: Problem, x: Floats) -> Floats:
    """x of 0 and 1 without islands, and without the dangling beams that no motion strains.

    A solid beam stays as long as it hangs on the structure.
    """
    motions = np.random.default_rng(0).normal(size=(len(problem.active_dofs), 2))
    while True:
        condensation = Design(problem, x).condensation
        held = (x > 0) & ~condensation.loose[problem.structure.beams].any(axis=1)
        strain = np.abs(condensation.strains(motions)).max(axis=(0, 1)) * held
        kept = held & ((strain > _IDLE * strain.max()) | problem.solid_beams)
        if kept.sum() == x.sum():
            return x
        x = kept.astype(float)
