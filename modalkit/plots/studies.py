"""The runs of a study, side by side."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..model.checks import instance, whole
from ..model.errors import ProblemError
from ..studies.study import Run, Study
from . import structures
from .style import KINEMATIC, MUTED, PARASITIC, SERIES, axes, chart_style, figure_text, plain


def selectivity_by_mu(study: Study, ax: Axes | None = None) -> Axes:
    """S against μ (the largest, if there is one per mode). Lines join the best sound runs."""
    runs, ax = _finished(study), axes(ax, (5.5, 3.8))
    mu = np.array([np.max(run.mu) for run in runs])
    _scatter(ax, runs, mu, join=True)
    ax.set(xscale="log", xlabel=plain(f"μ ({study.problem.units.stiffness})"))
    if len(values := np.unique(mu)) <= 9:
        ax.set_xticks(values, [f"{value:g}" for value in values])
        ax.set_xticks([], minor=True)
    return ax


def selectivity_by_similarity(study: Study, ax: Axes | None = None) -> Axes:
    """S against 1 − δ, with the best designs at the top right."""
    runs, ax = _finished(study), axes(ax, (5.5, 3.8))
    _scatter(ax, runs, np.array([max(1 - run.similarity, 1e-16) for run in runs]), join=False)
    ax.set(xscale="log", xlabel="1 − δ")
    ax.xaxis.set_inverted(True)
    return ax


def gallery(study: Study, axs: Sequence[Axes] | None = None, *, count: int = 8) -> list[Axes]:
    """The best designs, one on each Axes, or `count` of them in a new figure."""
    runs = _finished(study)
    if axs is None:
        import matplotlib.pyplot as plt

        count = min(whole(count, "count", 1), len(runs))
        rows, columns = -(-count // 4), min(count, 4)
        _, axs = plt.subplots(
            rows, columns, figsize=(2.7 * columns, 3 * rows), layout="constrained"
        )
        runs = runs[:count]
    panels = list(np.asarray(axs).ravel())
    for ax in panels:
        ax.set_axis_off()
    for run, ax in zip(runs, panels, strict=False):
        structures.design(run.design, ax)
        facts = f"μ = {figure_text(np.max(run.mu))}, volume ≤ {run.volume_fraction:g}"
        ax.set_title(
            f"{ax.get_title()}\n{facts}{'' if run.sound else ', not sound'}", fontsize="small"
        )
        if not run.sound:
            ax.title.set_color(PARASITIC)
    return panels


def _finished(study: Study) -> list[Run]:
    runs = instance(study, Study, "study", "a Study").ranking
    if not runs:
        raise ProblemError("No run of the study has finished, so there is nothing to draw.")
    return runs


def _scatter(ax: Axes, runs: list[Run], along: np.ndarray, join: bool) -> None:
    selectivity, sound = (
        np.array([run.selectivity for run in runs]),
        np.array([run.sound for run in runs]),
    )
    fractions = np.array([run.volume_fraction for run in runs])
    colours = (KINEMATIC, *SERIES)
    for number, fraction in enumerate(np.unique(fractions[sound])):
        pick, colour = sound & (fractions == fraction), colours[number % len(colours)]
        ax.plot(
            along[pick],
            selectivity[pick],
            "o",
            color=colour,
            alpha=0.7,
            markersize=5,
            label=f"sound, volume ≤ {fraction:g}",
        )
        if join:
            values, first = np.unique(along[pick], return_index=True)  # the runs come best first
            ax.plot(values, selectivity[pick][first], color=colour, linewidth=1)
    if not sound.all():
        ax.plot(along[~sound], selectivity[~sound], "x", color=MUTED, label="not sound")
    ax.set(ylabel="selectivity S", yscale="log" if np.ptp(np.log10(selectivity)) > 1 else "linear")
    ax.legend(fontsize="small", framealpha=0.5, facecolor="none", edgecolor=MUTED)
    chart_style(ax)
