"""Where straight beams come near each other, in the plane or in space."""

from typing import Any

import numpy as np
from scipy.spatial import KDTree

from ..model.arrays import Floats, Ints, norms


def near_pairs(ends: Floats, reach: float) -> tuple[Ints, Ints]:
    """Each pair of beams whose boxes lie within `reach`. `ends` is (beams, 2, dimensions).

    Beams are sorted into classes of length, so that one long beam does not widen every search.
    """
    middles, lengths = ends.mean(axis=1), norms(ends[:, 1] - ends[:, 0])
    low, high = ends.min(axis=1), ends.max(axis=1)
    classes = np.floor(np.log2(lengths.max() / lengths))
    found = []
    for size in np.unique(classes):
        own, shorter = np.flatnonzero(classes == size), np.flatnonzero(classes >= size)
        pairs = KDTree(middles[own]).sparse_distance_matrix(
            KDTree(middles[shorter]), lengths[own].max() + reach, output_type="ndarray"
        )
        first, second = own[pairs["i"]], shorter[pairs["j"]]
        once = (first < second) | (classes[second] > size)
        first, second = first[once], second[once]
        apart = np.maximum(low[first] - high[second], low[second] - high[first]).max(axis=1)
        found.append(np.stack([first, second])[:, apart <= reach])
    first, second = np.concatenate(found, axis=1)
    return first, second


def unjoined_pairs(ends: Floats, beams: Ints, reach: float) -> tuple[Ints, Ints]:
    """The `near_pairs` that have no node in common."""
    first, second = near_pairs(ends, reach)
    joined = (beams[first, :, None] == beams[second, None]).any(axis=(1, 2))
    return first[~joined], second[~joined]


def nearest_shares(one: Floats, other: Floats) -> tuple[Floats, Floats]:
    """How far along two beams (pairs, 2, dimensions) their nearest points lie, from 0 to 1."""
    u, v, offset = one[:, 1] - one[:, 0], other[:, 1] - other[:, 0], one[:, 0] - other[:, 0]
    uu, vv, uv = _dot(u, u), _dot(v, v), _dot(u, v)
    u_offset, v_offset = _dot(u, offset), _dot(v, offset)
    determinant = uu * vv - uv**2
    parallel = determinant <= 1e-12 * uu * vv
    on_lines = (uv * v_offset - vv * u_offset) / np.where(parallel, 1, determinant)
    s = np.clip(np.where(parallel, 0.5, on_lines), 0, 1)
    t = np.clip((uv * s + v_offset) / vv, 0, 1)
    s = np.clip((uv * t - u_offset) / uu, 0, 1)
    return s, t


def points_along(ends: Floats, shares: Floats) -> Floats:
    return np.asarray(ends[:, 0] + shares[:, None] * (ends[:, 1] - ends[:, 0]))


def crossings(ends: Floats, beams: Ints, tolerance: float) -> tuple[Ints, Ints, Floats]:
    """Pairs of a beam and a joint on it, and the joints' places."""
    first, second = unjoined_pairs(ends, beams, tolerance)
    s, t = nearest_shares(ends[first], ends[second])
    points = points_along(ends[first], s)
    meet = norms(points - points_along(ends[second], t)) <= tolerance
    for pair in (first, second):
        meet &= norms(ends[pair] - points[:, None]).min(axis=1) > tolerance
    first, second, points = first[meet], second[meet], points[meet]
    if not len(points):
        return first, second, points

    # Several beams may cross in one point. They get one joint.
    near: Any = KDTree(points).query_ball_point(points, 10 * tolerance)
    same = [min(numbers) for numbers in near]
    leaders, joint = np.unique(same, return_inverse=True)
    pairs = np.column_stack([np.concatenate([first, second]), np.tile(joint, 2)])
    cut, joint = np.unique(pairs, axis=0).T
    return cut, joint, points[leaders]


def _dot(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.einsum("ij,ij->i", a, b))
