"""Each beam as a chain of short elements, so that it can bow and buckle between its joints."""

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..model.arrays import Ints, Mask
from ..model.structure import Structure
from .condensation import Condensation
from .design import Design
from .presence import present

_MOST_PIECES = 32


@dataclass(frozen=True, eq=False)
class Division:
    """`elements` begins with the problem's own nodes. `parents` has the beam of each element.

    `loose` marks the problem's nodes that no beam ties to a support.
    """

    elements: Structure
    parents: Ints
    loose: Mask


def divided(design: Design) -> Division:
    """A beam gets √(length / width) elements, whatever other beams there are.

    That is 4 at a slenderness of 12 and 10 at 100. Clamped at both ends, these buckle within
    0.8% and 0.03% of Euler's load.
    """
    structure, there = design.problem.structure, present(design.x)
    if design.x[~there].any():
        loose = Condensation(design.problem, design.x * there).loose
    else:
        loose = design.condensation.loose
    beams = np.flatnonzero(there & ~loose[structure.beams].any(axis=1))
    slenderness = (structure.lengths / structure.widths)[beams]
    pieces = np.clip(np.ceil(np.sqrt(slenderness) - 1e-6), 1, _MOST_PIECES).astype(np.intp)

    parents = np.repeat(beams, pieces)
    position = np.arange(len(parents)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    share = (position + 1) / np.repeat(pieces, pieces)  # of its beam, where an element ends
    starts, stops = structure.ends[parents].transpose(1, 0, 2)
    inner = share < 1
    new_nodes = (starts + share[:, None] * (stops - starts))[inner]

    last = structure.beams[parents, 1]
    last[inner] = len(structure.nodes) + np.arange(len(new_nodes))
    first = np.where(position == 0, structure.beams[parents, 0], np.roll(last, 1))
    elements = dataclasses.replace(
        structure,
        nodes=np.concatenate([structure.nodes, new_nodes]),
        beams=np.column_stack([first, last]),
        area=(structure.area * design.x)[parents],
        inertia=(structure.inertia * design.x)[parents],
    )
    return Division(elements, parents, loose)
