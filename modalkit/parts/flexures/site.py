"""What a problem offers a part: the room, the lines that it may stand on, and the sizes allowed."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from ...model.arrays import Floats, Ints, Mask, norms
from ...model.problem import Problem, fixed_mask, mu_per_mode
from .layout import Layout


class Site:
    """Shapes are shapely's.

    room      where the members' centre lines may lie
    keep_out  the voids, and all beyond an outline: members keep their whole width out of these
    solids    what must come out solid
    supports  (lines, 2, 2), the straight runs of the supports along the room's edge
    """

    def __init__(self, problem: Problem) -> None:
        structure = problem.structure
        self.width = float(structure.widths.min())
        self.max_width = max(float(np.max(problem.section.max_width or 0)), self.width)
        self.depth = float((structure.area / structure.widths).max())
        self.modulus = structure.youngs_modulus
        self.strength = float(problem.material.strength or np.inf)
        self.mu = mu_per_mode(problem.mu, problem)
        self.size = structure.size
        self.tolerance = 1e-6 * self.size

        self.bounds = shapely.MultiPoint(structure.nodes).convex_hull
        self.voids = _union(problem.voids)
        self.solids = _union(problem.solids)
        self.room = self.bounds - self.voids
        self.keep_out = self.voids
        self.supports = self._support_lines(problem)
        shapely.prepare([self.room, self.solids, self.keep_out])

    def in_solids(self, points: Floats) -> Mask:
        return np.asarray(shapely.dwithin(self.solids, shapely.points(points), self.tolerance))

    def obstacles(self, layout: Layout) -> tuple[Any, Ints]:
        """The edges (edges, 2) of base and solids, and the joint that carries each, or −1."""
        lines = [self.supports]
        carriers = [np.full(len(self.supports), -1)]
        for solid in shapely.get_parts(self.solids):
            within = shapely.dwithin(solid, shapely.points(layout.nodes), self.tolerance)
            if within.any():
                lines.append(edges(solid.exterior.simplify(self.width / 4)))
                carriers.append(np.full(len(lines[-1]), np.argmax(within)))
        return as_complex(np.concatenate(lines)), np.concatenate(carriers)

    def is_straight(self, start: Floats, end: Floats) -> bool:
        """Whether a line lies on the room's edge, and is no chord of a curve."""
        middle = shapely.Point((start + end) / 2)
        return bool(shapely.distance(self.room.boundary, middle) < self.tolerance)

    def _support_lines(self, problem: Problem) -> Floats:
        structure = problem.structure
        held = fixed_mask(problem).any(axis=1)
        ends = structure.ends[held[structure.beams].all(axis=1)]
        inset = shapely.distance(self.room.boundary, shapely.points(ends.mean(axis=1)))
        along_edge = inset < 0.1 * norms(ends[:, 1] - ends[:, 0])
        lines = shapely.line_merge(shapely.MultiLineString(list(ends[along_edge])))
        return edges(lines.simplify(self.tolerance))


@lru_cache(maxsize=4)
def site_of(problem: Problem) -> Site:
    return Site(problem)


def edges(shape: Any) -> Floats:
    """The straight pieces (pieces, 2, 2) of lines."""
    points, line = shapely.get_coordinates(shapely.get_parts(shape), return_index=True)
    return np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]]


def as_complex(points: Floats) -> Any:
    """(..., 2) as x + iy, in which dividing by a chord gives the way along it and across it."""
    return points[..., 0] + 1j * points[..., 1]


def nearest_on_lines(points: Any, lines: Any) -> tuple[Floats, Any]:
    """The share of each line (..., 2) that is nearest to a point, and the way from there to it."""
    chord, arm = lines[..., 1] - lines[..., 0], points - lines[..., 0]
    share = np.clip((arm * (1 / chord)).real, 0, 1)
    return share, arm - share * chord


def _union(regions: Any) -> Any:
    return shapely.union_all([shapely.Polygon(), *(shapely.box(*np.ravel(r)) for r in regions)])
