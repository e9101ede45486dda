"""A matplotlib Axes on an ipympl canvas, for any theme."""

from typing import Any
from unittest import mock

from matplotlib.figure import Figure

with mock.patch("matplotlib.use"):  # or the import would change the user's own backend
    from ipympl.backend_nbagg import Canvas, FigureManager

GREY = "#7f8a98"  # it reads on light and on dark


class LiveFigure:
    def __init__(self, width: int, height: int, top: int) -> None:
        """Sizes are pixels, and `top` is the room above the Axes."""
        figure = Figure((width / 100, height / 100), dpi=100, facecolor="none")
        self.canvas: Any = Canvas(figure)
        self._manager = FigureManager(self.canvas, 0)
        self.canvas.header_visible = self.canvas.footer_visible = False
        self.canvas.toolbar_visible = self.canvas.resizable = False
        # ipympl's stand-in picture for a canvas that is drawn before it is shown comes out broken.
        self.canvas.syncing_data_url, self.canvas.size = False, (width, height)
        box = (54 / width, 36 / height, 1 - 68 / width, 1 - (36 + top) / height)
        self.ax = figure.add_axes(box)

    def restyle(self) -> None:
        ax = self.ax
        ax.set_facecolor("none")
        ax.tick_params(which="both", colors=GREY, labelsize=8)
        ax.spines[:].set_color(GREY)
        legend = ax.get_legend()
        for text in (ax.xaxis.label, ax.yaxis.label, *(legend.get_texts() if legend else ())):
            text.set(color=GREY, fontsize=8.5)
        ax.xaxis.labelpad = ax.yaxis.labelpad = 2

    def close(self) -> None:
        """Closing the canvas alone would leave its toolbars, and with them the figure."""
        for toolbar in (self.canvas.toolbar, self._manager.toolbar):
            toolbar.layout.close()
            toolbar.close()
