"""Picking nodes, to fix their DoFs or to make them active."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, Mask, norms
from .checks import choice, shaped
from .errors import ProblemError
from .planar_beam import PLANAR_BEAM
from .structure import Structure, nearest_node, nodes_at
from .text import point_text, shown

_EDGES = {"left": (0, np.min), "right": (0, np.max), "bottom": (1, np.min), "top": (1, np.max)}


@dataclass(frozen=True, eq=False, kw_only=True)
class _Selection:
    edge: str | None = None
    points: ArrayLike | None = None
    line: ArrayLike | None = None
    rim: ArrayLike | None = None
    box: ArrayLike | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Support(_Selection):
    """Fixes the directions in `fix` at the nodes of one selection.

    A selection is an `edge` ("left", "right", "bottom", "top"), `points`, a `line` between two
    points, or a rectangle by two corners: `rim` for its outline, `box` with its inside.
    """

    fix: Sequence[str] = PLANAR_BEAM.directions


@dataclass(frozen=True, eq=False, kw_only=True)
class Active(_Selection):
    """Makes `directions` active at the nodes of one selection (see `Support`)."""

    directions: Sequence[str] = PLANAR_BEAM.axes


def corners(value: Any, place: str) -> Floats:
    """The lower left and upper right corner of a rectangle given by any two opposite ones."""
    return np.sort(shaped(value, (2, 2), place, "two corners, [[x, y], [x, y]]"), axis=0)


def inside(points: Floats, box: Floats, margin: float) -> Mask:
    return np.asarray(((points >= box[0] - margin) & (points <= box[1] + margin)).all(axis=-1))


def selected_dofs(structure: Structure, selection: Support | Active, place: str) -> Ints:
    """DoF numbers, node by node. Points keep their order and a line runs from start to end."""
    known = structure.element.directions
    words = selection.fix if isinstance(selection, Support) else selection.directions
    words = [words] if isinstance(words, str) else words
    if not isinstance(words, list | tuple) or not words:
        raise ProblemError(
            f"{place} must list directions from {', '.join(known)}, not {shown(words)}."
        )
    directions = sorted({known.index(choice(word, known, place)) for word in words})
    return structure.dofs_by_node[_nodes(structure, selection, place)][:, directions].ravel()


def _nodes(structure: Structure, selection: _Selection, place: str) -> Ints:
    kinds = list(_Selection.__dataclass_fields__)
    given = [kind for kind in kinds if getattr(selection, kind) is not None]
    if len(given) != 1:
        raise ProblemError(
            f"{place} has {' and '.join(given) or 'no selection'}. "
            f"Give exactly one of {', '.join(kinds)}."
        )
    kind, nodes, margin = given[0], structure.nodes, structure.tolerance
    value, place = getattr(selection, kind), f"{place}: {kind}"
    if kind == "edge":
        axis, extreme = _EDGES[choice(value, _EDGES, place)]
        return np.flatnonzero(np.abs(nodes[:, axis] - extreme(nodes[:, axis])) <= margin)
    if kind == "points":
        points = shaped(value, (-1, 2), place, "a list of points, [[x, y], ...]")
        return nodes_at(structure, points, place)
    if kind == "line":
        shape = shaped(value, (2, 2), place, "two points, [[x, y], [x, y]]")
        offset, chord = nodes - shape[0], shape[1] - shape[0]
        along = np.clip(offset @ chord / (chord @ chord or 1), 0, 1)
        hit = np.flatnonzero(norms(offset - along[:, None] * chord) <= margin)
        hit = hit[np.argsort(along[hit])]
    else:
        shape = corners(value, place)
        hollow = inside(nodes, shape, -margin) & (kind == "rim")
        hit = np.flatnonzero(inside(nodes, shape, margin) & ~hollow)
    if not len(hit):
        near = nodes[nearest_node(structure, shape[0])]
        raise ProblemError(
            f"{place} holds no node. The node nearest to {point_text(shape[0])} "
            f"is at {point_text(near)}."
        )
    return hit
