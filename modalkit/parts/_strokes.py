"""How far each desired mode may go before a beam reaches the material's strength."""

from dataclasses import dataclass

import numpy as np

from ..analysis._deformation import Deformation
from ..analysis._design import Design
from ..model._checks import Floats, Ints, ProblemError
from ..model._element import NODE_DOFS
from ..model._problem import Problem


@dataclass(frozen=True)
class Stroke:
    """The usable `stroke` of a `mode`, either way, and the `beam` with the stress at `point`.

    A mode's stroke is the largest distance that one of the active nodes moves in it.
    """

    mode: str
    stroke: float
    beam: int
    point: tuple[float, float]


def stroke_of(problem: Problem, active: Floats) -> float:
    """If only rotations are active, it is the largest of those."""
    motion = np.zeros((len(problem.structure.nodes), NODE_DOFS))
    motion.flat[problem.active_dofs] = active
    return float(np.hypot(motion[:, 0], motion[:, 1]).max() or np.abs(motion).max())


def unit_stroke(design: Design, mode: int) -> Deformation:
    """One desired mode is driven to a stroke of 1, the others are held, and all else follows."""
    desired = design.problem.desired_modes
    response = np.linalg.solve(design.condensed_stiffness, desired)
    motion = response @ np.linalg.inv(desired.T @ response)[:, mode]
    return design.displace(motion / stroke_of(design.problem, desired[:, mode]))


def strokes(design: Design, parents: Ints) -> list[Stroke]:
    """`parents` turns the numbers of this design's beams into those that are reported."""
    problem, found = design.problem, []
    if problem.material.strength is None:
        raise ProblemError("A stroke needs the material's strength. Add it under [material].")
    for number, name in enumerate(problem.mode_names):
        stress = unit_stroke(design, number).stress
        worst = int(np.argmax(stress))
        x, y = problem.structure._ends[worst].mean(axis=0).tolist()
        stroke = float(problem.material.strength / stress[worst])
        found.append(Stroke(name, stroke, int(parents[worst]), (x, y)))
    return found
