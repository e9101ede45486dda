"""When a beam counts as being there."""

from ..model.arrays import Floats, Mask

X_MIN = 1e-8  # the paper's lower bound on x, which keeps K(x) regular
X_ABSENT = 1e-7  # up to here, x only stands in for a beam that is gone


def present(x: Floats) -> Mask:
    """The beams that exist: they have a stress, can buckle or touch, and belong to a part."""
    return x > X_ABSENT
