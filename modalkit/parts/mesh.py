"""Triangles for the shape check: fine in thin beams, and growing away from them.

The mesher is our own, on scipy's Delaunay triangulation, since the libraries that refine a mesh
do not fit an MIT licence: Triangle is not free for commerce, and Gmsh and CGAL are under the GPL.
"""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from ..model.arrays import Floats, Ints, norms
from ..model.errors import ProblemError
from ..model.structure import Structure

MOST_WORK = 100_000  # points, with each inner one counted `_INNER` times: this stays under 1 GB
_INNER = 3  # an inner point brings two triangles and not one, and more fill in the factors
_GROWTH = 0.35  # of a triangle's size, for each unit of distance from a beam
_LATTICE = np.array([[1, 0], [0.5, np.sqrt(0.75)]])  # of equilateral triangles
_ATTEMPTS = 12


class Sizing:
    """The size that a triangle should have at each place: `fineness` of them across a beam."""

    def __init__(self, structure: Structure, fineness: float) -> None:
        widths, lengths = structure.widths, structure.lengths
        across = 2 + _INNER * max(fineness - 1, 0)
        _check_work((lengths / widths).sum() * fineness * across / 2)  # half, since beams overlap
        self.least = float(widths.min()) / fineness
        self.most = max(structure.size / 12 / fineness, self.least)
        self._fineness = fineness

        classes = np.floor(2 * np.log2(widths / widths.min()))
        self._beams = []
        for chosen in (classes == size for size in np.unique(classes)):
            width = float(widths[chosen].min())
            lines = shapely.linestrings(structure.ends[chosen])
            spine = shapely.get_coordinates(shapely.segmentize(lines, width / min(fineness, 1)))
            self._beams.append((width, KDTree(spine)))

    def at(self, points: Floats) -> Floats:
        sizes = np.full(len(points), self.most)
        for width, spine in self._beams:
            beyond = np.maximum(spine.query(points)[0] - 0.75 * width, 0)
            sizes = np.minimum(sizes, width / self._fineness + _GROWTH * beyond)
        return sizes


def triangulate(shape: Any, sizing: Sizing) -> tuple[Floats, Ints]:
    """Points (n, 2) and triangles (k, 3) that fill a shapely shape exactly."""
    shapely.prepare(shape)
    sides = _sides(shape, sizing)
    inner = _inner_points(shape, sizing, sides[:, 0])
    centre = np.mean(np.reshape(shape.bounds, (2, 2)), axis=0)
    far = shapely.get_coordinates(shape.envelope)[:-1] * 2 - centre  # no side lies on the hull

    for _ in range(_ATTEMPTS):
        _check_work(len(sides) + _INNER * len(inner))
        edge, numbers = np.unique(sides.reshape(-1, 2), axis=0, return_inverse=True)
        points = np.concatenate([edge, inner, far])
        triangles = Delaunay(points - centre).simplices.astype(np.intp)
        wanted = np.sort(numbers.reshape(-1, 2)) @ [len(points), 1]
        made = np.sort(triangles[:, [[0, 1], [1, 2], [2, 0]]]) @ [len(points), 1]
        missing = ~np.isin(wanted, made)
        if not missing.any():
            within = shapely.contains_xy(shape, *points[triangles].mean(axis=1).T)
            used, numbers = np.unique(triangles[within], return_inverse=True)
            return points[used], numbers.reshape(-1, 3)
        sides = _split(sides, 1 + missing)  # a side that the triangles cross gets another point
    raise ProblemError("The outline has gaps too narrow to mesh. Use a larger fillet.")


def _sides(shape: Any, sizing: Sizing) -> Floats:
    """The shape's edge as pieces (pieces, 2, 2) of the wanted size."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    points, ring = shapely.get_coordinates(rings, return_index=True)
    sides = np.stack([points[:-1], points[1:]], axis=1)[ring[:-1] == ring[1:]]
    while True:
        lengths = norms(sides[:, 1] - sides[:, 0])
        samples = np.concatenate([sides[:, 0], sides.mean(axis=1), sides[:, 1]])
        sizes = sizing.at(samples).reshape(3, -1)
        if not (too_long := lengths > 1.2 * sizes.min(axis=0)).any():
            return np.asarray(sides)
        counts = np.maximum(np.ceil(lengths / sizes.max(axis=0)), 2)
        _check_work(np.where(too_long, counts, 1).sum())
        sides = _split(sides, np.where(too_long, counts, 1).astype(np.intp))


def _split(sides: Floats, counts: Ints) -> Floats:
    side = np.repeat(np.arange(len(sides)), counts)
    place = np.arange(len(side)) - (np.cumsum(counts) - counts)[side]
    shares = ((place[:, None] + [0, 1]) / counts[side, None])[..., None]
    return np.asarray((1 - shares) * sides[side, :1] + shares * sides[side, 1:])


def _inner_points(shape: Any, sizing: Sizing, edge: Floats) -> Floats:
    """A lattice that is halved, again and again, where it is coarser than wanted."""
    low, high = np.reshape(shape.bounds, (2, 2))
    halvings = int(np.log2(sizing.most / sizing.least))
    spacing = sizing.least * 2**halvings
    count = int((high - low).max() / spacing * 1.2) + 2
    cells = np.indices((2 * count, count)).reshape(2, -1).T - [count, 0]
    to_edge, found = KDTree(edge), []
    for level in range(halvings + 1):
        points = low + spacing * cells @ _LATTICE
        sizes, margin = sizing.at(points), to_edge.query(points)[0]
        inside = shapely.contains_xy(shape, *points.T)
        is_new = (cells % 2).any(axis=1) | (level == 0)
        wanted = (sizes < 1.5 * spacing) | (level == 0)
        found.append(points[inside & is_new & wanted & (margin > 0.7 * sizes)])
        _check_work(_INNER * sum(map(len, found)))

        matters = (inside | (margin < 2.5 * spacing)) & (sizes < (0.75 + 2 * _GROWTH) * spacing)
        cells = (2 * cells[matters, None] + [[0, 0], [1, 0], [0, 1], [1, 1]]).reshape(-1, 2)
        spacing /= 2
    return np.concatenate(found)


def _check_work(work: float) -> None:
    if work > MOST_WORK:
        raise ProblemError(
            "The shape check's mesh would need more than 1 GB of memory. Lower the fineness, or "
            "check a part with fewer beams."
        )
