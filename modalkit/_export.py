"""Pictures, films and pages, chosen by the ending of a file's name."""

from os import PathLike

from .analysis._design import Design
from .files._text import as_path, write_bytes
from .model._checks import ProblemError
from .model._problem import Problem
from .plots import _cards
from .synthesis._study import Study

_PICTURES = (".png", ".svg", ".pdf")


def export(design: Design, path: str | PathLike[str]) -> None:
    write_bytes(as_path(path), exported(design, as_path(path).suffix))


def exported(thing: Problem | Design | Study, suffix: str) -> bytes:
    suffix = suffix.lower()
    known = (*_PICTURES, ".gif", ".html") if isinstance(thing, Design) else _PICTURES
    if suffix not in known:
        raise ProblemError(
            f"{suffix!r} files cannot be made. End the name with {', '.join(known)}."
        )
    if isinstance(thing, Problem):
        return _cards.problem_card(thing, suffix[1:], _cards.FINE)
    if isinstance(thing, Study):
        return _cards.study_card(thing, suffix[1:], _cards.FINE)
    if suffix == ".gif":
        from .plots._film import film

        return film(thing)
    if suffix == ".html":
        from .widgets._page import page

        return page(thing).encode()
    return _cards.design_card(thing, suffix[1:], _cards.FINE)
