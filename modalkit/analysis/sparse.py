"""The sparse factorisation behind large motions and the shape check."""

from typing import Any

from scipy import sparse
from scipy.sparse.linalg import splu

from ..model.arrays import Ints


def factorised(stiffness: sparse.csc_array, dofs: Ints) -> Any:
    """Without row exchanges, so that the pivots have the signs of the eigenvalues."""
    options = {"SymmetricMode": True}
    return splu(stiffness[dofs][:, dofs], "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
