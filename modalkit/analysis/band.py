"""K(x), factorised as one band. On a small or thin structure this beats a dissection."""

import numpy as np
from scipy.linalg.blas import dsyrk
from scipy.linalg.lapack import dpbtrf, dtbtrs

from ..model.arrays import Floats, Ints, Mask
from ..model.structure import Structure
from .assembly import Singular, assembly

_MOST_WORK = 4e6  # multiplications


class BandPlan:
    """`order` lists the free DoFs, active ones last. The band, K_ca and K_aa share one array."""

    def __init__(self, structure: Structure, passive: Ints, active: Ints, width: int) -> None:
        self.order = np.concatenate([passive, active])
        self.shape = n, q = len(passive), len(active)
        self.width = width
        self.assembly, row, column = assembly(structure, self.order)
        in_band, beside = column * width + row - column, n * width + (row - n) * (n + q) + column
        self.places = np.where(row < n, in_band, beside)


def band_plan(structure: Structure, fixed: Mask, active: Ints) -> BandPlan | None:
    """The narrower band of two, numbered by rows or by columns, if it is cheap."""
    free = ~fixed
    free.ravel()[active] = False
    options = []
    for keys in (structure.nodes.T, structure.nodes.T[::-1]):
        nodes = np.lexsort(keys)
        passive = structure.dofs_by_node[nodes][free[nodes]]
        rank = np.full(structure.dofs, -1)
        rank[passive] = np.arange(len(passive))
        ends = rank[structure.beam_dofs]
        spread = ends.max(axis=1) - np.where(ends < 0, len(passive), ends).min(axis=1)
        options.append((int(spread.max()) + 1, passive))
    width, passive = min(options, key=lambda option: option[0])
    if not len(passive) or len(passive) * width * (width + 4 * len(active)) > _MOST_WORK:
        return None
    return BandPlan(structure, passive, active, width)


class Band:
    """It offers what `Fronts` offers."""

    def __init__(self, plan: BandPlan, x: Floats) -> None:
        (n, q), width = plan.shape, plan.width
        flat = np.zeros(n * width + q * (n + q))
        flat[plan.places] = plan.assembly @ x
        band, rest = flat[: n * width].reshape(n, width).T, flat[n * width :].reshape(q, n + q)
        self._lower, failed = dpbtrf(band, lower=1, overwrite_ab=1)  # K_cc = L Lᵀ
        if failed:
            raise Singular(plan.order[failed - 1])
        self._n, self._coupling = n, dtbtrs(self._lower, rest[:, :n].T, "L")[0]  # W = L⁻¹ K_ca
        self.half = dsyrk(-1.0, self._coupling, 1.0, rest[:, n:], trans=1, lower=1)

    def forward(self, u: Floats) -> None:
        u[: self._n] = dtbtrs(self._lower, u[: self._n], "L")[0]
        u[self._n :] -= self._coupling.T @ u[: self._n]

    def back(self, u: Floats) -> None:
        rest = u[: self._n] - self._coupling @ u[self._n :]
        u[: self._n] = dtbtrs(self._lower, rest, "L", "T")[0]
