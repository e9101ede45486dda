"""Regions from files: the closed loops of a DXF drawing, an airfoil, or a table of points."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from ..model.arrays import Floats, norms
from ..model.boxes import inside
from ..model.checks import instance, positive
from ..model.errors import ProblemError, reworded, warn
from ..model.limits import MOST_POLYGON_POINTS, MOST_REGIONS, check_count
from ..model.polygons import checked_polygon
from ..model.text import printable, rough_point_text, shown
from ..model.units import length_unit
from .drawings.dxf import Drawn, is_dxf, read_dxf, solid_lines
from .drawings.loops import closed_loops
from .drawings.network import GAP, size_of
from .lengths import conversion, millimetres_in, tidy
from .tables.point_list import is_airfoil, read_points
from .text import Document, Link, as_path, read_document

RegionTable = dict[str, Any]  # {"polygon": [[x, y], ...]} or {"circle": [x, y, r]}


@dataclass(frozen=True)
class Shape:
    """A closed loop, and the loops within it."""

    edge: RegionTable
    holes: list[RegionTable]


def read_regions(name: str, data: bytes, length: str = "mm", **options: Any) -> list[Shape]:
    """The shapes in an uploaded file, the largest first. See `shapes_in`."""
    return shapes_in(Document(name, bytes(data)), length, **options)


def read_region_file(
    path: str | PathLike[str], length: str, **options: Any
) -> tuple[list[RegionTable], list[RegionTable]]:
    """The edges of the shapes in a file, and the holes of them all. See `shapes_in`."""
    document = path.read() if isinstance(path, Link) else read_document(as_path(path))
    shapes = shapes_in(document, length, **options)
    return [shape.edge for shape in shapes], [hole for shape in shapes for hole in shape.holes]


def shapes_in(
    document: Document, length: str, *, chord: Any = None, layer: Any = None, unit: Any = None
) -> list[Shape]:
    """The shapes in a file, the largest first, in the unit `length`.

    `chord` scales them about the origin to that extent in x. `layer` picks layers of a
    drawing. `unit` is the file's own unit, if it states none or a wrong one.
    """
    try:
        if is_dxf(document):
            loops = _drawn_loops(document, length, layer, unit)
        else:
            loops = _listed_loops(document, length, layer, unit, chord)
        if chord is not None:
            extent = np.ptp(np.concatenate(loops)[:, 0])
            loops = [loop * positive(chord, "chord") / (extent or 1) for loop in loops]
        return _nested(loops)
    except ProblemError as error:
        if error.file:
            raise
        raise reworded(error, f"{printable(document.name)}: {error}", file=document.name) from None


def _drawn_loops(document: Document, length: str, layer: Any, unit: Any) -> list[Floats]:
    everything = read_dxf(document, length, layer, unit)
    drawn = solid_lines(everything)
    paths = [each.curves for each in drawn]
    size = size_of([curve for path in paths for curve in path])
    for path in paths:
        points = np.concatenate(path)
        if np.ptp(points[:, 2]) > GAP * size:
            raise ProblemError(
                f"the curve at {rough_point_text(points[0])} does not lie in the xy plane. "
                "Draw the outline flat, or project it onto that plane.",
                points=points[:1, :2],
            )
    try:
        loops = closed_loops([[curve[:, :2] for curve in path] for path in paths])
    except ProblemError as error:
        layers = sorted({each.layer for each in drawn})
        if len(layers) == 1:
            raise
        cure = f"Or give the outline's layer, out of {', '.join(map(shown, layers[:30]))}."
        raise reworded(error, f"{error} {cure}") from None
    if not loops:
        raise ProblemError("its curves enclose nothing. Draw a closed outline.")
    if len(drawn) < len(everything):
        _doubt_dashed([each for each in everything if each.is_dashed], loops, document)
    return loops


def _doubt_dashed(dashed: list[Drawn], loops: list[Floats], document: Document) -> None:
    """A dashed loop around all the rest is more likely the outline than a centre line."""
    points = np.concatenate(loops)
    corners = np.array([points.min(axis=0), points.max(axis=0)])
    for each in dashed:
        ring = np.concatenate(each.curves)[:, :2]
        is_closed = norms(ring[0] - ring[-1]) <= GAP * size_of([ring])
        if is_closed and inside(corners, np.array([ring.min(axis=0), ring.max(axis=0)]), 0).all():
            warn(
                f"{printable(document.name)}: the dashed loop through {rough_point_text(ring[0])} "
                "is left out. If it is the outline, draw it as a continuous line."
            )
            return


def _listed_loops(
    document: Document, length: str, layer: Any, unit: Any, chord: Any
) -> list[Floats]:
    document.require_text("an outline", "Export the outline as DXF, or its points as CSV.")
    if layer is not None:
        raise ProblemError("only a DXF drawing has layers. Remove layer.")
    if unit is not None:
        millimetres = length_unit(instance(unit, str, "unit", "text")).millimetres
        scale = conversion(millimetres, unit, length, document)
        return [loop * scale for loop in read_points(document, None)]
    loops = read_points(document, length)
    points = np.concatenate(loops)
    is_normalised = is_airfoil(points, document) and points[:, 0].max() < 2
    if chord is None and is_normalised and (millimetres_in(length) or np.inf) < 100:
        warn(
            f"{printable(document.name)} is an airfoil with a chord of 1 {length}. Give its true "
            "size beside the file's name, as in chord = 200."
        )
    return loops


def _nested(loops: list[Floats]) -> list[Shape]:
    """A loop within another is a hole of it, and a loop within a hole is a shape again."""
    import shapely

    check_count(len(loops), MOST_REGIONS, "it", "closed loops")
    tables = [_table(loop) for loop in loops]
    for table in tables:
        if "polygon" in table:
            checked_polygon(table["polygon"], "the outline")  # it may cross itself
    polygons = np.array([shapely.Polygon(loop) for loop in loops])
    areas = shapely.area(polygons)
    outer, inner = shapely.STRtree(polygons).query(polygons, "covers")
    shapes: dict[int, Shape] = {}
    for loop in np.argsort(-areas, kind="stable"):
        around = outer[(inner == loop) & (areas[outer] > areas[loop])]
        nearest = around[areas[around].argmin()] if len(around) else None
        if nearest in shapes:
            shapes[nearest].holes.append(tables[loop])
        else:
            shapes[loop] = Shape(tables[loop], [])
    return list(shapes.values())


def _table(loop: Floats) -> RegionTable:
    if len(loop) < 3:
        raise ProblemError(
            f"the outline at {rough_point_text(loop[0])} has fewer than three points. Add more.",
            points=loop[:1],
        )
    if circle := _circle(loop):
        return {"circle": circle}
    check_count(len(loop), MOST_POLYGON_POINTS, "a loop", "points")
    return {"polygon": tidy(loop, np.ptp(loop, axis=0).max()).tolist()}


def _circle(loop: Floats) -> list[float] | None:
    """[x, y, r] if the loop is a circle, whether drawn as one, as arcs or as a spline."""
    middle = loop.mean(axis=0)
    offsets = loop - middle
    # |p - c|² = r² is linear in c and r² - |c|².
    terms = np.column_stack([2 * offsets, np.ones(len(loop))])
    centre = np.linalg.lstsq(terms, norms(offsets) ** 2)[0][:2]
    radii, sides = norms(offsets - centre), norms(offsets - np.roll(offsets, 1, axis=0))
    radius = radii.mean()
    if np.ptp(radii) > 1e-7 * radius or sides.max() > 0.09 * radius:  # sides of up to 5°
        return None
    return [float(value) for value in tidy(np.r_[middle + centre, radius], radius)]
