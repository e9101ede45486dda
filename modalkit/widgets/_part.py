"""The part panel: finish a design, look at its outline and stress, check it, and download it."""

import html
from functools import partial
from typing import Any

import ipywidgets as w
import numpy as np

from ..analysis.design import Design
from ..analysis.soundness import similarity_text
from ..export import scenes
from ..export.by_suffix import exported
from ..model.checks import instance
from ..parts.finishing import Finisher
from ..parts.part import Part
from ..parts.strokes import unit_stroke
from ..plots.cards import design_card
from ..plots.parts import motion_card, part_card
from ..plots.style import figure_text
from ._canvas import Canvas
from ._files import Transfer
from ._loop import Loop
from .elements import button, control, echo, on_input, row, styled, typed_value
from .panel import Panel, guarded, marked

_LENGTHS = {
    "fillet": ("Fillet", "The radius of inner corners", "usual"),
    "holes": ("Holes", "The diameter of mounting holes in the base", "none"),
    "min_feature": ("Finest", "The finest wall or gap that you can make", "any"),
}
_DOWNLOADS = {
    ".dxf": "The outline, for a cutter or CAD",
    ".svg": "The outline, at true scale",
    ".stl": "The solid, for a printer",
    ".3mf": "The solid, for a printer",
    ".csv": "The beams with their nodes",
}


class PartPanel(Panel):
    """Turn a design into a part, or look at a part that `make_part` has made."""

    def __init__(self, design: Design | Part) -> None:
        self._part = design if isinstance(design, Part) else None
        design = self._part.source if self._part else design
        self._source = instance(design, Design, "design", "a Design or a Part")
        self._loop, problem = Loop(self._advance, 0.02), self._source.problem
        self._finisher: Finisher | None = None
        self._canvas = Canvas({}, tool="part", **scenes.plain_state(problem, self._source.x))
        self._make = button(
            "Make part", "Search for a design of whole beams", self.run, primary=True
        )
        self._stop = button("Stop", "Keep the best part so far", self.stop)
        self._view = styled(w.ToggleButtons(options=["Outline", "Stress"]), "mk-tools")
        unit, names = problem.units.length, problem.mode_names
        self._lengths = {
            key: control(
                w.Text,
                name,
                f"{meaning}, in {unit}",
                "field",
                placeholder=usual,
                continuous_update=False,
            )
            for key, (name, meaning, usual) in _LENGTHS.items()
        }
        for key, field in self._lengths.items():
            field.layout.flex = "1 1 100px"
            field.value = (
                "" if getattr(self._part, key, None) is None else f"{getattr(self._part, key):g}"
            )
            on_input(field, lambda _: self._reshape())
        options = [(name, number) for number, name in enumerate(names)]
        self._mode = control(
            w.Dropdown, "Mode", "The desired mode to move in", "option", options=options
        )
        self._stroke = control(
            w.FloatSlider, f"Stroke ({unit})", "The largest motion of an active node", "slider",
            step=None, readout_format=".3g",
        )  # fmt: skip
        self._transfer, self._facts = styled(Transfer(), "mk-hidden"), w.HTML()
        self._chart = w.Image(format="png", layout={"display": "none", "max_width": "100%"})
        self._actions = [
            button("Large motion", "Follow this mode to the slider's stroke", self._follow),
            button("Check shape", "Analyse the outline in plane stress", self._check),
            *(
                button(s[1:].upper(), tip, partial(self._download, s))
                for s, tip in _DOWNLOADS.items()
            ),
        ]
        side = [
            row(self._make, self._stop, self._view, kind="mk-tight"),
            row(*self._lengths.values(), kind="mk-tight"),
            row(self._mode, self._stroke, kind="mk-tight"),
            self._facts,
            row(*self._actions[:2], kind="mk-tight"),
            row(*self._actions[2:], self._transfer, kind="mk-tight"),
        ]
        right = styled(w.VBox(side, layout={"flex": "0 1 400px"}), "mk-side")
        self.lay_out(row(styled(self._canvas, "mk-left"), right, kind="mk-top"), self._chart)
        on_input(self._view, lambda _: self._draw())
        on_input(self._mode, lambda _: self._move(new_mode=True))
        on_input(self._stroke, lambda _: self._move(new_mode=False))
        self._show()

    @property
    def part(self) -> Part | None:
        """The part on screen, or None before one is made."""
        return self._part

    @property
    def design(self) -> Design:
        return self._part.design if self._part else self._source

    @property
    def running(self) -> bool:
        return self._loop.running

    @guarded
    def run(self) -> None:
        """Search in the background. Outside Jupyter, it returns when the search ends."""
        self._shape()
        self._finisher = Finisher(self._source, True, None, 0)
        self._make.disabled, self._stop.disabled = True, False
        self._status.value = "<b>Searching.</b>"
        self._loop.start()

    @guarded
    def stop(self) -> None:
        self._loop.stop()
        if self._finisher and (self._finisher.best or self._finisher.done):
            self._part = self._finisher.part(**self._shape())
        self._show()

    def _open(self, design: Design) -> None:
        """Another design of the same problem."""
        if design.x is not self._source.x:
            self._source, self._part, self._finisher = design, None, None
            self.stop()

    @guarded
    def _advance(self) -> bool:
        finisher = self._finisher
        if finisher is None or finisher.done:
            self.stop()
            return False
        finisher.step()
        self._canvas.show(**scenes.plain_state(self._source.problem, finisher.x))
        self._status.value = (
            f"<b>Searching.</b> Round {finisher.round} of {finisher.rounds}: {finisher.status}."
        )
        return True

    def _shape(self) -> dict[str, Any]:
        shape: dict[str, Any] = {
            key: typed_value(field.value, key) if field.value.strip() else None
            for key, field in self._lengths.items()
        }
        Part(design=self._source, source=self._source, **shape)  # it may refuse them
        return shape

    @guarded
    def _reshape(self) -> None:
        shape = self._shape()
        if self._part and not self.running:
            self._part = self._part.replace(**shape)
            echo(self._view, value="Outline")
            self._show()

    @guarded
    def _move(self, new_mode: bool) -> None:
        if new_mode:
            self._fit_stroke()
        echo(self._view, value="Stress")
        self._draw()

    def _fit_stroke(self) -> None:
        if self._part:
            usable = self._part.default_stroke(self._mode.value)
            echo(self._stroke, min=-1.5 * usable, max=1.5 * usable, value=usable)

    @guarded
    def _show(self) -> None:
        self._make.disabled, self._stop.disabled = False, True
        for part in (*self._actions, self._view, self._mode, self._stroke):
            part.disabled = self._part is None
        self._chart.layout.display, self._facts.value = "none", ""
        if self._part is None:
            self._canvas.show(**scenes.plain_state(self._source.problem, self._source.x))
            self._status.value = "Press <b>Make part</b> to replace the grey beams by whole ones."
            return
        self._fit_stroke()
        self._draw()
        notes = " ".join(self._part.warnings)
        self._status.value = (
            marked("warn", notes) if notes else marked("good", "The part is ready.")
        )

    @guarded
    def _draw(self) -> None:
        if (part := self._part) is None:
            return
        problem, fused = part.design.problem, part.fused
        moved, stroke = unit_stroke(fused, self._mode.value), self._stroke.value
        stress_unit = f"{problem.units.force}/{problem.units.length}²"
        peak, strength = abs(stroke) * moved.stress.max(), problem.material.strength
        if self._view.value == "Outline":
            self._canvas.show(**scenes.outline_state(part))
        else:
            top = strength or moved.stress.max() * self._stroke.max
            self._canvas.show(**scenes.stress_state(moved, stroke, top, f"{top:.3g} {stress_unit}"))
        force = stroke * np.vdot(moved.forces, moved.displacements)
        lines = [
            f"S <b>{figure_text(fused.selectivity)}</b> (the design had "
            f"{figure_text(part.source.selectivity)}), "
            f"δ <b>{similarity_text(fused.similarity)}</b>",
            html.escape(f"At this stroke: force {force:.3g} {problem.units.force}, ")
            + marked(
                "warn" if strength and peak > 1.001 * strength else "",
                f"stress {peak:.3g} {stress_unit}",
            ),
        ]
        for limit in part.strokes if strength else ():
            words = f"{limit.mode}: usable to ±{limit.stroke:.3g} {problem.units.after_length}"
            words += ", limited by the beam at "
            lines.append(html.escape(f"{words}({limit.point[0]:.4g}, {limit.point[1]:.4g})"))
        if not strength:
            lines.append(marked("note", "Give the material a strength to see the usable stroke."))
        self._facts.value = "<br>".join(lines)

    @guarded
    def _follow(self) -> None:
        if self._part:
            self._status.value = "<b>Following the motion.</b>"
            motion = self._part.large_motion(self._mode.value, self._stroke.value)
            self._chart.value, self._chart.layout.display = motion_card(motion), None
            self._status.value = html.escape(motion.status)

    @guarded
    def _check(self) -> None:
        if self._part:
            self._status.value = "<b>Meshing the outline.</b>"
            self._status.value = f"<pre>{html.escape(repr(self._part.check_shape()))}</pre>"

    @guarded
    def _download(self, suffix: str) -> None:
        if self._part:
            self._transfer.download(self._name(), suffix, exported(self._part, suffix))

    def _fail(self, error: Exception) -> None:
        self._loop.stop()
        self._make.disabled, self._stop.disabled = False, True
        super()._fail(error)

    def _release(self) -> None:
        self._loop.stop()

    def _name(self) -> str:
        return self._source.problem.name

    def _picture(self) -> bytes:
        return part_card(self._part) if self._part else design_card(self._source)
