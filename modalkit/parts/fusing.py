"""The same structure with a joint wherever two beams cross, as a real part has."""

from itertools import groupby

import numpy as np

from ..model.arrays import Floats, Ints, Mask, norms
from ..model.geometry import Frame
from ..model.modes import Mode
from ..model.problem import Problem, fixed_mask
from ..model.properties import Section
from ..model.selection import Active, Support


def fused(problem: Problem, kept: Mask) -> tuple[Problem, Ints]:
    """The problem of the `kept` beams, cut at their crossings, and the beam behind each piece."""
    structure, numbers = problem.structure, np.flatnonzero(kept)
    beams, ends = structure.beams[numbers], structure.ends[numbers]
    cut, joint, points = _crossings(ends, structure.tolerance)
    nodes = np.concatenate([structure.nodes, points])
    owner = np.concatenate([np.repeat(np.arange(len(beams)), 2), cut])
    node = np.concatenate([beams.ravel(), len(structure.nodes) + joint])
    order = np.lexsort((norms(nodes[node] - ends[owner, 0]), owner))
    owner, node = owner[order], node[order]
    same = owner[1:] == owner[:-1]
    used, pieces = np.unique(np.column_stack([node[:-1], node[1:]])[same], return_inverse=True)
    parents = numbers[owner[1:][same]]
    return problem.replace(
        geometry=Frame(nodes[used], pieces.reshape(-1, 2)),
        section=Section(area=structure.area[parents], inertia=structure.inertia[parents]),
        voids=(),
        solids=(),
        supports=_supports(problem, used),
        active=_active(problem),
        modes=[
            Mode(mode.name, vector=vector)
            for mode, vector in zip(problem.modes, problem.desired_modes.T, strict=True)
        ],
    ), parents


def _crossings(ends: Floats, tolerance: float) -> tuple[Ints, Ints, Floats]:
    """Pairs of a beam and a joint on it, and the joints' places."""
    import shapely
    from scipy.spatial import KDTree

    lines = shapely.linestrings(ends)
    first, second = shapely.STRtree(lines).query(lines, "crosses")
    if not len(first):
        return first, first, np.empty((0, 2))
    points = shapely.get_coordinates(shapely.intersection(lines[first], lines[second]))
    same = [min(near) for near in KDTree(points).query_ball_point(points, 10 * tolerance)]
    leaders, joint = np.unique(same, return_inverse=True)
    cut, joint = np.unique(np.column_stack([first, joint]), axis=0).T
    return cut, joint, points[leaders]


def _supports(problem: Problem, used: Ints) -> list[Support]:
    nodes, fixed = problem.structure.nodes, fixed_mask(problem)
    held = np.intersect1d(used, np.flatnonzero(fixed.any(axis=1)))
    return [
        Support(
            points=nodes[held[(fixed[held] == way).all(axis=1)]],
            fix=[
                name
                for name, is_fixed in zip(problem.structure.element.directions, way, strict=True)
                if is_fixed
            ],
        )
        for way in np.unique(fixed[held], axis=0)
    ]


def _active(problem: Problem) -> list[Active]:
    """The same DoFs in the same order."""
    by_node: list[tuple[int, list[str]]] = []
    for before, dof in zip(
        [-2 * problem.structure.element.node_dofs, *problem.active_dofs],
        problem.active_dofs,
        strict=False,
    ):
        node, direction = divmod(int(dof), problem.structure.element.node_dofs)
        if before // problem.structure.element.node_dofs != node or before > dof:
            by_node.append((node, []))
        by_node[-1][1].append(problem.structure.element.directions[direction])
    return [
        Active(points=problem.structure.nodes[[node for node, _ in group]], directions=directions)
        for directions, group in groupby(by_node, key=lambda entry: entry[1])
    ]
