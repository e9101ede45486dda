"""What the beams are made of, their cross-section, and the names of the units."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats
from .checks import all_positive, instance, one_or_each, positive
from .errors import ProblemError


@dataclass(frozen=True, eq=False)
class Material:
    """A linear elastic material. `strength` is the stress that it may carry."""

    youngs_modulus: float
    strength: float | None = None

    def __post_init__(self) -> None:
        positive(self.youngs_modulus, "material: youngs_modulus")
        if self.strength is not None:
            positive(self.strength, "material: strength")


@dataclass(frozen=True, eq=False, kw_only=True)
class Section:
    """`area` and `inertia`, or a rectangle's `width` (in the plane) and `depth`.

    Each is one number, or one per beam of a `Frame`.
    """

    area: ArrayLike | None = None
    inertia: ArrayLike | None = None
    width: ArrayLike | None = None
    depth: ArrayLike | None = None
    max_width: float | None = None


@dataclass(frozen=True, kw_only=True)
class Units:
    """Labels for plots and panels. Nothing is converted: all numbers must be in these units."""

    force: str = "force"
    length: str = "length"

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            instance(value, str, f"units: {key}", "text")

    @property
    def stiffness(self) -> str:
        return f"{self.force}/{self.length}"

    @property
    def after_length(self) -> str:
        return "length units" if self.length == Units.length else self.length


def area_and_inertia(section: Section, beams: int) -> tuple[Floats, Floats]:
    given = {key: value for key, value in vars(section).items() if value is not None}
    given.pop("max_width", None)
    if list(given) not in (["area", "inertia"], ["width", "depth"]):
        raise ProblemError(
            f"section has {', '.join(given) or 'no values'}. "
            "Give area and inertia, or width and depth."
        )
    first, second = (
        all_positive(one_or_each(value, beams, f"section: {key}", "beam"), f"section: {key}")
        for key, value in given.items()
    )
    with np.errstate(all="ignore"):  # the range of the stiffnesses is checked later
        return (first, second) if "area" in given else (first * second, first**3 * second / 12)
