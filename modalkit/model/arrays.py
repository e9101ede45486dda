"""The kinds of array that the package passes around."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
_Array = TypeVar("_Array", bound=np.ndarray)


def frozen(array: _Array) -> _Array:
    """The same array, made read-only."""
    array.setflags(write=False)
    return array


def norms(vectors: Floats) -> Floats:
    """The length of each vector along the last axis, in the plane or in space."""
    return np.asarray(np.sqrt(np.einsum("...i,...i", vectors, vectors)))
