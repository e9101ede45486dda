"""Small tasks with layouts, for the tests of sizing and of designed parts."""

from pathlib import Path

import numpy as np

import modalkit as mk
from modalkit.parts.flexures.layout import Layout

TASKS = Path(mk.__file__).parent / "examples" / "textbook"
MIRROR = np.array([[-1.0, 0, 100], [0, 1, 0]])


def task(name, **mode):
    problem = mk.load_problem(TASKS / f"{name}.toml")
    if not mode:
        return problem
    return problem.replace(modes=[mk.Mode(**{**vars(old), **mode}) for old in problem.modes])


def layout(problem, nodes, leaves, bodies, feet, symmetries=()):
    nodes = np.array(nodes, float)
    active = problem.structure.nodes[problem.active_nodes]
    return Layout(
        nodes=nodes,
        members=np.array([*leaves, *bodies]),
        bodies=np.arange(len(leaves) + len(bodies)) >= len(leaves),
        supported=np.isin(np.arange(len(nodes)), feet),
        active=np.linalg.norm(active[:, None] - nodes, axis=-1).argmin(axis=1),
        symmetries=tuple(symmetries),
    )


def parallelogram(problem, symmetries=(MIRROR,), more_nodes=(), more_bodies=()):
    """For the guide: two leaves under a braced stage."""
    nodes = [(30, 0), (70, 0), (30, 100), (50, 100), (70, 100), (50, 88), *more_nodes]
    bodies = [(2, 3), (3, 4), (2, 5), (4, 5), (3, 5), *more_bodies]
    return layout(problem, nodes, [(0, 2), (1, 4)], bodies, [0, 1], symmetries)


def jaws(problem):
    """For the gripper: two skew four-bars, of which one passes close to the void's corner."""
    nodes = [(3, 0), (33, 0), (6, 72), (40, 80), (40, 90), (40, 100)]
    nodes += [(115, 0), (85, 0), (112, 76), (80, 80), (80, 90), (80, 100)]
    leaves, bodies = np.array([(0, 2), (1, 3)]), np.array([(2, 3), (3, 4), (4, 5), (2, 5)])
    return layout(problem, nodes, [*leaves, *(leaves + 6)], [*bodies, *(bodies + 6)], [0, 1, 6, 7])


def trapezoid(problem):
    """For the remote centre."""
    nodes = [(4, 0), (133, 0), (50, 50), (70, 50), (90, 50), (71, 33)]
    bodies = [(2, 3), (3, 4), (2, 5), (4, 5), (3, 5)]
    return layout(problem, nodes, [(0, 2), (1, 4)], bodies, [0, 1])
