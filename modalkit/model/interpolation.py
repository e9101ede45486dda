"""From motions at measured points to motions at the active nodes."""

from typing import Any

import numpy as np

from .arrays import Floats
from .errors import ProblemError
from .text import point_text

_MOST_POINTS = 3000  # in one spline; of a longer table, those nearest to the nodes are used
_OVERHANG = 0.05  # how far a node may lie outside the points, as a share of their extent


def interpolated(table: Floats, nodes: Floats, place: str) -> Floats:
    """Displacements (nodes, dimensions), from rows of a point and its displacement in any order.

    Points on a line get a natural cubic spline, and others a thin-plate spline. Both pass
    through the points, and both keep a rigid motion rigid.
    """
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import KDTree

    points, motions = np.hsplit(np.unique(table, axis=0), 2)
    _check_points(points, place)
    _check_cover(points, nodes, place)
    if len(points) > _MOST_POINTS:
        _, nearest = KDTree(points).query(nodes, _MOST_POINTS // len(nodes))
        rows = np.unique(nearest)
        points, motions = points[rows], motions[rows]

    known, wanted = _along_principal_axes(points, nodes)
    spread = _dimensions_spanned(known)
    kernel: Any = "cubic" if spread == 1 else "thin_plate_spline"
    try:
        spline = RBFInterpolator(known[:, :spread], motions, kernel=kernel)
    except ValueError:  # which a LinAlgError is too
        raise ProblemError(f"{place} has points that almost coincide. Thin them out.") from None
    return np.asarray(spline(wanted[:, :spread]))


def _check_points(sorted_points: Floats, place: str) -> None:
    repeated = (sorted_points[1:] == sorted_points[:-1]).all(axis=1)
    if repeated.any():
        point = sorted_points[np.argmax(repeated)]
        raise ProblemError(
            f"{place} gives two motions at {point_text(point)}. Keep one of the rows.",
            points=[point],
        )
    if len(sorted_points) < 2:
        raise ProblemError(f"{place} has one point. Give at least two to interpolate between.")


def _check_cover(points: Floats, nodes: Floats, place: str) -> None:
    known, wanted = _along_principal_axes(points, nodes)
    beyond = np.maximum(known.min(axis=0) - wanted, wanted - known.max(axis=0)).max(axis=1)
    if beyond.max() > _OVERHANG:
        node = nodes[np.argmax(beyond)]
        raise ProblemError(
            f"{place} does not reach the active node at {point_text(node)}. "
            "Add points there, and check that the table has the structure's units and origin.",
            points=[node],
        )


def _along_principal_axes(points: Floats, nodes: Floats) -> tuple[Floats, Floats]:
    """Both in the points' own axes, the longest first, and in units of the points' extent."""
    centre = points.mean(axis=0)
    size = max(np.ptp(points, axis=0).max(), 1e-100)
    known, wanted = (points - centre) / size, (nodes - centre) / size
    too_few_for_all_axes = len(points) < points.shape[1]
    axes = np.linalg.svd(known, full_matrices=too_few_for_all_axes).Vh.T
    return known @ axes, wanted @ axes


def _dimensions_spanned(points: Floats) -> int:
    """1 for points on a line and 2 for points in a plane, but for noise well below their spacing.

    The points are given along their principal axes.
    """
    from scipy.spatial import KDTree

    dimensions = points.shape[1]
    extents = np.ptp(points, axis=0)
    gaps = np.diff(np.sort(points[:, 0]))
    if gaps.all() and extents[1:].max() < np.median(gaps) / 2:
        return 1
    if dimensions > 2:
        in_plane = points[:, :2]
        gaps = np.asarray(KDTree(in_plane).query(in_plane, [2])[0])  # the nearest is itself
        if gaps.all() and extents[2] < np.median(gaps) / 20:
            return 2
    return int(dimensions)
