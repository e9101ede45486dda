"""A plain transcription of the paper's section 4, against which modalkit is timed and tested.

Banded Cholesky, one solve for each active DoF, and a fresh `linprog` at each step. It shares
no arithmetic with the package: the element is the textbook 6 × 6 matrix.
"""

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded, cholesky_banded, null_space
from scipy.optimize import linprog

X_MIN = 1e-8
FIRM = 1e3


def element_matrices(structure):
    """(beams, 6, 6), in global axes."""
    chord = np.diff(structure.nodes[structure.beams], axis=1)[:, 0]
    length = np.hypot(*chord.T)
    c, s = chord.T / length
    a = structure.youngs_modulus * structure.area / length
    b = structure.youngs_modulus * structure.inertia / length
    t, v, o = 6 * b / length, 12 * b / length**2, 0 * a
    local = [
        [a, o, o, -a, o, o],
        [o, v, t, o, -v, t],
        [o, t, 4 * b, o, -t, 2 * b],
        [-a, o, o, a, o, o],
        [o, -v, -t, o, v, -t],
        [o, t, 2 * b, o, -t, 4 * b],
    ]
    turn = np.zeros((len(a), 6, 6))
    turn[:, :3, :3] = turn[:, 3:, 3:] = np.moveaxis([[c, s, o], [-s, c, o], [o, o, o + 1]], 2, 0)
    return turn.transpose(0, 2, 1) @ np.moveaxis(local, 2, 0) @ turn


def rod_matrices(problem):
    """(beams, 12, 12) for the round rods of a space frame, from their six ways to deform."""
    structure, material = problem.structure, problem.material
    chord = np.diff(structure.nodes[structure.beams], axis=1)[:, 0]
    radius = problem.section.diameter / 2
    modulus, inertia = material.youngs_modulus, np.pi * radius**4 / 4
    shear, none = modulus / (2 * (1 + material.poisson)), np.zeros(3)
    matrices = []
    for length, along in zip(np.linalg.norm(chord, axis=1), chord, strict=True):
        along = along / length
        stretch, twist = np.r_[-along, none, along, none], np.r_[none, -along, none, along]
        matrix = modulus * np.pi * radius**2 * np.outer(stretch, stretch)
        matrix += shear * 2 * inertia * np.outer(twist, twist)
        for axis in null_space([along]).T:  # each end's turn about it, less that of the chord
            sway = np.cross(axis, along) / length
            turns = np.array([np.r_[sway, axis, -sway, none], np.r_[sway, none, -sway, axis]])
            matrix += modulus * inertia * turns.T @ [[4, 2], [2, 4]] @ turns
        matrices.append(matrix / length)
    return np.array(matrices)


class Baseline:
    """All that does not depend on x is prepared here, and is not timed."""

    def __init__(self, problem):
        self.problem, structure = problem, problem.structure
        self.elements = element_matrices(structure)
        self.dofs = (3 * structure.beams[:, :, None] + np.arange(3)).reshape(-1, 6)
        across, up = structure.nodes.T
        tall = len(np.unique(across)) <= len(np.unique(up))  # number along the short side
        nodes = np.lexsort((across, up) if tall else (up, across))
        order = (3 * nodes[:, None] + np.arange(3)).ravel()
        self.free = order[~np.isin(order, problem.fixed_dofs)]
        rank = np.full(structure.dofs, -1)
        rank[self.free] = np.arange(len(self.free))
        ends = rank[self.dofs]
        beam, i, j = np.nonzero((ends[:, :, None] >= ends[:, None, :]) & (ends[:, None, :] >= 0))
        row, column = ends[beam, i], ends[beam, j]
        self.width = (row - column).max() + 1
        self.to_band = sparse.csc_array(
            (self.elements[beam, i, j], (column * self.width + row - column, beam)),
            shape=(self.width * len(self.free), len(ends)),
        )
        self.active = rank[problem.active_dofs]
        self.unit_loads = np.zeros((len(self.free), len(self.active)), order="F")
        self.unit_loads[self.active, np.arange(len(self.active))] = 1

    def factorise(self, x):
        band = (self.to_band @ x).reshape(-1, self.width).T
        return cholesky_banded(band, lower=True, overwrite_ab=True, check_finite=False)

    def unit_fields(self, x):
        return cho_solve_banded((self.factorise(x), True), self.unit_loads, check_finite=False)

    def programme(self, x, nu, price, n=20):
        """Arguments of `linprog`, in the change of x over ν and then the slacks."""
        problem, phi = self.problem, self.problem.desired_modes
        m, mu, beams = phi.shape[1], problem.mu, len(x)
        fields = self.unit_fields(x)
        condensed = np.linalg.inv(fields[self.active])

        allowed = null_space((condensed @ phi).T)
        psi = allowed @ np.linalg.eigh(allowed.T @ condensed @ allowed)[1][:, :n]
        modes = np.zeros((problem.structure.dofs, m + psi.shape[1]))
        modes[self.free] = fields @ (condensed @ np.hstack([phi, psi]))

        motion = modes[self.dofs]
        force = self.elements @ motion
        energy = np.einsum("bik,bik->kb", motion, force)
        i, j = np.triu_indices(m, 1)
        coupling = np.einsum("bik,bik->kb", motion[:, :, i], force[:, :, j])
        now = energy @ x
        unit = max(mu, now[:m].max())
        stabilising = (energy[m] - energy[m + 1 :]) / now[m + 1 :, None]
        below = np.vstack([energy[:m] / unit, stabilising, np.ones(beams) / beams])
        limits = np.r_[[mu / unit] * m, np.zeros(len(stabilising)), problem.volume_fraction]
        equal = coupling / unit
        k, e = len(below), len(equal)
        prices = np.r_[[price / m] * m, [FIRM] * (k - m), [price / m] * 2 * e]
        steps = np.c_[np.maximum(-1, (X_MIN - x) / nu), np.minimum(1, (1 - x) / nu)]
        return {
            "c": np.r_[-energy[m] / now[m], prices],
            "A_ub": np.hstack([below, -np.eye(k), np.zeros((k, 2 * e))]),
            "b_ub": (limits - below @ x) / nu,
            "A_eq": np.hstack([equal, np.zeros((e, k)), -np.eye(e), np.eye(e)]),
            "b_eq": -equal @ x / nu,
            "bounds": np.vstack([steps, [[0, np.inf]] * (k + 2 * e)]),
        }

    def step(self, x, nu, price):
        result = linprog(**self.programme(x, nu, price), method="highs-ds")
        return np.clip(x + nu * result.x[: len(x)], X_MIN, 1) if result.success else x
