"""A file that may hold a problem or a design, whatever its name ends with."""

from pathlib import Path

from ..analysis.design import Design
from ..model.problem import Problem
from .design_file import load_design
from .problem_file import load_problem
from .text import read_text


def load_either(path: Path) -> Problem | Design:
    is_design = read_text(path).lstrip().startswith("{") or path.suffix.lower() == ".json"
    return load_design(path) if is_design else load_problem(path)
