"""From x to the entries of K(x), as one sparse product."""

import numpy as np
from scipy import sparse

from ..model.arrays import Ints
from ..model.structure import Structure


class Singular(Exception):
    """A factorisation has met a DoF, `args[0]`, whose stiffness is lost in rounding."""


def assembly(structure: Structure, order: Ints) -> tuple[sparse.csr_array, Ints, Ints]:
    """The map from x to K's lower triangle, with each entry's row and column within `order`."""
    rank = np.full(structure.dofs, -1)
    rank[order] = np.arange(len(order))
    ends = rank[structure.beam_dofs]
    rows = structure.strain_rows.transpose(1, 0, 2)
    matrices = rows.transpose(0, 2, 1) @ rows
    lower = (ends[:, :, None] >= ends[:, None, :]) & (ends[:, None, :] >= 0)
    beam, i, j = np.nonzero(lower & (matrices != 0))
    keys, entry = np.unique(ends[beam, j] * len(order) + ends[beam, i], return_inverse=True)
    shape = (len(keys), len(ends))
    column, row = np.divmod(keys, len(order))
    return sparse.csr_array((matrices[beam, i, j], (entry, beam)), shape=shape), row, column
