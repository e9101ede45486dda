"""The symmetries of a problem, and the beams that they tie together.

A symmetry is a map p ↦ c + R (p − c) about the middle c of the structure. R swaps and reverses
axes, which covers the mirrors along and between the axes, and the half and quarter turns.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
from numpy.typing import ArrayLike

from ..model.arrays import Floats, Ints
from ..model.element import Element
from ..model.errors import ProblemError
from ..model.problem import Problem, mu_per_mode
from ..model.structure import Structure
from ..model.text import point_text

SYMMETRIES = ("auto", "left-right", "top-bottom", "front-back", "both", "half-turn", "quarter-turn")
_ROUNDING = 1e-4  # tables of modes, sections and nodes come with few digits


@dataclass(frozen=True, eq=False)
class Symmetry:
    """The map p ↦ centre + matrix (p − centre), and the number of each beam's image."""

    matrix: Floats
    centre: Floats
    beams: Ints

    @property
    def is_turn(self) -> bool:
        return bool(np.linalg.det(self.matrix) > 0)


def find_symmetries(problem: Problem, mu: ArrayLike | None = None) -> list[Symmetry]:
    """Every map but the identity that turns the whole problem into itself.

    It must keep the supports, the active DoFs, the span of the desired modes, the solids, and the
    beams with their stiffness. Modes may only mix if their `mu` (or else the problem's) is equal.
    """
    structure = problem.structure
    mu = problem.mu if mu is None else mu
    limits = mu_per_mode(1.0 if mu is None else mu, problem)
    places = _places(structure)
    found = []
    for matrix in _swaps_and_reversals(structure.element.dimensions):
        nodes = _node_images(places, matrix)
        if (nodes < 0).any():
            continue
        dofs, signs = _dof_images(structure, nodes, matrix)
        if not (
            np.isin(dofs[problem.fixed_dofs], problem.fixed_dofs).all()
            and np.isin(dofs[problem.active_dofs], problem.active_dofs).all()
            and _keeps_modes(problem, limits, dofs, signs)
        ):
            continue
        beams = beam_images(structure, nodes)
        if (
            (beams >= 0).all()
            and np.array_equal(problem.solid_beams[beams], problem.solid_beams)
            and _keeps_stiffness(structure, beams, dofs, signs)
        ):
            found.append(Symmetry(matrix, _centre(structure), beams))
    return found


def beam_orbits(problem: Problem, symmetry: str | None, mu: ArrayLike | None = None) -> Ints:
    """For each beam, the lowest number among its images. Beams with equal numbers share one x.

    `symmetry` and `mu` are the settings of `synthesize`.
    """
    structure = problem.structure
    if symmetry == "auto":
        images = [found.beams for found in find_symmetries(problem, mu)]
    else:
        images = [_required_images(structure, matrix) for matrix in _named(structure, symmetry)]
    return orbits_of(images, len(structure.beams))


def orbits_of(images: Iterable[Ints], count: int) -> Ints:
    """The same for `count` beams, from their images under each map of a group."""
    orbits = np.arange(count)
    for image in images:
        orbits = np.minimum(orbits, orbits[image])
    return orbits


def _named(structure: Structure, symmetry: str | None) -> list[Floats]:
    """The matrices R behind a name. Turns are about z, and the top is the last axis."""
    if symmetry is None:
        return []
    if symmetry == "front-back" and structure.is_planar:
        raise ProblemError("symmetry: a planar problem has no front and back. Use 'top-bottom'.")
    identity = np.eye(structure.element.dimensions)
    mirrors = [identity - 2 * np.outer(axis, axis) for axis in identity]
    quarter_turn = identity.copy()
    quarter_turn[:2, :2] = [[0, -1], [1, 0]]
    half_turn = quarter_turn @ quarter_turn
    return {
        "left-right": [mirrors[0]],
        "front-back": [mirrors[1]],
        "top-bottom": [mirrors[-1]],
        "both": [mirrors[0], mirrors[1]],
        "half-turn": [half_turn],
        "quarter-turn": [quarter_turn, half_turn],
    }[symmetry]


def _required_images(structure: Structure, matrix: Floats) -> Ints:
    beams = beam_images(structure, _node_images(_places(structure), matrix))
    if (beams < 0).any():
        ends = structure.ends[np.argmin(beams)]
        kind = "mirror" if np.linalg.det(matrix) < 0 else "turned"
        raise ProblemError(
            f"symmetry: the beam from {point_text(ends[0])} to {point_text(ends[1])} has no {kind} "
            "image. Make the structure and its voids symmetric, or use symmetry='auto'.",
            points=list(ends),
        )
    return beams


def _swaps_and_reversals(dimensions: int) -> Iterator[Floats]:
    """7 matrices in the plane, and 47 in space."""
    identity = np.eye(dimensions)
    for order, signs in product(permutations(identity), product((1, -1), repeat=dimensions)):
        matrix = np.array(order) * signs
        if not np.array_equal(matrix, identity):
            yield matrix


def _centre(structure: Structure) -> Floats:
    return np.asarray((structure.nodes.min(axis=0) + structure.nodes.max(axis=0)) / 2)


def _places(structure: Structure) -> Ints:
    """Each node's coordinates about the centre, as signed ranks among all such distances.

    Distances within the tolerance share a rank, so images can be compared exactly.
    """
    arms = structure.nodes - _centre(structure)
    distances = np.sort(np.append(np.abs(arms), 0))
    steps = distances[1:][np.diff(distances) > 4 * structure.tolerance]
    ranks = np.searchsorted(steps, np.abs(arms), side="right")
    return np.where(arms < 0, -ranks, ranks)


def _node_images(places: Ints, matrix: Floats) -> Ints:
    """The node that each node lands on, or −1."""
    digits = (2 * np.abs(places).max() + 1) ** np.arange(len(matrix))
    return _looked_up(places @ matrix.T.astype(np.intp) @ digits, places @ digits)


def beam_images(structure: Structure, nodes: Ints) -> Ints:
    """The beam that each beam lands on, or −1, from the same for each node."""
    digits = np.array([len(nodes), 1])  # a pair of nodes as one number, negative if one is lost
    images = np.sort(nodes[structure.beams], axis=1)
    return _looked_up(images @ digits, np.sort(structure.beams, axis=1) @ digits)


def _looked_up(wanted: Ints, known: Ints) -> Ints:
    """Where each wanted number stands among the known ones, or −1."""
    order = np.argsort(known)
    nearest = order[np.searchsorted(known, wanted, sorter=order) % len(known)]
    return np.where(known[nearest] == wanted, nearest, -1)


def _dof_images(structure: Structure, nodes: Ints, matrix: Floats) -> tuple[Ints, Floats]:
    """The DoF that each DoF lands on, and the sign that it takes there."""
    at_a_node = _node_transformation(structure.element, matrix)
    direction = np.abs(at_a_node).argmax(axis=0)
    signs = np.tile(at_a_node.sum(axis=0), len(nodes))
    return structure.dofs_by_node[nodes][:, direction].ravel(), signs


def _node_transformation(element: Element, matrix: Floats) -> Floats:
    """How a node's DoFs change. Translations become R u, and a small turn W becomes R W Rᵀ."""
    axes = element.dimensions
    turns = element.rigid_motions(np.eye(axes))[:, element.translations, axes:].T
    transformation = np.zeros((element.node_dofs, element.node_dofs))
    transformation[:axes, :axes] = matrix
    transformation[axes:, axes:] = np.einsum("iab,jab->ij", turns, matrix @ turns @ matrix.T) / 2
    return transformation


def _moved(field: Floats, dofs: Ints, signs: Floats) -> Floats:
    """The image of displacements (DoFs, k)."""
    image = np.empty_like(field)
    image[dofs] = signs[:, None] * field
    return image


def _keeps_modes(problem: Problem, mu: Floats, dofs: Ints, signs: Floats) -> bool:
    """Whether each mode's image is a mixture of the modes that have its μ."""
    modes = np.zeros((problem.structure.dofs, len(mu)))
    modes[problem.active_dofs] = problem.desired_modes
    images = _moved(modes, dofs, signs)
    mixture = (modes.T @ images) * np.isclose(mu[:, None], mu, rtol=_ROUNDING, atol=0)
    return bool(np.linalg.norm(images - modes @ mixture) < 10 * _ROUNDING)


def _keeps_stiffness(structure: Structure, beams: Ints, dofs: Ints, signs: Floats) -> bool:
    """Whether images store equal energy. That covers the sections and the way they are turned."""
    field = np.random.default_rng(0).normal(size=(structure.dofs, 4))
    field[structure.element.is_translation(np.arange(structure.dofs))] *= structure.widths.mean()

    def energies(displacements: Floats) -> Floats:
        strains = structure.strain_matrix @ displacements
        return np.asarray((strains**2).reshape(-1, len(beams), 4).sum(axis=(0, 2)))

    images = energies(_moved(field, dofs, signs))[beams]
    return bool(np.allclose(images, energies(field), rtol=100 * _ROUNDING, atol=0))
