"""The kinds of array that the package passes around, and small operations on them."""

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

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


def first_seen(values: Ints) -> Ints:
    """Each value once, in the order in which they first come."""
    _, first_places = np.unique(values, return_index=True)
    return values[np.sort(first_places)]


def nearest_on_segments(points: Floats, start: Floats, end: Floats) -> tuple[Floats, Floats]:
    """How far along a segment (0 to 1) it comes nearest to a point, and the distance there.

    The arguments are (..., dimensions), and are broadcast against each other.
    """
    chord, offset = end - start, points - start
    length_squared = np.maximum((chord**2).sum(axis=-1), np.finfo(float).tiny)
    along = np.clip((offset * chord).sum(axis=-1), 0, length_squared) / length_squared
    return along, norms(offset - along[..., None] * chord)


def connected(count: int, pairs: Ints) -> Ints:
    """A label from 0 for each of `count` things, shared by all that `pairs` (n, 2) link up."""
    links = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    _, labels = connected_components(links, directed=False)
    return np.asarray(labels, np.intp)


def pair_keys(pairs: Ints, count: int) -> Ints:
    """One number for each pair (n, 2) out of `count` things, whichever of the two comes first."""
    return np.asarray(pairs.min(axis=1).astype(np.int64) * count + pairs.max(axis=1))
