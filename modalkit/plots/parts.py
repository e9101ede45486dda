"""Parts: the outline, stress, and large motions."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..analysis.deformation import Deformation
from ..analysis.large_motion import LargeMotion
from ..analysis.soundness import similarity_text
from ..model.checks import instance
from ..parts.part import Part
from .cards import caption, saved
from .structures import VISIBLE, draw_beams, draw_nodes
from .style import (
    ACTIVE,
    FAINT,
    INK,
    KINEMATIC,
    MUTED,
    PARASITIC,
    axes,
    chart_style,
    figure_text,
    plain,
    title,
)


def part(part: Part, ax: Axes | None = None) -> Axes:
    """The outline, to scale, with the active nodes."""
    from ..parts.outline import rings

    problem = instance(part, Part, "part", "a Part").design.problem
    ax = axes(ax)
    loops = [Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings(part.outline)]
    ax.add_patch(PathPatch(Path.make_compound_path(*loops), facecolor=INK, linewidth=0))
    ax.plot(*problem.structure.nodes[problem.active_nodes].T, "o", color=ACTIVE, markersize=3.5)
    ax.set_aspect("equal")
    ax.set_axis_off()
    size = np.ptp(np.reshape(part.outline.bounds, (2, 2)), axis=0)
    title(ax, f"{size[0]:.4g} × {size[1]:.4g} × {part.depth:.3g} {problem.units.after_length}")
    return ax


def stress(deformation: Deformation, ax: Axes | None = None) -> Axes:
    """The beams at rest, coloured by their greatest stress."""
    problem = instance(deformation, Deformation, "deformation", "a Deformation").problem
    ax, ends, shown = axes(ax), problem.structure.ends, deformation.x > VISIBLE
    draw_beams(ax, problem, ends, deformation.x, FAINT)
    values = deformation.stress[shown]
    order = np.argsort(values)
    lines = LineCollection(
        list(ends[shown][order]), array=values[order], cmap="magma_r", linewidths=2
    )
    ax.add_collection(lines)
    lines.set_clim(-0.1 * values.max(), values.max() or 1)
    draw_nodes(ax, problem, problem.structure.nodes)
    units = problem.units
    bar = ax.figure.colorbar(
        lines, ax=ax, shrink=0.7, label=plain(f"stress ({units.force}/{units.length}²)")
    )
    bar.ax.set_ylim(bottom=0)
    return ax


def large_motion(motion: LargeMotion, axs: Sequence[Axes] | None = None) -> list[Axes]:
    """Force, parasitic motion and selectivity against stroke, on three Axes."""
    units = instance(motion, LargeMotion, "motion", "the result of large_motion").problem.units
    if axs is None:
        import matplotlib.pyplot as plt

        axs = plt.subplots(1, 3, figsize=(9.5, 2.9), layout="constrained")[1]
    curves = {
        f"force ({units.force})": motion.force,
        f"parasitic motion ({units.length})": motion.parasitic,
        "selectivity S": motion.selectivity,
    }
    panels = list(np.asarray(axs).ravel())
    for ax, (label, values) in zip(panels, curves.items(), strict=False):
        ax.plot(motion.stroke, values, color=KINEMATIC)
        for name, at, colour in (
            ("buckling", motion.buckling, PARASITIC),
            ("contact", motion.contact, MUTED),
        ):
            if at is not None:
                ax.axvline(at, color=colour, linestyle="--", linewidth=1, label=name)
        ax.update_datalim([(0, 0), (motion.stroke[-1], 0)])
        ax.autoscale_view()
        ax.set(xlabel=plain(f"stroke ({units.length})"), ylabel=plain(label))
        chart_style(ax)
    if len(panels[0].lines) > 1:
        panels[0].legend(frameon=False, fontsize="small")
    return panels


def part_card(thing: Part, kind: str = "png", dpi: int = 90) -> bytes:
    figure = Figure((6.5, 4.6 + 0.25 * len(thing.warnings)), layout="constrained")
    part(thing, figure.subplots())
    fused = thing.fused
    text = f"S = {figure_text(fused.selectivity)}, δ = {similarity_text(fused.similarity)}"
    text += " with fused crossings."
    caption(figure, " ".join([text, *thing.warnings]), PARASITIC if thing.warnings else MUTED)
    return saved(figure, kind, dpi)


def motion_card(motion: LargeMotion) -> bytes:
    figure = Figure((9, 2.9), layout="constrained")
    large_motion(motion, list(figure.subplots(1, 3)))
    caption(figure, motion.status, MUTED if motion.complete else PARASITIC)
    return saved(figure)
