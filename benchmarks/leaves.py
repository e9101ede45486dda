"""Slender problems, each with the plain leaves that an engineer would draw on the same grid.

Leaves and bodies have x = 1, and μ is their own λ_m unless the problem says otherwise.
"""

import numpy as np

import modalkit as mk


def drawn(problem, leaves, bodies, mu=None):
    """The design with every beam that lies along one of the `leaves`, or in one of the `bodies`."""
    ends = problem.structure.ends
    kept = np.zeros(len(ends), bool)
    for start, end in np.array(leaves, float):
        detour = np.linalg.norm(ends - start, axis=2) + np.linalg.norm(ends - end, axis=2)
        kept |= (detour < np.linalg.norm(end - start) + 1e-9).all(axis=1)
    for low, high in bodies:
        kept |= ((ends >= low) & (ends <= high)).all(axis=(1, 2))
    x = kept.astype(float)
    mu = mu or float(mk.analyze(problem, x).primary_stiffness[-1])
    return mk.analyze(problem.replace(mu=mu), x)


def gripper():
    """Each jaw stands on a parallelogram."""
    leaves = [[(x, 0), (x, 80)] for x in (20, 40, 80, 100)]
    jaws = [[(20, 80), (40, 100)], [(80, 80), (100, 100)]]
    return drawn(mk.examples.printed_gripper(), leaves, jaws, mu=0.025)


def shuttle():
    """A steel shuttle between two walls, on four leaves."""
    problem = mk.Problem(
        material=mk.Material(210000),
        section=mk.Section(width=0.3, depth=8),
        geometry=mk.Grid((16, 6), 6),
        supports=[mk.Support(edge="left"), mk.Support(edge="right")],
        active=mk.Active(points=[(42, 0), (54, 0), (42, 36), (54, 36)]),
        modes=mk.Mode("rise", uy=1),
    )
    leaves = [[(0, y), (96, y)] for y in (0, 36)]
    return drawn(problem, leaves, [[(42, 0), (54, 36)]])


def cantilevered_stage():
    """A stage at the end of a parallelogram, driven off its middle."""
    problem = mk.Problem(
        material=mk.Material(71700),
        section=mk.Section(width=0.5, depth=12),
        geometry=mk.Grid((14, 7), 8),
        supports=mk.Support(edge="left"),
        active=mk.Active(points=[(112, 8), (112, 40), (96, 24)]),
        modes=mk.Mode("rise", uy=1),
    )
    leaves = [[(0, y), (96, y)] for y in (0, 56)]
    return drawn(problem, leaves, [[(96, 0), (112, 56)]])


def tilting_table():
    """A table that turns about the point above it at which two leaves aim."""
    problem = mk.Problem(
        material=mk.Material(2300),
        section=mk.Section(width=0.6, depth=10),
        geometry=mk.Grid((18, 7), 7),
        supports=mk.Support(edge="bottom"),
        active=mk.Active(points=[(42, 49), (63, 49), (84, 49)]),
        modes=mk.Mode("tilt", ux="63 - y", uy="x - 63"),
    )
    leaves = [[(0, 0), (42, 42)], [(126, 0), (84, 42)]]
    return drawn(problem, leaves, [[(42, 42), (84, 49)]])


PLAIN_LEAVES = {
    design.__name__: design for design in (gripper, shuttle, cantilevered_stage, tilting_table)
}
