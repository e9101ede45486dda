"""The ground structure: every beam that a design may use."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ._checks import Floats, Ints, Mask, ProblemError, frozen, instance, point_text, shaped
from ._element import NODE_DOFS, STRAINS, strain_rows
from ._geometry import Frame, Grid, nodes_and_beams
from ._joints import tolerance
from ._properties import Material, Section, area_and_inertia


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
    def _fineness(self) -> float:
        """How many of the shortest beam reach across the structure."""
        return float(np.hypot(*np.ptp(self.nodes, axis=0)) / self._lengths.min())

    @cached_property
    def _lengths(self) -> Floats:
        return frozen(np.asarray(np.hypot(*(self._ends[:, 1] - self._ends[:, 0]).T)))

    @cached_property
    def _widths(self) -> Floats:
        """In the plane, of the rectangle with each beam's area and inertia."""
        return frozen(np.sqrt(12 * self.inertia / self.area))

    @cached_property
    def _size(self) -> float:
        return float(np.ptp(self.nodes, axis=0).max())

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


def build_structure(
    material: Material, section: Section, geometry: Grid | Frame, voids: Sequence[Any]
) -> Structure:
    instance(material, Material, "material", "a Material")
    nodes, beams = nodes_and_beams(geometry)
    area, inertia = area_and_inertia(instance(section, Section, "section", "a Section"), len(beams))
    kept = np.ones(len(beams), bool)
    for number, box in enumerate(voids, 1):
        crossing = _crosses(nodes[beams], np.asarray(box))
        if not crossing.any():
            raise ProblemError(f"void {number} removes no beam. Move or enlarge its box.")
        kept &= ~crossing
    if not kept.any():
        raise ProblemError("The voids remove every beam. Make their boxes smaller.")
    used, renumbered = np.unique(beams[kept], return_inverse=True)
    return Structure(
        nodes=frozen(nodes[used]),
        beams=frozen(renumbered.reshape(-1, 2)),
        area=frozen(area[kept]),
        inertia=frozen(inertia[kept]),
        youngs_modulus=float(material.youngs_modulus),
    )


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


def nodes_at(structure: Structure, points: Floats, place: str) -> Ints:
    if len(points) < 20:
        return np.array([node_at(structure, point, place) for point in points])
    from scipy.spatial import KDTree

    distance, nodes = KDTree(structure.nodes).query(points)
    node_at(structure, points[np.argmax(distance > structure._tolerance)], place)  # may refuse
    return np.asarray(nodes, np.intp)


def check_range(structure: Structure) -> None:
    """Refuse stiffnesses whose products would leave the range of floating-point numbers."""
    with np.errstate(all="ignore"):
        sizes = np.abs(structure._strain_rows).max(axis=-1)
    if not ((sizes > 1e-25) & (sizes < 1e25)).all():
        raise ProblemError(
            "The beams' stiffnesses lie outside 1e-50 to 1e50. Check the units of "
            "youngs_modulus, the section and the coordinates."
        )


def _crosses(ends: Floats, box: Floats) -> Mask:
    """Which beams pass through the inside of a box. Touching its outline does not count."""
    margin = tolerance(ends)
    start, chord = ends[:, 0], ends[:, 1] - ends[:, 0]
    with np.errstate(all="ignore"):
        low, high = (box[0] + margin - start) / chord, (box[1] - margin - start) / chord
    enter, leave = np.minimum(low, high).max(axis=1), np.maximum(low, high).min(axis=1)
    return np.asarray(np.maximum(enter, 0) < np.minimum(leave, 1))
