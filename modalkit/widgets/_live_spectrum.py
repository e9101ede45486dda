"""The spectrum of a running optimisation, on an ipympl canvas."""

import time
from typing import Any
from unittest import mock

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from ..analysis._design import Design
from ..plots._spectrum import draw_spectrum, prepare_spectrum
from ..plots._style import MUTED

with mock.patch("matplotlib.use"):  # or the import would change the user's own backend
    from ipympl.backend_nbagg import Canvas, FigureManager

_SHARE = 0.2  # of the time, at most, goes into drawing while a run is on


class LiveSpectrum:
    def __init__(self, problem) -> None:
        figure = Figure((4.4, 2.6), dpi=100, facecolor="none")
        self.canvas: Any = Canvas(figure)
        self._manager = FigureManager(self.canvas, 0)
        self.canvas.header_visible = self.canvas.footer_visible = False
        self.canvas.toolbar_visible = self.canvas.resizable = False
        self._ax = ax = figure.add_axes((0.135, 0.16, 0.83, 0.74), facecolor="none")
        prepare_spectrum(ax, problem, MUTED)  # a grey that reads on light and dark themes
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True))
        ax.yaxis.set_minor_locator(NullLocator())
        ax.tick_params(labelsize=8)
        for label in (ax.xaxis.label, ax.yaxis.label):
            label.set_fontsize(9)
        self._next = 0.0

    def show(self, design: Design, steps: int, *, now: bool) -> None:
        """Redraw for a run of `steps` steps. Unless `now`, only if it is time to."""
        began = time.perf_counter()
        if began < self._next and not now:
            return
        ax = self._ax
        for artist in [*ax.lines, *ax.collections]:
            artist.remove()
        m = design.problem.pseudo_mobility
        if design.history:
            draw_spectrum(ax, design.history, m)
        values: list[Any] = [design.eigenvalues[: m + 4], np.atleast_1d(design.settings["mu"])]
        values += [line.get_ydata() for line in ax.lines if line.get_transform() is ax.transData]
        ax.set(xlim=(0, steps), ylim=(min(map(min, values)) / 2, max(map(max, values)) * 2))
        self.canvas.draw()
        self._next = began + max((time.perf_counter() - began) / _SHARE, 0.25)

    def close(self) -> None:
        for toolbar in (self.canvas.toolbar, self._manager.toolbar):
            toolbar.layout.close()
            toolbar.close()
