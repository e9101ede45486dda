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
    """S against μ (the largest, if there is one per mode). Lines join the best sound runs.

    Parameters
    ----------
    study : Study
        From `sweep` or `load_study`.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Examples
    --------
    >>> problem = mk.examples.rotation_translation()
    >>> study = mk.sweep(problem, starts=2, iterations=3, workers=1, progress=False)
    >>> mk.plots.selectivity_by_mu(study).get_xlabel()
    'μ (N/mm)'
    """
    runs, ax = _finished(study), axes(ax, (5.5, 3.8))
    mu = np.array([np.max(run.mu) for run in runs])
    _scatter(ax, runs, mu, join=True)
    ax.set(xscale="log", xlabel=plain(f"μ ({study.problem.units.stiffness})"))
    if len(values := np.unique(mu)) <= 9:
        ax.set_xticks(values, [f"{value:g}" for value in values])
        ax.set_xticks([], minor=True)
    return ax


def selectivity_by_similarity(study: Study, ax: Axes | None = None) -> Axes:
    """S against 1 − δ, with the best designs at the top right.

    Parameters
    ----------
    study : Study
        From `sweep` or `load_study`.
    ax : Axes, optional
        Where to draw. By default, in a new figure.

    Examples
    --------
    >>> problem = mk.examples.rotation_translation()
    >>> study = mk.sweep(problem, starts=2, iterations=3, workers=1, progress=False)
    >>> mk.plots.selectivity_by_similarity(study).get_xlabel()
    '1 − δ'
    """
    runs, ax = _finished(study), axes(ax, (5.5, 3.8))
    _scatter(ax, runs, np.array([max(1 - run.similarity, 1e-16) for run in runs]), join=False)
    ax.set(xscale="log", xlabel="1 − δ")
    ax.xaxis.set_inverted(True)
    return ax


def gallery(study: Study, axs: Sequence[Axes] | None = None, *, count: int = 8) -> list[Axes]:
    """The best designs, side by side.

    Parameters
    ----------
    study : Study
        From `sweep` or `load_study`.
    axs : list of Axes, optional
        Each gets one design. By default, they are in a new figure.
    count : int
        How many designs a new figure has at most.

    Examples
    --------
    >>> problem = mk.examples.rotation_translation()
    >>> study = mk.sweep(problem, starts=2, iterations=3, workers=1, progress=False)
    >>> len(mk.plots.gallery(study))
    2
    """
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
        figures, similarity = ax.get_title().rsplit(",  ", 1)
        verdict = similarity if run.sound else f"{similarity}, not sound"
        ax.set_title(f"{figures}\n{verdict}\n{facts}", fontsize="small")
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
            values = np.unique(along[pick])
            best = [selectivity[pick & (along == value)].max() for value in values]
            ax.plot(values, best, color=colour, linewidth=1)
    if not sound.all():
        ax.plot(along[~sound], selectivity[~sound], "x", color=MUTED, label="not sound")
    ax.set(ylabel="selectivity S", yscale="log" if np.ptp(np.log10(selectivity)) > 1 else "linear")
    ax.legend(fontsize="small", framealpha=0.5, facecolor="none", edgecolor=MUTED)
    chart_style(ax)
