"""From x to the entries of K(x), as one sparse product."""

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ints
from ..model.structure import Structure


class Singular(Exception):
    """A factorisation has met a DoF whose stiffness is lost in rounding."""

    def __init__(self, dof: int) -> None:
        super().__init__(dof)
        self.dof = dof


def symmetric(triangle: Floats) -> Floats:
    """The whole matrix, from its upper or its lower triangle."""
    return np.asarray(triangle + triangle.T - np.diag(triangle.diagonal()))


def ranks_at_beams(structure: Structure, order: Ints) -> Ints:
    """(beams, DoFs of both ends): each DoF's place in `order`, or -1 if it has none."""
    rank = np.full(structure.dofs, -1)
    rank[order] = np.arange(len(order))
    return rank[structure.beam_dofs]


def assembly(structure: Structure, order: Ints) -> tuple[sparse.csr_array, Ints, Ints]:
    """The map from x to K's lower triangle, with each entry's row and column within `order`.

    The entries are sorted by column, and then by row.
    """
    ranks = ranks_at_beams(structure, order)
    strain_rows = structure.strain_rows.transpose(1, 0, 2)
    matrices = strain_rows.mT @ strain_rows  # Kₑ = BₑᵀBₑ

    rows, columns = ranks[:, :, None], ranks[:, None, :]
    wanted = (rows >= columns) & (columns >= 0) & (matrices != 0)
    beam, i, j = np.nonzero(wanted)

    # Beams that meet in a node add to the same entries.
    places, entry = np.unique(ranks[beam, j] * len(order) + ranks[beam, i], return_inverse=True)
    column, row = np.divmod(places, len(order))
    shape = (len(places), len(structure.beams))
    return sparse.csr_array((matrices[beam, i, j], (entry, beam)), shape=shape), row, column
