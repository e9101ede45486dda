"""The one error that bad input raises, and the one warning."""

import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_INNER = ("modalkit", "dataclasses")
_SILENCED = ContextVar("silenced", default=False)


class ProblemError(ValueError):
    """A refusal of the user's input. The message names the cause, the place and the cure.

    The place is also kept as data, for programs and panels.

    Parameters
    ----------
    *message : str
        The refusal in words.
    points : iterable of points, optional
        Where in the structure the fault lies, in the problem's unit of length.
    entry : (str, int), optional
        The table at fault and its number from 1, such as ``("void", 2)``.
    file : str, optional
        The name of the file at fault.
    line : int, optional
        The line in that file, from 1.

    Examples
    --------
    >>> try:
    ...     mk.examples.rotation_translation().structure.node_at((3, 4))
    ... except mk.ProblemError as error:
    ...     print(error.points)
    ((3.0, 4.0),)
    """

    def __init__(
        self,
        *message: object,
        points: Iterable[Iterable[float]] = (),
        entry: tuple[str, int] | None = None,
        file: str | None = None,
        line: int | None = None,
    ) -> None:
        super().__init__(*message)
        self.points = tuple(tuple(map(float, point)) for point in points)
        self.entry = entry
        self.file = file
        self.line = line


class ProblemWarning(UserWarning):
    """Input that can be worked with, but is probably not what was meant.

    Examples
    --------
    To stop at each doubt:

    >>> import warnings
    >>> with warnings.catch_warnings(action="error", category=mk.ProblemWarning):
    ...     problem = mk.examples.rotation_translation()
    """


def reworded(
    error: ProblemError,
    message: str,
    *,
    entry: tuple[str, int] | None = None,
    file: str | None = None,
) -> ProblemError:
    """The same fault in other words. It keeps its place, and gains what it did not know."""
    return ProblemError(
        message,
        points=error.points,
        entry=error.entry or entry,
        file=error.file or file,
        line=error.line,
    )


def warn(message: str) -> None:
    """Warn at the user's own line, however deep in the package the doubt came up."""
    if _SILENCED.get():
        return
    level, frame = 2, sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in _INNER:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ProblemWarning, stacklevel=level)


@contextmanager
def without_warnings() -> Iterator[None]:
    """Silence `warn` in this thread alone. Python's own filters hold for the whole process."""
    token = _SILENCED.set(True)
    try:
        yield
    finally:
        _SILENCED.reset(token)
