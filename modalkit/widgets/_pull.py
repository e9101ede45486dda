"""The pull panel. The browser does the pulling; Python answers when a beam is clicked."""

import html

import ipywidgets as w
import numpy as np

from ..analysis.deformation import Deformation
from ..analysis.design import Design
from ..analysis.load_cases import Forces, load_cases
from ..analysis.presence import X_MIN
from ..export import scenes
from ..export.gauges import gauges, paper_figures
from ..model.arrays import frozen
from ..model.checks import instance
from ..plots.cards import deformation_card
from ..plots.style import figure_text
from ._canvas import Canvas
from .elements import button, row, styled
from .panel import Panel, guarded, marked


class PullPanel(Panel):
    """Drag the active nodes of a design, pin forces on them, and click beams away."""

    def __init__(self, design: Design) -> None:
        self._whole = self._design = instance(design, Design, "design", "a Design")
        self._removed: set[int] = set()
        self._forces: Forces = []
        self._paper = paper_figures(design.problem)
        self._canvas = Canvas(
            {"beam": self._toggle, "forces": self._pin},
            tool="pull",
            geometry=scenes.geometry(design.problem),
            shades=scenes.shades(design.x),
            scene=scenes.pull_scene(design, [], ()),
        )
        self._figures = w.HTML()
        self._restore = button("Restore beams", "Put back every removed beam", self._restore_all)
        side = styled(w.VBox([self._figures, self._restore]), "mk-side")
        side.layout.flex = "0 1 370px"
        self.lay_out(row(styled(self._canvas, "mk-left"), side, kind="mk-top"))
        self._show_figures()

    @property
    def design(self) -> Design:
        """The design without the beams that were clicked away."""
        return self._design

    @property
    def deformation(self) -> Deformation:
        """The deformation under the pinned forces."""
        return self._deformed(self._forces)

    def _deformed(self, forces: Forces) -> Deformation:
        nodes = self._design.problem.structure.nodes
        return self._design.deform({tuple(nodes[node]): force for node, *force in forces})

    def _open(self, design: Design) -> None:
        """Another design of the same problem."""
        if design.x is not self._whole.x:
            self._whole, self._forces = design, []
            self._restore_all()

    def _pin(self, forces: Forces) -> None:
        self._forces = forces

    def _toggle(self, beam: int) -> None:
        self._remove(self._removed ^ {beam})

    def _restore_all(self) -> None:
        self._remove(set())

    @guarded
    def _remove(self, beams: set[int]) -> None:
        design, x = self._whole, self._whole.x.copy()
        if beams:
            x[list(beams)] = X_MIN
            design = Design(design.problem, frozen(x), settings=design.settings)
        scene = scenes.pull_scene(design, self._forces, beams)
        self._design, self._removed = design, beams
        self._canvas.show(shades=scenes.shades(x), scene=scene)
        self._show_figures()

    def _show_figures(self) -> None:
        design, count = self._design, len(self._removed)
        self._figures.value = gauges(design, self._paper) + _ladder(design, self._whole)
        self._restore.disabled, self._status.value = not count, ""
        if count:
            change = f"{figure_text(self._whole.selectivity)} to {figure_text(design.selectivity)}"
            self._status.value = f"Without {count} beam{'s' * (count > 1)}, S goes from {change}. "
            if not design.sound:
                self._status.value += marked("warn", f"Not sound: {'; '.join(design.shortfalls)}.")

    def _name(self) -> str:
        return self._design.problem.name

    def _picture(self) -> bytes:
        return deformation_card(self._deformed(self._forces or load_cases(self._design)[0][1]))


def _ladder(design: Design, before: Design) -> str:
    """The lowest eigenvalues on a log axis as SVG, with rings where they were before."""
    m = design.problem.pseudo_mobility
    now, then = (np.log10(d.eigenvalues[: m + 5]) for d in (design, before))
    low, high = int(np.floor(min(now[0], then[0]))), int(np.ceil(max(now[-1], then[-1]) + 1e-9))
    across = np.linspace(75, 345, len(now))

    def up(exponent: float) -> float:
        return round(200 - 170 * (exponent - low) / (high - low), 1)

    unit = html.escape(design.problem.units.stiffness)
    parts = [
        f'<text y="14">Eigenvalues λ ({unit}): ● kinematic, ■ parasitic, ○ with all beams</text>',
        f'<rect x="50" width="315" y="{up(now[m])}" height="{up(now[m - 1]) - up(now[m]):.1f}" '
        'fill="var(--mk-good)" opacity="0.13"/>',
    ]
    for exponent in range(low, high + 1, 1 + (high - low) // 8):
        parts.append(
            f'<path d="M50 {up(exponent)}H365" stroke="var(--mk-line)"/>'
            f'<text x="45" y="{up(exponent) + 4}" text-anchor="end">10'
            f'<tspan dy="-4" font-size="9">{exponent}</tspan></text>'
        )
    for n, (x, new, old) in enumerate(zip(across, now, then, strict=True)):
        shape, colour = ("rx='5'", "accent") if n < m else ("", "warn")
        parts.append(
            f'<circle cx="{x:.0f}" cy="{up(old)}" r="8" fill="none" stroke="var(--mk-muted)"/>'
            * (design is not before)
            + f'<rect x="{x - 5:.0f}" y="{up(new) - 5}" width="10" height="10" {shape} '
            f'fill="var(--mk-{colour})"><title>{figure_text(10**new)}</title></rect>'
            f'<text x="{x:.0f}" y="218" text-anchor="middle">{n + 1}</text>'
        )
    body = "".join(parts)
    return f'<svg class="mk-ladder" viewBox="0 0 370 225" fill="var(--mk-muted)">{body}</svg>'
