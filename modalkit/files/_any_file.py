"""A file that may hold a problem or a design, whatever its name ends with."""

from pathlib import Path

from ..analysis._design import Design
from ..model._problem import Problem
from ._design_file import load_design
from ._problem_file import load_problem
from ._text import read_text


def load_either(path: Path) -> Problem | Design:
    is_design = read_text(path).lstrip().startswith("{") or path.suffix.lower() == ".json"
    return load_design(path) if is_design else load_problem(path)
