"""The units of length that files for other programs can be scaled from."""

import unicodedata
from dataclasses import dataclass

from .errors import ProblemError
from .text import shown


@dataclass(frozen=True)
class LengthUnit:
    """`millimetres` is its size, and `dxf_code` its number in a DXF's $INSUNITS."""

    symbol: str
    millimetres: float
    dxf_code: int


# Pint knows these too, but takes half a second to import and has no DXF codes.
_SPELLINGS = {
    LengthUnit("mm", 1.0, 4): "millimetre millimeter length",  # "length" is the default label
    LengthUnit("cm", 10.0, 5): "centimetre centimeter",
    LengthUnit("dm", 100.0, 14): "decimetre decimeter",
    LengthUnit("m", 1e3, 6): "metre meter",
    LengthUnit("km", 1e6, 7): "kilometre kilometer",
    LengthUnit("µm", 1e-3, 13): "um micron micrometre micrometer",
    LengthUnit("nm", 1e-6, 12): "nanometre nanometer",
    LengthUnit("in", 25.4, 1): 'inch inches " ″',
    LengthUnit("ft", 304.8, 2): "foot feet ' ′",
    LengthUnit("yd", 914.4, 10): "yard",
    LengthUnit("mil", 0.0254, 9): "thou",
}
LENGTH_UNITS = tuple(_SPELLINGS)
KNOWN_LENGTHS = ", ".join(unit.symbol for unit in LENGTH_UNITS)


def _plain(name: str) -> str:
    """In small, ordinary letters. The micro sign and the Greek mu become one."""
    return unicodedata.normalize("NFKC", name).casefold().strip().removesuffix(".")


_BY_NAME = {
    _plain(name): unit
    for unit, names in _SPELLINGS.items()
    for name in (unit.symbol, *names.split())
}


def find_length_unit(name: str) -> LengthUnit | None:
    """The unit of this symbol or name, in any letter case, singular or plural."""
    word = _plain(name)
    if word == "ms":  # a millisecond, and no plural
        return None
    return _BY_NAME.get(word) or _BY_NAME.get(word.removesuffix("s"))


def length_unit(name: str) -> LengthUnit:
    unit = find_length_unit(name)
    if unit is None:
        raise ProblemError(
            f"units: the length {shown(name)} has no known size. Write one of {KNOWN_LENGTHS}.",
            entry=("units", 1),
        )
    return unit
