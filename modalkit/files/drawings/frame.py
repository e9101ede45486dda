"""The lines of a DXF drawing as a frame."""

from itertools import pairwise
from typing import Any

import numpy as np

from ...model.arrays import Floats, Ints, norms
from ...model.errors import ProblemError, warn
from ...model.text import printable, rough_point_text
from ..lengths import tidy
from ..text import Document
from . import network
from .dxf import read_dxf, solid_lines
from .network import Curve

_TURN = np.radians(10)  # a curve gets a beam for each such turn of its direction


def drawn_frame(document: Document, length: str, layer: Any, unit: Any) -> tuple[Floats, Ints]:
    """Nodes (n, 3) and beams. Lines join where one ends on another, and not where they cross."""
    drawn = read_dxf(document, length, layer, unit)
    solid = solid_lines(drawn)
    if len(solid) < len(drawn):
        warn(
            f"{printable(document.name)}: {len(drawn) - len(solid)} dashed line(s) are left out "
            "of the frame. Draw beams as continuous lines."
        )
    curves = [curve for each in solid for curve in each.curves]
    gap = _gap(curves)
    curves = network.without_duplicates(curves, gap)
    curves = network.split_at(curves, network.ends_of(curves), gap)
    curves = network.with_ends_moved(curves, _joints(curves, gap, document))
    curves = network.without_duplicates(curves, gap)
    curves = [curve for curve in curves if network.length_of(curve) > gap]
    if not curves:
        raise document.fault("has no line of any length. Draw each beam as a line.")
    ends = np.array([chord for curve in curves for chord in pairwise(_corners(curve))])
    size = network.size_of(curves)
    nodes, beams = _numbered(ends.reshape(-1, 3), network.EXACT * size)
    return tidy(nodes, size), beams


def joined_lines(ends: Floats, document: Document) -> tuple[Floats, Ints]:
    """Nodes and beams from the `ends` (beams, 2, 3) of straight lines. Each stays one beam."""
    points = ends.reshape(-1, 3)
    lengths = norms(ends[:, 1] - ends[:, 0])
    gap = min(network.GAP * np.ptp(points, axis=0).max(), lengths.min() / 4)
    if not gap:
        place = ends[lengths.argmin(), 0]
        raise ProblemError(
            f"{printable(document.name)}: the beam at {rough_point_text(place)} "
            "has no length. Remove it, or move one end.",
            points=[place],
            file=document.name,
        )
    return _numbered(points, gap)


def _numbered(ends: Floats, gap: float) -> tuple[Floats, Ints]:
    nodes = network.nodes_of(ends, gap)
    return network.node_positions(ends, nodes, np.arange(len(ends) // 2)), nodes.reshape(-1, 2)


def _gap(curves: list[Curve]) -> float:
    """The beams of a fine frame are not much longer than the usual gap."""
    typical = float(np.median([network.length_of(curve) for curve in curves]))
    size = network.size_of(curves)
    return max(min(network.GAP * size, typical / 20), network.EXACT * size)


def _joints(curves: list[Curve], gap: float, document: Document) -> Ints:
    ends = network.ends_of(curves)
    nodes = network.nodes_of(ends, gap)
    spread = norms(ends - ends[np.unique(nodes, return_index=True)[1]][nodes])
    if spread.max() > 4 * gap:  # a row of tiny lines would shrink to one node
        place = ends[spread.argmax()]
        raise ProblemError(
            f"{printable(document.name)}: the lines at {rough_point_text(place)} are shorter than "
            f"{gap:.3g}, within which ends are joined. Draw them as one line or arc.",
            points=[place],
            file=document.name,
        )
    return nodes


def _corners(curve: Curve) -> Floats:
    """The points of a curve that become nodes."""
    if len(curve) == 2:
        return curve
    steps = np.diff(curve, axis=0)
    directions = steps / np.maximum(norms(steps), 1e-300)[:, None]
    turns = np.arccos(np.clip((directions[:-1] * directions[1:]).sum(axis=1), -1, 1))
    turned = np.r_[0, np.cumsum(turns) - turns / 2, turns.sum()]  # up to each point
    beams = int(np.ceil(turned[-1] / _TURN - 0.01))
    if turned[-1] > _TURN / 10:  # one chord would make a shallow arch straight
        beams = max(beams, 4)
    wanted = np.linspace(0, turned[-1], beams + 1)[1:-1]
    kept = np.round(np.interp(wanted, turned, np.arange(len(curve)))).astype(np.intp)
    return np.asarray(curve[np.unique(np.r_[0, kept, len(curve) - 1])])
