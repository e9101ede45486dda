"""The order in which passive DoFs are condensed away: nested dissection.

A line of nodes cuts the structure in two, and each half is cut again. Small pieces are
condensed onto the cuts around them, then each cut onto the cuts around it, until only the
active DoFs remain. Every step is a small dense matrix, called a front. All index work is
done here, once for each problem.
"""

from dataclasses import dataclass

import numpy as np

from ..model.arrays import Floats, Ints, Mask
from ..model.structure import Structure
from .assembly import assembly

_SMALLEST_PIECE = 30  # nodes; below this, Python's overhead outweighs the saved arithmetic


@dataclass(frozen=True, slots=True)
class Front:
    """One condensation. DoFs are counted in the order of elimination.

    Its matrix lies in one flat array as three column-major blocks, K_cc, K_bc and K_bb, for
    the `own` DoFs (c) and the `border` DoFs (b). Only the lower triangle is filled.
    """

    own: slice
    border: Ints
    shape: tuple[int, int]  # how many there are of each
    entries: slice  # the rows of Dissection.assembly that belong here
    places: Ints  # where those go
    children: list[Ints]  # where the packed triangle that each earlier front has left goes


class Dissection:
    """`order` lists the free DoFs, active ones last. `assembly @ x` gives the entries of K(x)."""

    def __init__(self, structure: Structure, fixed: Mask, active: Ints) -> None:
        passive = ~fixed
        passive.ravel()[active] = False
        nodes = np.flatnonzero(passive.any(axis=1))
        beams = structure.beams[np.isin(structure.beams, nodes).all(axis=1)]
        pieces = _cut(structure.nodes, nodes, beams)
        dofs = structure.dofs_by_node
        groups = [dofs[piece][passive[piece]] for piece, _ in pieces]
        self.order = np.concatenate([*groups, active])
        self.assembly, row, column = assembly(structure, self.order)

        self.fronts: list[Front] = []
        waiting: list[Ints] = []  # the borders of the fronts that nothing has taken up yet
        stop = 0
        joins = [joined for _, joined in pieces]
        for group, children in zip(
            [*groups, active], [*joins, len(joins) - sum(joins)], strict=True
        ):
            start, stop = stop, stop + len(group)
            entries = slice(*np.searchsorted(column, [start, stop]))
            below = [waiting.pop() for _ in range(children)]
            members = np.unique(np.concatenate([np.arange(start, stop), row[entries], *below]))
            shape = len(group), len(members) - len(group)
            layout = _layout(*shape)
            places = layout[tuple(np.searchsorted(members, [row[entries], column[entries]]))]
            inherited = (np.searchsorted(members, border) for border in below)
            targets = [layout[at][:, at].T[~np.tri(len(at), k=-1, dtype=bool)] for at in inherited]
            waiting.append(members[len(group) :])
            front = Front(slice(start, stop), waiting[-1], shape, entries, places, targets)
            self.fronts.append(front)


def _cut(points: Floats, nodes: Ints, beams: Ints) -> list[tuple[Ints, int]]:
    """Sets of nodes in the order of elimination, each with the number of pieces that it joins."""
    if len(nodes) <= _SMALLEST_PIECE:
        return [(nodes, 0)] if len(nodes) else []
    options = []
    for along in points.T:
        beyond = along >= np.partition(along[nodes], len(nodes) // 2)[len(nodes) // 2]
        if not beyond[nodes].all():
            across = beams[beyond[beams[:, 0]] != beyond[beams[:, 1]]]
            cut = np.unique(across[beyond[across]])
            options.append((len(cut) / np.count_nonzero(~beyond[nodes]), cut, beyond))
    if not options:
        return [(nodes, 0)]
    _, cut, beyond = min(options, key=lambda option: option[0])
    side = beyond.astype(np.int8)
    side[cut] = 2
    halves = [
        _cut(points, nodes[side[nodes] == half], beams[(side[beams] == half).all(axis=1)])
        for half in (0, 1)
    ]
    pieces = halves[0] + halves[1]
    return [*pieces, (cut, sum(1 - joined for _, joined in pieces))] if len(cut) else pieces


def _layout(own: int, border: int) -> Ints:
    """Where each entry of a front lies in its flat array."""
    cc, bc, bb = np.split(
        np.arange(own * own + (own + border) * border), [own * own, own * (own + border)]
    )
    layout = np.empty((own + border,) * 2, np.intp)
    layout[:own, :own] = cc.reshape(own, own).T
    layout[:own, own:] = bc.reshape(own, border)
    layout[own:, :own] = layout[:own, own:].T
    layout[own:, own:] = bb.reshape(border, border).T
    return layout
