"""The classical objective for one input and one output (Frecker and others 1997).

    maximise   MPE / SE

The mutual potential energy MPE is the output's motion under a unit input force. The strain
energy SE is that of a unit output force with the input blocked. The ratio grows without bound
as a structure falls apart, so the input is also held to a given stiffness.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.deformation import nodal_forces
from ..analysis.design import Design, analyze
from ..analysis.threads import one_thread
from ..model.arrays import Floats
from ..model.checks import instance, positive, whole
from ..model.errors import ProblemError
from ..model.problem import Problem

_LEAST, _START, _PRICE = 1e-6, 0.3, 30.0


def load_case_design(
    problem: Problem,
    push: Mapping[Any, ArrayLike],
    output: Mapping[Any, ArrayLike],
    *,
    stiffness: float,
    iterations: int = 600,
) -> Design:
    """A design that moves along `output` under `push`, both unit forces as in `design.deform`.

    `stiffness` is that which `push` should meet. The problem's modes play no part.
    """
    from scipy.optimize import minimize

    structure = instance(problem, Problem, "problem", "a Problem").structure
    none = np.zeros(len(structure.nodes), bool)
    loads = np.column_stack([nodal_forces(problem, f, none).ravel() for f in (push, output)])
    if np.linalg.matrix_rank(loads) < 2:
        raise ProblemError("push and output must be two different forces, and neither zero.")
    arguments = problem, loads, positive(stiffness, "stiffness")
    with one_thread():
        result = minimize(
            objective,
            np.full(len(structure.beams), np.log(_START)),
            arguments,
            "L-BFGS-B",
            jac=True,
            bounds=[(0 if solid else np.log(_LEAST), 0) for solid in problem.solid_beams],
            options={"maxiter": whole(iterations, "iterations", 1), "ftol": 0, "gtol": 0},
        )
    return analyze(problem, np.exp(result.x))


def objective(
    log_x: Floats, problem: Problem, loads: Floats, stiffness: float
) -> tuple[float, Floats]:
    """asinh stands in for the logarithm, since the output may begin by going the wrong way."""
    x = np.exp(log_x)
    fields = Design(problem, x).condensation.solve(loads)
    (own, mutual), (_, other) = loads.T @ fields
    pushed, loaded = (problem.structure.strain_matrix @ fields).T.reshape(
        2, problem.structure.element.strains, -1
    )
    blocked, energy = loaded - mutual / own * pushed, other - mutual**2 / own
    d_own, d_mutual, d_energy = (
        -(a * b).sum(axis=0) for a, b in ((pushed, pushed), (pushed, loaded), (blocked, blocked))
    )
    ratio, softness = mutual / energy, np.log(own * stiffness)
    excess = max(x.mean() / (problem.volume_fraction or 1) - 1, 0)
    value = -np.arcsinh(ratio) + _PRICE * (softness**2 + excess**2)
    slope = -(d_mutual - ratio * d_energy) / (energy * np.hypot(1, ratio))
    slope += (
        2 * _PRICE * (softness * d_own / own + excess / (len(x) * (problem.volume_fraction or 1)))
    )
    return float(value), slope * x
