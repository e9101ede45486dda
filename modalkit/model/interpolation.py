"""From motions at measured points to motions at the active nodes."""

import numpy as np

from .arrays import Floats
from .errors import ProblemError
from .text import point_text

_MOST_POINTS = 3000  # in one spline; of a longer table, those nearest to the nodes are used
_OVERHANG = 0.05  # how far a node may lie outside the points, as a share of their extent


def interpolated(table: Floats, nodes: Floats, place: str) -> Floats:
    """(nodes, 2) from rows of x, y, ux, uy in any order.

    Points on a line get a natural cubic spline, and others a thin-plate spline. Both pass
    through the points, and both keep a rigid motion rigid.
    """
    from scipy.interpolate import RBFInterpolator
    from scipy.spatial import KDTree

    table = np.unique(table, axis=0)
    for row in np.flatnonzero(~np.diff(table[:, :2], axis=0).any(axis=1)):
        at = point_text(table[row, :2])
        raise ProblemError(f"{place} gives two motions at {at}. Keep one of the rows.")
    if len(table) < 2:
        raise ProblemError(f"{place} has one point. Give at least two to interpolate between.")
    _check_cover(*_principal(table[:, :2], nodes), nodes, place)
    if len(table) > _MOST_POINTS:
        table = table[np.unique(KDTree(table[:, :2]).query(nodes, _MOST_POINTS // len(nodes))[1])]
    points, wanted = _principal(table[:, :2], nodes)
    gaps = np.diff(np.sort(points[:, 0]))
    try:
        if np.ptp(points[:, 1]) < np.median(gaps) / 2 and gaps.all():  # a line, but for noise
            return np.asarray(
                RBFInterpolator(points[:, :1], table[:, 2:], kernel="cubic")(wanted[:, :1])
            )
        return np.asarray(RBFInterpolator(points, table[:, 2:])(wanted))
    except ValueError:  # which a LinAlgError is too
        raise ProblemError(f"{place} has points that almost coincide. Thin them out.") from None


def _principal(points: Floats, nodes: Floats) -> tuple[Floats, Floats]:
    """Both along and across the points' long direction, in units of their extent."""
    centred, size = points - points.mean(axis=0), max(np.ptp(points, axis=0).max(), 1e-100)
    axes = np.linalg.svd(centred / size, full_matrices=False)[2].T
    return centred / size @ axes, (nodes - points.mean(axis=0)) / size @ axes


def _check_cover(points: Floats, wanted: Floats, nodes: Floats, place: str) -> None:
    beyond = np.maximum(points.min(axis=0) - wanted, wanted - points.max(axis=0)).max(axis=1)
    if beyond.max() > _OVERHANG:
        raise ProblemError(
            f"{place} does not reach the active node at {point_text(nodes[np.argmax(beyond)])}. "
            "Add points there, and check that the table has the structure's units and origin."
        )
