"""What a problem offers a part: the room, the lines that it may stand on, and the sizes allowed."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import shapely

from ...model.arrays import Floats, Ints, Mask, norms
from ...model.problem import Problem, fixed_mask, mu_per_mode
from ...model.regions import only_areas, union_of
from ..base import Base, make_base, spaced
from ..outline import solids_of
from .layout import Layout

# In units of the least width.
GAP = 1.0  # between members at rest
SHOULDER = 1.25  # this much of a neck may lie nearer than the gap. Its fillet still stands free.
COARSENESS = 0.125  # how far the lines that stand for a curve may lie from it


class Site:
    """Shapes are shapely's.

    bounds    the outline, or the box around the grid
    room      where the members' centre lines may lie
    keep_out  the voids, and all beyond an outline: members keep their whole width out of these
    solids    what must come out solid
    ground    the base, if a foot stood on every support
    supports  (lines, 2, 2), the straight runs along which feet may stand
    """

    def __init__(self, problem: Problem) -> None:
        structure, regions = problem.structure, problem.regions
        self.width = float(structure.widths.min())
        self.max_width = max(float(np.max(problem.section.max_width or 0)), self.width)
        self.depth = float((structure.area / structure.widths).max())
        self.modulus = structure.youngs_modulus
        self.strength = float(problem.material.strength or np.inf)
        self.mu = mu_per_mode(problem.mu, problem)
        self.size = structure.size
        self.tolerance = 1e-6 * self.size

        self._problem = problem
        self.bounds = problem.domain.envelope if regions.outline is None else regions.outline.shape
        self.solids = solids_of(problem)
        self.voids = union_of([void for void in regions.voids if void not in regions.bolt_holes])
        self.room = only_areas(problem.domain - union_of(regions.bases) - self._held_area)
        self.supports = self._support_lines()
        self.ground = self.base(structure.nodes[fixed_mask(problem).any(axis=1)]).shape
        self.keep_out = self._keep_out()
        self._ground_edges = self._facing_edges()
        shapely.prepare([self.room, self.solids, self.keep_out])

    def base(self, feet: Floats, hole: float = 0, moving: Floats | None = None) -> Base:
        """For these `feet`, with mounting holes of this diameter. See `make_base`.

        Where the problem names no base, an area that is supported all over is part of it.
        """
        blocks = shapely.get_parts(self._held_area)
        blocks = blocks[shapely.dwithin(blocks, shapely.multipoints(feet), self.tolerance)]
        if self._problem.regions.bases or not len(blocks):
            return make_base(self._problem, feet, self.max_width / 2, hole, moving, tip=self.width)
        bases = [_bolted(block, hole) for block in blocks]
        on_blocks = shapely.dwithin(self._held_area, shapely.points(feet), self.tolerance)
        if not on_blocks.all():
            bases.append(self.base(feet[~on_blocks], hole, moving))
        return Base(
            shapely.union_all([base.shape for base in bases]),
            shapely.union_all([base.held for base in bases]),
            np.concatenate([base.holes for base in bases]),
            np.concatenate([base.islands for base in bases]),
        )

    def solids_at(self, points: Floats) -> Mask:
        """(solids, points), whether each point lies in each solid."""
        solids = shapely.get_parts(self.filled_solids)
        solids = solids[~shapely.is_empty(solids), None]
        return np.asarray(shapely.dwithin(solids, shapely.points(points), self.tolerance))

    def in_solids(self, points: Floats) -> Mask:
        return np.asarray(self.solids_at(points).any(axis=0))

    def obstacles(self, layout: Layout) -> tuple[Any, Ints]:
        """The edges (edges, 2) of base and solids, and the joint that carries each, or −1."""
        lines = [self._ground_edges]
        carriers = [np.full(len(self._ground_edges), -1)]
        solids = shapely.get_parts(self.filled_solids)
        for solid, within in zip(solids, self.solids_at(layout.nodes), strict=False):
            lines.append(edges(solid.exterior.simplify(self.width / 4)))
            carriers.append(np.full(len(lines[-1]), np.argmax(within)))
        return as_complex(np.concatenate(lines)), np.concatenate(carriers)

    def is_straight(self, start: Floats, end: Floats) -> bool:
        """Whether a line lies on the room's edge, and is no chord of a curve."""
        middle = shapely.Point((start + end) / 2)
        return bool(shapely.distance(self.room.boundary, middle) < self.tolerance)

    @cached_property
    def shoulders(self) -> Any:
        """The ground and the solids, and the strip around them that a neck must keep out of."""
        return shapely.union(self.ground, self.filled_solids).buffer((GAP + 0.5) * self.width, 2)

    @cached_property
    def free_rim(self) -> "Rim":
        """Of all that is not to be kept out of, with curves as a few straight lines."""
        free = self._everywhere - self.keep_out
        return Rim(free.simplify(COARSENESS * self.width))

    @cached_property
    def filled_solids(self) -> Any:
        """The solids without their bolt holes."""
        parts = [shapely.Polygon(solid.exterior) for solid in shapely.get_parts(self.solids)]
        return shapely.union_all([shapely.Polygon(), *parts]) - self.voids

    @property
    def _everywhere(self) -> Any:
        return self.bounds.envelope.buffer(self.size, join_style="mitre")

    def _held_beams(self) -> Floats:
        structure, held = self._problem.structure, fixed_mask(self._problem).any(axis=1)
        return structure.ends[held[structure.beams].all(axis=1)]

    @cached_property
    def _held_area(self) -> Any:
        """The cells that are supported all round, such as those of a post within the room."""
        structure, held = self._problem.structure, fixed_mask(self._problem).any(axis=1)
        lines = shapely.node(shapely.MultiLineString(list(self._held_beams())))
        cells = shapely.get_parts(shapely.polygonize([lines]))
        loose = shapely.multipoints(structure.nodes[~held])
        area = shapely.union_all([shapely.Polygon(), *cells[~shapely.intersects(cells, loose)]])

        # A diagonal between two supported edges cuts off a corner, which is no such area.
        parts = shapely.get_parts(area.simplify(self.tolerance))
        return shapely.union_all(
            [shapely.Polygon(), *parts[shapely.get_num_coordinates(parts) > 4]]
        )

    def _support_lines(self) -> Floats:
        """Supports along the room's edge, and the edges of a base that covers supports."""
        ends, rim = self._held_beams(), self.room.boundary
        inset = shapely.distance(rim, shapely.points(ends.mean(axis=1)))
        lines = list(ends[inset < 0.1 * norms(ends[:, 1] - ends[:, 0])])
        nodes = self._problem.structure.nodes[fixed_mask(self._problem).any(axis=1)]
        for base in shapely.get_parts(union_of(self._problem.regions.bases)):
            if shapely.dwithin(base, shapely.multipoints(nodes), self.tolerance):
                sides = edges(rim)
                within = shapely.dwithin(base, shapely.points(sides.mean(axis=1)), self.tolerance)
                inner = shapely.contains_xy(self.bounds.buffer(-self.tolerance), *sides.mean(1).T)
                lines += list(sides[within & inner])
        merged = shapely.line_merge(shapely.union_all(shapely.MultiLineString(lines)))
        return edges(merged.simplify(self.tolerance))

    def _keep_out(self) -> Any:
        """Behind the supports lies the base, and a member may reach into that."""
        regions = self._problem.regions
        barred = [self.voids, union_of(regions.bases)]
        if regions.outline is not None:
            barred.append(self._everywhere - self.bounds)
        runs = shapely.line_merge(shapely.MultiLineString(list(self.supports)))
        behind = runs.buffer(2 * self.max_width, cap_style="flat", join_style="mitre") - self.voids
        return only_areas(shapely.union_all(barred) - behind)

    def _facing_edges(self) -> Floats:
        """Those edges of the ground that a member may come near."""
        rings = shapely.get_rings(shapely.get_parts(self.ground.simplify(self.width / 4)))
        sides = edges(rings)
        stroke = max(mode.stroke or 0 for mode in self._problem.modes)
        reach = self.max_width / 2 + self.width + stroke
        inwards = shapely.shortest_line(shapely.points(sides.mean(axis=1)), self.room)
        is_behind = shapely.length(inwards & self.ground) > self.width
        return sides[shapely.dwithin(self.room, shapely.linestrings(sides), reach) & ~is_behind]


def _bolted(block: Any, hole: float) -> Base:
    """A block with holes near its corners and along its sides, as far as they fit."""
    holes = np.empty((0, 2))
    if hole:
        core = block.buffer(-1.2 * hole, join_style="mitre").simplify(hole)
        corners, along = shapely.get_coordinates(core), shapely.segmentize(core, 8 * hole)
        holes = spaced(np.vstack([corners, shapely.get_coordinates(along)]), 2.5 * hole)
    held = shapely.multipoints(holes).buffer(hole) if len(holes) else block
    return Base(block, held, holes, np.empty((0, 2)))


class Rim:
    """An area with its `edges` (edges, 2), which have it on their left.

    `jutting` are the corners that point into it. Points are complex numbers.
    """

    def __init__(self, area: Any) -> None:
        self._area = area
        shapely.prepare(area)
        self.edges = as_complex(edges(shapely.orient_polygons(area).boundary))
        headings = np.diff(self.edges)[:, 0]
        following = np.abs(self.edges[:, 1, None] - self.edges[:, 0]).argmin(axis=1)
        self.jutting = self.edges[(headings[following] / headings).imag < -1e-9, 1]

    def depth(self, points: Any) -> tuple[Floats, Any]:
        """How deep points lie within it, or minus how far outside, and which way is deeper."""
        offsets = nearest_on_lines(points[:, None], self.edges)[1]
        edge = np.abs(offsets).argmin(axis=1)
        offset, heading = offsets[np.arange(len(points)), edge], np.diff(self.edges)[edge, 0]
        sign = np.where(shapely.contains_xy(self._area, points.real, points.imag), 1, -1)
        inwards = np.where(np.abs(offset) > 1e-9 * np.abs(heading), sign * offset, 1j * heading)
        return sign * np.abs(offset), inwards / np.abs(inwards)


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
