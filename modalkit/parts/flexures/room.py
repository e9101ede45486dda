"""Whether members stay within the room that the problem gives them, and are long enough."""

from typing import Any

import numpy as np
import shapely

from ...model.arrays import Floats, Ints, Mask, norms
from .clearance import gap_unit
from .layout import Layout
from .rows import Rows
from .site import Site, as_complex, edges, nearest_on_lines
from .sizes import SHORTEST_PIECE, Sizes

_MEMBER_PRICE, _LENGTH_PRICE, _WIDTH_PRICE = 0.004, 0.04, 0.05  # as shares of the support stiffness


class Room:
    """Centre lines stay in the room, and whole widths stay out of voids and within an outline.

    A member that must reach a given point on their edge is held to the first demand only.
    """

    def __init__(self, site: Site, layout: Layout) -> None:
        self._site = site
        self._hull = _rim(site.room.convex_hull)
        given = layout.supported | site.in_solids(layout.nodes)
        given[layout.active] = True
        at_edge = shapely.dwithin(site.keep_out, shapely.points(layout.nodes), site.max_width / 2)
        self._whole = ~(given & at_edge)[layout.members].any(axis=1)
        everywhere = site.room.envelope.buffer(site.size, join_style="mitre")
        self._areas = [(site.room, _rim(site.room), np.zeros_like(self._whole))]
        if not site.keep_out.is_empty:
            free = everywhere - site.keep_out
            self._areas.append((free, _rim(free), self._whole))

    def rows(self, layout: Layout, sizes: Sizes, joint_rates: Floats, rates: Sizes) -> list[Rows]:
        site, unit = self._site, gap_unit(self._site)
        joints, moves = as_complex(layout.nodes), joint_rates[:, 0] + 1j * joint_rates[:, 1]
        heading = np.diff(self._hull)[:, 0] / np.abs(np.diff(self._hull)[:, 0])
        outside = -((joints[:, None] - self._hull[:, 0]) / heading).imag - site.tolerance
        joint, edge = np.nonzero(outside > -0.1 * site.size)
        leaving = -(moves[joint] / heading[edge, None]).imag
        found = [Rows("room", outside[joint, edge] / unit, leaving / unit, site.tolerance / unit)]

        ends, end_rates = joints[layout.members], moves[layout.members]
        for area, rim, whole in self._areas:
            member, share, share_rates = self._places(ends, end_rates, rim)
            weights = np.column_stack([1 - share, share])
            depth, inwards = _depth(area, rim, (weights * ends[member]).sum(axis=1))
            moving = (weights[..., None] * end_rates[member]).sum(axis=1)
            moving += np.diff(ends)[member] * share_rates
            lack = whole[member] * sizes.widths[member] / 2 - depth - site.tolerance
            slopes = whole[member, None] * rates.widths[member] / 2
            slopes -= (inwards.conj()[:, None] * moving).real
            exact = (share % 1 == 0) & ~whole[member]  # a joint may lie on the edge itself
            for rows, spare in ((exact, site.tolerance / unit), (~exact, 0.005)):
                found.append(Rows("room", lack[rows] / unit, slopes[rows] / unit, spare))
        return [*found, *self._length_rows(layout, sizes, joint_rates, rates)]

    def _places(self, ends: Any, end_rates: Any, rim: Any) -> tuple[Ints, Floats, Floats]:
        """Members, shares of their length and their rates: both ends, and opposite corners."""
        turning = np.diff(rim)[:, 0]
        following = np.abs(rim[:, 1, None] - rim[:, 0]).argmin(axis=1)
        jutting = rim[(turning[following] / turning).imag < -1e-9, 1]
        share, offset = nearest_on_lines(jutting[:, None], ends)
        near = (np.abs(share - 0.5) < 0.49) & (np.abs(offset) < 0.15 * self._site.size)
        corner, member = np.nonzero(near)
        chord = np.diff(ends)[member]
        place = (jutting[corner, None] - ends[member, :1]) / chord
        sliding = -((1 - place) * end_rates[member, 0] + place * end_rates[member, 1]) / chord

        each, still = np.arange(len(ends)), np.zeros(end_rates[:, 0].shape)
        return (
            np.concatenate([each, each, member]),
            np.concatenate([np.zeros(len(ends)), np.ones(len(ends)), share[near]]),
            np.vstack([still, still, sliding.real]),
        )

    def _length_rows(
        self, layout: Layout, sizes: Sizes, joint_rates: Floats, rates: Sizes
    ) -> list[Rows]:
        """A leaf's stubs and necks leave room for a middle, and no body shrinks to a point.

        Each member, long bodies, long stubs and narrow bodies must earn their keep.
        """
        first, second = layout.members.T
        chords, leaves = layout.nodes[second] - layout.nodes[first], ~layout.bodies
        lengths = norms(chords)
        directions = chords / lengths[:, None]
        growth = np.einsum("ki,kix->kx", directions, joint_rates[second] - joint_rates[first])
        taken = leaves * (sizes.stubs + sizes.necks).sum(axis=1)
        taking = leaves[:, None] * (rates.stubs + rates.necks).sum(axis=1)
        unit = gap_unit(self._site)
        lack = SHORTEST_PIECE * self._site.width + taken - lengths

        bodies, site = layout.bodies, self._site
        by_length = _LENGTH_PRICE / (site.size * np.sqrt(len(bodies)))
        by_width = _WIDTH_PRICE / (site.max_width * max(bodies.sum(), 1))
        waste = by_length * (lengths[bodies].sum() + sizes.stubs[leaves].sum())
        waste += by_width * (site.max_width - sizes.widths[bodies]).sum()
        waste += _MEMBER_PRICE * len(bodies)
        wasting = by_length * (growth[bodies].sum(axis=0) + rates.stubs[leaves].sum(axis=(0, 1)))
        wasting -= by_width * rates.widths[bodies].sum(axis=0)
        return [
            Rows("length", lack / unit, (taking - growth) / unit, 0.05),
            Rows("waste", np.array([waste]), wasting[None]),
        ]


def _rim(area: Any) -> Any:
    """The edges (edges, 2), with the area on their left."""
    return as_complex(edges(shapely.orient_polygons(area.simplify(0)).boundary))


def _depth(area: Any, rim: Any, points: Any) -> tuple[Floats, Any]:
    """How deep points lie within an area, or minus how far outside, and which way is deeper."""
    offsets = nearest_on_lines(points[:, None], rim)[1]
    edge = np.abs(offsets).argmin(axis=1)
    offset, heading = offsets[np.arange(len(points)), edge], np.diff(rim)[edge, 0]
    within: Mask = shapely.contains_xy(area, points.real, points.imag)
    sign = np.where(within, 1, -1)
    inwards = np.where(np.abs(offset) > 1e-9 * np.abs(heading), sign * offset, 1j * heading)
    return sign * np.abs(offset), inwards / np.abs(inwards)
