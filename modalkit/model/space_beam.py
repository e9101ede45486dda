"""The Euler-Bernoulli beam in space, with Saint-Venant's torsion."""

import numpy as np

from .arrays import Floats, norms
from .element import Beams, Element

_UPRIGHT = 1e-6  # the sine of the angle to z within which a beam counts as upright


class SpaceBeam(Element):
    """A node moves along and turns about x, y and z.

    A section's width is level, and its depth as near to z as the beam allows, so a frame that
    lies in z = 0 means what it does in the plane. An upright beam has its width along y.
    """

    axes = ("x", "y", "z")
    rotations = ("rotation_x", "rotation_y", "rotation_z")
    strains = 6

    def strain_rows(self, beams: Beams) -> Floats:
        """Stretch, bow and sway as in the plane, bow and sway along the depth, and twist.

        The twist is √(GJ/L) Δφ. A row has four blocks: the first node's translation and its
        rotation, then the second node's.
        """
        sections, modulus = beams.sections, beams.youngs_modulus
        length = norms(beams.ends[:, 1] - beams.ends[:, 0])
        along, wide, deep = local_axes(beams.ends)
        zero = np.zeros_like(along)

        def row(stiffness: Floats, *blocks: Floats) -> Floats:
            return np.asarray(np.sqrt(stiffness / length)[:, None] * np.hstack(blocks))

        def bending(inertia: Floats, across: Floats, about: Floats) -> list[Floats]:
            tilt = 2 * across / length[:, None]
            bow = row(modulus * inertia, zero, -about, zero, about)
            sway = row(3 * modulus * inertia, tilt, about, -tilt, about)
            return [bow, sway]

        stretch = row(modulus * sections.area, -along, zero, along, zero)
        in_width = bending(sections.inertia, wide, deep)
        in_depth = bending(sections.inertia_in_depth, deep, -wide)
        twist = row(_torsional_stiffness(beams), zero, -along, zero, along)
        return np.stack([stretch, *in_width, *in_depth, twist])

    def peak_stress(self, beams: Beams, strains: Floats) -> Floats:
        """Von Mises's √(σ² + 3τ²) at the worse end.

        In a rectangle σ peaks at a corner and τ in a side, so their sum errs on the safe side.
        """
        sections, modulus = beams.sections, beams.youngs_modulus
        length = norms(beams.ends[:, 1] - beams.ends[:, 0])
        stretch, bow_in_width, sway_in_width, bow_in_depth, sway_in_depth, twist = strains

        def bending(bow: Floats, sway: Floats, inertia: Floats, thickness: Floats) -> Floats:
            at_ends = np.array([bow - 3**0.5 * sway, bow + 3**0.5 * sway])
            moments = np.sqrt(modulus * inertia / length) * at_ends
            return np.asarray(np.abs(moments) * thickness / (2 * inertia))

        in_width = bending(bow_in_width, sway_in_width, sections.inertia, sections.widths)
        in_depth = bending(bow_in_depth, sway_in_depth, sections.inertia_in_depth, sections.depths)
        both = np.hypot(in_width, in_depth) if sections.profile == "round" else in_width + in_depth
        normal = np.sqrt(modulus / (sections.area * length)) * np.abs(stretch) + both.max(axis=0)
        torque = np.sqrt(_torsional_stiffness(beams) / length) * twist
        shear = torque / sections.torsion_modulus
        return np.asarray(np.sqrt(normal**2 + 3 * shear**2))

    def rigid_motions(self, points: Floats) -> Floats:
        """Slide along x, y and z, and turn about each through the origin."""
        motions = np.tile(np.eye(6), (len(points), 1, 1))
        for number, axis in enumerate(np.eye(3)):
            motions[:, :3, 3 + number] = np.cross(axis, points)
        return motions


def local_axes(ends: Floats) -> tuple[Floats, Floats, Floats]:
    """Unit vectors (beams, 3) along each beam, along its width and along its depth."""
    chord = ends[:, 1] - ends[:, 0]
    along = chord / norms(chord)[:, None]
    wide = np.cross([0, 0, 1], along)
    upright = norms(wide) < _UPRIGHT
    wide[upright] = np.cross(along[upright], [1, 0, 0])
    wide /= norms(wide)[:, None]
    return along, wide, np.cross(along, wide)


def _torsional_stiffness(beams: Beams) -> Floats:
    """GJ."""
    shear_modulus = beams.youngs_modulus / (2 * (1 + beams.poisson))
    return shear_modulus * beams.sections.torsion_constant


SPACE_BEAM = SpaceBeam()
