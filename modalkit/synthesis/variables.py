"""What a method may change: solid beams stay at 1, and mirrored beams share one value."""

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ints
from ..model.errors import ProblemError
from ..model.problem import Problem
from ..model.structure import Structure
from ..model.text import point_text

MIRRORS = {"left-right": (0,), "top-bottom": (1,), "both": (0, 1)}


class Variables:
    """x = spread(z). `weights` counts the beams behind each z, and `held` the solid ones."""

    def __init__(self, problem: Problem, symmetry: str | None = None) -> None:
        count = len(problem.structure.beams)
        group = np.arange(count)
        for axis in MIRRORS[symmetry] if symmetry else ():
            group = np.minimum(group, group[_mirrored(problem.structure, axis)])
        solid = np.isin(group, group[problem.solid_beams])
        if solid.all():
            raise ProblemError(
                "Every beam is solid, so nothing can be designed. Shrink the solids."
            )
        free = np.flatnonzero(~solid)
        _, variable, sizes = np.unique(group[free], return_inverse=True, return_counts=True)
        self.weights: Floats = sizes.astype(float)
        self.held = count - len(free)
        self._plain = len(sizes) == count
        self._sums = sparse.csr_array(
            (np.ones(len(free)), (variable, free)), shape=(len(sizes), count)
        )
        self._source = np.full(count, len(sizes))
        self._source[free] = variable

    def spread(self, z: Floats) -> Floats:
        return z if self._plain else np.append(z, 1.0)[self._source]

    def gather(self, x: Floats) -> Floats:
        """The z nearest to x."""
        return x if self._plain else np.asarray(self._sums @ x) / self.weights

    def reduce(self, rows: Floats) -> Floats:
        """Derivatives by x (rows, beams) as derivatives by z."""
        return rows if self._plain else np.ascontiguousarray((self._sums @ rows.T).T)


def _mirrored(structure: Structure, axis: int) -> Ints:
    """Each beam's image in the mirror through the middle of the structure."""
    from scipy.spatial import KDTree

    ends, images = structure.ends, structure.ends.copy()
    images[..., axis] = ends[..., axis].min() + ends[..., axis].max() - ends[..., axis]
    both_ways = np.concatenate([ends, ends[:, ::-1]]).reshape(-1, 4)
    distance, found = KDTree(both_ways).query(images.reshape(-1, 4))
    image = np.asarray(found, np.intp) % len(ends)
    if (lonely := np.flatnonzero(distance > 4 * structure.tolerance)).size:
        start, end = map(point_text, ends[lonely[0]])
        raise ProblemError(
            f"symmetry: the beam from {start} to {end} has no mirror image. "
            "Make the structure and its voids symmetric, or leave symmetry out."
        )
    return image
