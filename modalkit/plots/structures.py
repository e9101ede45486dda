"""Problems and designs, drawn to scale."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.lines import Line2D

from ..analysis.design import Design
from ..analysis.soundness import similarity_text
from ..model.arrays import Floats
from ..model.checks import instance
from ..model.problem import Problem, fixed_mask, mode_number
from .style import ACTIVE, FAINT, INK, MUTED, SERIES, axes, figure_text, plain, title

VISIBLE = 1e-4  # beams with a smaller x are left out of pictures


def problem(problem: Problem, ax: Axes | None = None, *, mode: int | str | None = None) -> Axes:
    """The ground structure, supports and active nodes, with arrows for the desired modes.

    `mode` picks one of them, by name or by number from 0.
    """
    instance(problem, Problem, "problem", "a Problem")
    numbers = range(problem.pseudo_mobility) if mode is None else [mode_number(problem, mode)]
    ax = axes(ax)
    full = np.ones(len(problem.structure.beams))
    colour, thickness = (FAINT, 0.07) if len(full) > 60 else (MUTED, 0.15)
    draw_beams(ax, problem, problem.structure.ends, full, colour, thickness)
    draw_beams(ax, problem, problem.structure.ends, full * problem.solid_beams, MUTED)
    draw_nodes(ax, problem, problem.structure.nodes)
    for number in numbers:
        basis = problem.desired_modes[:, number]
        draw_arrows(ax, problem, basis / np.abs(basis).max(), SERIES[number % len(SERIES)])
    draw_legend(ax, [(problem.mode_names[n], SERIES[n % len(SERIES)]) for n in numbers])
    title(ax, problem.name)
    return ax


def design(design: Design, ax: Axes | None = None) -> Axes:
    """The beams, the thinner and paler the smaller their x."""
    instance(design, Design, "design", "a Design")
    ax = axes(ax)
    draw_beams(ax, design.problem, design.problem.structure.ends, design.x, INK)
    draw_nodes(ax, design.problem, design.problem.structure.nodes)
    title(ax, f"S = {figure_text(design.selectivity)},  δ = {similarity_text(design.similarity)}")
    return ax


def draw_beams(
    ax: Axes, problem: Problem, lines: Floats, x: Floats, colour: str, thickness: float = 0.22
) -> None:
    """`lines` is (beams, points, 2). `thickness` is that of a full beam, as a share of a cell."""
    shown = np.flatnonzero(x > VISIBLE)
    shown = shown[np.argsort(x[shown])]
    strength = np.sqrt(x[shown])
    colours = np.repeat(to_rgba_array(colour), len(shown), axis=0)
    colours[:, 3] = 0.2 + 0.8 * strength
    widths = min(thickness * _cell_in_points(ax, problem), 14 * thickness) * (0.3 + 0.7 * strength)
    ax.add_collection(
        LineCollection(list(lines[shown]), colors=colours, linewidths=widths, capstyle="round")
    )
    ax.update_datalim(problem.structure.nodes)
    ax.set_aspect("equal", adjustable="box")
    ax.margins(0.06)
    ax.set_axis_off()


def draw_nodes(ax: Axes, problem: Problem, positions: Floats) -> None:
    """Squares for clamps, triangles for other supports, and dots for active nodes."""
    size = float(np.clip(0.75 * _cell_in_points(ax, problem), 2.5, 7))
    fixed = fixed_mask(problem)
    for marker, nodes in (("s", fixed.all(axis=1)), ("^", fixed.any(axis=1) & ~fixed.all(axis=1))):
        ax.plot(*positions[nodes].T, marker, color=MUTED, markersize=size, markeredgewidth=0)
    active = positions[problem.active_nodes].T
    ax.plot(
        *active,
        "o",
        color=ACTIVE,
        markersize=size,
        markeredgecolor=INK,
        markeredgewidth=0.4,
        zorder=5,
    )


def draw_arrows(ax: Axes, problem: Problem, mode: Floats, colour: str, width: float = 1.0) -> None:
    """Arrows at the active nodes for a mode (q,) whose largest entry is about 1."""
    motion = np.zeros(problem.structure.dofs)
    motion[problem.active_dofs] = mode
    nodes = problem.active_nodes
    arrows = (
        motion.reshape(-1, problem.structure.element.node_dofs)[nodes, :2]
        * problem.structure.size
        * (0.16 if len(nodes) < 12 else 0.1)
    )
    width *= 1.0 if len(nodes) < 12 else 0.55
    draw_vectors(ax, problem.structure.nodes[nodes], arrows, colour, width)


def draw_vectors(ax: Axes, tails: Floats, arrows: Floats, colour: str, width: float = 1.0) -> None:
    ax.quiver(
        *tails.T, *arrows.T, color=colour, angles="xy", scale_units="xy", scale=1,
        units="inches", width=0.025 * width, minlength=0, zorder=4, clip_on=False, in_layout=False,
    )  # fmt: skip
    ax.update_datalim(tails + arrows)
    ax.autoscale_view()


def draw_legend(ax: Axes, entries: list[tuple[str, str]]) -> None:
    handles = [Line2D([], [], color=colour, linewidth=2) for _, colour in entries]
    labels = [" " + plain(label[:24]) for label, _ in entries]  # a leading _ would hide it
    ax.legend(
        handles, labels, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, frameon=False,
        fontsize="small", handlelength=1.2, handletextpad=0.2, columnspacing=1,
    )  # fmt: skip


def _cell_in_points(ax: Axes, problem: Problem) -> float:
    structure = problem.structure
    room = np.array(ax.bbox.size) * 72 / ax.figure.dpi
    span = np.maximum(np.ptp(structure.nodes, axis=0), 0.01 * problem.structure.size)
    return float((room / span).min() * np.quantile(structure.lengths, 0.25))
