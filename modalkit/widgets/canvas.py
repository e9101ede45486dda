"""The structure on a browser canvas, fed with binary arrays, and the other scripted widgets."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from ..export import scenes
from .loop import settle_here


def widget_script(name: str) -> str:
    """A script of the folder js/, after the helpers that it may use."""
    files = [Path(__file__).parent / "js" / f"{each}.js" for each in ("shared", name)]
    return "\n".join([scenes.script("basics"), *(file.read_text("utf-8") for file in files)])


class Scripted(anywidget.AnyWidget):
    """An event from the browser calls the handler of its name, with its other entries."""

    def __init__(self, handlers: Mapping[str, Any], **state: Any) -> None:
        super().__init__(**state)
        self._handlers = handlers
        self.on_msg(self._receive)

    def show(self, **state: Any) -> None:
        """In one message, so that the browser never draws half of a change."""
        with self.hold_sync():
            for key, value in state.items():
                setattr(self, key, value)

    def _receive(self, _: object, content: dict[str, Any], buffers: list[memoryview]) -> None:
        settle_here()
        if handler := self._handlers.get(content["event"]):
            handler(*(value for key, value in content.items() if key != "event"), *buffers)


class Canvas(Scripted):
    """`tool` is "" or one of the tools in export/assets/js/, and `scene` is what that reads."""

    _esm = scenes.SCRIPT

    tool = traitlets.Unicode().tag(sync=True)
    geometry = traitlets.Dict().tag(sync=True)
    shades = traitlets.Bytes().tag(sync=True)
    scene = traitlets.Dict().tag(sync=True)
    amplitude = traitlets.Float(0.08).tag(sync=True)
    animate = traitlets.Bool(True).tag(sync=True)


class FullScreen(Scripted):
    _esm = widget_script("full_screen")
