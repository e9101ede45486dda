"""Keeps a copy of the work in the browser, for when the kernel is gone."""

import time
from contextlib import suppress
from typing import Any

import traitlets

from ..files import toml
from ..files.design_file import design_text
from ..files.part_file import part_text
from ..model.errors import ProblemError
from .canvas import Scripted, widget_script
from .loop import Loop
from .state import State
from .transfer import file_name

_QUIET = 0.3  # s without a change, before the copy is made
_LONGEST = 3.0  # s between two copies, while the changes go on


class Lifeline(Scripted):
    """It shows nothing while the kernel lives. No copy is made before a browser has shown it."""

    _esm = widget_script("lifeline")
    files: Any = traitlets.List().tag(sync=True)

    def __init__(self, state: State | None) -> None:
        super().__init__({"seen": self._begin})
        self._state, self._watching = state, False
        self._loop = Loop(self._copy_when_due, _QUIET / 2)
        self._first_change = self._last_change = 0.0
        self.add_class("mk-plain")

    def release(self) -> None:
        self._loop.stop()
        if self._state and self._watching:
            self._state.forget(self._notice)
        self._state = None

    def _begin(self) -> None:
        if self._state and not self._watching:
            self._watching = True
            self._state.observe(self._notice)
            self._notice()

    def _notice(self) -> None:
        self._last_change = time.perf_counter()
        if not self._loop.running:
            self._first_change = self._last_change
            self._loop.start()

    def _copy_when_due(self) -> bool:
        now = time.perf_counter()
        if now < min(self._last_change + _QUIET, self._first_change + _LONGEST):
            return True
        if self._state:
            self.files = _copies(self._state)
        return False


def _copies(state: State) -> list[dict[str, Any]]:
    texts = {}
    with suppress(ProblemError):  # it is too large for a file
        if design := state.mechanism:
            texts["Design file", ".json"] = design_text(design, history=not state.running)
        if state.part:
            texts["Part file", ".part.json"] = part_text(state.part)
    texts["Problem file", ".toml"] = toml.written(state.draft or state.tables)
    return [
        {
            "label": label,
            "name": file_name(state.problem.name, suffix),
            "data": text.encode("utf-8", "replace"),
        }
        for (label, suffix), text in texts.items()
    ]
