"""Plain matplotlib functions. Each draws on the Axes it is given, or on a new one, and returns it."""

from ._modes import deformed, eigenmode, eigenmodes, recombination
from ._spectrum import eigenvalues, spectrum
from ._structure import design, problem

__all__ = [
    "deformed",
    "design",
    "eigenmode",
    "eigenmodes",
    "eigenvalues",
    "problem",
    "recombination",
    "spectrum",
]
