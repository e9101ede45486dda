"""The structure on a browser canvas, fed with binary arrays."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

from ..model._checks import Floats
from ..model._problem import Problem, fixed_mask

_HERE = Path(__file__).parent


class StructureCanvas(anywidget.AnyWidget):
    """`on_views` is told how many views the browser shows whenever that changes."""

    _esm = (_HERE / "canvas.js").read_text(encoding="utf-8")
    _css = (_HERE / "style.css").read_text(encoding="utf-8")

    geometry = traitlets.Dict().tag(sync=True)
    shades = traitlets.Bytes().tag(sync=True)  # 255 √x for each beam

    def __init__(self, problem: Problem, on_views: Callable[[int], None]) -> None:
        nodes, fixed = problem.structure.nodes, fixed_mask(problem)
        unit = (nodes - nodes.min(axis=0)) / np.ptp(nodes, axis=0).max()
        geometry = {
            "nodes": unit.astype("<f4").tobytes(),
            "beams": problem.structure.beams.astype("<u4").tobytes(),
            "clamped": np.flatnonzero(fixed.all(axis=1)).tolist(),
            "pinned": np.flatnonzero(fixed.any(axis=1) & ~fixed.all(axis=1)).tolist(),
            "active": problem.active_nodes.tolist(),
        }
        super().__init__(geometry=geometry)
        self._on_views = on_views
        self.on_msg(self._receive)

    def show(self, x: Floats) -> None:
        self.shades = np.round(255 * np.sqrt(x)).astype(np.uint8).tobytes()

    def _receive(self, _: object, content: dict[str, Any], buffers: object) -> None:
        self._on_views(content["views"])
