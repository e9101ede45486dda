"""The base: bars outside the structure that join its supports, with holes to mount it by."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ..model.arrays import Floats, Mask, norms
from ..model.problem import Problem, fixed_mask

Side = tuple[int, int]  # the axis across it, and 0 for the low end of that axis or 1 for the high
_SIDES = [(1, 0), (0, 0), (0, 1), (1, 1)]  # bottom, left, right, top


@dataclass(frozen=True)
class Base:
    """`islands` are supports within the structure, which no bar can reach."""

    shape: Any
    holes: Floats
    islands: Floats


def make_base(problem: Problem, kept: Mask, hole: float) -> Base:
    """A bar stands clear of the structure, and reaches in to each support and each held beam."""
    structure = problem.structure
    nodes, width = structure.nodes, float(structure.widths[kept].max())
    held = np.asarray(fixed_mask(problem).any(axis=1))
    used = held & np.isin(np.arange(len(nodes)), structure.beams[kept])
    frame = np.array([nodes.min(axis=0), nodes.max(axis=0)])
    on = {(a, e): np.abs(nodes[:, a] - frame[e, a]) <= structure.tolerance for a, e in _SIDES}
    thickness = max(0.06 * structure.size, 4 * width, 2.5 * hole)

    sides, inner = [], used.copy()
    for side in sorted(_SIDES, key=lambda s: (-held[on[s]].mean(), -held[on[s]].sum())):
        if (inner & on[side]).any():
            sides.append(side)
            inner &= ~on[side]
    if len(sides) == 2 and sides[0][0] == sides[1][0]:  # opposite bars need a third between them
        axis = 1 - sides[0][0]
        sides.append((axis, int(nodes[problem.active_nodes, axis].mean() < frame[:, axis].mean())))

    gaps = {s: width if held[on[s]].all() else max(0.08 * structure.size, 2 * width) for s in sides}
    outward = np.array([-1, 1])
    around = frame + outward[:, None] * width
    for axis, end in sides:
        around[end, axis] = frame[end, axis] + outward[end] * (gaps[axis, end] + thickness)
    pieces, holes = [], []
    for axis, end in sides:
        bar, along = around.copy(), 1 - axis
        bar[1 - end, axis] = around[end, axis] - outward[end] * thickness
        if len(sides) == 1:
            bar[:, along] = np.percentile(nodes[used & on[axis, end], along], [0, 100])
            bar[:, along] += outward * thickness
        pieces.append(shapely.box(*bar.ravel()))
        inset = bar + outward[:, None] * -thickness / 2
        holes += list(inset)
        spans = np.concatenate([
            structure.ends[(held & on[axis, end])[structure.beams].all(axis=1)][..., along],
            nodes[used & on[axis, end], along][:, None] + outward * width,
        ])  # fmt: skip
        for span in np.sort(spans, axis=1):
            reach = np.empty((2, 2))
            reach[:, along], reach[:, axis] = span, (frame[end, axis], inset[0, axis])
            pieces.append(shapely.box(*np.sort(reach, axis=0).ravel()))
    pad = max(width, hole)
    pieces += list(shapely.buffer(shapely.points(nodes[inner]), pad))
    links = structure.ends[(held[structure.beams].all(axis=1)) & inner[structure.beams].any(axis=1)]
    pieces += list(shapely.buffer(shapely.linestrings(links), pad)) if len(links) else []
    centres = np.reshape([*holes, *nodes[inner]], (-1, 2))
    return Base(shapely.union_all(pieces), _spaced(centres, 1.5 * hole), nodes[inner])


def _spaced(points: Floats, distance: float) -> Floats:
    kept = points[:0]
    for point in points:
        if (norms(kept - point) > distance).all():
            kept = np.vstack([kept, point])
    return kept
