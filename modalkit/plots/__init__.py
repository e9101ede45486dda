"""Plain matplotlib functions. Each draws on the given Axes, or on a new one, and returns it."""

from ._modes import deformed, eigenmode, eigenmodes, recombination
from ._part import large_motion, part, stress
from ._spectrum import eigenvalues, spectrum
from ._structure import design, problem
from ._study import gallery, selectivity_by_mu, selectivity_by_similarity

__all__ = [
    "deformed",
    "design",
    "eigenmode",
    "eigenmodes",
    "eigenvalues",
    "gallery",
    "large_motion",
    "part",
    "problem",
    "recombination",
    "selectivity_by_mu",
    "selectivity_by_similarity",
    "spectrum",
    "stress",
]
