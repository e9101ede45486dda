"""The ground structure: every beam that a design may use."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .arrays import Floats, Ints, Mask, frozen, norms
from .checks import instance, shaped
from .cross_sections import CrossSections, Profile
from .element import Beams, Element
from .errors import ProblemError
from .geometry import Frame, Grid, nodes_and_beams
from .joints import tolerance
from .planar_beam import PLANAR_BEAM
from .properties import Material, Section, area_and_inertia
from .space_beam import SPACE_BEAM
from .text import point_text


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """Nodes and the beams between them. A `Problem` makes one, as `problem.structure`.

    Parameters
    ----------
    nodes : array (nodes, 2) or (nodes, 3)
        Coordinates, in the unit of length. With three, it is a space frame.
    beams : array (beams, 2)
        The numbers of each beam's two nodes.
    area : array (beams,)
        Of each cross-section, in length².
    inertia : array (beams,)
        The second moment of area for bending in the plane, in length⁴.
    youngs_modulus : float
        In force / length².
    poisson : float
        Poisson's ratio, which gives the stiffness in torsion.
    profile : "rectangle", "round" or "unknown"
        The shape of the sections. An unknown one is taken for a rectangle.

    Examples
    --------
    >>> structure = mk.examples.rotation_translation().structure
    >>> structure.element.directions
    ('x', 'y', 'rotation')
    >>> structure.dofs == 3 * len(structure.nodes)
    True
    """

    nodes: Floats
    beams: Ints
    area: Floats
    inertia: Floats
    youngs_modulus: float
    _: KW_ONLY
    poisson: float = 0.3
    profile: Profile = "rectangle"

    def __repr__(self) -> str:
        return f"<Structure: {len(self.nodes)} nodes, {len(self.beams)} beams, {self.dofs} DoFs>"

    @cached_property
    def element(self) -> Element:
        """The kind of beam, which declares a node's DoFs."""
        return SPACE_BEAM if self.nodes.shape[1] == SPACE_BEAM.dimensions else PLANAR_BEAM

    @property
    def is_planar(self) -> bool:
        return self.element.dimensions == PLANAR_BEAM.dimensions

    @property
    def dofs(self) -> int:
        """The number of DoFs, fixed ones included. They are numbered node by node."""
        return self.element.node_dofs * len(self.nodes)

    def node_at(self, point: Any) -> int:
        """The number of the node at a point.

        Parameters
        ----------
        point : (x, y) or (x, y, z)
            In the unit of length.
        """
        return node_at(self, point, "node_at")

    def stiffness(self, x: Floats) -> sparse.csr_array:
        """K(x) = Σ xₑ Kₑ = Bᵀ diag(x) B, of shape (DoFs, DoFs), before any support.

        Parameters
        ----------
        x : array (beams,)
            Each beam's share of its full stiffness.
        """
        weights = sparse.diags_array(np.tile(x, self.element.strains))
        return sparse.csr_array(self.strain_matrix.T @ (weights @ self.strain_matrix))

    @cached_property
    def ends(self) -> Floats:
        """(beams, 2, dimensions), where each beam starts and ends."""
        return frozen(self.nodes[self.beams])

    @cached_property
    def lengths(self) -> Floats:
        return frozen(norms(self.ends[:, 1] - self.ends[:, 0]))

    @cached_property
    def sections(self) -> CrossSections:
        return CrossSections(self.area, self.inertia, self.profile)

    @property
    def widths(self) -> Floats:
        """Of each beam, in the plane. A round beam's is its diameter."""
        return self.sections.widths

    @cached_property
    def size(self) -> float:
        """The longest side of the box around the nodes."""
        return float(np.ptp(self.nodes, axis=0).max())

    @cached_property
    def tolerance(self) -> float:
        """Points closer than this are the same point."""
        return tolerance(self.ends)

    @cached_property
    def fineness(self) -> float:
        """How many of the shortest beam reach across the structure."""
        return float(norms(np.ptp(self.nodes, axis=0)) / self.lengths.min())

    @cached_property
    def dofs_by_node(self) -> Ints:
        """(nodes, DoFs of a node), the number of each DoF."""
        return frozen(np.arange(self.dofs).reshape(len(self.nodes), -1))

    @cached_property
    def beam_dofs(self) -> Ints:
        """(beams, DoFs of both ends)."""
        return self.dofs_by_node[self.beams].reshape(len(self.beams), -1)

    @cached_property
    def strain_rows(self) -> Floats:
        """Bₑ (strains, beams, DoFs of both ends), with Kₑ = BₑᵀBₑ."""
        return self.element.strain_rows(self._for_element)

    @cached_property
    def strain_matrix(self) -> sparse.csr_array:
        """B, of shape (strains × beams, DoFs)."""
        rows = self.strain_rows
        strain, beam, end = np.nonzero(rows)
        where = (strain * len(self.beams) + beam, self.beam_dofs[beam, end])
        shape = (self.element.strains * len(self.beams), self.dofs)
        return sparse.csr_array((rows[strain, beam, end], where), shape=shape)

    @property
    def _for_element(self) -> Beams:
        return Beams(self.ends, self.sections, self.youngs_modulus, self.poisson)


def peak_stress(structure: Structure, strains: Floats) -> Floats:
    """The greatest stress in each beam, from its `strains` Bu (strains, beams)."""
    return structure.element.peak_stress(structure._for_element, strains)


def require_planar(structure: Structure, what: str) -> None:
    """Refuse a space frame. `what` begins the sentence, as in "The editor"."""
    if not structure.is_planar:
        raise ProblemError(
            f"{what} works in the plane only, and this problem is a space frame. "
            "Give it a problem with two coordinates."
        )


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
    return int(np.argmin(norms(structure.nodes - point)))


def node_at(structure: Structure, point: Any, place: str) -> int:
    axes = ", ".join(structure.element.axes)
    at = shaped(point, structure.nodes.shape[1:], place, f"a point ({axes})")
    node = nearest_node(structure, at)
    if norms(structure.nodes[node] - at) > structure.tolerance:
        raise ProblemError(
            f"{place}: there is no node at {point_text(at)}. "
            f"The nearest one is at {point_text(structure.nodes[node])}.",
            points=[at],
        )
    return node


def nodes_at(structure: Structure, points: Floats, place: str) -> Ints:
    if len(points) < 20:
        return np.array([node_at(structure, point, place) for point in points])
    from scipy.spatial import KDTree

    distance, nodes = KDTree(structure.nodes).query(points)
    node_at(structure, points[np.argmax(distance > structure.tolerance)], place)  # may refuse
    return np.asarray(nodes, np.intp)


def check_range(structure: Structure) -> None:
    """Refuse stiffnesses whose products would leave the range of floating-point numbers."""
    with np.errstate(all="ignore"):
        sizes = np.abs(structure.strain_rows).max(axis=-1)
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
