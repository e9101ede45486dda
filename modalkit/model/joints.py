"""Faults in how the beams of a hand-made frame meet."""

import numpy as np

from .arrays import Floats, Ints, norms
from .errors import ProblemError, warn
from .text import point_text

_BATCH = 4000  # beams whose surroundings are searched at once


def tolerance(ends: Floats) -> float:
    """Points closer than this are the same point, whatever the units and the origin."""
    typical = np.median(norms(ends[:, 1] - ends[:, 0]))
    return float(1e-6 * typical + 1e-14 * np.abs(ends).max())


def check_joints(nodes: Floats, beams: Ints) -> None:
    margin = tolerance(nodes[beams])
    _check_beams(nodes, beams, margin)
    used = np.unique(beams)
    _check_nodes(nodes, beams, used, margin)
    if (unused := np.setdiff1d(np.arange(len(nodes)), used)).size:
        more = f", and so are {len(unused) - 1} more" * (len(unused) > 1)
        warn(
            f"frame: no beam uses node {unused[0]} at {point_text(nodes[unused[0]])}, so it is "
            f"left out{more}. Remove it, or join it with a beam."
        )


def _check_beams(nodes: Floats, beams: Ints, margin: float) -> None:
    ends = nodes[beams]
    short = np.flatnonzero(norms(ends[:, 1] - ends[:, 0]) <= margin)
    if len(short):
        raise ProblemError(
            f"frame: beam {short[0]} has no length: both ends lie at "
            f"{point_text(ends[short[0], 0])}. Remove it, or move one end."
        )
    pairs = np.sort(beams, axis=1) @ [len(nodes), 1]
    _, first, group = np.unique(pairs, return_index=True, return_inverse=True)
    repeated = np.flatnonzero(first[group] != np.arange(len(beams)))
    if len(repeated):
        raise ProblemError(
            f"frame: beams {first[group[repeated[0]]]} and {repeated[0]} join the same two "
            "nodes. Remove one of them."
        )


def _check_nodes(nodes: Floats, beams: Ints, used: Ints, margin: float) -> None:
    """Refuse a node that touches a beam, at an end or between the ends, and is no part of it."""
    from scipy.spatial import KDTree

    tree = KDTree(nodes[used])
    for first in range(0, len(beams), _BATCH):
        start, end = nodes[beams[first : first + _BATCH].T]
        near = tree.query_ball_point((start + end) / 2, norms(end - start) / 2 + margin)
        beam = np.repeat(np.arange(len(near)), list(map(len, near)))
        node = used[np.concatenate(near).astype(np.intp)]
        (dx, dy), (ox, oy) = (end - start)[beam].T, (nodes[node] - start[beam]).T
        touching = np.abs(dx * oy - dy * ox) <= margin * np.hypot(dx, dy)
        for hit in np.flatnonzero(touching & (node != beams[first + beam].T).all(axis=0)):
            raise _unjoined(nodes, beams, node[hit], first + beam[hit], margin)


def _unjoined(nodes: Floats, beams: Ints, node: int, beam: int, margin: float) -> ProblemError:
    at = point_text(nodes[node])
    for twin in beams[beam]:
        if norms(nodes[twin] - nodes[node]) <= 2 * margin:
            return ProblemError(
                f"frame: nodes {min(node, twin)} and {max(node, twin)} coincide at {at}, so the "
                "beams there are not joined. Use one of the two for all of them."
            )
    return ProblemError(
        f"frame: node {node} at {at} lies on beam {beam} without joining it. "
        "Split the beam in two at that node."
    )
