"""The ground structure: every beam that a design may use."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ._checks import Floats, Ints, Mask, ProblemError, frozen, point_text, shaped
from ._element import NODE_DOFS, STRAINS, strain_rows


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """`nodes` (nodes, 2), `beams` (beams, 2), and each beam's `area` and `inertia`."""

    nodes: Floats
    beams: Ints
    area: Floats
    inertia: Floats
    youngs_modulus: float

    def __repr__(self) -> str:
        return f"<Structure: {len(self.nodes)} nodes, {len(self.beams)} beams, {self.dofs} DoFs>"

    @property
    def dofs(self) -> int:
        """The number of DoFs, fixed ones included. They are numbered node by node."""
        return NODE_DOFS * len(self.nodes)

    def node_at(self, point: Any) -> int:
        """The number of the node at (x, y)."""
        return node_at(self, point, "node_at")

    def stiffness(self, x: Floats) -> sparse.csr_array:
        """K(x) = Σ xₑ Kₑ = Bᵀ diag(x) B, of shape (DoFs, DoFs), before any support."""
        strains = self._strain_matrix
        return sparse.csr_array(strains.T @ (sparse.diags_array(np.tile(x, STRAINS)) @ strains))

    @cached_property
    def _ends(self) -> Floats:
        return frozen(self.nodes[self.beams])

    @cached_property
    def _tolerance(self) -> float:
        return tolerance(self._ends)

    @cached_property
    def _beam_dofs(self) -> Ints:
        return (NODE_DOFS * self.beams[..., None] + np.arange(NODE_DOFS)).reshape(-1, 2 * NODE_DOFS)

    @cached_property
    def _strain_rows(self) -> Floats:
        modulus = self.youngs_modulus
        return strain_rows(self._ends, modulus * self.area, modulus * self.inertia)

    @cached_property
    def _strain_matrix(self) -> sparse.csr_array:
        """B, of shape (strains × beams, DoFs)."""
        rows = self._strain_rows
        strain, beam, end = np.nonzero(rows)
        where = (strain * len(self.beams) + beam, self._beam_dofs[beam, end])
        shape = (STRAINS * len(self.beams), self.dofs)
        return sparse.csr_array((rows[strain, beam, end], where), shape=shape)


def tolerance(ends: Floats) -> float:
    """Points closer than this are the same point, whatever the units and the origin."""
    typical = np.median(np.hypot(*(ends[:, 1] - ends[:, 0]).T))
    return float(1e-6 * typical + 1e-14 * np.abs(ends).max())


def nearest_node(structure: Structure, point: Floats) -> int:
    return int(np.argmin(np.hypot(*(structure.nodes - point).T)))


def node_at(structure: Structure, point: Any, place: str) -> int:
    at = shaped(point, (2,), place, "a point (x, y)")
    node = nearest_node(structure, at)
    if np.hypot(*(structure.nodes[node] - at)) > structure._tolerance:
        raise ProblemError(
            f"{place}: there is no node at {point_text(at)}. "
            f"The nearest one is at {point_text(structure.nodes[node])}."
        )
    return node


def check_beams(nodes: Floats, beams: Ints) -> None:
    """Refuse beams without length and beams given twice."""
    ends = nodes[beams]
    short = np.flatnonzero(np.hypot(*(ends[:, 1] - ends[:, 0]).T) <= tolerance(ends))
    if len(short):
        raise ProblemError(
            f"frame: beam {short[0]} has no length: both ends lie at "
            f"{point_text(ends[short[0], 0])}. Remove it, or move one end."
        )
    pairs = np.sort(beams, axis=1) @ [len(nodes), 1]
    _, first, group = np.unique(pairs, return_index=True, return_inverse=True)
    repeated = np.flatnonzero(first[group] != np.arange(len(beams)))
    if len(repeated):
        raise ProblemError(
            f"frame: beams {first[group[repeated[0]]]} and {repeated[0]} join the same two "
            "nodes. Remove one of them."
        )


def check_range(structure: Structure) -> None:
    """Refuse stiffnesses whose products would leave the range of floating-point numbers."""
    with np.errstate(all="ignore"):
        sizes = np.abs(structure._strain_rows).max(axis=-1)
    if not ((sizes > 1e-25) & (sizes < 1e25)).all():
        raise ProblemError(
            "The beams' stiffnesses lie outside 1e-50 to 1e50. Check the units of "
            "youngs_modulus, the section and the coordinates."
        )


def crosses(ends: Floats, box: Floats) -> Mask:
    """Which beams pass through the inside of a box. Touching its outline does not count."""
    margin = tolerance(ends)
    start, chord = ends[:, 0], ends[:, 1] - ends[:, 0]
    with np.errstate(divide="ignore", invalid="ignore"):
        low, high = (box[0] + margin - start) / chord, (box[1] - margin - start) / chord
    enter, leave = np.minimum(low, high).max(axis=1), np.maximum(low, high).min(axis=1)
    return np.asarray(np.maximum(enter, 0) < np.minimum(leave, 1))
