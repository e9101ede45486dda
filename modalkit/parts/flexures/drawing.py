"""The material of a sized layout: solid bodies, and leaves with filleted necks."""

from typing import Any

import numpy as np
import shapely

from ...model.arrays import Floats
from .clearance import rigid_pieces
from .layout import Layout
from .site import Site, as_complex
from .sizes import GAP, Sizes

_ARC = 6  # straight pieces in a quarter circle
_BLEND = 0.4  # of the greatest width: the radius of a body's inner corners
_CHAMFER = 0.6  # of the part of a middle's end that the fillet leaves


def material(site: Site, layout: Layout, sizes: Sizes, base: Any, fillet: float) -> Any:
    """All that the members are made of, without the base and the solids."""
    leaves = [_Leaf(layout, sizes, member) for member in np.flatnonzero(~layout.bodies)]
    spans = shapely.union_all([leaf.span(fillet) for leaf in leaves])
    pieces = rigid_pieces(layout)
    bare = {
        piece: _rigid_piece(site, layout, sizes, leaves, pieces[:-1] == piece)
        for piece in np.unique(pieces[:-1])
    }
    drawn = [leaf.with_fillets(fillet) for leaf in leaves]
    for piece, shape in bare.items():
        others = shapely.union_all([spans, *(bare[other] for other in bare if other != piece)])
        given = [solid for solid in shapely.get_parts(site.solids) if solid.intersects(shape)]
        whole = shapely.union_all([shape, *given, base if piece == pieces[-1] else None])
        drawn += [shape, _filling(site, whole, others)]
    return shapely.union_all(drawn)


class _Leaf:
    """Its shapes are drawn along and across it, and then put in place."""

    def __init__(self, layout: Layout, sizes: Sizes, member: int) -> None:
        self.joints = layout.members[member]
        start, end = as_complex(layout.nodes[self.joints])
        self._start, self._length = start, abs(end - start)
        self._heading = (end - start) / self._length
        self.stubs, self._necks = sizes.stubs[member], sizes.necks[member]
        self._hubs, self._neck_widths = sizes.hubs[self.joints], sizes.neck_widths[member]
        self._width = sizes.widths[member]

    def stub(self, end: int, back: float = 0, most: float = np.inf) -> Any:
        """From so far `back` behind its joint."""
        return self._strip(end, [-back, min(self.stubs[end], most)], [self._hubs[end]] * 2)

    def ahead(self, end: int, size: float) -> Any:
        """What lies before the face of a stub."""
        return self._strip(end, [self.stubs[end], self.stubs[end] + size], [2 * size] * 2)

    def span(self, fillet: float) -> Any:
        """The necks and the middle. Its corners carry nothing, and are cut off."""
        middle = self._length - self.stubs.sum() - self._necks.sum()
        stations, widths = [], []
        for end in (0, 1):
            root, neck = self.stubs[end], self._neck_widths[end]
            tip = root + self._necks[end]
            cut = np.clip(_CHAMFER * ((self._width - neck) / 2 - fillet), 0, middle / 3)
            stations.append(np.array([root, tip, tip, tip + cut]))
            widths.append(np.array([neck, neck, self._width - 2 * cut, self._width]))
        along = [*stations[0], *(self._length - stations[1][::-1])]
        return self._strip(0, along, [*widths[0], *widths[1][::-1]])

    def with_fillets(self, fillet: float) -> Any:
        hair = 1e-6 * self._length  # so that the pieces overlap
        pieces = [self.span(fillet), self.stub(0), self.stub(1)]
        grown = shapely.buffer(pieces, fillet + hair, quad_segs=_ARC, join_style="mitre")
        return shapely.union_all(grown).buffer(-fillet, quad_segs=_ARC)

    def _strip(self, end: int, stations: Any, widths: Any) -> Any:
        """With these `widths` at `stations`, which count from one `end`."""
        side = np.array(stations) + 0.5j * np.array(widths)
        ring = np.concatenate([side, side[::-1].conj()])
        ring = self._start + self._heading * (self._length - ring if end else ring)
        return shapely.Polygon(np.column_stack([ring.real, ring.imag])).buffer(0)


def _rigid_piece(site: Site, layout: Layout, sizes: Sizes, leaves: list[_Leaf], joints: Any) -> Any:
    """The bodies and the stubs at these `joints`. A body within a solid is that solid."""
    bodies = np.flatnonzero(layout.bodies & joints[layout.members[:, 0]])
    lines = shapely.linestrings(layout.nodes[layout.members[bodies]])
    in_solid = shapely.covers(site.solids.buffer(site.width), lines)
    widths: Floats = np.where(in_solid, 2 * site.width, sizes.widths[bodies])
    shapes = list(shapely.buffer(lines, widths / 2, quad_segs=_ARC))
    for joint in np.flatnonzero(joints):
        ends = [(leaf, end) for leaf in leaves for end in np.flatnonzero(leaf.joints == joint)]
        if not ends:
            continue
        radius = sizes.hubs[joint] / 2
        if layout.supported[joint]:  # a foot goes on into the base
            shapes += [leaf.stub(end, back=2 * radius) & _within(site) for leaf, end in ends]
        roots = [leaf.stub(end, most=radius) for leaf, end in ends]
        disc = shapely.Point(layout.nodes[joint]).buffer(radius, quad_segs=_ARC)
        core = shapely.union_all([disc, *roots]).convex_hull
        core -= shapely.union_all([leaf.ahead(end, 4 * radius) for leaf, end in ends])
        shapes += [core, *(leaf.stub(end) for leaf, end in ends)]
    return shapely.union_all(shapes)


def _within(site: Site) -> Any:
    return site.room.buffer(site.width / 4, join_style="mitre")


def _filling(site: Site, piece: Any, others: Any) -> Any:
    """What makes a rigid piece solid: its empty holes, and rounds in its inner corners."""
    radius = _BLEND * site.max_width
    rounded = piece.buffer(radius, quad_segs=_ARC).buffer(-radius, quad_segs=_ARC)
    holes = [
        shapely.Polygon(ring) for part in shapely.get_parts(rounded) for ring in part.interiors
    ]
    empty = [hole for hole in holes if not hole.intersects(others)]
    added = shapely.union_all([rounded, *empty]) - others.buffer(GAP * site.width) - site.voids
    return shapely.union_all([part for part in shapely.get_parts(added) if part.intersects(piece)])
