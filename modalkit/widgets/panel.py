"""What all panels share: a status line for errors, a picture, and a tidy end."""

import functools
import html
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Concatenate, ParamSpec, TypeVar

import ipywidgets as w
from IPython.core.getipython import get_ipython

from ..export.scenes import STYLE
from ..model.errors import ProblemError, ProblemWarning
from ._loop import LOCK
from .elements import styled

_P = ParamSpec("_P")
_Self = TypeVar("_Self", bound="Panel")
_CELLS: dict["Panel", str] = {}  # the open panels, with the notebook cells that made them


def guarded(
    action: Callable[Concatenate[_Self, _P], Any],
) -> Callable[Concatenate[_Self, _P], Any]:
    """Act under the lock, and show a failure in the panel: Jupyter would hide it in a log."""

    @functools.wraps(action)
    def guarded(self: _Self, /, *arguments: _P.args, **named: _P.kwargs) -> Any:
        with LOCK:
            try:
                return None if self._closed else action(self, *arguments, **named)
            except Exception as error:
                self._fail(error)
                return None

    return guarded


@contextmanager
def doubts() -> Iterator[list[str]]:
    """Collects warnings, for a panel to show."""
    found: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ProblemWarning)
        yield found
    found += [str(item.message) for item in caught if item.category is ProblemWarning]


def marked(kind: str, text: str) -> str:
    """Text as HTML, in the colour of "good", "warn" or "note"."""
    return f'<span class="mk-{kind}">{html.escape(text)}</span>'


class Panel:
    _HEAVY: tuple[str, ...] = ()  # attributes other than widgets that `close` drops
    _closed = False
    _box: w.VBox
    _status: w.HTML

    def lay_out(self, *rows: w.Widget) -> None:
        """The last step of making a panel."""
        self._status = styled(w.HTML(), "mk-status")
        sheet = styled(w.HTML(f"<style>{STYLE}</style>"), "mk-hidden")
        self._box = styled(w.VBox([*rows, self._status, sheet]), "mk-panel")
        _end_with_cell(self)

    @property
    def widget(self) -> w.VBox:
        """The panel as an ipywidget, to place among others."""
        return self._box

    def close(self) -> None:
        """Stop, and free the panel's widgets. Running its cell again does this too."""
        with LOCK:
            if not self._closed:
                self._closed = True
                _CELLS.pop(self, None)
                self._release()
                close_widget(self._box)
                self._forget()

    def __repr__(self) -> str:
        return f"<{type(self).__name__} for {self._name()!r}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The live view, and a picture for those who read the notebook without a kernel."""
        with LOCK:
            live = {} if self._closed else self._box._repr_mimebundle_()
            return {**live, "text/plain": repr(self), "image/png": self._picture()}

    def _fail(self, error: Exception) -> None:
        kind = "" if isinstance(error, ProblemError) else f"{type(error).__name__}: "
        self._status.value = marked("warn", f"{kind}{error}")

    def _forget(self) -> None:
        """A closed panel may be kept for its design, and should then hold no figures."""
        self._box.children = ()
        for key, value in list(vars(self).items()):
            if key in self._HEAVY or (isinstance(value, w.Widget) and value is not self._box):
                delattr(self, key)

    def _release(self) -> None:
        """Free what is not a widget inside the box."""

    def _name(self) -> str:
        raise NotImplementedError

    def _picture(self) -> bytes:
        raise NotImplementedError


def close_widget(widget: w.Widget) -> None:
    attached = (getattr(widget, key, None) for key in ("layout", "style"))
    for part in (*getattr(widget, "children", ()), *filter(None, attached)):
        close_widget(part)
    widget.close()


def _end_with_cell(panel: Panel) -> None:
    shell: Any = get_ipython()  # type: ignore[no-untyped-call]
    parent = shell.kernel.get_parent() if hasattr(shell, "kernel") else {}
    if cell := parent.get("metadata", {}).get("cellId"):
        _CELLS[panel] = cell
        shell.events.register("pre_run_cell", _before_cell)  # only the first time counts


def _before_cell(info: Any) -> None:
    for panel in [panel for panel, cell in list(_CELLS.items()) if cell == info.cell_id]:
        panel.close()
        shell: Any = get_ipython()  # type: ignore[no-untyped-call]
        for number in [n for n, shown in shell.user_ns.get("Out", {}).items() if shown is panel]:
            del shell.user_ns["Out"][number]  # or every run of the cell would keep its history
            shell.user_ns.pop(f"_{number}", None)
            shell.user_ns_hidden.pop(f"_{number}", None)
