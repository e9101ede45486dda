"""Parts: the shape to make, and a flat part's motion out of its plane."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from ..analysis.motion import LargeMotion
from ..analysis.soundness import similarity_text
from ..model.arrays import norms
from ..model.checks import instance
from ..model.errors import ProblemError
from ..model.space_beam import SPACE_BEAM
from ..model.structure import require_planar
from ..parts.part import Part
from . import motions
from .cards import caption, caption_height, saved
from .drawing import Drawing
from .modes import draw_bent
from .style import ACTIVE, INK, MUTED, PARASITIC, axes, figure_text, judged_title, ratio_text, title
from .view import OBLIQUE, Angles

_FROM_ABOVE = (OBLIQUE[0], 32.0)


def part(part: Part, ax: Axes | None = None, *, view: Angles | None = None) -> Axes:
    """The shape to make, to scale, with the active nodes, its size and its figures.

    Parameters
    ----------
    part : Part
        A flat one is drawn as its outline, and a spatial one as its rods and base.
    ax : Axes, optional
        Where to draw. By default, in a new figure.
    view : (azimuth, elevation), optional
        From where a space frame is seen, in degrees from x and above the x-y plane.

    Examples
    --------
    >>> part = mk.make_part(mk.examples.by_hand("guide"), progress=False)
    >>> print(mk.plots.part(part).get_title())
    λ₂/μ = ...,  S = ... in the plane, ... in space
    support stiffness 273 N/mm,  ... × ... × 10 mm
    """
    problem = instance(part, Part, "part", "a Part").fused.problem
    structure, drawing = problem.structure, Drawing(axes(ax), problem, view)
    size = np.ptp(part.bounds, axis=0).tolist()
    figures = f"S = {figure_text(part.fused.selectivity)}"
    if structure.is_planar:
        _draw_outline(drawing, part)
        size.append(part.depth)
        figures += f" in the plane, {figure_text(part.in_space.selectivity)} in space"
    else:
        _draw_solid(drawing, part)
    active = drawing.view.on_page(structure.nodes[problem.active_nodes])
    drawing.ax.plot(*active.T, "o", color=ACTIVE, markersize=3.5)
    sides = " × ".join(f"{side:.4g}" for side in size)
    facts = f"{sides} {problem.units.after_length}"
    if structure.is_planar and any(mode.stroke for mode in problem.modes):
        support = f"{figure_text(part.support_stiffness)} {problem.units.stiffness}"
        facts = f"support stiffness {support},  {facts}"
    judged_title(drawing.ax, not part.shortfalls, ratio_text(part.fused) + figures, facts)
    return drawing.ax


def out_of_plane(part: Part, ax: Axes | None = None, *, view: Angles | None = None) -> Axes:
    """The softest motion of a flat part out of its plane, over its beams at rest.

    Parameters
    ----------
    part : Part
        A flat one.
    ax : Axes, optional
        Where to draw. By default, in a new figure.
    view : (azimuth, elevation), optional
        From where it is seen, in degrees from x and above its plane.

    Examples
    --------
    >>> part = mk.make_part(mk.examples.by_hand("guide"), progress=False)
    >>> mk.plots.out_of_plane(part).get_title()
    'out of the plane: λ = ... N/mm'
    """
    problem = instance(part, Part, "part", "a Part").fused.problem
    require_planar(problem.structure, "The picture of a motion out of the plane")
    space = part.in_space
    if space.motion is None or not len(space.out_of_plane):
        raise ProblemError("The base holds every active node, so none can leave the plane.")
    drawing = Drawing(axes(ax), problem, _FROM_ABOVE if view is None else view)
    lift = norms(space.motion[:, SPACE_BEAM.translations]).max()
    scale = 0.2 * problem.structure.size / lift if lift else None
    draw_bent(drawing, SPACE_BEAM, space.motion, part.fused.x, PARASITIC, scale=scale)
    stiffness = f"{figure_text(space.out_of_plane[0])} {problem.units.stiffness}"
    title(drawing.ax, f"out of the plane: λ = {stiffness}")
    return drawing.ax


def part_card(thing: Part, kind: str = "png", dpi: int = 90) -> bytes:
    """With the motion out of the plane beside it, if that is the softest unwanted one."""
    figures = [f"δ = {similarity_text(thing.fused.similarity)}"]
    if thing.fused.problem.material.strength:
        figures += [str(stroke) for stroke in [*thing.strokes, thing.combined_stroke] if stroke]
    text = "\n".join([*(f"{sentence}." for sentence in figures), *thing.warnings])
    count = 2 if thing.in_space.softest_is_out_of_plane else 1
    width = 3.5 + 3 * count
    figure = Figure((width, 4.6 + caption_height(width, text)), layout="constrained")
    part(thing, figure.add_subplot(1, count, 1))
    if count == 2:
        out_of_plane(thing, figure.add_subplot(1, count, 2))
    caption(figure, text, PARASITIC if thing.shortfalls else INK)
    return saved(figure, kind, dpi)


def motion_card(motion: LargeMotion) -> bytes:
    figure = Figure(motions.SIZE, layout="constrained")
    motions.large_motion(motion, motions.six_axes(figure))
    caption(figure, motion.status, PARASITIC if motion.limits else MUTED)
    return saved(figure)


def _draw_outline(drawing: Drawing, part: Part) -> None:
    from ..parts.outline import rings

    loops = [drawing.view.on_page(np.vstack([ring, ring[:1]])) for ring in rings(part.outline)]
    path = Path.make_compound_path(*(Path(loop, closed=True) for loop in loops))
    drawing.ax.add_patch(PathPatch(path, facecolor=INK, linewidth=0))


def _draw_solid(drawing: Drawing, part: Part) -> None:
    """The faces that look towards the eye, lit from above and painted from back to front."""
    points, triangles = part.solid
    corners, view = points[triangles], drawing.view
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(norms(normals), 1e-300)[:, None]
    facing = view.faces_the_eye(normals)
    corners, normals = corners[facing], normals[facing]
    near = view.nearness(corners)
    light = 0.5 + 0.5 * view.on_page(normals) @ [-0.4, 0.9]
    white = 0.55 * light + 0.35 * (1 - near.mean(axis=1))
    colours = to_rgb(INK) + white[:, None] * (1 - np.array(to_rgb(INK)))
    order = np.argsort(near.min(axis=1), kind="stable")
    faces = list(view.on_page(corners[order]))
    drawing.ax.add_collection(PolyCollection(faces, color=colours[order], linewidths=0.2))
    drawing.ax.autoscale_view()
