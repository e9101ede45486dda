"""Gauges for S, δ, each mode's match and the volume."""

import ipywidgets as w
from matplotlib.figure import Figure

from ..analysis.design import Design
from ..export.gauges import gauge_list, gauges, paper_figures
from ..model.checks import instance
from ..plots.cards import saved
from ..plots.style import FAINT, INK, KINEMATIC, plain
from .panel import Panel, guarded


class GaugePanel(Panel):
    """S, δ, each desired mode's match and the volume of a design. Set `design` to show another."""

    def __init__(self, design: Design) -> None:
        self._design, self._dials = instance(design, Design, "design", "a Design"), w.HTML()
        self.lay_out(self._dials)
        self._show()

    @property
    def design(self) -> Design:
        return self._design

    @design.setter
    def design(self, design: Design) -> None:
        self._design = instance(design, Design, "design", "a Design")
        self._show()

    @guarded
    def _show(self) -> None:
        self._dials.value = gauges(self._design, paper_figures(self._design.problem))

    def _name(self) -> str:
        return self._design.problem.name

    def _picture(self) -> bytes:
        dials = gauge_list(self._design, paper_figures(self._design.problem))
        figure = Figure((6, 0.2 + 0.32 * len(dials)), layout="constrained")
        ax = figure.subplots()
        for number, dial in enumerate(dials):
            ax.barh([number] * 2, [1, dial.at(dial.value)], 0.35, color=[FAINT, KINEMATIC])
            ax.text(1.02, number, dial.text, va="center")
            if dial.mark is not None:
                ax.plot(dial.at(dial.mark), number, "|", color=INK, markersize=14)
        ax.set_yticks(range(len(dials)), [plain(dial.name[:40]) for dial in dials])
        ax.set(xticks=[], ylim=(len(dials) - 0.5, -0.5), frame_on=False)
        ax.tick_params(length=0)
        return saved(figure)
