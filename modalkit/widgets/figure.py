"""A matplotlib Axes on an ipympl canvas. It fits its column, and follows the theme."""

from typing import Any
from unittest import mock

from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from ..plots.style import INK, KINEMATIC, MUTED
from .canvas import Scripted, widget_script
from .elements import column
from .loop import LOCK

with mock.patch("matplotlib.use"):  # or the import would change the user's own backend
    from ipympl.backend_nbagg import Canvas, FigureManager

_ON_DARK = {INK: "#dde2e8", MUTED: "#9aa5b1", KINEMATIC: "#56b4e9"}
_ON_LIGHT = {dark: light for light, dark in _ON_DARK.items()}
_LEFT, _RIGHT, _BOTTOM = 56, 14, 38  # px around the Axes
_BORDERS = 8  # px that ipympl puts beside a canvas
_AROUND = 540  # px of the screen's height that the rest of a panel takes, and JupyterLab


class _Probe(Scripted):
    _esm = widget_script("probe")


class LiveFigure:
    def __init__(self, least_height: int, top: int) -> None:
        """Sizes are pixels, and `top` is the room above the Axes."""
        self._least_height, self._top, self._is_dark = least_height, top, False
        size = 340, least_height
        figure = Figure((size[0] / 100, size[1] / 100), dpi=100, facecolor="none")
        self.canvas: Any = Canvas(figure)
        self._manager = FigureManager(self.canvas, 0)
        self.canvas.header_visible = self.canvas.footer_visible = False
        self.canvas.toolbar_visible = self.canvas.resizable = False
        # ipympl's stand-in picture for a canvas that is drawn before it is shown comes out broken.
        self.canvas.syncing_data_url, self.canvas.size = False, size
        self.ax = figure.add_axes(self._axes_box(*size))
        probe = _Probe({"room": self._fit}).add_class("mk-plain")
        self.widget = column(probe, self.canvas, kind="mk-figure")

    def draw(self) -> None:
        self._restyle()
        self.canvas.draw()

    def close(self) -> None:
        """Closing the canvas alone would leave its toolbars, and with them the figure."""
        for toolbar in (self.canvas.toolbar, self._manager.toolbar):
            toolbar.layout.close()
            toolbar.close()

    def _fit(self, width: int, screen_height: int, is_dark: bool) -> None:
        width = min(max(width - _BORDERS, 150), 1000)
        height = max(self._least_height, min(screen_height - _AROUND, round(0.85 * width)))
        with LOCK:
            self._is_dark = is_dark
            self._restyle()
            self.ax.set_position(self._axes_box(width, height))
            self.canvas.handle_resize({"width": width, "height": height})

    def _axes_box(self, width: int, height: int) -> tuple[float, float, float, float]:
        across, up = width - _LEFT - _RIGHT, height - _BOTTOM - self._top
        return _LEFT / width, _BOTTOM / height, across / width, up / height

    def _restyle(self) -> None:
        ax, colours = self.ax, _ON_DARK if self._is_dark else _ON_LIGHT
        ink, muted = colours.get(INK, INK), colours.get(MUTED, MUTED)
        ax.set_facecolor("none")
        ax.tick_params(which="both", color=muted, labelcolor=ink, labelsize=8)
        ax.spines[:].set_color(muted)
        legend = ax.get_legend()
        for text in (ax.xaxis.label, ax.yaxis.label, *(legend.get_texts() if legend else ())):
            text.set(color=ink, fontsize=8.5)
        ax.xaxis.labelpad = ax.yaxis.labelpad = 2
        for line in (*ax.lines, *(legend.findobj(Line2D) if legend else ())):
            if colour := colours.get(str(line.get_color())):
                line.set_color(colour)
