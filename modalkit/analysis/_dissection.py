"""The order in which passive DoFs are condensed away: nested dissection.

A line of nodes cuts the structure in two, and each half is cut again. Small pieces are
condensed onto the cuts around them, then each cut onto the cuts around it, until only the
active DoFs remain. Every step is a small dense matrix, called a front. All index work is
done here, once for each problem.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ..model._checks import Floats, Ints, Mask
from ..model._element import NODE_DOFS
from ..model._structure import Structure

_SMALLEST_PIECE = 30  # nodes; below this, Python's overhead outweighs the saved arithmetic


@dataclass(frozen=True, slots=True)
class Front:
    """One condensation. DoFs are counted in the order of elimination.

    Its matrix lies in one flat array as three column-major blocks, K_cc, K_bc and K_bb, for
    the `own` DoFs (c) and the `border` DoFs (b). Only the lower triangle is filled.
    """

    own: slice
    border: Ints
    entries: slice  # the rows of Dissection.assembly that belong here
    places: Ints  # where those go
    children: list[Ints]  # where the condensed matrix of each earlier front goes


class Dissection:
    """`order` lists the free DoFs, active ones last. `assembly @ x` gives the entries of K(x)."""

    def __init__(self, structure: Structure, fixed: Mask, active: Ints) -> None:
        passive = ~fixed
        passive.ravel()[active] = False
        nodes = np.flatnonzero(passive.any(axis=1))
        beams = structure.beams[np.isin(structure.beams, nodes).all(axis=1)]
        pieces = _cut(structure.nodes, nodes, beams)
        dofs = np.arange(structure.dofs).reshape(-1, NODE_DOFS)
        groups = [dofs[piece][passive[piece]] for piece, _ in pieces]
        self.order = np.concatenate([*groups, active])
        self.assembly, row, column = _assembly(structure, self.order)

        self.fronts: list[Front] = []
        waiting: list[Ints] = []
        stop = 0
        sizes = [
            (len(group), children) for group, (_, children) in zip(groups, pieces, strict=True)
        ]
        for size, children in [*sizes, (len(active), 1)]:
            start, stop = stop, stop + size
            entries = slice(*np.searchsorted(column, [start, stop]))
            below = [waiting.pop() for _ in range(children)]
            members = np.unique(np.concatenate([np.arange(start, stop), row[entries], *below]))
            i, j, *inherited = (
                np.searchsorted(members, part) for part in (row[entries], column[entries], *below)
            )
            layout = _layout(size, len(members) - size)
            targets = [layout[at][:, at].ravel(order="F") for at in inherited]
            waiting.append(members[size:])
            self.fronts.append(
                Front(slice(start, stop), waiting[-1], entries, layout[i, j], targets)
            )


def _cut(points: Floats, nodes: Ints, beams: Ints) -> list[tuple[Ints, int]]:
    """Sets of nodes in the order of elimination, each with its number of halves."""
    if len(nodes) <= _SMALLEST_PIECE:
        return [(nodes, 0)]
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
    return [*halves[0], *halves[1], (cut, 2)]


def _assembly(structure: Structure, order: Ints) -> tuple[sparse.csr_array, Ints, Ints]:
    """The map from x to K's lower triangle, with each entry's row and column."""
    rank = np.full(structure.dofs, -1)
    rank[order] = np.arange(len(order))
    ends = rank[structure._beam_dofs]
    rows = structure._strain_rows.transpose(1, 0, 2)
    matrices = rows.transpose(0, 2, 1) @ rows
    lower = (ends[:, :, None] >= ends[:, None, :]) & (ends[:, None, :] >= 0)
    beam, i, j = np.nonzero(lower & (matrices != 0))
    keys, entry = np.unique(ends[beam, j] * len(order) + ends[beam, i], return_inverse=True)
    shape = (len(keys), len(ends))
    column, row = np.divmod(keys, len(order))
    return sparse.csr_array((matrices[beam, i, j], (entry, beam)), shape=shape), row, column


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
