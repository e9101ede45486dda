"""The structure on a browser canvas, fed with binary arrays."""

from collections.abc import Callable
from typing import Any

import anywidget
import traitlets

from ..export import scenes
from ._loop import settle_here


class Canvas(anywidget.AnyWidget):
    """`tool` is "" or the name of a script in js/. An event from the browser calls the handler
    of the same name, with the event's other entries as arguments."""

    _esm = scenes.SCRIPT

    tool = traitlets.Unicode().tag(sync=True)
    geometry = traitlets.Dict().tag(sync=True)
    shades = traitlets.Bytes().tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)
    amplitude = traitlets.Float(0.08).tag(sync=True)
    animate = traitlets.Bool(True).tag(sync=True)

    def __init__(self, handlers: dict[str, Callable[..., Any]], **state: Any) -> None:
        super().__init__(**state)
        self._handlers = handlers
        self.on_msg(self._receive)

    def show(self, **state: Any) -> None:
        """In one message, so that the browser never draws half of a change."""
        with self.hold_sync():
            for key, value in state.items():
                setattr(self, key, value)

    def _receive(self, _: object, content: dict[str, Any], buffers: object) -> None:
        settle_here()
        if handler := self._handlers.get(content["event"]):
            handler(*(value for key, value in content.items() if key != "event"))
