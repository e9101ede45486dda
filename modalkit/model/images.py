"""Where a structure's nodes, beams and DoFs land when it is mirrored or turned.

A map is p ↦ c + R (p − c), about the middle c of the structure. Its matrix R swaps and reverses
axes, which covers the mirrors along and between the axes, and the half and quarter turns.
"""

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints
from .element import Element
from .structure import Structure


class DofImages(NamedTuple):
    """The DoF that each DoF lands on, and the sign that it takes there."""

    dofs: Ints
    signs: Floats

    def keep(self, dofs: Ints) -> bool:
        """Whether these DoFs land on each other."""
        return bool(np.isin(self.dofs[dofs], dofs).all())

    def of(self, field: Floats) -> Floats:
        """The image of displacements (DoFs, k)."""
        image = np.empty_like(field)
        image[self.dofs] = self.signs[:, None] * field
        return image


def middle(structure: Structure) -> Floats:
    return np.asarray((structure.nodes.min(axis=0) + structure.nodes.max(axis=0)) / 2)


def node_places(structure: Structure) -> Ints:
    """Each node's coordinates about the middle, as signed ranks among all such distances.

    Distances within the tolerance share a rank, so images can be compared exactly.
    """
    arms = structure.nodes - middle(structure)
    distances = np.sort(np.append(np.abs(arms), 0))
    steps = distances[1:][np.diff(distances) > 4 * structure.tolerance]
    ranks = np.searchsorted(steps, np.abs(arms), side="right")
    return np.where(arms < 0, -ranks, ranks)


def node_images(places: Ints, matrix: Floats) -> Ints:
    """The node that each node lands on, or −1."""
    digits = (2 * np.abs(places).max() + 1) ** np.arange(len(matrix))
    return _looked_up(places @ matrix.T.astype(np.intp) @ digits, places @ digits)


def beam_images(structure: Structure, nodes: Ints) -> Ints:
    """The beam that each beam lands on, or −1, from the same for each node."""
    digits = np.array([len(nodes), 1])  # a pair of nodes as one number, negative if one is lost
    images = np.sort(nodes[structure.beams], axis=1)
    return _looked_up(images @ digits, np.sort(structure.beams, axis=1) @ digits)


def dof_images(structure: Structure, nodes: Ints, matrix: Floats) -> DofImages:
    """From the node that each node lands on."""
    at_a_node = _node_transformation(structure.element, matrix)
    direction = np.abs(at_a_node).argmax(axis=0)
    signs = np.tile(at_a_node.sum(axis=0), len(nodes))
    return DofImages(structure.dofs_by_node[nodes][:, direction].ravel(), signs)


def keeps_stiffness(structure: Structure, beams: Ints, images: DofImages, rtol: float) -> bool:
    """Whether each beam and its image in `beams` store equal energy.

    That covers the sections and the way they are turned.
    """
    field = np.random.default_rng(0).normal(size=(structure.dofs, 4))
    field[structure.element.is_translation(np.arange(structure.dofs))] *= structure.widths.mean()

    def energies(displacements: Floats) -> Floats:
        strains = structure.strain_matrix @ displacements
        return np.asarray((strains**2).reshape(-1, len(beams), 4).sum(axis=(0, 2)))

    return bool(np.allclose(energies(images.of(field))[beams], energies(field), rtol, atol=0))


def _looked_up(wanted: Ints, known: Ints) -> Ints:
    """Where each wanted number stands among the known ones, or −1."""
    order = np.argsort(known)
    nearest = order[np.searchsorted(known, wanted, sorter=order) % len(known)]
    return np.where(known[nearest] == wanted, nearest, -1)


def _node_transformation(element: Element, matrix: Floats) -> Floats:
    """How a node's DoFs change. Translations become R u, and a small turn W becomes R W Rᵀ."""
    axes = element.dimensions
    turns = element.rigid_motions(np.eye(axes))[:, element.translations, axes:].T
    transformation = np.zeros((element.node_dofs, element.node_dofs))
    transformation[:axes, :axes] = matrix
    transformation[axes:, axes:] = np.einsum("iab,jab->ij", turns, matrix @ turns @ matrix.T) / 2
    return transformation
