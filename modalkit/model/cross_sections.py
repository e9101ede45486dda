"""What an element needs to know of each beam's cross-section."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from .arrays import Floats, frozen

# An "unknown" profile has only an area and an inertia, and is taken for a rectangle.
Profile: TypeAlias = Literal["rectangle", "round", "unknown"]


@dataclass(frozen=True, eq=False)
class CrossSections:
    """`area` (beams,), and `inertia` (beams,) for the bending that moves along the width."""

    area: Floats
    inertia: Floats
    profile: Profile

    @cached_property
    def widths(self) -> Floats:
        """From I / A = w² / 12 for a rectangle, and d² / 16 for a circle."""
        divisor = 16 if self.profile == "round" else 12
        return frozen(np.sqrt(divisor * self.inertia / self.area))

    @cached_property
    def depths(self) -> Floats:
        return self.widths if self.profile == "round" else frozen(self.area / self.widths)

    @property
    def inertia_in_depth(self) -> Floats:
        """For the bending that moves along the depth."""
        return self.inertia * (self.depths / self.widths) ** 2

    @property
    def torsion_constant(self) -> Floats:
        """Saint-Venant's J. A rectangle's is his series (Timoshenko and Goodier, section 109)."""
        if self.profile == "round":
            return 2 * self.inertia
        short, long = np.sort([self.widths, self.depths], axis=0)
        odd = np.arange(1, 200, 2)[:, None]
        series = (np.tanh(odd * np.pi * long / (2 * short)) / odd**5).sum(axis=0)
        return np.asarray(long * short**3 / 3 * (1 - 192 / np.pi**5 * short / long * series))

    @property
    def torsion_modulus(self) -> Floats:
        """The torque over the greatest shear stress. A rectangle's is Roark's, within 4%."""
        if self.profile == "round":
            return np.pi * self.widths**3 / 16
        short, long = np.sort([self.widths, self.depths], axis=0)
        return np.asarray(long * short**2 / (3 + 1.8 * short / long))
