"""A part as a file for a cutter, a printer or a spreadsheet."""

import html
import io
from collections.abc import Callable
from typing import Any

import numpy as np

from ..model.errors import ProblemError
from ..model.text import printable
from ..parts.outline import rings
from ..parts.part import Part

_LENGTHS = {  # millimetres in the unit, and its code in DXF
    "mm": (1.0, 4), "length": (1.0, 4), "cm": (10.0, 5), "m": (1000.0, 6), "in": (25.4, 1),
    "µm": (1e-3, 13), "μm": (1e-3, 13), "um": (1e-3, 13), "inch": (25.4, 1),
}  # fmt: skip


def _unit(part: Part) -> tuple[float, int]:
    name = part.design.problem.units.length.strip().lower()
    if name not in _LENGTHS:
        raise ProblemError(
            f"units: the length {name!r} has no known size. Write mm, cm, m, µm or in."
        )
    return _LENGTHS[name]


def _dxf(part: Part) -> bytes:
    """In the problem's units and coordinates."""
    from ezdxf.filemanagement import new

    drawing, text = new("R2000", units=_unit(part)[1]), io.StringIO()
    for ring in rings(part.outline):
        drawing.modelspace().add_lwpolyline(ring.tolist(), close=True)
    drawing.write(text)
    return text.getvalue().encode("cp1252", "replace")


def _svg(part: Part) -> bytes:
    """One unit of the drawing is one millimetre."""
    scale, (left, bottom, right, top) = _unit(part)[0], part.outline.bounds
    width, height = (f"{side * scale:.8g}" for side in (right - left, top - bottom))
    points = [(ring - (left, top)) * (scale, -scale) + 0 for ring in rings(part.outline)]
    path = "\n".join("M" + " L".join(f"{x:.8g} {y:.8g}" for x, y in ring) + " Z" for ring in points)
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" '
        f'viewBox="0 0 {width} {height}">\n'
        f"<title>{html.escape(printable(part.design.problem.name))}</title>\n"
        f'<path fill-rule="evenodd" d="{path}"/>\n</svg>\n'
    ).encode()


def _solid(part: Part) -> Any:
    """In millimetres, with its lower left corner at the origin, as slicers expect."""
    import shapely
    from trimesh.creation import extrude_triangulation

    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(part.outline))
    corners = shapely.get_coordinates(shapely.orient_polygons(triangles)).reshape(-1, 4, 2)[:, :3]
    points, faces = np.unique(corners.reshape(-1, 2), axis=0, return_inverse=True)
    scale = _unit(part)[0]
    points = (points - points.min(axis=0)) * scale
    return extrude_triangulation(points, faces.reshape(-1, 3), part.depth * scale)


def _csv(part: Part) -> bytes:
    """One row for each beam that remains, with its two nodes."""
    structure, beams = part.design.problem.structure, np.flatnonzero(part.design.x)
    sizes = structure.widths, structure.area / structure.widths
    table = np.column_stack(
        [np.arange(len(sizes[0])), structure.beams, structure.ends.reshape(-1, 4), *sizes]
    )
    text, header = io.BytesIO(), "beam,start,end,x_start,y_start,x_end,y_end,width,depth"
    np.savetxt(text, table[beams], "%.12g", ",", header=header, comments="")
    return text.getvalue()


FORMATS: dict[str, Callable[[Part], bytes]] = {
    ".dxf": _dxf,
    ".svg": _svg,
    ".stl": lambda part: bytes(_solid(part).export(file_type="stl")),
    ".3mf": lambda part: bytes(_solid(part).export(file_type="3mf")),
    ".csv": _csv,
}
