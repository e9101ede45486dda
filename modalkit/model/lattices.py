"""Regular lattices of unit cells. Stored designs rely on the order of their nodes and beams."""

import math
from collections.abc import Sequence

import numpy as np

from .arrays import Floats, Ints
from .limits import check_size

# From a node to 13 of its 26 neighbours. The other 13 have it as their neighbour.
_STEPS_IN_SPACE = [
    (1, 0, 0), (0, 1, 0), (0, 0, 1),
    (1, 1, 0), (-1, 1, 0), (1, 0, 1), (-1, 0, 1), (0, 1, 1), (0, -1, 1),
    (1, 1, 1), (-1, 1, 1), (1, -1, 1), (-1, -1, 1),
]  # fmt: skip


def planar_lattice(cells: Sequence[int], centre_nodes: bool) -> tuple[Floats, Ints]:
    """Nodes row by row. Beams are level, upright, rising and falling, each kind row by row."""
    across, up = cells
    beams_in_a_cell = 6 if centre_nodes else 4
    check_size(beams_in_a_cell * across * up + across + up, "grid")

    row, column = np.indices((up + 1, across + 1))
    nodes = np.column_stack([column.ravel(), row.ravel()]).astype(float)
    number = row * (across + 1) + column
    lower_left, lower_right = number[:-1, :-1], number[:-1, 1:]  # of each cell
    upper_left, upper_right = number[1:, :-1], number[1:, 1:]

    level = (number[:, :-1], number[:, 1:])
    upright = (number[:-1], number[1:])
    diagonals = [(lower_left, upper_right), (lower_right, upper_left)]
    if centre_nodes:
        centre = len(nodes) + np.arange(across * up).reshape(up, across)
        nodes = np.concatenate([nodes, nodes[lower_left.ravel()] + 0.5])
        diagonals = [(corner, centre) for diagonal in diagonals for corner in diagonal]
    kinds = [level, upright, *diagonals]
    return nodes, np.concatenate([np.stack(ends, axis=-1).reshape(-1, 2) for ends in kinds])


def space_lattice(cells: Sequence[int]) -> tuple[Floats, Ints]:
    """Nodes along x, then y, then z. Beams step by step, each in the order of its first node."""
    count = sum(
        math.prod(side + 1 - abs(move) for side, move in zip(cells, step, strict=True))
        for step in _STEPS_IN_SPACE
    )
    check_size(count, "grid")

    shape = [side + 1 for side in cells]
    numbers = np.arange(math.prod(shape))
    nodes = np.column_stack(np.unravel_index(numbers, shape, order="F"))
    beams = []
    for step in _STEPS_IN_SPACE:
        targets = nodes + step
        exists = ((targets >= 0) & (targets <= cells)).all(axis=1)
        neighbours = np.ravel_multi_index(tuple(targets[exists].T), shape, order="F")
        beams.append(np.column_stack([numbers[exists], neighbours]))
    return nodes.astype(float), np.concatenate(beams)
