"""The paper's three examples and a gripper.

The paper's figures with the dimensions are not at hand, so the examples' geometry is inferred
from its beam and DoF counts: see docs/results.md.
"""

from pathlib import Path

from ..analysis._design import Design
from ..files._design_file import load_design
from ..files._problem_file import load_problem
from ..model._checks import choice
from ..model._problem import Problem

__all__ = [
    "parallel_platform",
    "printed_gripper",
    "rotation_translation",
    "shape_adaptive",
    "stored_design",
]

_HERE = Path(__file__).parent
_NAMES = [name for name in __all__ if name != "stored_design"]


def rotation_translation() -> Problem:
    """Example 1: two top corners that slide sideways and rock."""
    return load_problem(_HERE / "rotation_translation.toml")


def parallel_platform() -> Problem:
    """Example 2: a platform that slides in x and y and does not turn."""
    return load_problem(_HERE / "parallel_platform.toml")


def shape_adaptive() -> Problem:
    """Example 3: a contour that takes a parabola and a sine, and slides."""
    return load_problem(_HERE / "shape_adaptive.toml")


def printed_gripper() -> Problem:
    """Two jaws of printed PLA that close and shift."""
    return load_problem(_HERE / "printed_gripper.toml")


def stored_design(name: str, method: str = "gradient") -> Design:
    """The best design found for the example of this name, such as "parallel_platform"."""
    example = choice(name, _NAMES, "example")
    methods = sorted(file.suffixes[0][1:] for file in _HERE.glob(f"designs/{example}.*.json"))
    return load_design(_HERE / "designs" / f"{example}.{choice(method, methods, 'method')}.json")
