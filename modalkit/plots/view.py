"""How points land on the page: as they are in the plane, and by parallel projection in space.

mplot3d would need an Axes of its own kind, and cannot sort the lines of one collection by depth.
"""

from typing import TypeAlias

import numpy as np

from ..model.arrays import Floats, Mask
from ..model.checks import shaped
from ..model.space_beam import SPACE_BEAM
from ..model.structure import Structure

Angles: TypeAlias = tuple[float, float]
OBLIQUE: Angles = (-66.0, 21.0)  # no two nodes of a small cubic lattice hide each other


class View:
    """`angles` are the eye's azimuth from x and its elevation, in degrees.

    Without them, a planar structure is seen from the front and a space frame obliquely.
    """

    def __init__(self, structure: Structure, angles: Angles | None = None) -> None:
        self.is_flat = structure.is_planar and angles is None
        self._basis = np.eye(SPACE_BEAM.dimensions)  # to the right, upwards, and to the eye
        if not self.is_flat:
            given = OBLIQUE if angles is None else angles
            azimuth, up = np.radians(shaped(given, (2,), "view", "(azimuth, elevation) in degrees"))
            eye = [np.cos(up) * np.cos(azimuth), np.cos(up) * np.sin(azimuth), np.sin(up)]
            right = [-np.sin(azimuth), np.cos(azimuth), 0]
            self._basis = np.array([right, np.cross(eye, right), eye])
        heights = self._turned(structure.nodes)[:, -1]
        self._farthest, self._range = heights.min(), max(np.ptp(heights), structure.tolerance)

    def on_page(self, points: Floats) -> Floats:
        """(..., 2), for points or vectors (..., 2) or (..., 3)."""
        return self._turned(points)[..., :-1]

    def nearness(self, points: Floats) -> Floats:
        """(...), from 0 at the back of the structure to 1 at its front. A flat view is all 1."""
        if self.is_flat:
            return np.ones(points.shape[:-1])
        return np.asarray(np.clip(self.depth_order(points), 0, 1))

    def depth_order(self, points: Floats) -> Floats:
        """The same, but it goes on below 0 and above 1 for what lies beyond the structure."""
        return np.asarray((self._turned(points)[..., -1] - self._farthest) / self._range)

    def faces_the_eye(self, normals: Floats) -> Mask:
        return self._turned(normals)[..., -1] > 0

    def _turned(self, points: Floats) -> Floats:
        return np.asarray(points @ self._basis[:, : points.shape[-1]].T)
