"""Deformed shapes and modes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..analysis.deformation import Deformation
from ..analysis.design import Design
from ..analysis.soundness import similarity_text
from ..model.checks import instance, positive, whole
from ..model.problem import mode_number
from .structures import VISIBLE, draw_arrows, draw_beams, draw_legend, draw_nodes, draw_vectors
from .style import DESIRED, FAINT, INK, KINEMATIC, PARASITIC, axes, figure_text, subscript, title

_SAMPLES = 9  # points along each bent beam


def deformed(
    deformation: Deformation, ax: Axes | None = None, *, scale: float | None = None
) -> Axes:
    """Bent beams over the shape at rest, with the forces as arrows.

    `scale` magnifies the motion. By default the largest is drawn as 8% of the structure's size.
    """
    instance(deformation, Deformation, "deformation", "the result of design.deform")
    scale = None if scale is None else positive(scale, "scale")
    ax = axes(ax)
    scale = _draw_bent(ax, deformation, scale, INK)
    problem, forces = deformation.problem, deformation.forces[:, :2]
    if (loaded := forces.any(axis=1)).any():
        tails = (problem.structure.nodes + scale * deformation.displacements[:, :2])[loaded]
        draw_vectors(
            ax,
            tails,
            forces[loaded] / np.abs(forces).max() * 0.16 * problem.structure.size,
            PARASITIC,
        )
    title(ax, f"{deformation.desired_share:.1%} desired motion, drawn × {figure_text(scale)}")
    return ax


def eigenmode(design: Design, index: int = 0, ax: Axes | None = None) -> Axes:
    """The eigenmode with the given number from 0: blue if kinematic, orange if parasitic."""
    instance(design, Design, "design", "a Design")
    index = whole(index, "index", 0, len(design.eigenvalues) - 1)
    kinematic = index < design.problem.pseudo_mobility
    ax = axes(ax)
    _draw_bent(
        ax,
        design.displace(design.eigenmodes[:, index]),
        None,
        KINEMATIC if kinematic else PARASITIC,
    )
    kind = "kinematic" if kinematic else "parasitic"
    title(ax, f"λ{subscript(index + 1)} = {figure_text(design.eigenvalues[index])}, {kind}")
    return ax


def eigenmodes(design: Design, axs: Sequence[Axes] | None = None) -> list[Axes]:
    """One eigenmode on each Axes: by default the kinematic ones and the softest parasitic one."""
    instance(design, Design, "design", "a Design")
    if axs is None:
        import matplotlib.pyplot as plt

        count = design.problem.pseudo_mobility + 1
        axs = plt.subplots(1, count, figsize=(3.2 * count, 3.4), layout="constrained")[1]
    return [eigenmode(design, index, ax) for index, ax in enumerate(np.asarray(axs).ravel())]


def recombination(design: Design, mode: int | str = 0, ax: Axes | None = None) -> Axes:
    """A desired mode φ̄ beside its best fit φ̄′ from the kinematic eigenmodes."""
    problem = instance(design, Design, "design", "a Design").problem
    number = mode_number(problem, mode)
    ax = axes(ax)
    draw_beams(ax, problem, problem.structure.ends, design.x, FAINT)
    draw_nodes(ax, problem, problem.structure.nodes)
    desired, fit = problem.desired_modes[:, number], design.recombined_modes[:, number]
    draw_arrows(ax, problem, desired / np.abs(desired).max(), DESIRED, width=1.9)
    draw_arrows(ax, problem, fit / np.abs(desired).max(), INK, width=0.8)
    draw_legend(ax, [("desired", DESIRED), ("recombined", INK)])
    match = similarity_text(design.mode_similarity[number])
    title(ax, f"{problem.mode_names[number]}: cosine {match}")
    return ax


def _draw_bent(ax: Axes, deformation: Deformation, scale: float | None, colour: str) -> float:
    problem, x, structure = deformation.problem, deformation.x, deformation.problem.structure
    ends = structure.ends
    motion = structure.element.bent_shape(
        ends, deformation.displacements[structure.beams], _SAMPLES
    )
    if scale is None:
        largest = np.linalg.norm(motion[x >= min(100 * VISIBLE, x.max())], axis=-1).max()
        scale = float(0.08 * problem.structure.size / largest) if largest > 0 else 1.0
    rest = np.linspace(ends[:, 0], ends[:, 1], _SAMPLES, axis=1)
    draw_beams(ax, problem, ends, x, FAINT, thickness=0.12)
    draw_beams(ax, problem, rest + scale * motion, x, colour)
    draw_nodes(ax, problem, structure.nodes + scale * deformation.displacements[:, :2])
    return scale
