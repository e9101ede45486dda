"""Where beams that are apart at rest first touch each other, or an obstacle.

An element is a rectangle, a joint is a disc, and an obstacle is the lines around it. All three
are a *bar*: two nodes, a half width, and a radius that rounds it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..model.arrays import Floats, Ints, Mask, norms
from ..model.structure import Structure
from .division import Division

_JOINED = 0.3  # of the thinnest width. A fillet closes a narrower gap.
_MOST_SAMPLES, _BISECTIONS = 400, 12


@dataclass(frozen=True)
class Touch:
    """At this `share` of a step, `element` touches something at its `place` at rest."""

    share: float
    element: int
    place: Floats


class Contact:
    """`beams` is the undivided structure, and `obstacle` a shapely shape that stands still."""

    def __init__(self, beams: Structure, division: Division, obstacle: Any = None) -> None:
        elements = division.elements
        joints, diameters, owners = _joints(division)
        walls = _walls(obstacle)
        wall_nodes = len(elements.nodes) + np.arange(2 * len(walls)).reshape(-1, 2)
        self._nodes = np.concatenate([elements.nodes, walls.reshape(-1, 2)])
        self._bars = np.concatenate([elements.beams, np.column_stack([joints, joints]), wall_nodes])
        self._half_widths = np.concatenate(
            [elements.widths / 2, np.zeros(len(joints) + len(walls))]
        )
        self._radii = np.concatenate([0 * elements.widths, diameters / 2, np.zeros(len(walls))])
        self._elements = np.concatenate([np.arange(len(elements.beams)), owners])  # but the walls
        self._beam_ends = beams.ends[division.parents[self._elements]]
        self._thinnest = float(elements.widths.min())
        self._rooted = self._meets(obstacle) if len(walls) else np.zeros(len(self._elements), bool)

    def first(self, motion: Callable[[float], Floats]) -> Touch | None:
        """The first touch in a step. `motion` gives translations (nodes, 2) at a share of it."""

        def nodes(share: float) -> Floats:
            moved, translations = self._nodes.copy(), motion(share)
            moved[: len(translations)] += translations
            return moved

        pairs, closing = self._near_pairs(np.stack([nodes(0), nodes(0.5), nodes(1)]))
        if not len(pairs):
            return None
        clear = 0.0
        samples = min(2 + int(2 * closing / self._thinnest), _MOST_SAMPLES)  # none slips through
        for share in np.linspace(0, 1, samples + 1)[1:].tolist():
            if (touching := self._gaps(nodes(share), pairs) <= 0).any():
                pairs = pairs[touching]
                break
            clear = share
        else:
            return None
        for _ in range(_BISECTIONS):
            middle = (clear + share) / 2
            if (self._gaps(nodes(middle), pairs) <= 0).any():
                share = middle
            else:
                clear = middle
        moved = nodes(share)
        return self._touch(share, moved, pairs[np.argmin(self._gaps(moved, pairs))])

    def _near_pairs(self, stages: Floats) -> tuple[Ints, float]:
        """The pairs of bars that may touch during a step, and the most that one of them closes.

        `stages` has the nodes at its start, its middle and its end.
        """
        import shapely

        swept = stages[:, self._bars]
        margin = (self._half_widths + self._radii)[:, None]
        low, high = swept.min(axis=(0, 2)) - margin, swept.max(axis=(0, 2)) + margin
        boxes = shapely.box(*low.T, *high.T)
        one, other = shapely.STRtree(boxes).query(boxes[: len(self._elements)])
        pairs = np.column_stack([one, other])[one < other]
        pairs = pairs[~(self._is_wall(pairs[:, 1]) & self._rooted[pairs[:, 0]])]

        # No point of a bar moves farther from its middle's travel than its turning carries it.
        travel = swept[2] - swept[0]
        centre = travel.mean(axis=1)
        lengths = np.maximum(norms(swept[0, :, 1] - swept[0, :, 0]), 1e-300)
        turning = norms(travel[:, 1] - travel[:, 0]) * (0.5 + self._half_widths / lengths)
        closing = norms(centre[pairs[:, 0]] - centre[pairs[:, 1]]) + turning[pairs].sum(axis=1)

        # Bars that share a node are joined, and the circles around most others are far apart.
        middles, extents = swept[0].mean(axis=1), lengths / 2 + margin[:, 0]
        apart = norms(middles[pairs[:, 0]] - middles[pairs[:, 1]]) - extents[pairs].sum(axis=1)
        near = apart <= 1.5 * closing
        pairs, closing = pairs[near], closing[near]
        near = ~(self._bars[pairs[:, 0], :, None] == self._bars[pairs[:, 1], None]).any(axis=(1, 2))
        pairs, closing = pairs[near], closing[near]
        near = self._gaps(stages[0], pairs) <= 1.5 * closing
        pairs, closing = pairs[near], closing[near]
        counts = (self._gaps(self._nodes, pairs) > _JOINED * self._thinnest) & ~self._cross(pairs)
        return pairs[counts], float(closing[counts].max(initial=0))

    def _gaps(self, nodes: Floats, pairs: Ints) -> Floats:
        """The widest gap between two bars along their sides and the line between their middles.

        Rectangles overlap just if none of these is positive (the separating axis theorem).
        """
        ends = nodes[self._bars[pairs]]  # (pairs, bars, ends, 2)
        halves = (ends[:, :, 1] - ends[:, :, 0]) / 2
        offset = ends[:, 1].mean(axis=1) - ends[:, 0].mean(axis=1)
        along = _unit(halves)
        across = along[..., ::-1] * [-1, 1]
        axes = np.concatenate([along, across, _unit(offset)[:, None]], axis=1)
        spans = np.concatenate([halves, across * self._half_widths[pairs][..., None]], axis=1)
        extent = np.abs(axes @ spans.mT).sum(axis=2)
        distance = np.abs(axes @ offset[..., None])[..., 0]
        return np.asarray((distance - extent).max(axis=1) - self._radii[pairs].sum(axis=1))

    def _cross(self, pairs: Ints) -> Mask:
        """Whether the two beams cross without a joint, and so lie in different layers."""
        walls = self._is_wall(pairs[:, 1])
        one, other = self._beam_ends[np.where(walls[:, None], 0, pairs).T]
        return ~walls & _straddles(one, other) & _straddles(other, one)

    def _touch(self, share: float, nodes: Floats, pair: Ints) -> Touch:
        """The place is on the bar that has moved more, where it is nearest to the other."""
        moved = norms(nodes[self._bars[pair]] - self._nodes[self._bars[pair]]).max(axis=1)
        bar, other = pair[::-1] if moved[1] > moved[0] else pair
        start, stop = nodes[self._bars[other]]
        chord = stop - start
        points = np.linspace(*nodes[self._bars[bar]], 41) - start
        feet = np.clip(points @ chord / (chord @ chord or 1), 0, 1)[:, None] * chord
        at_rest = np.linspace(*self._nodes[self._bars[bar]], 41)
        return Touch(share, int(self._elements[bar]), at_rest[np.argmin(norms(points - feet))])

    def _is_wall(self, bars: Ints) -> Mask:
        return bars >= len(self._elements)

    def _meets(self, obstacle: Any) -> Mask:
        """The bars that stand on the obstacle, or in it."""
        import shapely

        count = len(self._elements)
        ends = self._nodes[self._bars[:count]]
        across = _unit(ends[:, 1] - ends[:, 0])[:, ::-1] * [-1, 1] * self._half_widths[:count, None]
        corners = np.concatenate([ends + across[:, None], ends - across[:, None]], axis=1)
        shapes = shapely.convex_hull(shapely.multipoints(corners))
        reach = self._radii[:count] + _JOINED * self._thinnest
        return np.asarray(shapely.dwithin(obstacle, shapes, reach))


def _joints(division: Division) -> tuple[Ints, Floats, Ints]:
    """The nodes at which beams meet, and the width and element of the second widest at each."""
    elements = division.elements
    nodes, owners = elements.beams.ravel(), np.repeat(np.arange(len(elements.beams)), 2)
    order = np.lexsort((-elements.widths[owners], nodes))
    nodes, owners = nodes[order], owners[order]
    rank = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    second = (rank == 1) & (nodes < len(division.loose))
    return nodes[second], elements.widths[owners[second]], owners[second]


def _walls(obstacle: Any) -> Floats:
    """(lines, 2, 2), around a shapely shape."""
    if obstacle is None:
        return np.empty((0, 2, 2))
    import shapely

    parts = shapely.get_parts(shapely.get_parts(obstacle))
    lines = np.where(shapely.get_dimensions(parts) == 2, shapely.boundary(parts), parts)
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[line[:-1] == line[1:]])


def _straddles(line: Floats, ends: Floats) -> Mask:
    """Whether the two `ends` lie on opposite sides of the `line`. Both are (pairs, 2, 2)."""
    chord = line[:, 1] - line[:, 0]
    sides = np.einsum("pei,pi->pe", ends - line[:, :1], chord[:, ::-1] * [-1, 1])
    rounding = 1e-9 * norms(chord) ** 2
    return np.asarray((sides.min(axis=1) < -rounding) & (sides.max(axis=1) > rounding))


def _unit(vectors: Floats) -> Floats:
    """A vector of no length stays so."""
    return np.asarray(vectors / np.maximum(norms(vectors), 1e-300)[..., None])
