"""Plain matplotlib functions. Each draws on the given Axes, or on a new one, and returns it."""

from .modes import deformed, eigenmode, eigenmodes, recombination
from .parts import large_motion, part, stress
from .spectra import eigenvalues, spectrum
from .structures import design, problem
from .studies import gallery, selectivity_by_mu, selectivity_by_similarity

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
