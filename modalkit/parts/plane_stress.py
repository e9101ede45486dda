"""The stiffness of the real outline, from quadratic plane-stress triangles."""

from typing import Any

import numpy as np
import shapely
import skfem
from scipy import sparse
from skfem.helpers import grad

from ..analysis.sparse import factorised
from ..model.arrays import Floats
from ..model.errors import ProblemError
from ..model.problem import Problem
from ..model.text import point_text
from .mesh import Sizing, triangulate

_PATCH = 0.42  # the radius over which an active node's load is spread, in widths
_LEAST_PATCH = 3  # points, which a corner of 25° has
_MARGIN = 0.02  # of the thinnest width, by which what is held grows, so that it leaves no slivers
_LOADS_AT_ONCE = 16


def meshed(problem: Problem, outline: Any, held: Any, fineness: float) -> tuple[Any, Any]:
    """scikit-fem's basis on all of the outline that is not `held`, and which of its points are."""
    width = float(problem.structure.widths.min())
    sizing = Sizing(problem.structure, fineness)
    held = held.buffer(_MARGIN * width, join_style="mitre").simplify(_MARGIN * width / 4)
    pieces = shapely.get_parts(outline - held)
    body = shapely.multipolygons(pieces[shapely.area(pieces) > 0.05 * width**2])
    points, triangles = triangulate(shapely.remove_repeated_points(body, 1e-4 * width), sizing)
    mesh = skfem.MeshTri(points.T.copy(), triangles.T.copy())
    basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=2)
    shapely.prepare(held)
    return basis, shapely.dwithin(held, shapely.points(basis.doflocs.T), 1e-3 * width)


def compliance(
    problem: Problem, outline: Any, held: Any, depth: float, poisson: float, fineness: float
) -> tuple[Floats, int]:
    """C = K̄⁻¹ on the active DoFs of the part's beam model, and the number of triangles."""
    basis, is_held = meshed(problem, outline, held, fineness)
    free = np.flatnonzero(~np.tile(is_held, 2))
    loads = readings(problem, basis, outline, held)[:, free]
    triangles = basis.mesh.nelements
    stiffness = plane_stiffness(basis, poisson)
    del basis  # the factors need the room

    factor = factorised(stiffness, free)
    columns = [
        loads @ factor.solve(loads[first : first + _LOADS_AT_ONCE].toarray().T)
        for first in range(0, loads.shape[0], _LOADS_AT_ONCE)
    ]
    return np.hstack(columns) / (problem.structure.youngs_modulus * depth), triangles


def plane_stiffness(basis: Any, poisson: float) -> Any:
    """K for E = 1 and a depth of 1, with every point's x and then every point's y."""

    def product(i: int, j: int) -> Any:
        return skfem.BilinearForm(lambda u, v, _: grad(v)[i] * grad(u)[j]).assemble(basis)

    xx, yy, xy = product(0, 0), product(1, 1), product(0, 1)
    shear = (1 - poisson) / 2
    mixed = poisson * xy + shear * xy.T
    blocks = [[xx + shear * yy, mixed], [mixed.T, yy + shear * xx]]
    columns = [[sparse.csc_array(block / (1 - poisson**2)) for block in row] for row in blocks]
    return sparse.block_array(columns, format="csc")  # of these, it makes no list of entries


def readings(problem: Problem, basis: Any, outline: Any, held: Any) -> Any:
    """Each active DoF as the best rigid fit to a small patch, since a point would sink in."""
    structure, element = problem.structure, problem.structure.element
    turns = np.exp(2j * np.pi * (np.arange(24) + 0.37) / 24)
    disc = _PATCH * np.concatenate([[0], turns / 2, turns])
    disc = np.column_stack([disc.real, disc.imag])
    margin = 2 * _MARGIN * structure.widths.min()
    edge = outline.boundary  # a point on it may miss the mesh by rounding
    shapely.prepare(edge)

    fits = {}
    for node in problem.active_nodes:
        centre = structure.nodes[node]
        width = structure.widths[(structure.beams == node).any(axis=1)].max()
        patch = centre + width * disc
        patch = patch[shapely.contains_xy(outline, *patch.T)]
        patch = patch[~shapely.dwithin(edge, shapely.points(patch), margin / 10)]
        patch = patch[~shapely.dwithin(held, shapely.points(patch), margin)]
        if len(patch) < _LEAST_PATCH:
            raise ProblemError(
                f"The active node at {point_text(centre)} lies in the base or in a hole, so the "
                "shape has nothing there to move. Move the node, or support others.",
                points=[centre],
            )
        rigid = element.rigid_motions(patch - centre)[:, element.translations]
        fit = np.linalg.pinv(np.concatenate(rigid.transpose(1, 0, 2)))
        probes = basis.probes(patch.T)
        fits[node] = sparse.csr_array(sparse.csr_array(fit) @ sparse.block_diag([probes, probes]))
    nodes, directions = np.divmod(problem.active_dofs, element.node_dofs)
    rows = [fits[node][[direction]] for node, direction in zip(nodes, directions, strict=True)]
    return sparse.vstack(rows, format="csr")
