"""The part's shape in the plane: one outline with holes."""

from typing import Any

import numpy as np
import shapely

from ..model.arrays import Floats, Mask
from ..model.errors import ProblemError
from ..model.structure import Structure
from ..model.text import rough_point_text
from .base import Base

_ARC = 4  # straight pieces in a quarter circle


def outline(structure: Structure, kept: Mask, base: Base, fillet: float, hole: float) -> Any:
    """Growing the shape and shrinking it again rounds every inner corner."""
    widths = structure.widths[kept]
    fine = widths.min() / 200
    radius = max(fillet, 2 * fine)  # so that no two holes touch in a point
    beams = shapely.buffer(
        shapely.linestrings(structure.ends[kept]), widths / 2 + radius, quad_segs=_ARC
    )
    grown = shapely.union_all([*beams, base.shape.buffer(radius, join_style="mitre")])
    shape = grown.buffer(-radius, _ARC)
    if hole:
        shape -= shapely.union_all(
            shapely.buffer(shapely.points(base.holes), hole / 2, quad_segs=16)
        )
    shape = shape.simplify(fine / 4)
    if shape.geom_type != "Polygon":
        apart = min(shape.geoms, key=lambda piece: piece.area).representative_point()
        raise ProblemError(
            f"The part falls into {len(shape.geoms)} pieces, one of them at "
            f"{rough_point_text(apart.coords[0])}. "
            "Support each piece on the structure's outer edge."
        )
    holes = [ring for ring in shape.interiors if shapely.Polygon(ring).area > (20 * fine) ** 2]
    return shapely.orient_polygons(shapely.Polygon(shape.exterior, holes))


def rings(shape: Any) -> list[Floats]:
    """The outline and then each hole, without repeating the first point."""
    return [np.array(ring.coords[:-1]) for ring in (shape.exterior, *shape.interiors)]


def fine_features(shape: Any, least: float, unit: str) -> list[str]:
    """Walls and gaps that a disc of diameter `least` does not fit into. Corners do not count."""
    radius, found = 0.499 * least, []
    walls = shape - shape.buffer(-radius, _ARC).buffer(1.02 * radius, _ARC)
    gaps = shape.buffer(radius, _ARC).buffer(-1.02 * radius, _ARC) - shape
    pinholes = [
        hole for hole in map(shapely.Polygon, shape.interiors) if hole.buffer(-radius).is_empty
    ]
    for name, misfit, more in (("wall", walls, []), ("gap", gaps, pinholes)):
        long = [p for p in shapely.get_parts(misfit) if p.length > 5 * least]
        if places := shapely.get_parts(shapely.union_all(long + more)).tolist():
            at = rough_point_text(
                max(places, key=lambda p: p.length).representative_point().coords[0]
            )
            found.append(
                f"{len(places)} {name}(s) are finer than {least:g} {unit}, the longest at {at}. "
                + (
                    "Use wider beams."
                    if name == "wall"
                    else "Use larger cells, or accept that they close."
                )
            )
    return found
