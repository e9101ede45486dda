"""All panels under one row of tabs. Each is made when its tab is first opened."""

from typing import Any

import ipywidgets as w

from ..analysis.design import Design
from ..files import toml
from ..files.problem_file import problem_tables, problem_text
from ..model.problem import Problem
from ._editor import EditorPanel, starter
from ._files import FilePanel
from ._loop import LOCK
from ._modes import ModePanel
from ._part import PartPanel
from ._pull import PullPanel
from ._study import StudyPanel
from ._synthesis import SynthesisPanel
from .elements import on_input, styled
from .panel import Panel, doubts, guarded

_TABS = ("Synthesis", "Modes", "Pull", "Problem", "Study", "Part")
_PORTABLE = ("method", "seed", "iterations")  # settings that suit any problem


class Workbench(Panel):
    """Watch a mechanism form, steer it, pull on it, draw another, compare many, and make a part.

    It takes a problem or a design, and the settings of `synthesize`. Without either it opens
    on the problem editor. With `autostart`, it runs as soon as it is shown.
    """

    def __init__(
        self, problem: Problem | Design | None = None, *, autostart: bool = False, **settings: Any
    ) -> None:
        first = SynthesisPanel(
            starter() if problem is None else problem, autostart=autostart, **settings
        )
        self._panels: dict[str, Any] = {}
        self._pages = {name: w.VBox() for name in _TABS}
        options = {"options": _TABS, "value": "Problem" if problem is None else "Synthesis"}
        self._tabs = styled(w.ToggleButtons(**options), "mk-tabs")
        self._files = files = FilePanel(first.design)
        files._source, files._problem_text = lambda: self.design, self._problem_text
        files._on_upload = self._open
        self.lay_out(self._tabs, *self._pages.values(), files.widget)
        self._install(first)
        on_input(self._tabs, lambda _: self._show())
        self._show()

    @property
    def design(self) -> Design:
        """What the workbench shows now."""
        with LOCK:
            shown = getattr(self._panels.get(self._tab), "design", None)
            return shown or self._synthesis.design

    @property
    def problem(self) -> Problem:
        """The problem of that design."""
        return self.design.problem

    @property
    def running(self) -> bool:
        return self._synthesis.running

    def run(self) -> None:
        """Optimise in the background. Outside Jupyter, it returns when the run ends."""
        self._synthesis.run()

    def pause(self) -> None:
        self._synthesis.pause()

    def step(self) -> None:
        self._synthesis.step()

    def reset(self) -> None:
        """Go back to the start, with the controls as they are now."""
        self._synthesis.reset()

    def _install(self, synthesis: SynthesisPanel) -> None:
        self._synthesis, synthesis._on_rest = synthesis, self._show
        self._place("Synthesis", synthesis)

    def _place(self, name: str, panel: Panel | None) -> None:
        old = self._panels.pop(name, None)
        self._pages[name].children = [panel.widget] if panel else []
        self._panels |= {name: panel} if panel else {}
        if old:
            old.close()

    def _open(self, thing: Problem | Design, autostart: bool = False) -> None:
        """Nothing is given up until the new panel stands."""
        old, present = self._synthesis._problem, self._synthesis._present_settings()
        settings = {key: present.get(key) for key in _PORTABLE if isinstance(thing, Problem)}
        new = SynthesisPanel(thing, autostart=autostart, **settings)
        new._controls.slow.value = self._synthesis._controls.slow.value
        self._install(new)
        changed = problem_tables(new._problem) != problem_tables(old)
        for name in ("Modes", "Pull", "Part", *["Study"] * changed):
            self._place(name, None)
        if changed and "Problem" in self._panels:
            self._panels["Problem"]._open(new._problem)
        self._tabs.value = "Synthesis"

    @guarded
    def _show(self) -> None:
        self._tab = tab = self._tabs.value
        design = self._synthesis.design
        for name, page in self._pages.items():
            page.layout.display = None if name == tab else "none"
        self._status.value = self._files._status.value = ""
        if tab not in self._panels:
            self._place(tab, self._make(tab, design))
        elif tab in ("Modes", "Pull", "Part"):
            self._panels[tab]._open(design)

    def _make(self, tab: str, design: Design) -> Panel:
        if tab == "Problem":
            editor = EditorPanel(self._aimed_problem())
            editor._on_run = lambda problem: self._open(problem, autostart=True)
            return editor
        if tab == "Study":
            study = StudyPanel(design.problem, **self._synthesis._present_settings())
            study._settings = lambda: self._synthesis._present_settings()
            study._on_open, study._work_on.layout.display = self._open, None
            return study
        return {"Modes": ModePanel, "Pull": PullPanel, "Part": PartPanel}[tab](design)

    def _aimed_problem(self) -> Problem:
        """The problem with the sliders' targets."""
        stepper = self._synthesis._stepper
        with doubts():
            return self._synthesis._problem.replace(
                mu=stepper.mu, volume_fraction=stepper.volume_fraction
            )

    def _problem_text(self) -> str:
        """In the editor it is the drawing as it stands, faults and all."""
        if self._tabs.value == "Problem":
            return toml.written(self._panels["Problem"]._sketch.tables)
        return problem_text(self._aimed_problem())

    def _release(self) -> None:
        for panel in (*self._panels.values(), self._files):
            panel.close()
        self._panels = {name: panel for name, panel in self._panels.items() if name == self._tab}
        self._pages = {}

    def _name(self) -> str:
        return self.problem.name

    def _picture(self) -> bytes:
        return bytes(self._panels.get(self._tab, self._synthesis)._picture())
