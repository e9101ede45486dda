"""How far each desired mode may go before a beam reaches the material's strength."""

from dataclasses import dataclass

import numpy as np

from ..analysis.deformation import Deformation
from ..analysis.design import Design
from ..analysis.large_motion import stroke_of
from ..model.arrays import Ints
from ..model.errors import ProblemError


@dataclass(frozen=True)
class Stroke:
    """The usable `stroke` of a `mode`, either way, and the `beam` with the stress at `point`.

    A mode's stroke is the largest distance that one of the active nodes moves in it.
    """

    mode: str
    stroke: float
    beam: int
    point: tuple[float, float]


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
        x, y = problem.structure.ends[worst].mean(axis=0).tolist()
        stroke = float(problem.material.strength / stress[worst])
        found.append(Stroke(name, stroke, int(parents[worst]), (x, y)))
    return found
