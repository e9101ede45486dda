"""Design compliant mechanisms by the modal approach of Kirmse, Campanile and Hasse.

The names in `__all__` are the public interface. Each is imported when it is first used.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

__version__ = "0.1.0"

if _TYPE_CHECKING:
    from . import course, examples, plots, widgets
    from .analysis._deformation import Deformation
    from .analysis._design import Design, analyze
    from .analysis._history import History, Step
    from .analysis._soundness import Check
    from .analysis._spectrum import similarity
    from .files._design_file import load_design
    from .files._problem_file import load_problem
    from .files._study_folder import load_study
    from .model._checks import ProblemError, ProblemWarning
    from .model._geometry import Frame, Grid
    from .model._modes import Mode
    from .model._problem import Problem
    from .model._properties import Material, Section, Units
    from .model._selection import Active, Support
    from .model._structure import Structure
    from .parts._finishing import make_part
    from .parts._large_motion import LargeMotion, large_motion
    from .parts._part import Part
    from .parts._shape_check import ShapeCheck
    from .parts._strokes import Stroke
    from .synthesis import paper
    from .synthesis._stepper import Stepper, synthesize
    from .synthesis._study import Run, Study
    from .synthesis._sweep import sweep
    from .widgets._workbench import Workbench

_MODULES = {
    "course": "course",
    "examples": "examples",
    "paper": "synthesis.paper",
    "plots": "plots",
    "widgets": "widgets",
}
_HOMES = {
    "analysis._deformation": ["Deformation"],
    "analysis._design": ["Design", "analyze"],
    "analysis._history": ["History", "Step"],
    "analysis._soundness": ["Check"],
    "analysis._spectrum": ["similarity"],
    "files._design_file": ["load_design"],
    "files._problem_file": ["load_problem"],
    "files._study_folder": ["load_study"],
    "model._checks": ["ProblemError", "ProblemWarning"],
    "model._geometry": ["Frame", "Grid"],
    "model._modes": ["Mode"],
    "model._problem": ["Problem"],
    "model._properties": ["Material", "Section", "Units"],
    "model._selection": ["Active", "Support"],
    "model._structure": ["Structure"],
    "parts._finishing": ["make_part"],
    "parts._large_motion": ["LargeMotion", "large_motion"],
    "parts._part": ["Part"],
    "parts._shape_check": ["ShapeCheck"],
    "parts._strokes": ["Stroke"],
    "synthesis._stepper": ["Stepper", "synthesize"],
    "synthesis._study": ["Run", "Study"],
    "synthesis._sweep": ["sweep"],
    "widgets._workbench": ["Workbench"],
}
__all__ = [
    "Active", "Check", "Deformation", "Design", "Frame", "Grid", "History", "LargeMotion",
    "Material", "Mode", "Part", "Problem", "ProblemError", "ProblemWarning", "Run", "Section",
    "ShapeCheck", "Step", "Stepper", "Stroke", "Structure", "Study", "Support", "Units",
    "Workbench", "analyze", "course", "examples", "large_motion", "load_design", "load_problem",
    "load_study", "make_part", "paper", "plots", "similarity", "sweep", "synthesize", "widgets",
]  # fmt: skip


def __dir__() -> list[str]:
    return __all__


if not _TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return _import_module(f".{_MODULES[name]}", __name__)
        for home, names in _HOMES.items():
            if name in names:
                return getattr(_import_module(f".{home}", __name__), name)
        raise AttributeError(f"module 'modalkit' has no attribute {name!r}")
