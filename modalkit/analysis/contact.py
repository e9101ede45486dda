"""Where beams that are apart at rest first touch."""

import numpy as np
import shapely

from ..model.arrays import Floats, Ints, norms
from ..model.structure import Structure

_NEIGHBOURS = 1.3  # beams that lie nearer than this many widths at rest belong to one joint


class Contact:
    """`structure` holds short elements of the beams `joints[parents]`."""

    def __init__(self, structure: Structure, parents: Ints, joints: Ints) -> None:
        self._structure, self._joints = structure, joints[parents]
        self._rest = shapely.linestrings(structure.ends)

    def first(self, before: Floats, after: Floats) -> tuple[float, tuple[float, float]] | None:
        """The share of the way between two motions (nodes, 2), and the place at rest."""
        travel, clear = norms(after - before).max(), 0.0
        for share in np.linspace(0, 1, int(min(2 + 2 * travel / self._structure.widths.min(), 40)))[
            1:
        ]:
            if point := self._touch(before + share * (after - before)):
                for _ in range(6):
                    middle = (clear + share) / 2
                    if found := self._touch(before + middle * (after - before)):
                        share, point = middle, found
                    else:
                        clear = middle
                return float(share), point
            clear = share
        return None

    def _touch(self, motion: Floats) -> tuple[float, float] | None:
        structure, widths = self._structure, self._structure.widths
        lines = shapely.linestrings((structure.nodes + motion)[structure.beams])
        one, other = shapely.STRtree(lines).query(lines, "dwithin", widths.max())
        apart = ~(self._joints[one, :, None] == self._joints[other, None]).any(axis=(1, 2))
        one, other = one[apart], other[apart]
        reach = (widths[one] + widths[other]) / 2
        gap = shapely.distance(lines[one], lines[other]) - reach
        gap[shapely.distance(self._rest[one], self._rest[other]) < _NEIGHBOURS * reach] = np.inf
        if not (gap <= 0).any():
            return None
        pair = [one[np.argmin(gap)], other[np.argmin(gap)]]
        touch = shapely.shortest_line(*lines[pair]).centroid
        along = shapely.line_locate_point(lines[pair[0]], touch, normalized=True)
        point = shapely.line_interpolate_point(self._rest[pair[0]], along, normalized=True)
        return point.x, point.y
