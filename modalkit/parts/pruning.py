"""Removing the beams that carry nothing."""

import numpy as np

from ..analysis.design import Design
from ..analysis.presence import present
from ..model.arrays import Floats, Ints, Mask
from ..model.problem import Problem
from .merit import Merit
from .trials import Model

_UNSTRAINED = 1e-8  # of the largest strain
_WATCHED = 6  # parasitic modes
_IDLE = 0.1  # of a beam's fair share of the strain energy
_MOST_LOST = 0.01  # of any watched eigenvalue, by all idle beams together
_ATTEMPTS = 8


def pruned(problem: Problem, kept: Mask, groups: Ints) -> Design:
    """The `kept` beams, without islands and the dangling beams that no motion strains.

    A solid beam stays as long as it hangs on the structure. Beams of one group stay together.
    """
    motions = np.random.default_rng(0).normal(size=(len(problem.active_dofs), 2))
    while True:
        design = Design(problem, kept.astype(float))
        held = kept & ~design.condensation.loose[problem.structure.beams].any(axis=1)
        strain = np.abs(design.condensation.strains(motions)).max(axis=(0, 1)) * held
        needed = (strain > _UNSTRAINED * strain.max()) | problem.solid_beams
        needed = held & np.isin(groups, groups[held & needed])
        if needed.sum() == kept.sum():
            return design
        kept = needed


def energies(design: Design) -> Floats:
    """(modes, beams): the share of a soft mode's strain energy that a beam has, or would have.

    The last two rows are for random blends of the stiffer modes, which count for less.
    """
    m, values = design.problem.pseudo_mobility, design.eigenvalues
    modes = design.eigenmodes / np.sqrt(values)
    soft, stiff = np.hsplit(modes, [m + _WATCHED])
    weights = np.sqrt(values[m] / values[m + _WATCHED :, None])
    blends = stiff @ (weights * np.random.default_rng(0).normal(size=(len(weights), 2)))
    return np.asarray((design.condensation.strains(np.hstack([soft, blends])) ** 2).sum(axis=1))


def without_idle(model: Model, merit: Merit, x: Floats, removable: Mask, ghost: float) -> Floats:
    """x without the groups that hardly take part in any soft mode, as far as that costs nothing."""
    design = model.design(x)
    m = design.problem.pseudo_mobility
    watched = slice(m, m + _WATCHED)
    least, excess = (1 - _MOST_LOST) * design.eigenvalues[watched], merit.of_design(design)[0]
    pieces, idle = np.bincount(model.groups), _IDLE
    for _ in range(_ATTEMPTS):
        shares = np.bincount(model.groups, energies(design).max(axis=0)) / pieces
        goes = removable & present(x) & (shares * pieces[present(x)].sum() < idle)
        if not goes.any():
            break
        trial = model.design(np.where(goes, ghost, x))
        if (trial.eigenvalues[watched] >= least).all() and merit.of_design(trial)[0] <= excess:
            x, design = np.where(goes, ghost, x), trial
        else:
            idle /= 4
    return x
