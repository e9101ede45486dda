"""The two ways to lay out nodes and beams: the paper's grid, or a list."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints
from .checks import all_positive, instance, one_or_each, shaped
from .errors import ProblemError
from .joints import check_joints
from .text import shown

MOST_BEAMS = 250_000
_FARTHEST = 1e30  # from the origin


@dataclass(frozen=True, eq=False)
class Grid:
    """`cells` = (across, up) cells, each with four sides and two diagonals that cross unjoined.

    `cell_size` is one number or (width, height). The lower left node is (0, 0). With
    `centre_nodes`, four half diagonals meet at a node in the middle of each cell.
    """

    cells: ArrayLike
    cell_size: ArrayLike
    centre_nodes: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    """Any `nodes` (x, y), and `beams` as pairs of node numbers counted from 0."""

    nodes: ArrayLike
    beams: ArrayLike


def nodes_and_beams(geometry: Grid | Frame) -> tuple[Floats, Ints]:
    if isinstance(geometry, Grid):
        return _of_grid(geometry)
    if isinstance(geometry, Frame):
        return _of_frame(geometry)
    raise ProblemError(f"geometry must be a Grid or a Frame, not {shown(geometry)}.")


def _of_grid(grid: Grid) -> tuple[Floats, Ints]:
    """Stored designs rely on this order: level, upright, rising, falling, each row by row."""
    expected = "two whole numbers above zero, [across, up]"
    cells = shaped(grid.cells, (2,), "grid: cells", expected)
    if (cells < 1).any() or (cells % 1).any():
        raise ProblemError(f"grid: cells must be {expected}, not {shown(grid.cells)}.")
    size = all_positive(
        one_or_each(grid.cell_size, 2, "grid: cell_size", "direction"), "grid: cell_size"
    )
    across, up = map(int, cells)
    joined = instance(grid.centre_nodes, bool, "grid: centre_nodes", "true or false")
    check_size((6 if joined else 4) * across * up + across + up, "grid")
    _check_reach(size, "grid: cell_size")
    if size.max() > 1e4 * size.min():
        raise ProblemError("grid: cell_size is over 10,000 times as long as wide. Check its units.")
    row, column = np.indices((up + 1, across + 1))
    n = row * (across + 1) + column
    pairs = [
        (n[:, :-1], n[:, 1:]),
        (n[:-1], n[1:]),
        (n[:-1, :-1], n[1:, 1:]),
        (n[:-1, 1:], n[1:, :-1]),
    ]
    nodes = np.column_stack([column.ravel(), row.ravel()])
    if joined:
        middle = n.size + np.arange(across * up).reshape(up, across)
        pairs[2:] = [(corner, middle) for diagonal in pairs[2:] for corner in diagonal]
        nodes = np.concatenate([nodes, nodes[n[:-1, :-1].ravel()] + 0.5])
    beams = np.concatenate([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])
    return nodes * size, beams


def _of_frame(frame: Frame) -> tuple[Floats, Ints]:
    if isinstance(frame.beams, list | tuple):  # before it is turned into an array
        check_size(len(frame.beams), "frame")
    nodes = shaped(frame.nodes, (-1, 2), "frame: nodes", "a list of [x, y] pairs")
    beams = shaped(frame.beams, (-1, 2), "frame: beams", "a list of pairs of node numbers")
    check_size(len(beams), "frame")
    _check_reach(nodes, "frame: nodes")
    missing = np.argwhere((beams < 0) | (beams >= len(nodes)) | (beams % 1 != 0))
    if len(missing):
        beam, end = missing[0]
        raise ProblemError(
            f"frame: beam {beam} names node {beams[beam, end]:g}, which does not exist. "
            f"The nodes are numbered from 0 to {len(nodes) - 1}."
        )
    check_joints(nodes, beams.astype(np.intp))
    return nodes, beams.astype(np.intp)


def _check_reach(lengths: Floats, place: str) -> None:
    if not 1 / _FARTHEST < np.abs(lengths).max() < _FARTHEST:
        raise ProblemError(f"{place} must lie between 1e-30 and 1e30 in size. Check the units.")


def check_size(beams: int, place: str) -> None:
    if beams > MOST_BEAMS:
        raise ProblemError(
            f"{place} has too many beams: the limit is {MOST_BEAMS:,}. Use a coarser one."
        )
