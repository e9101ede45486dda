"""The live panel: it wires the controls to a stepper, and the stepper to the views."""

import functools
import html
import time
from collections.abc import Callable
from typing import Any

import ipywidgets as w
import numpy as np

from ..analysis._design import Design
from ..model._checks import ProblemError
from ..model._problem import Problem
from ..plots._cards import design_card
from ..synthesis._settings import DEFAULTS
from ..synthesis._stepper import Stepper
from ._canvas import StructureCanvas
from ._controls import Controls, styled
from ._gauges import gauges
from ._live_spectrum import LiveSpectrum
from ._loop import Loop

_SLICE = 0.025  # s of stepping between two pictures of the structure
_SLOW_RUN = 8.0  # s for a whole run in slow motion
_READABLE = 0.12  # s between changes of the numbers and words


def _guarded(action: Callable[..., Any]) -> Callable[..., Any]:
    """Act under the lock, and show a failure in the panel: Jupyter would hide it in a log."""

    @functools.wraps(action)
    def guarded(self: "Workbench", *arguments: Any) -> Any:
        with self._loop.lock:
            try:
                return None if self._closed else action(self, *arguments)
            except Exception as error:
                self._loop.stop()
                kind = "" if isinstance(error, ProblemError) else f"{type(error).__name__}: "
                self._status.value = (
                    f'<span class="mk-warn">Stopped.</span> {kind}{html.escape(str(error))}'
                )
                self._controls.show_state(running=False, done=self._stepper.done)
                return None

    return guarded


class Workbench:
    """Watch a mechanism form, and steer it with sliders.

    It takes the settings of `synthesize`. With `autostart`, it runs as soon as it is shown.
    """

    def __init__(self, problem: Problem, *, autostart: bool = False, **settings: Any) -> None:
        self._stepper = Stepper(problem, **settings)
        self._settings, self._autostart = settings, autostart
        self._loop = Loop(lambda: bool(self._advance()))
        self._closed = self._echoing = False
        self._due = self._next_words = 0.0

        self._controls = controls = Controls(self._stepper)
        self._canvas = StructureCanvas(problem, self._on_views)
        self._spectrum = LiveSpectrum(problem)
        self._gauges, self._status = w.HTML(), styled(w.HTML(), "mk-status")
        title = styled(w.HTML(html.escape(problem.name)), "mk-title")
        figures = styled(w.VBox([self._gauges, self._spectrum.canvas]), "mk-right")
        rows = [[title, controls.buttons], [styled(self._canvas, "mk-left"), figures]]
        boxes = [styled(w.HBox(row), "mk-row") for row in rows]
        self._box = styled(w.VBox([*boxes, *controls.rows, self._status]), "mk-bench")

        controls.run.on_click(lambda _: self.run())
        controls.pause.on_click(lambda _: self.pause())
        controls.step.on_click(lambda _: self.step())
        controls.reset.on_click(lambda _: self.reset())
        for control in (controls.mu, controls.nu, controls.volume, controls.scheduled):
            control.observe(self._on_slider, "value")
        for control in (controls.method, controls.seed):
            control.observe(lambda _: self.reset(), "value")
        self._show(everything=True)

    @property
    def design(self) -> Design:
        """What the panel shows now."""
        with self._loop.lock:
            return self._stepper.design

    @property
    def running(self) -> bool:
        return self._loop.running

    @property
    def widget(self) -> w.VBox:
        """The panel as an ipywidget, to place among others."""
        return self._box

    def run(self) -> None:
        """Optimise in the background. Outside Jupyter, it returns when the run ends."""
        if not self._closed and not self._stepper.done:
            self._due = time.perf_counter()
            self._loop.start()

    @_guarded
    def pause(self) -> None:
        self._loop.stop()
        self._show(everything=True)

    @_guarded
    def step(self) -> None:
        self._stepper.step()
        self._show(everything=True)

    @_guarded
    def reset(self) -> None:
        """Go back to the start, with the controls as they are now."""
        self._loop.stop()
        controls, old = self._controls, self._stepper.design
        settings = {**self._settings, "method": controls.method.value, "seed": controls.seed.value}
        settings |= {
            "mu": self._stepper.mu,
            "volume_fraction": self._stepper.volume_fraction,
            "nu": self._nu(),
        }
        for key in DEFAULTS["paper"].keys() - DEFAULTS[settings["method"]].keys():
            settings.pop(key, None)
        self._stepper = Stepper(old.problem, **settings)
        self._show(everything=True)

    @_guarded
    def close(self) -> None:
        """Stop, and free the panel's widgets. `design` stays."""
        self._loop.stop()
        self._closed = True
        self._spectrum.close()
        _close(self._box)

    def __repr__(self) -> str:
        return f"<Workbench for {self.design.problem.name!r}>"

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        """The live view, and a picture for those who read the notebook without a kernel."""
        live = {} if self._closed else self._box._repr_mimebundle_()
        return {**live, "text/plain": repr(self), "image/png": design_card(self.design)}

    @_guarded
    def _advance(self) -> bool:
        """One slice of a run. It says whether there is more to do."""
        stepper, now = self._stepper, time.perf_counter()
        pace = _SLOW_RUN / stepper.iterations if self._controls.slow.value else 0.0
        if pace and now < self._due:
            return True
        until, self._due = now + _SLICE, max(self._due, now - _SLICE)
        while not stepper.done and self._due < until and time.perf_counter() < until:
            stepper.step()
            self._due += pace
        if stepper.done:
            self._loop.stop()
        self._show(everything=stepper.done)
        return not stepper.done

    @_guarded
    def _on_slider(self, change: Any) -> None:
        if self._echoing:
            return
        controls, stepper, was_done = self._controls, self._stepper, self._stepper.done
        if change.owner is controls.mu:
            stepper.mu = np.divide(stepper.mu, np.max(stepper.mu)) * change.new
        elif change.owner is controls.volume:
            stepper.volume_fraction = change.new
        else:
            if change.owner is controls.nu:
                controls.scheduled.value = False
            stepper.nu = self._nu()
        if was_done and not stepper.done:
            self.run()
        elif not self.running:
            self._show(everything=False)

    def _nu(self) -> Any:
        if not self._controls.scheduled.value:
            return self._controls.nu.value
        given: Any = self._settings.get("nu")
        return given if np.ndim(given) else None

    def _on_views(self, views: int) -> None:
        self._loop.settle_here()
        if not views:  # the cell was run again or cleared, so nobody is watching
            self._loop.stop()
        elif self._autostart:
            self._autostart = False
            self.run()
        elif not self.running:
            self._controls.show_state(running=False, done=self._stepper.done)

    def _show(self, everything: bool) -> None:
        stepper, design, now = self._stepper, self._stepper.design, time.perf_counter()
        self._canvas.show(design.x)
        self._controls.show_state(self.running, stepper.done)
        if everything or not self.running or now > self._next_words:
            self._next_words = now + _READABLE
            self._gauges.value = gauges(design)
            self._status.value = self._words(design)
            if self._controls.scheduled.value:
                self._echoing = True
                self._controls.nu.value = float(f"{stepper.nu:.2g}")
                self._echoing = False
        self._spectrum.show(design, max(stepper.iterations, stepper.iteration), now=everything)

    def _words(self, design: Design) -> str:
        stepper = self._stepper
        if not design.history:
            return "This is the random start. Press <b>Run</b>."
        text = html.escape(stepper.status)
        if stepper.done:
            kind = "mk-good" if design.sound else "mk-warn"
            return f'<span class="{kind}">{text}</span> Move μ or the volume to go on from here.'
        return f"<b>{'Running' if self.running else 'Paused'}.</b> {text}"


def _close(widget: w.Widget) -> None:
    for part in (
        *getattr(widget, "children", ()),
        *filter(None, (getattr(widget, key, None) for key in ("layout", "style"))),
    ):
        _close(part)
    widget.close()
