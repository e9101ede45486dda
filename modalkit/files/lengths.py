"""From the unit that a table or a drawing states to the problem's."""

import re
from collections.abc import Sequence

import numpy as np

from ..model.arrays import Floats
from ..model.errors import warn
from ..model.properties import Units
from ..model.text import printable, shown
from ..model.units import find_length_unit
from .text import Document

_NOTED_UNIT = re.compile(  # "[cm]", "in cm", "Units: cm", or "cm" by itself
    r"(?i)[(\[] *([^\W\d]+) *[)\]]|\b(?:in|units?|einheit)\W+(?=([^\W\d]+)\b)|\b(mm|cm|inches)\b"
)


def millimetres_in(unit: str) -> float | None:
    """None for a unit of unknown size, and for the label of a problem that names no unit."""
    found = None if unit in ("", Units.length) else find_length_unit(unit)
    return found.millimetres if found else None


def conversion(millimetres: float, unit: str, length: str, document: Document) -> float:
    """The factor from a file's `unit`, which is `millimetres` long, to the problem's `length`."""
    if target := millimetres_in(length):
        return millimetres / target
    if millimetres != 1:
        warn(
            f"{printable(document.name)} is in {shown(unit)}, and the problem names no known unit "
            "of length, so its numbers are taken as they are. Give length under [units]."
        )
    return 1.0


def doubt_unit(notes: Sequence[str], length: str, document: Document) -> None:
    """A title or a remark is no reason to convert numbers, but another unit in one is named."""
    words = ["".join(found) for note in notes[:100] for found in _NOTED_UNIT.findall(note[:500])]
    sizes = {word: size for word in words if (size := millimetres_in(word))}
    if sizes and (millimetres_in(length) or 1) not in sizes.values():
        unit = next(iter(sizes))
        warn(
            f"{printable(document.name)} speaks of {shown(unit)} in a title or a remark, but its "
            f"numbers are taken as they are. To convert them, write x [{unit}] in the header."
        )


def tidy(lengths: Floats, size: float) -> Floats:
    """Without the noise of turning and converting, so that 29.999999999999996 is saved as 30."""
    return np.round(lengths, 11 - int(np.log10(size or 1))) + 0.0
