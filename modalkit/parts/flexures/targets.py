"""The states that a part is judged in: each mode at its stroke, each way, with the others held."""

from typing import NamedTuple

import numpy as np

from ...model.arrays import Floats
from ...model.modes import on_active_dofs
from ...model.problem import Problem
from ..strokes import stroke_of
from .layout import Layout
from .variables import Symmetry


class Target(NamedTuple):
    """`meant` (q,) is the motion of the active DoFs, at a `share` of the `mode`'s stroke."""

    mode: int
    share: float
    meant: Floats


def targets(
    problem: Problem, layout: Layout, symmetries: list[Symmetry], shares: list[float]
) -> list[Target]:
    """Those that are mirror images of others are left out."""
    found: list[Target] = []
    for number, mode in enumerate(problem.modes):
        written = on_active_dofs(
            mode, problem.structure, problem.active_nodes, problem.active_dofs, ""
        )
        for share in [*shares, *(-share for share in shares)]:
            meant = share * (mode.stroke or 0) * written / stroke_of(problem, written)
            images = [_image(problem, layout, symmetry, meant) for symmetry in symmetries]
            alike = [t for t in found if problem.modes[t.mode].tolerance == mode.tolerance]
            size = 1e-9 * np.abs(meant).max()
            if not any(np.allclose(i, t.meant, atol=size) for t in alike for i in images):
                found.append(Target(number, share, meant))
    return found


def by_active_node(problem: Problem, active: Floats) -> Floats:
    """Values of the active DoFs (q, ...) as (active nodes, 3, ...), with zeros for the others."""
    nodes, directions = _places(problem)
    motion = np.zeros((len(problem.active_nodes), 3, *active.shape[1:]))
    motion[nodes, directions] = active
    return motion


def _places(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    nodes, directions = np.divmod(problem.active_dofs, problem.structure.element.node_dofs)
    return (nodes[:, None] == problem.active_nodes).argmax(axis=1), directions


def _image(problem: Problem, layout: Layout, symmetry: Symmetry, active: Floats) -> Floats:
    motion, image = by_active_node(problem, active), np.zeros((len(layout.nodes), 3))
    turns = motion[:, 2] * np.linalg.det(symmetry.matrix)
    image[symmetry.joints[layout.active]] = np.column_stack(
        [motion[:, :2] @ symmetry.matrix.T, turns]
    )
    return np.asarray(image[layout.active][_places(problem)])
