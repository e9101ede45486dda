"""How much higher the stress is on the real outline than in the beams, from plane stress."""

from typing import Any, NamedTuple

import numpy as np
import skfem

from ...analysis.design import Design
from ...analysis.meant import unit_stroke
from ...analysis.sparse import factorised
from ...model.arrays import Floats
from ..plane_stress import meshed, plane_stiffness, readings

_FINENESS = 2.0


class Notch(NamedTuple):
    """The outline's greatest stress over that of the beams, and the `point` at which it is."""

    factor: float
    point: Floats


def notches(fused: Design, outline: Any, held: Any) -> list[Notch]:
    """One for a small motion in each desired mode. A sharp corner's depends on the mesh."""
    problem, desired = fused.problem, fused.problem.desired_modes
    modulus, poisson = problem.structure.youngs_modulus, problem.structure.poisson
    basis, is_held = meshed(problem, outline, held, _FINENESS)
    free = np.flatnonzero(~np.tile(is_held, 2))
    loads = desired.T @ readings(problem, basis, outline, held)[:, free]
    responses = factorised(plane_stiffness(basis, poisson), free).solve(np.asarray(loads.T))

    sides = basis.mesh.boundary_facets()
    sides = sides[~is_held[basis.mesh.facets[:, sides]].all(axis=0)]
    edge = skfem.FacetBasis(basis.mesh, basis.elem, facets=sides, intorder=2)
    middles = basis.mesh.p[:, basis.mesh.facets[:, sides]].mean(axis=1).T
    found = []
    for mode in range(problem.pseudo_mobility):
        moved = unit_stroke(fused, mode)
        amplitudes = desired.T @ moved.displacements.ravel()[problem.active_dofs]
        u = np.zeros(2 * basis.N)
        u[free] = responses @ np.linalg.solve(loads @ responses, amplitudes)
        ux, uy = map(edge.interpolate, np.split(u, 2))
        # A free edge has one stress, along it, so that is the trace of the tensor.
        stress = modulus / (1 - poisson) * np.abs((ux.grad[0] + uy.grad[1]).mean(axis=1))
        found.append(Notch(float(stress.max() / moved.stress.max()), middles[stress.argmax()]))
    return found
