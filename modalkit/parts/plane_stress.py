"""The stiffness of the real outline, from quadratic plane-stress triangles."""

from typing import Any

import numpy as np
import shapely
import skfem
from scipy import sparse
from scipy.spatial import Delaunay
from skfem.helpers import grad

from ..analysis.sparse import factorised
from ..model.arrays import Floats
from ..model.errors import ProblemError
from ..model.problem import Problem

_MOST_TRIANGLES = 200_000
_PATCH = 0.42  # the radius over which an active node's load is spread, in widths


def condensed_stiffness(
    problem: Problem, shape: Any, base: Any, width: float, depth: float, size: float, poisson: float
) -> tuple[Floats, int]:
    """K̄ on the problem's active DoFs with the base held, and the number of triangles.

    `size` is that of a triangle. The work is done in units of the beams' `width`.
    """
    origin = np.array(shape.bounds[:2])
    shape, base = (shapely.transform(s, lambda p: (p - origin) / width) for s in (shape, base))
    body = shape - base
    mesh = _mesh(body, size / width)
    basis = skfem.Basis(mesh, skfem.ElementTriP2(), intorder=2)
    shapely.prepare(base)
    held = shapely.dwithin(base, shapely.points(basis.doflocs.T), 0.005)
    free = np.flatnonzero(~np.tile(held, 2))

    def product(i: int, j: int) -> Any:
        return skfem.BilinearForm(lambda u, v, _: grad(v)[i] * grad(u)[j]).assemble(basis)

    xx, yy, xy, shear = product(0, 0), product(1, 1), product(0, 1), (1 - poisson) / 2
    mixed = poisson * xy + shear * xy.T
    stiffness = sparse.block_array(
        [[xx + shear * yy, mixed], [mixed.T, yy + shear * xx]], format="csc"
    )
    stiffness *= problem.structure.youngs_modulus * depth / (1 - poisson**2)
    loads = _readings(problem, basis, body, origin, width)[:, free]
    factor = factorised(stiffness, free)
    blocks = [loads[at : at + 16].toarray().T for at in range(0, loads.shape[0], 16)]
    compliance = np.hstack([loads @ factor.solve(block) for block in blocks])
    return np.linalg.inv((compliance + compliance.T) / 2), mesh.nelements


def _mesh(shape: Any, size: float) -> Any:
    """Delaunay's triangles, on points along the edge and a lattice that keeps clear of it."""
    if shape.area / (0.43 * size**2) > _MOST_TRIANGLES:
        raise ProblemError(
            f"The mesh would have more than {_MOST_TRIANGLES:,} triangles. Lower the fineness."
        )
    shape = shapely.union_all([p for p in shapely.get_parts(shape) if p.area > 0.05])
    left, bottom, right, top = shape.bounds
    core, rows = shape.buffer(-0.55 * size), []
    shapely.prepare([core, shape])
    for number, y in enumerate(np.arange(bottom, top, size * np.sqrt(0.75))):
        x = np.arange(left + number % 2 * size / 2, right, size)
        x = x[shapely.contains_xy(core, x, y)]
        rows.append(np.column_stack([x, np.full(len(x), y)]))
    for _ in range(4):  # an edge that the triangles cross gets more points
        edge = np.unique(shapely.get_coordinates(shape.segmentize(size)).round(7), axis=0)
        points = np.concatenate([edge, *rows])
        triangles = Delaunay(points).simplices
        corners = points[triangles]
        areas = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2
        within = shapely.contains_xy(shape, *corners.mean(axis=1).T) & (areas > 1e-6 * size**2)
        if abs(areas[within].sum() / shape.area - 1) < 1e-4:
            used, numbers = np.unique(triangles[within], return_inverse=True)
            return skfem.MeshTri(points[used].T.copy(), numbers.reshape(-1, 3).T.copy())
        size /= 2
    raise ProblemError("The outline has gaps too narrow to mesh. Use a larger fillet.")


def _readings(problem: Problem, basis: Any, shape: Any, origin: Floats, width: float) -> Any:
    """Each active DoF as the best rigid fit to a small patch, since a point would sink in."""
    turns = np.exp(2j * np.pi * np.arange(12) / 12)
    patch = _PATCH * np.concatenate([[0], turns[::2] / 2, turns])
    offsets, rows = np.column_stack([patch.real, patch.imag]), []
    for dof in problem.active_dofs:
        node, direction = divmod(dof, problem.structure.element.node_dofs)
        centre = (problem.structure.nodes[node] - origin) / width
        x, y = offsets[shapely.contains_xy(shape, *(centre + offsets).T)].T
        if len(x) < 7:
            raise ProblemError(
                "An active node lies in the base, which cannot move. Support other nodes."
            )
        rigid = np.block([[1 + 0 * x, 0 * x], [0 * x, 1 + 0 * x], [-y * width, x * width]]).T
        probes = basis.probes(np.array([x, y]) + centre[:, None])
        fit = sparse.csr_array(np.linalg.pinv(rigid)[direction][None])
        rows.append(fit @ sparse.block_diag([probes, probes]))
    return sparse.vstack(rows, format="csr")
