"""The paper's three examples and a gripper.

The paper's figures with the dimensions are not at hand, so the examples' geometry is inferred
from its beam and DoF counts: see docs/results.md.
"""

from pathlib import Path

from ..analysis.design import Design
from ..files.design_file import load_design
from ..files.problem_file import load_problem
from ..model.checks import choice
from ..model.problem import Problem

__all__ = [
    "parallel_platform",
    "printed_gripper",
    "rotation_translation",
    "shape_adaptive",
    "stored_design",
]

FOLDER = Path(__file__).parent
NAMES = [name for name in __all__ if name != "stored_design"]


def rotation_translation() -> Problem:
    """Example 1: two top corners that slide sideways and rock."""
    return load_problem(FOLDER / "rotation_translation.toml")


def parallel_platform() -> Problem:
    """Example 2: a platform that slides in x and y and does not turn."""
    return load_problem(FOLDER / "parallel_platform.toml")


def shape_adaptive() -> Problem:
    """Example 3: a contour that takes a parabola and a sine, and slides."""
    return load_problem(FOLDER / "shape_adaptive.toml")


def printed_gripper() -> Problem:
    """Two jaws of printed PLA that close and shift."""
    return load_problem(FOLDER / "printed_gripper.toml")


def stored_design(name: str, method: str = "gradient") -> Design:
    """The best design found for the example of this name, such as "parallel_platform"."""
    example = choice(name, NAMES, "example")
    methods = sorted(file.suffixes[0][1:] for file in FOLDER.glob(f"designs/{example}.*.json"))
    return load_design(FOLDER / "designs" / f"{example}.{choice(method, methods, 'method')}.json")
