"""The synthesis panel: it wires the controls to a stepper, and the stepper to the views."""

import time
from collections.abc import Callable
from typing import Any

import ipywidgets as w
import numpy as np

from ..analysis.design import Design
from ..export import scenes
from ..export.gauges import gauges, paper_figures
from ..model.problem import Problem
from ..plots.cards import design_card, problem_card
from ..synthesis.mu import doubt_on
from ..synthesis.settings import DEFAULTS
from ..synthesis.stepper import Stepper
from ._canvas import Canvas
from ._controls import Controls
from ._live_spectrum import LiveSpectrum
from ._loop import LOCK, Loop
from ._status import progress_words
from .elements import button, echo, on_input, row, styled, title
from .panel import Panel, doubts, guarded, marked

_SLICE = 0.02  # s of stepping between two pictures of the structure
_BREATH = 0.002  # s between slices, in which the browser's messages are handled
_SLOW_RUN = 8.0  # s for a whole run in slow motion
_SPIKES = "A spike is a shake, which lets vanished beams return."
_READABLE = 0.2  # s between changes of the numbers and words


class SynthesisPanel(Panel):
    """Watch a mechanism form, and steer it with sliders.

    It takes a problem, or a design to go on from, and the settings of `synthesize`. With
    `autostart`, it runs as soon as it is shown.
    """

    _HEAVY = ("_spectrum", "_controls")

    def __init__(
        self, problem: Problem | Design, *, autostart: bool = False, **settings: Any
    ) -> None:
        self._opened, start = None, {}
        if isinstance(problem, Design):
            self._opened, start, problem = problem, {"start": problem}, problem.problem
            settings = _for_method({**self._opened.settings, "start": None} | settings)
        with doubts():
            self._stepper = stepper = Stepper(problem, **settings | start)
        self._problem, self._settings, self._autostart = problem, settings, autostart
        self._earlier: Design | None = None  # what the timeline has gone back to
        self._on_rest: Callable[[], None] = lambda: None
        self._loop, self._settle = Loop(self._advance, _BREATH), Loop(self._catch_up, 0.05)
        self._due = self._next_words = 0.0
        self._paper, self._note = paper_figures(problem), stepper._note

        self._controls = controls = Controls(stepper)
        self._run = button("Run", "Optimise until the run ends", self.run, primary=True)
        self._pause = button("Pause", "Stop after this step", self.pause)
        self._step = button("Step", "Take one step", self.step)
        self._reset = button("Reset", "Start again, with the sliders as they are", self.reset)
        self._canvas = Canvas(
            {"views": self._on_views},
            geometry=scenes.geometry(problem),
            shades=scenes.shades(self.design.x),
        )
        self._spectrum, self._gauges = LiveSpectrum(problem), w.HTML(layout={"width": "420px"})
        figures = styled(w.VBox([self._gauges, self._spectrum.canvas]), "mk-right")
        buttons = row(self._run, self._pause, self._step, self._reset, kind="mk-tight")
        left = styled(w.VBox([row(title(problem.name), buttons), self._canvas]), "mk-left")
        left.layout.overflow = "hidden"
        self.lay_out(row(left, figures), *controls.rows)

        on_input(controls.mu, self._set_mu)
        on_input(controls.volume, lambda value: self._retarget("volume_fraction", value))
        on_input(controls.nu, lambda _: self._set_nu(by_hand=True))
        on_input(controls.scheduled, lambda _: self._set_nu(by_hand=False))
        on_input(controls.timeline, self._scrub)
        on_input(controls.method, lambda _: self.reset())
        on_input(controls.seed, lambda _: self.reset())
        self._show(final=True)

    @property
    def design(self) -> Design:
        """What the panel shows now."""
        with LOCK:
            return self._earlier or self._opened or self._stepper.design

    @property
    def running(self) -> bool:
        return self._loop.running

    @guarded
    def run(self) -> None:
        """Optimise in the background. Outside Jupyter, it returns when the run ends."""
        self._take_up()
        if not self._stepper.done:
            self._due = self._next_words = time.perf_counter()
            self._loop.start()

    @guarded
    def pause(self) -> None:
        self._loop.stop()
        self._show(final=True)

    @guarded
    def step(self) -> None:
        self._take_up()
        self._stepper.step()
        self._show(final=True)

    @guarded
    def reset(self) -> None:
        """Go back to the start, with the controls as they are now."""
        self._loop.stop()
        with doubts():
            self._stepper = Stepper(self._problem, **self._present_settings())
        self._earlier = self._opened = None
        self._show(final=True)

    def _present_settings(self) -> dict[str, Any]:
        controls, stepper = self._controls, self._stepper
        chosen = {"method": controls.method.value, "seed": controls.seed.value, "nu": self._nu()}
        targets = {"mu": stepper.mu, "volume_fraction": stepper.volume_fraction}
        return _for_method(self._settings | chosen | targets)

    def _take_up(self) -> None:
        """Make what is on screen the design to go on from."""
        if self._earlier:
            self._stepper.rewind(len(self._earlier.history))
        self._earlier = self._opened = None

    @guarded
    def _advance(self) -> bool:
        """One slice of a run. It says whether there is more to do."""
        stepper, now = self._stepper, time.perf_counter()
        pace = _SLOW_RUN / stepper.iterations if self._controls.slow.value else 0.0
        if pace and now < self._due:
            return True
        until, self._due = now + _SLICE, max(self._due, now - _SLICE) if pace else now
        while not stepper.done and self._due < until and time.perf_counter() < until:
            stepper.step()
            self._due += pace
        if stepper.done:
            self._loop.stop()
        self._show(final=stepper.done)
        return not stepper.done

    @guarded
    def _set_mu(self, largest: float) -> None:
        self._note, largest = "", float(f"{largest:.4g}")
        self._retarget("mu", np.divide(self._stepper.mu, np.max(self._stepper.mu)) * largest)

    @guarded
    def _retarget(self, key: str, value: Any) -> None:
        finished = self._opened or (self._stepper.done and not self._earlier)
        setattr(self._stepper, key, value)
        self._next_words = 0
        if finished:
            self.run()
        elif not self.running:
            self._show(final=False)

    @guarded
    def _set_nu(self, by_hand: bool) -> None:
        if by_hand:
            echo(self._controls.scheduled, value=False)
        self._stepper.nu = self._nu()

    def _nu(self) -> Any:
        if not self._controls.scheduled.value:
            return self._controls.nu.value
        given: Any = self._settings.get("nu")
        same_method = self._controls.method.value == self._settings.get("method", "gradient")
        return given if np.ndim(given) and same_method else None

    @guarded
    def _scrub(self, iteration: int) -> None:
        self._loop.stop()
        back = iteration < self._stepper.iteration
        self._earlier = self._stepper.design_at(iteration) if back else None
        self._show(final=False)

    @guarded
    def _on_views(self, views: int) -> None:
        if not views:  # the output was cleared, so nobody is watching
            self._loop.stop()
        elif self._autostart:
            self._autostart = False
            self.run()
        elif not self.running:
            self._show_words(self.design)

    def _show(self, final: bool) -> None:
        """The structure at once. Words and plot follow as often as they can be afforded."""
        design, now = self.design, time.perf_counter()
        self._canvas.shades = scenes.shades(design.x)
        if not self.running or now >= self._next_words:
            self._next_words = now + _READABLE
            self._show_words(design)
        if final or self._spectrum.due:
            self._show_spectrum()
        elif not self.running:
            self._settle.start()
        if final:
            self._on_rest()

    @guarded
    def _catch_up(self) -> bool:
        waiting = not self._spectrum.due
        if not waiting:
            self._show_spectrum()
        return waiting

    def _show_spectrum(self) -> None:
        self._settle.stop()
        run = self._opened if self._opened and self._opened.history else self._stepper.design
        cursor = len(self._earlier.history) if self._earlier else None
        steps = len(run.history) if run is self._opened else self._stepper.iterations
        self._spectrum.show(run, max(steps, len(run.history)), cursor)

    def _show_words(self, design: Design) -> None:
        stepper, controls = self._stepper, self._controls
        self._status.value = self._words(design)
        self._gauges.value = gauges(design, self._paper)
        self._show_buttons()
        at = len(design.history) if self._earlier else stepper.iteration
        echo(controls.timeline, max=max(stepper.iterations, stepper.iteration), value=at)
        if controls.scheduled.value:
            echo(controls.nu, value=float(f"{stepper.nu:.2g}"))

    def _show_buttons(self) -> None:
        over = self._stepper.done and not self._earlier
        self._run.disabled = self._step.disabled = self.running or over
        self._pause.disabled = not self.running

    def _words(self, design: Design) -> str:
        stepper, shortfalls = self._stepper, "; ".join(design.shortfalls)
        verdict = "Sound." if design.sound else f"Not sound: {shortfalls}."
        onward = " Move μ or the volume to go on from here."
        if self._earlier:
            words = f"<b>Back at step {len(design.history)}.</b> {progress_words(design)} "
            words += "Run goes on from here, and forgets the later steps."
        elif self._opened:
            words = (
                marked("good" if design.sound else "warn", f"A finished design. {verdict}") + onward
            )
        elif not design.history:
            kind = "random start" if design.settings["start"] is None else "start"
            words = f"This is the {kind}. Press <b>Run</b>."
        elif stepper.done:
            words = marked("good" if design.sound else "warn", stepper.status) + onward
        else:
            state = "Running" if self.running else "Paused"
            words = f"<b>{state}.</b> At step {stepper.iteration}. {progress_words(design)}"
        shaken = design.settings.get("method") == "gradient" and stepper.iteration > 50
        note = self._note or _SPIKES * (shaken and self.running)
        doubt = doubt_on(stepper.mu, self._problem)
        return f"{words} {marked('warn', doubt) if doubt else marked('note', note)}"

    def _fail(self, error: Exception) -> None:
        self._loop.stop()
        self._show_buttons()
        super()._fail(error)

    def _release(self) -> None:
        self._loop.stop()
        self._settle.stop()
        self._spectrum.close()

    def _name(self) -> str:
        return self._problem.name

    def _picture(self) -> bytes:
        begun = self._opened or self._stepper.iteration
        return design_card(self.design) if begun else problem_card(self._problem)


def _for_method(settings: dict[str, Any]) -> dict[str, Any]:
    """Without what belongs to the other method."""
    known = DEFAULTS.get(settings.get("method", "gradient"), DEFAULTS["paper"])
    foreign = DEFAULTS["paper"].keys() - known.keys()
    return {key: value for key, value in settings.items() if key not in foreign}
