"""What a name on the command line stands for: a file, or else a packaged example."""

from .. import examples
from ..analysis.design import Design
from ..files.any_file import load_either
from ..files.text import as_path
from ..model.problem import Problem


def opened(name: str) -> Problem | Design:
    path = as_path(name)
    if name in examples.CATALOGUE and not path.is_file():
        path = examples.CATALOGUE[name].path
    return load_either(path)


def problem_in(name: str) -> Problem:
    thing = opened(name)
    return thing.problem if isinstance(thing, Design) else thing
