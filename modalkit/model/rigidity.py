"""Whether the supports hold the structure, decided from geometry and connections alone.

Joints are rigid, so a connected set of beams can only move without strain as one rigid body.
"""

from collections.abc import Iterator

import numpy as np

from .arrays import Floats, Ints, Mask, connected, norms
from .element import Element
from .structure import Structure
from .text import point_text


def loose_parts(structure: Structure, beams: Ints, fixed: Mask) -> Iterator[tuple[Ints, str]]:
    """The nodes of each part that can move freely, and how. `fixed` is (nodes, DoFs of a node)."""
    labels = connected(len(structure.nodes), beams)
    nodes_by_part = np.argsort(labels, kind="stable")
    part_ends = np.cumsum(np.bincount(labels))
    for part in np.split(nodes_by_part, part_ends[:-1]):
        motion = _free_motion(structure.element, structure.nodes[part], fixed[part])
        if motion:
            yield part, motion


def _free_motion(element: Element, points: Floats, fixed: Mask) -> str:
    """In words, the rigid motions that move no fixed DoF. Empty if there is none."""
    if not fixed.any():
        return "touches no support, so it can slide and turn freely"
    centre = points.mean(axis=0)
    size = np.ptp(points, axis=0).max() or 1.0

    # One row for each fixed DoF, one column for each rigid motion. The null space is free.
    blocked = element.rigid_motions((points - centre) / size)[fixed]
    _, singular_values, motions = np.linalg.svd(np.linalg.qr(blocked, mode="r"))
    rank = np.count_nonzero(singular_values > 1e-7)
    free = motions[rank:]

    is_held = np.asarray(fixed[:, element.translations].any(axis=0))
    words = [
        f"slide in {axis}" for axis, held in zip(element.axes, is_held, strict=True) if not held
    ]
    if len(free) == 1 and not words:
        words.append(f"turn about {_axis_of(element, free[0], centre, size)}")
    elif len(free) > len(words):
        words.append("turn")
    return "can " + " and ".join(words) if words else ""


def _axis_of(element: Element, motion: Floats, centre: Floats, size: float) -> str:
    """What a rigid motion turns about. The motion is measured from `centre`, in units of `size`."""
    slide, turn = np.split(motion, [element.dimensions])

    # A turn ω about the point p moves the centre by v = -ω × p, so p = ω × v / |ω|².
    turning = element.rigid_motions(slide[None])[0, element.translations, element.dimensions :]
    pivot = centre + size * (turning @ turn) / (turn @ turn)
    point = point_text(size * np.round(pivot / size, 12))
    if len(turn) == 1:
        return point
    direction = np.round(turn / norms(turn), 4)
    direction *= np.sign(direction[direction != 0][0])
    return f"the line through {point} along {point_text(direction)}"
