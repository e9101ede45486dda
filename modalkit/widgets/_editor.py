"""The problem editor: draw a problem, and run it without writing code."""

import copy
import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets as w
import numpy as np

from ..examples import FOLDER
from ..files.problem_file import load_problem, problem_tables
from ..model.checks import instance
from ..model.errors import ProblemError
from ..model.problem import Problem
from ..plots.cards import problem_card
from . import _edits
from ._canvas import Canvas
from ._fields import HOMES, Fields
from ._sketch import Sketch, Tables
from ._synthesis import SynthesisPanel
from .elements import button, control, echo, on_input, row, styled, typed_value
from .panel import Panel, guarded, marked

_TOOLS = {
    "support": "Click a node, or drag along several, to support them.",
    "active": "Click a node, or drag along a line or around a platform, to make it active.",
    "void": "Click a cell, or drag a box, in which no beam may lie.",
    "solid": "Click a cell, or drag a box, whose beams all stay.",
    "arrow": "Drag from an active node to draw its motion in this mode.",
    "pivot": "Click the point about which this mode should rotate.",
    "erase": "Click or drag over supports, active nodes, voids and solids.",
}
_WAYS = {
    "support": {"Clamp": "x y rotation", "Pin": "x y", "Fix x": "x", "Fix y": "y"},
    "active": {"x and y": "x y", "x only": "x", "y only": "y", "x, y, rotation": "x y rotation"},
}
_MOST_CELLS = 150  # along a side; finer grids are for problem files


def starter() -> Problem:
    return load_problem(FOLDER / "_starter.toml")


class EditorPanel(Panel):
    """Draw supports, active nodes, voids, solids and desired modes, from `problem` or a sample."""

    _HEAVY = ("_fields",)

    def __init__(self, problem: Problem | None = None) -> None:
        problem = (
            starter() if problem is None else instance(problem, Problem, "problem", "a Problem")
        )
        self._sketch, self._last_whole = Sketch(problem_tables(problem)), problem
        self._past, self._at, self._mode = [self._sketch.tables], 0, 0
        self._on_run: Callable[[Problem], None] = self._run_below
        self._below: SynthesisPanel | None = None

        handlers: dict[str, Callable[..., Any]] = {
            "gesture": self._gesture,
            "undo": lambda: self._travel(-1),
            "redo": lambda: self._travel(1),
        }
        self._canvas = Canvas(handlers, tool="edit", **self._sketch.canvas_state(0, "support"))
        options = [(name.capitalize(), name) for name in _TOOLS]
        self._tool = styled(
            w.ToggleButtons(options=options, tooltips=list(_TOOLS.values())), "mk-tools"
        )
        self._way = control(w.Dropdown, "", "The directions that the tool acts on", "option")
        self._undo = button("Undo", "Undo (Ctrl+Z on the drawing)", handlers["undo"])
        self._redo = button("Redo", "Redo (Ctrl+Y on the drawing)", handlers["redo"])
        clear = button("Clear", "Remove all that is drawn, and the modes", self._clear)
        self._run = button("Solve", "Find a design for this problem", self._solve, primary=True)
        self._fields = Fields(self._typed, self._add_mode, self._pick_mode, self._remove_mode)
        actions = row(self._undo, self._redo, clear, self._run, kind="mk-tight")
        actions.layout.margin = "0 0 0 auto"
        self.lay_out(
            row(self._tool, self._way, actions, kind="mk-tight"),
            row(styled(self._canvas, "mk-left"), self._fields.widget, kind="mk-top"),
        )
        on_input(self._tool, lambda _: self._show())
        self._show()

    @property
    def problem(self) -> Problem:
        """The problem as drawn. While it has a fault, that is raised as a `ProblemError`."""
        if self._sketch.problem is None:
            raise ProblemError(self._sketch.fault)
        return self._sketch.problem

    @contextmanager
    def _editing(self) -> Iterator[Tables]:
        """A copy of the tables to change. It becomes a step that can be undone."""
        tables = copy.deepcopy(self._sketch.tables)
        try:
            yield tables
            sketch = Sketch(copy.deepcopy(tables))
            _edits.fit_tables(tables, sketch)
            if tables != self._sketch.tables:
                self._sketch = sketch if tables == sketch.tables else Sketch(tables)
                self._past[self._at + 1 :] = [tables]
                self._at += 1
        finally:
            self._show()

    @guarded
    def _open(self, problem: Problem) -> None:
        with self._editing() as tables:
            tables.clear()
            tables.update(problem_tables(problem))

    @guarded
    def _travel(self, steps: int) -> None:
        self._at = min(max(self._at + steps, 0), len(self._past) - 1)
        self._sketch = Sketch(self._past[self._at])
        self._show()

    @guarded
    def _gesture(self, start: list[float], end: list[float]) -> None:
        tool, sketch, span = self._tool.value, self._sketch, np.array([start, end], float)
        with self._editing() as tables:
            if tool in _WAYS:
                _edits.select(tables, sketch, tool, self._way.value.split(), span)
            elif tool in ("void", "solid"):
                _edits.add_box(tables, sketch, tool, span)
            elif tool == "arrow":
                _edits.draw_arrow(tables, sketch, self._mode, span)
            elif tool == "pivot":
                _edits.rotate_about(tables, sketch, self._mode, span[1])
            else:
                _edits.erase(tables, sketch, span)

    @guarded
    def _clear(self) -> None:
        with self._editing() as tables:
            tables.update({key: [] for key in ("support", "active", "void", "solid", "mode")})
            tables["target"].pop("mu", None)

    @guarded
    def _typed(self, key: str, text: str) -> None:
        with self._editing() as tables:
            if key == "name":
                tables["name"] = text
            elif key == "mode_name":
                tables["mode"][self._mode]["name"] = text
            elif key in ("ux", "uy"):
                mode = tables["mode"][self._mode]
                for other in (key, "table", "interpolate", "vector"):
                    mode.pop(other, None)
                mode.update({key: text} if text.strip() else {})
            elif key in ("mu", "volume_fraction", "strength") and not text.strip():
                tables[HOMES[key]].pop(key, None)
            elif key in HOMES:
                tables[HOMES[key]][key] = typed_value(text, key)
            else:
                self._regrid(tables, key, typed_value(text, key))

    def _regrid(self, tables: Tables, key: str, value: Any) -> None:
        (across, up), size = tables["grid"]["cells"], tables["grid"]["cell_size"]
        if key != "cell_size" and value not in range(1, _MOST_CELLS + 1):
            raise ProblemError(f"Cells must be a whole number from 1 to {_MOST_CELLS}.")
        if np.shape(value) not in ((), (2,)) or np.min(value) <= 0:
            raise ProblemError("The cell size must be one or two numbers above zero.")
        grid = {"across": across, "up": up, "cell_size": size} | {key: value}
        _edits.regrid(tables, [int(grid["across"]), int(grid["up"])], grid["cell_size"])

    @guarded
    def _add_mode(self, preset: str) -> None:
        sketch = self._sketch
        with self._editing() as tables:
            self._mode = len(tables["mode"])
            motion = {"Slide in x": {"ux": 1}, "Slide in y": {"uy": 1}}.get(preset, {})
            tables["mode"].append({"name": preset.lower() if motion else "", **motion})
            if preset == "Rotate":
                around = sketch.structure.nodes[
                    sketch.active if len(sketch.active) else slice(None)
                ]
                _edits.rotate_about(tables, sketch, self._mode, around.mean(axis=0))
                tables["mode"][-1]["name"] = "rotation"
            if tool := {"Rotate": "pivot", "Draw arrows": "arrow"}.get(preset):
                echo(self._tool, value=tool)

    @guarded
    def _pick_mode(self, number: int | None) -> None:
        self._mode = number or 0
        self._show()

    @guarded
    def _remove_mode(self) -> None:
        with self._editing() as tables:
            del tables["mode"][self._mode]

    @guarded
    def _solve(self) -> None:
        self._on_run(self.problem)

    def _run_below(self, problem: Problem) -> None:
        panel = SynthesisPanel(problem, autostart=True)
        kept = self._box.children[: -1 if self._below else None]
        self._box.children = [*kept, panel.widget]
        self._release()
        self._below = panel

    @guarded
    def _show(self) -> None:
        sketch, tool = self._sketch, self._tool.value
        self._mode = max(min(self._mode, len(sketch.tables["mode"]) - 1), 0)
        self._last_whole = sketch.problem or self._last_whole
        self._canvas.show(**sketch.canvas_state(self._mode, tool))
        self._fields.show(sketch.tables, self._mode)
        ways = tuple(_WAYS.get(tool, {}).items())
        if ways != self._way.options:
            echo(self._way, options=ways, index=0 if ways else None)
        self._way.layout.display = None if ways else "none"
        self._undo.disabled, self._redo.disabled = not self._at, self._at + 1 == len(self._past)
        self._run.disabled = sketch.problem is None
        counts = f"{len(sketch.structure.beams)} beams, {len(sketch.active_dofs)} active DoFs."
        verdict = (
            marked("warn", sketch.fault) if sketch.fault else f"{marked('good', 'Ready:')} {counts}"
        )
        self._status.value = f"{html.escape(_TOOLS[tool])}<br>{verdict}"

    def _release(self) -> None:
        if self._below:
            self._below.close()

    def _name(self) -> str:
        return str(self._sketch.tables["name"])

    def _picture(self) -> bytes:
        return problem_card(self._last_whole)
