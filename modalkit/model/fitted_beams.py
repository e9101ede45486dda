"""The beams of a grid that is fitted to its regions. Lengths are in cells.

Two nodes are joined unless the way over a third is nearly as straight (a β-skeleton, Kirkpatrick
and Radke 1985). On a square lattice that leaves the paper's sides and diagonals. Elsewhere it
leaves no slivers, and unlike a triangulation it has no ties to break, so it keeps every symmetry.
"""

from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from .arrays import Floats, Ints, Mask, norms, pair_keys
from .curves import TIE
from .errors import ProblemError
from .fitted_nodes import FittedNodes, Room, grown

_LONGEST = 2.3 + TIE  # beam
_NEARLY_STRAIGHT = np.cos(np.radians(115))  # the angle at the third node
_MOST_NEIGHBOURS = 300  # within the longest beam of one node


def fitted_beams(fitted: FittedNodes, room: Room, solid: Any) -> Ints:
    """Pairs of node numbers (beams, 2), the lower first."""
    nodes = fitted.nodes
    tree = KDTree(nodes)
    if tree.query_ball_point(nodes, _LONGEST, return_length=True).max() > _MOST_NEIGHBOURS:
        raise ProblemError(
            "grid: the points that supports and active nodes name lie far closer together than "
            "a cell is wide. Make cell_size smaller, or name fewer points."
        )
    pairs = tree.query_pairs(_LONGEST, output_type="ndarray")

    # Only pairs that have both nodes near an edge can cross one.
    edges = shapely.union_all([room.shape.boundary, solid.boundary])
    shapely.prepare(edges)
    is_near_edge = shapely.dwithin(edges, shapely.points(nodes), _LONGEST)
    doubtful = is_near_edge[pairs].all(axis=1)
    allowed = np.ones(len(pairs), bool)
    allowed[doubtful] = _allowed(fitted, pairs[doubtful], room, solid)

    pairs = pairs[allowed]
    return np.asarray(pairs[~_have_detours(nodes, pairs)], np.intp)


def in_solid(ends: Floats, solid: Any) -> Mask:
    """Which beams, given by their `ends` (beams, 2, 2), belong to the solid."""
    around = grown(solid, Room.LOOSE)
    held = shapely.intersects_xy(around, ends[..., 0], ends[..., 1]).all(axis=1)
    held[held] = shapely.covers(around, shapely.linestrings(ends[held]))
    return np.asarray(held)


def with_centre_nodes(nodes: Floats, beams: Ints) -> tuple[Floats, Ints]:
    """A joint wherever two beams halve each other, as the diagonals of a cell do."""
    middles = nodes[beams].mean(axis=1)
    crossing = KDTree(middles).query_pairs(TIE, output_type="ndarray")
    crossing = crossing[(np.bincount(crossing.ravel())[crossing] == 1).all(axis=1)]
    centres = len(nodes) + np.arange(len(crossing))
    corners = beams[crossing].reshape(len(crossing), 4)
    halves = np.column_stack([corners.ravel(), np.repeat(centres, 4)])
    whole = np.delete(beams, crossing.ravel(), axis=0)
    return np.concatenate([nodes, middles[crossing[:, 0]]]), np.concatenate([whole, halves])


def _allowed(fitted: FittedNodes, pairs: Ints, room: Room, solid: Any) -> Mask:
    """Which pairs stay in the room, and lie either within the solid or outside of it."""
    nodes = fitted.nodes
    lines = shapely.linestrings(nodes[pairs])
    is_chord = np.isin(pair_keys(pairs, len(nodes)), pair_keys(fitted.chords, len(nodes)))
    lies_just_outside = ~shapely.intersects_xy(room.strict, nodes)  # a named point may
    may_graze = is_chord | lies_just_outside[pairs].any(axis=1)
    in_room = shapely.covers(room.strict, lines)
    in_room[may_graze] = shapely.covers(room.loose, lines[may_graze])

    enters_solid = shapely.intersects(grown(solid, -Room.LOOSE / 3), lines)
    return np.asarray(in_room & (~enters_solid | in_solid(nodes[pairs], solid)))


def _have_detours(nodes: Floats, pairs: Ints) -> Mask:
    """Which pairs are also linked by two other pairs that meet nearly straight.

    Those two are shorter, so leaving such a pair out never cuts the structure apart.
    """
    both_ways = np.concatenate([pairs, pairs[:, ::-1]])
    third, neighbour = both_ways[np.argsort(both_ways[:, 0])].T
    direction = nodes[neighbour] - nodes[third]
    direction /= norms(direction)[:, None]

    # The neighbours of one node follow each other, so shifting the list pairs each with each.
    keys = pair_keys(pairs, len(nodes))
    have_detours = np.zeros(len(pairs), bool)
    for shift in range(1, np.bincount(third).max(initial=0)):
        same_third = third[shift:] == third[:-shift]
        cosine = (direction[shift:] * direction[:-shift]).sum(axis=1)
        ends = np.column_stack([neighbour[shift:], neighbour[:-shift]])
        bypassed = ends[same_third & (cosine < _NEARLY_STRAIGHT)]
        have_detours |= np.isin(keys, pair_keys(bypassed, len(nodes)))
    return have_detours
