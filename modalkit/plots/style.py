"""Colours and small helpers that all plots share. The colours are Okabe and Ito's."""

import numpy as np
from matplotlib.axes import Axes

from ..model.text import printable

INK = "#24313f"
FAINT = "#c9d1da"
MUTED = "#6b7785"
KINEMATIC = "#0072b2"
PARASITIC = "#d55e00"
DESIRED = "#009e73"
ACTIVE = "#e69f00"
SERIES = (DESIRED, "#cc79a7", "#56b4e9", ACTIVE, KINEMATIC, PARASITIC)


def axes(ax: Axes | None, size: tuple[float, float] = (5.5, 4.2)) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def plain(text: str) -> str:
    """A user's text, safe from being read as mathematics."""
    return printable(text).replace("$", r"\$")


def title(ax: Axes, text: str) -> None:
    ax.set_title(plain(text), fontsize="medium")


def chart_style(ax: Axes) -> None:
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color=MUTED, alpha=0.2, linewidth=0.6)


def subscript(number: int) -> str:
    return str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


def figure_text(value: float) -> str:
    """Three or more significant digits, without an exponent where none is needed."""
    if 100 <= abs(value) < 1e7:
        return f"{value:,.0f}"
    return f"{value:#.3g}" if np.isfinite(value) else str(value)
