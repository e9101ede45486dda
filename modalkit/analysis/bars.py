"""All that can touch, as *bars*: two nodes, a half width, and a radius that rounds them.

An element is a rectangle. A joint and a free end are discs, as in a part's outline. A solid and
an obstacle are the edges around them.
"""

from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, Mask, norms
from ..model.structure import Structure
from .division import Division

NONE = -1
_HAIR = 1e-6  # of the thinnest width: an edge's radius, so that two in one line can meet


class Bars:
    """`obstacle` stands still, and each piece of `solids` rides on the joints within it.

    nodes        (nodes, 2) at rest: those of the elements, then the corners of the shapes
    ends         (bars, 2), the numbers of each bar's nodes
    half_widths  (bars,)
    radii        (bars,)
    elements     (bars,), the element that each bar belongs to. The obstacle's have NONE.
    shapes       (bars,), the shape whose edge each bar is. The beams' have NONE.
    """

    def __init__(self, division: Division, obstacle: Any = None, solids: Any = None) -> None:
        elements = division.elements
        self.thinnest = float(elements.widths.min())
        joints, owners = _joints(division)
        self.nodes = elements.nodes
        self.ends = np.concatenate([elements.beams, np.column_stack([joints, joints])])
        self.half_widths = np.concatenate([elements.widths / 2, np.zeros(len(joints))])
        self.radii = np.concatenate([np.zeros(len(elements.beams)), elements.widths[owners] / 2])
        self.elements = np.concatenate([np.arange(len(elements.beams)), owners])
        self.shapes = np.full(len(self.ends), NONE)
        self._carriers = np.empty(0, np.intp)  # the node that each corner rides on

        outlines: list[Any] = []
        for solid, within in _carried(solids, elements, joints):
            self._add_edges(solid, len(outlines), joints[within], owners[within])
            outlines.append(solid)
        if obstacle is not None and not obstacle.is_empty:
            self._add_edges(obstacle, len(outlines), joints[:0], owners[:0])
            outlines.append(obstacle)
        self._meets = self._bars_that_meet(outlines)

    def moved(self, motion: Floats) -> Floats:
        """Where all `nodes` are, when those of the elements have the `motion` (nodes, 3)."""
        nodes = self.nodes.copy()
        nodes[: len(motion)] += motion[:, :2]
        corners = len(motion) + np.flatnonzero(self._carriers != NONE)
        if len(corners):
            carriers = self._carriers[self._carriers != NONE]
            arms, turn = self.nodes[corners] - self.nodes[carriers], motion[carriers, 2:]
            nodes[corners] = nodes[carriers] + np.cos(turn) * arms + np.sin(turn) * normal(arms)
        return nodes

    def stand_on(self, bars: Ints, edges: Ints) -> Mask:
        """Whether each of the `bars` meets, at rest, the shape that its one of `edges` bounds."""
        return np.asarray(self._meets[self.shapes[edges], bars])

    def _add_edges(self, shape: Any, number: int, joints: Ints, owners: Ints) -> None:
        """Each corner rides on the nearest of the `joints`. Without any, it stands still."""
        import shapely

        pieces = shapely.get_parts(shapely.get_parts(shape))
        lines = np.where(shapely.get_dimensions(pieces) == 2, shapely.boundary(pieces), pieces)
        corners, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
        is_point = np.bincount(line)[line] == 1
        starts = np.flatnonzero(is_point | np.append(line[:-1] == line[1:], False))
        edges = np.column_stack([starts, starts + ~is_point[starts]])

        carriers, elements = np.full((2, len(corners)), NONE)
        if len(joints):
            nearest = norms(corners[:, None] - self.nodes[joints]).argmin(axis=1)
            carriers, elements = joints[nearest], owners[nearest]
        self.ends = np.concatenate([self.ends, len(self.nodes) + edges])
        self.nodes = np.concatenate([self.nodes, corners])
        self.half_widths = np.append(self.half_widths, np.zeros(len(edges)))
        self.radii = np.append(self.radii, np.full(len(edges), _HAIR * self.thinnest))
        self.elements = np.append(self.elements, elements[starts])
        self.shapes = np.append(self.shapes, np.full(len(edges), number))
        self._carriers = np.append(self._carriers, carriers)

    def _bars_that_meet(self, outlines: list[Any]) -> Mask:
        """(shapes + 1, bars). The last row, which NONE picks, is all False."""
        import shapely

        hair = _HAIR * self.thinnest
        meets = np.zeros((len(outlines) + 1, len(self.ends)), bool)
        ends, margin = self.nodes[self.ends], self.half_widths + self.radii + hair
        for row, outline in zip(meets, outlines, strict=False):
            shapely.prepare(outline)
            near = np.flatnonzero(shapely.dwithin(outline, shapely.linestrings(ends), margin))
            across = normal(unit(ends[near, 1] - ends[near, 0])) * self.half_widths[near, None]
            corners = np.concatenate([ends[near] + way * across[:, None] for way in (1, -1)], 1)
            rectangles = shapely.convex_hull(shapely.linestrings(corners))
            row[near] = shapely.dwithin(outline, rectangles, self.radii[near] + hair)
        return meets


def _joints(division: Division) -> tuple[Ints, Ints]:
    """The nodes at which beams end, and at each the second widest element, or the only one."""
    elements = division.elements
    nodes, owners = elements.beams.ravel(), np.repeat(np.arange(len(elements.beams)), 2)
    order = np.lexsort((-elements.widths[owners], nodes))
    used, first, count = np.unique(nodes[order], return_index=True, return_counts=True)
    is_joint = used < len(division.loose)
    return used[is_joint], owners[order][first + (count > 1)][is_joint]


def _carried(solids: Any, elements: Structure, joints: Ints) -> list[tuple[Any, Mask]]:
    """Each solid that has any of the `joints` within it, and those that it has."""
    import shapely

    if solids is None or solids.is_empty:
        return []
    points = shapely.points(elements.nodes[joints])
    pieces = shapely.get_parts(solids)
    found = [(piece, shapely.dwithin(piece, points, elements.tolerance)) for piece in pieces]
    return [(piece, within) for piece, within in found if within.any()]


def unit(vectors: Floats) -> Floats:
    """A vector of no length stays so."""
    return np.asarray(vectors / np.maximum(norms(vectors), 1e-300)[..., None])


def normal(vectors: Floats) -> Floats:
    """Turned anticlockwise by a right angle."""
    return np.asarray(vectors[..., ::-1] * [-1, 1])
