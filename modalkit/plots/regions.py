"""A problem's outline, voids, solids and bases, behind its beams."""

from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Polygon

from .drawing import Drawing
from .style import MUTED, PARASITIC

_STYLES: dict[str, dict[str, Any]] = {
    "outline": {"facecolor": "#f5f7fa", "edgecolor": MUTED, "linewidth": 0.8, "linestyle": ":"},
    "solid": {"facecolor": "#aab4c0", "edgecolor": MUTED, "linewidth": 0.6},
    "base": {"facecolor": "#e4e8ed", "edgecolor": MUTED, "linewidth": 0.6, "hatch": "////"},
    "void": {"facecolor": "#fdf3ec", "edgecolor": PARASITIC, "linewidth": 0.7, "linestyle": "--"},
}


def draw_regions(drawing: Drawing) -> list[tuple[str, Any]]:
    """Returns a legend's entry for each kind that there is."""
    regions, structure = drawing.problem.regions, drawing.problem.structure
    kinds = {
        "outline": [] if regions.outline is None else [regions.outline],
        "solid": regions.solids,
        "base": regions.bases,
        "void": regions.voids,  # last, as a bolt hole lies within a solid
    }
    margin = 0.03 * structure.size
    around = structure.nodes.min(axis=0) - margin, structure.nodes.max(axis=0) + margin
    entries: list[tuple[str, Any]] = []
    for kind, members in kinds.items():
        style = _STYLES[kind]
        edge = {"color": style["edgecolor"], "linestyle": style.get("linestyle"), "linewidth": 0.9}
        for region in members:
            if not structure.is_planar:
                drawing.box(np.clip(region.bounds, *around), **edge)
                continue
            layer = 3 if region in regions.bolt_holes else 0.5  # over the solid's beams
            patch = Polygon(drawing.view.on_page(region.ring), zorder=layer, **style)
            if kind == "void":  # it may reach far beyond the design, and must not shrink that
                drawing.ax.add_artist(patch)
            else:
                drawing.ax.add_patch(patch)
        if members:
            entries.append(
                (kind, Patch(**style) if structure.is_planar else Line2D([], [], **edge))
            )
    return entries
