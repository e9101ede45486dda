"""Whether a design meets its targets. A high S alone proves nothing: wreckage has one too."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..model.arrays import Floats
from ..model.problem import Problem

BALANCE = 0.8  # λ₁ / λ_m at least, unless the user says otherwise
MIN_SIMILARITY = 0.998  # just below the least δ that the paper accepts
CONSTRAINTS = ("volume", "primary_stiffness", "k_orthogonality")
SOUNDNESS = ("volume", "stiffness_ceiling", "stiffness_floor", "balance", "similarity")
_CEILING, _FLOOR, _COUPLING = 1.001, 0.8, 0.01


@dataclass(frozen=True)
class Check:
    """One condition: whether `value` keeps its `limit`, and the same in words."""

    holds: bool
    value: float
    limit: float
    message: str


class Figures(Protocol):
    """What the checks read of a `Design`."""

    @property
    def problem(self) -> Problem: ...
    @property
    def settings(self) -> Mapping[str, Any]: ...
    @property
    def mu(self) -> Floats | None: ...
    @property
    def volume_fraction(self) -> float: ...
    @property
    def condensed_stiffness(self) -> Floats: ...
    @property
    def primary_stiffness(self) -> Floats: ...
    @property
    def recombination(self) -> Floats: ...
    @property
    def similarity(self) -> float: ...
    @property
    def mode_similarity(self) -> Floats: ...


def checks(design: Figures) -> dict[str, Check]:
    problem, settings = design.problem, design.settings
    found = {}
    if (limit := settings.get("volume_fraction", problem.volume_fraction)) is not None:
        used = design.volume_fraction
        words = f"the volume fraction is {used:.4g} against a limit of {limit:.4g}"
        found["volume"] = Check(used <= limit * (1 + 1e-9), used, limit, words)
    mu = design.mu
    ratios = _stiffness_ratios(design, np.ones(problem.pseudo_mobility) if mu is None else mu)
    if mu is not None:
        modes = problem.desired_modes / np.sqrt(mu)
        along = modes.T @ design.condensed_stiffness @ modes
        worst = int(np.argmax(along.diagonal()))
        name, value = problem.mode_names[worst], along[worst, worst]
        found["primary_stiffness"] = _at_most(value, _CEILING, f"φᵀK̄φ / μ of {name!r}")
        if settings.get("k_orthogonality"):
            value = np.abs(np.triu(along, 1)).max()
            found["k_orthogonality"] = _at_most(value, _COUPLING, "the coupling φᵢᵀK̄φⱼ / μ")
        words = "the stiffest kinematic mode's λ / μ"
        found["stiffness_ceiling"] = _at_most(ratios[-1], _CEILING, words)
        found["stiffness_floor"] = _at_least(ratios[-1], _FLOOR, words)
    words = "the ratio of the softest to the stiffest kinematic mode"
    found["balance"] = _at_least(ratios[0] / ratios[-1], settings.get("balance", BALANCE), words)
    least = settings.get("min_similarity", MIN_SIMILARITY)
    name = problem.mode_names[np.argmin(design.mode_similarity)]
    words = f"δ is {similarity_text(design.similarity)} and should reach {least:.10g}"
    words += f" ({name!r} is matched worst)" * (problem.pseudo_mobility > 1)
    found["similarity"] = Check(design.similarity >= least, design.similarity, least, words)
    return found


def similarity_text(similarity: float) -> str:
    """δ with enough digits to tell it from 1."""
    digits = int(np.clip(np.ceil(-np.log10(max(1 - similarity, 1e-16))) + 1, 3, 10))
    return f"{similarity:.{digits}f}"


def _stiffness_ratios(design: Figures, mu: Floats) -> Floats:
    """λᵢ / μ, rising. With one μ per mode, each counts in the direction of its own mode."""
    left, _, right = np.linalg.svd(design.recombination)
    turned = left @ right / np.sqrt(mu)[:, None]
    return np.asarray(np.linalg.eigvalsh(turned * design.primary_stiffness @ turned.T), float)


def _at_most(value: float, limit: float, name: str) -> Check:
    words = f"{name} is {value:.4g} and should be at most {limit:g}"
    return Check(bool(value <= limit), float(value), limit, words)


def _at_least(value: float, limit: float, name: str) -> Check:
    words = f"{name} is {value:.4g} and should be at least {limit:g}"
    return Check(bool(value >= limit - 1e-12), float(value), limit, words)
