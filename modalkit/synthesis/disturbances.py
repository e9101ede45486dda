"""Ways to lift a design out of a local optimum.

A beam that has vanished has no gradient to return by, and one that has formed has none to leave
by. So each disturbance brings some beams back or takes some away, and the next descent decides.
"""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ints, Mask, norms
from ..model.problem import Problem
from .chains import chain_numbers, incidence
from .variables import Variables

_SEED = 0.01  # an x from which a beam can grow again


class Disturbances:
    """Each method takes an x, and returns another near it."""

    def __init__(self, problem: Problem, random: np.random.Generator) -> None:
        self._problem = problem
        self._random = random

    def any_of(self, x: Floats, variables: Variables) -> Floats:
        """One of them at random. An orbit follows whichever of its beams a patch has changed."""
        everywhere = [self.revive, self.fade, self.scramble, self.add_chains, self.remove_nodes]
        in_a_patch = [self.shift_patch, self.restart_patch]
        kinds = everywhere + in_a_patch
        disturb = kinds[self._random.integers(len(kinds))]
        disturbed = disturb(x)
        if disturb in in_a_patch:
            order = np.argsort(np.abs(disturbed - x))
            disturbed[variables.orbits[order]] = disturbed[order]  # the last one written stays
        return variables.spread(variables.pick(disturbed))

    def revive(self, x: Floats) -> Floats:
        """Every vanished beam comes back, thin."""
        return np.maximum(x, _SEED * self._random.uniform(0.5, 1.5, len(x)))

    def fade(self, x: Floats) -> Floats:
        """All beams turn grey again."""
        return np.maximum(0.3 * x, 2 * _SEED) * self._random.uniform(0.7, 1.3, len(x))

    def scramble(self, x: Floats) -> Floats:
        """Each x is multiplied by its own random factor."""
        factors = self._random.lognormal(-0.7, 1.2, len(x))
        return np.minimum(np.maximum(x, 2 * _SEED) * factors, 1)

    def add_chains(self, x: Floats) -> Floats:
        """A tenth of the straight chains come back whole."""
        chosen = self._random.random(len(x)) < 0.1
        return np.maximum(x, np.where(chosen[self._chains], 0.7, 0.1 * _SEED))

    def remove_nodes(self, x: Floats) -> Floats:
        """Some nodes lose all their beams."""
        chosen = self._random.random(self._ends.shape[1]) < 0.08
        return np.where(self._ends @ chosen > 0, _SEED, np.maximum(x, _SEED))

    def shift_patch(self, x: Floats) -> Floats:
        """A round patch of the design moves along by the length of one beam."""
        structure = self._problem.structure
        start, end = self._random.permutation(structure.ends[self._random.integers(len(x))])
        shifted = self._beams_at(structure.ends + (end - start))
        moved = np.where(self._patch(x, 0.1, 0.7), 0.8 * x[shifted] + 0.1 * x, x)
        return np.maximum(moved, _SEED)

    def restart_patch(self, x: Floats) -> Floats:
        """A round patch starts again."""
        noise = self._random.uniform(0.05, 0.5, len(x))
        return np.where(self._patch(x, 0.03, 0.25), noise, np.maximum(x, 0.1 * _SEED))

    def _patch(self, x: Floats, least: float, most: float) -> Mask:
        """Between these shares of all beams, around one that is present."""
        middles = self._problem.structure.ends.mean(axis=1)
        distance = norms(middles - middles[self._random.choice(len(x), p=x / x.sum())])
        return np.asarray(distance <= np.quantile(distance, self._random.uniform(least, most)))

    def _beams_at(self, ends: Floats) -> Ints:
        """The beams that lie nearest to these."""
        known = self._problem.structure.ends
        return np.asarray(self._tree.query(ends.reshape(len(ends), -1))[1] % len(known), np.intp)

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        ends = self._problem.structure.ends
        return KDTree(np.concatenate([ends, ends[:, ::-1]]).reshape(2 * len(ends), -1))

    @cached_property
    def _chains(self) -> Ints:
        return chain_numbers(self._problem)

    @cached_property
    def _ends(self) -> sparse.csr_array:
        return incidence(self._problem)
