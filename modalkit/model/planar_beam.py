"""The Euler-Bernoulli beam in the plane."""

import numpy as np

from .arrays import Floats, norms
from .element import Beams, Element


class PlanarBeam(Element):
    """A node moves in x and y, and turns. The section's width lies in the plane."""

    axes = ("x", "y")
    rotations = ("rotation",)
    strains = 3

    def strain_rows(self, beams: Beams) -> Floats:
        """With Δu along the beam and Δv across it, the rows measure stretch, bow and sway:

        √(EA/L) Δu,    √(EI/L) (θ₂ − θ₁),    √(3EI/L) (θ₁ + θ₂ − 2Δv/L).
        """
        axial = beams.youngs_modulus * beams.sections.area
        bending = beams.youngs_modulus * beams.sections.inertia
        chord = beams.ends[:, 1] - beams.ends[:, 0]
        length = norms(chord)
        cos, sin = chord.T / length
        zero = np.zeros_like(length)

        # Each row has one entry for each of ux₁, uy₁, θ₁, ux₂, uy₂, θ₂.
        along = np.array([-cos, -sin, zero, cos, sin, zero])  # Δu
        across = np.array([sin, -cos, zero, -sin, cos, zero])  # Δv
        first_turn = np.array([0, 0, 1, 0, 0, 0])[:, None]  # θ₁
        second_turn = np.array([0, 0, 0, 0, 0, 1])[:, None]  # θ₂

        stretch = np.sqrt(axial / length) * along
        bow = np.sqrt(bending / length) * (second_turn - first_turn)
        sway = np.sqrt(3 * bending / length) * (first_turn + second_turn - 2 * across / length)
        return np.stack([stretch, bow, sway]).transpose(0, 2, 1)

    def peak_stress(self, beams: Beams, strains: Floats) -> Floats:
        """|N| / A + |M| w / 2I, at the end with the greater moment."""
        sections = beams.sections
        length = norms(beams.ends[:, 1] - beams.ends[:, 0])
        stretch, bow, sway = np.abs(strains)
        force = np.sqrt(beams.youngs_modulus * sections.area / length) * stretch
        moment = np.sqrt(beams.youngs_modulus * sections.inertia / length) * (bow + 3**0.5 * sway)
        return np.asarray(force / sections.area + moment * sections.widths / (2 * sections.inertia))

    def rigid_motions(self, points: Floats) -> Floats:
        """Slide in x, slide in y, and turn about the origin."""
        motions = np.tile(np.eye(3), (len(points), 1, 1))
        motions[:, 0, 2] = -points[:, 1]
        motions[:, 1, 2] = points[:, 0]
        return motions


PLANAR_BEAM = PlanarBeam()
