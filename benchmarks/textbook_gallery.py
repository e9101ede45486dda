"""The picture of textbook.py: each part, beside its hand design if it has one."""

import math

import shapely
from matplotlib.figure import Figure
from shapely.plotting import patch_from_polygon

import modalkit as mk

PART, BY_HAND, BASE, ACTIVE = "#1f5f9e", "#7b8490", "#d5d9de", "#e8710a"
COLUMNS = 4


def save_gallery(parts, hands, path):
    if not parts:
        return
    rows = math.ceil(len(parts) / COLUMNS)
    figure = Figure(figsize=(16, rows * (2.55 if hands else 3.3)), layout="constrained")
    cells = figure.subfigures(rows, COLUMNS, squeeze=False, wspace=0.07, hspace=0.05).flat
    for cell, (name, part) in zip(cells, parts.items(), strict=False):
        problem, stiffness = part.task, part.support_stiffness
        unit = problem.units.stiffness
        if name in hands:
            left, right = cell.subplots(1, 2)
            by_hand = mk.support_stiffness(hands[name])
            title = mk.examples.CATALOGUE[name].title
            cell.suptitle(f"{title}: {stiffness / by_hand:.1f} ×", fontsize=16, weight="bold")
            draw(left, beams_of(hands[name]), part, BY_HAND, f"by hand, {by_hand:,.0f} {unit}")
        else:
            right = cell.subplots()
            cell.suptitle(problem.name, fontsize=16, weight="bold")
        draw(right, part.outline, part, PART, f"modalkit, {stiffness:,.0f} {unit}")
    figure.savefig(path, dpi=110)


def beams_of(design):
    structure = design.problem.structure
    lines = shapely.linestrings(structure.ends)
    beams = shapely.buffer(lines, structure.widths / 2, cap_style="flat")
    widest = structure.widths == structure.widths.max()
    joints = shapely.buffer(shapely.points(structure.ends[widest]), structure.widths.max() / 2)
    feet = shapely.points(structure.nodes[design.problem.fixed_dofs // 3])
    pads = shapely.buffer(feet, structure.widths.max() / 2, cap_style="square")
    return shapely.union_all([*beams, *joints.flat, *pads])


def draw(axes, shape, part, colour, caption):
    problem = part.task
    axes.add_patch(patch_from_polygon(problem.domain, facecolor="#f4f5f7", linewidth=0))
    axes.add_patch(patch_from_polygon(shape, facecolor=colour, edgecolor=colour, linewidth=0.25))
    if colour == PART:
        axes.add_patch(patch_from_polygon(shape & part.base.shape, facecolor=BASE, linewidth=0))
    axes.plot(*problem.structure.nodes[problem.active_nodes].T, "o", color=ACTIVE, markersize=3.5)
    left, bottom, right, top = (part.outline | problem.domain).buffer(4).bounds
    axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal", xticks=[], yticks=[])
    axes.set_xlabel(caption, color=colour, fontsize=11)
    axes.set_frame_on(False)
