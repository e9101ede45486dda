"""Whether the supports hold the structure, decided from geometry and connections alone.

Joints are rigid, so a connected set of beams can only move without strain as one rigid body.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from .arrays import Floats, Ints, Mask
from .element import Element
from .structure import Structure
from .text import point_text


def loose_parts(structure: Structure, beams: Ints, fixed: Mask) -> Iterator[tuple[Ints, str]]:
    """The nodes of each part that can move freely, and how. `fixed` is (nodes, DoFs of a node)."""
    nodes = structure.nodes
    links = sparse.coo_array((np.ones(len(beams)), tuple(beams.T)), shape=(len(nodes),) * 2)
    _, labels = connected_components(links, directed=False)
    parts = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    for part in parts:
        if motion := _free_motion(structure.element, nodes[part], fixed[part]):
            yield part, motion


def _free_motion(element: Element, points: Floats, fixed: Mask) -> str:
    if not fixed.any():
        return "touches no support, so it can slide and turn freely"
    centre, size = points.mean(axis=0), np.ptp(points, axis=0).max() or 1.0
    blocked = element.rigid_motions((points - centre) / size)[fixed]
    _, strength, motions = np.linalg.svd(np.linalg.qr(blocked, mode="r"))
    free = motions[np.count_nonzero(strength > 1e-7) :]
    words = [
        f"slide in {axis}"
        for axis, held in zip(element.axes, fixed.T, strict=False)
        if not held.any()
    ]
    if len(free) == 1 and not words:
        slide_x, slide_y, turn = free[0]
        pivot = centre + size * np.array([-slide_y, slide_x]) / turn
        words.append(f"turn about {point_text(size * np.round(pivot / size, 12))}")
    elif len(free) > len(words):
        words.append("turn")
    return "can " + " and ".join(words) if words else ""
