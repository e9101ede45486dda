"""Regions: the outline that bounds a design, and its voids, solids and bases."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import door
from .arrays import Floats, frozen
from .boxes import corners, inside
from .checks import choice, in_entry, instance, nesting, shaped, within_reach
from .element import Element
from .errors import ProblemError, reworded, warn
from .geometry import planar_only
from .limits import MOST_REGION_POINTS, MOST_REGIONS, check_count
from .planar_beam import PLANAR_BEAM
from .polygons import checked_polygon
from .text import shown

_CIRCLE_POINTS = 360  # their polygon lies within 4e-5 of the radius


@dataclass(frozen=True, eq=False, kw_only=True)
class Region:
    """An area, for a problem's `outline`, `voids`, `solids` and `bases`. Give one argument.

    A problem also takes a dict with one of these keys, the bare value, or a shapely polygon.
    Coordinates are in the unit of length.

    Parameters
    ----------
    box : array (2, dimensions), optional
        Two opposite corners. It is the only kind of region in space.
    polygon : array (points, 2), optional
        The corners in their order around it, either way. The last is joined to the first.
    circle : (x, y, r), optional
        The centre and the radius.
    file : str or path, optional
        A DXF with closed outlines, an airfoil ``.dat``, or a CSV of points. The problem keeps
        the polygons and circles that it holds, and takes their holes for voids.

    Examples
    --------
    >>> hole = mk.Region(circle=(30, 40, 12))
    >>> hole.bounds.tolist()
    [[18.0, 28.0], [42.0, 52.0]]
    >>> problem = mk.examples.rotation_translation().replace(voids=[hole])
    >>> problem.regions.voids[0].table()
    {'circle': [30.0, 40.0, 12.0]}
    """

    box: ArrayLike | None = None
    polygon: ArrayLike | None = None
    circle: ArrayLike | None = None
    file: str | os.PathLike[str] | None = None

    @property
    def kind(self) -> str:
        """The name of the argument that was given."""
        given = [key for key in _KINDS if getattr(self, key) is not None]
        if len(given) != 1:
            raise ProblemError(
                f"it has {' and '.join(given) or 'no shape'}. "
                f"Give exactly one of {', '.join(_KINDS)}."
            )
        return given[0]

    def table(self) -> dict[str, Any]:
        """The region as a problem file has it."""
        if self.file is not None:
            return {"file": os.fspath(self.file)}
        return {self.kind: self._numbers.tolist()}

    @property
    def bounds(self) -> Floats:
        """(2, dimensions), the lowest and the highest corner of the box around it."""
        if self.kind == "circle":
            centre, radius = self._numbers[:2], self._numbers[2]
            return np.array([centre - radius, centre + radius])
        return np.array([self._numbers.min(axis=0), self._numbers.max(axis=0)])

    @property
    def ring(self) -> Floats:
        """(points, 2) along its edge, each once. A box in space is seen from above."""
        if self.kind == "box":
            (left, bottom), (right, top) = self.bounds[:, :2]
            return np.array([[left, bottom], [right, bottom], [right, top], [left, top]])
        if self.kind == "circle":
            x, y, radius = self._numbers
            angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS, endpoint=False)
            return np.column_stack([x + radius * np.cos(angles), y + radius * np.sin(angles)])
        return self._numbers

    @cached_property
    def shape(self) -> Any:
        """The shapely polygon of its `ring`."""
        import shapely

        return shapely.Polygon(self.ring)

    @property
    def _numbers(self) -> Floats:
        if self.kind == "file":
            raise ProblemError("A region's file is read by its problem. Look in problem.regions.")
        return np.asarray(getattr(self, self.kind), float)


_KINDS = [field.name for field in fields(Region)]


@dataclass(frozen=True, eq=False)
class Regions:
    """A problem's regions, checked, and with files read. Shapes are shapely's, and may be empty."""

    outline: Region | None = None
    voids: tuple[Region, ...] = ()
    solids: tuple[Region, ...] = ()
    bases: tuple[Region, ...] = ()

    @cached_property
    def bolt_holes(self) -> tuple[Region, ...]:
        """The voids that lie within solids or bases."""
        bodies = self.solids + self.bases
        return tuple(void for void in self.voids if bodies and _lies_within(void, bodies))

    @cached_property
    def void_shape(self) -> Any:
        return union_of(self.voids)

    @cached_property
    def solid_shape(self) -> Any:
        """The solids within the outline, less the voids."""
        solid = union_of(self.solids) - self.void_shape
        return solid if self.outline is None else only_areas(solid & self.outline.shape)

    @cached_property
    def base_shape(self) -> Any:
        """The bases, less the voids."""
        return union_of(self.bases) - self.void_shape


def union_of(regions: Sequence[Region]) -> Any:
    import shapely

    shapes = [region.shape for region in regions if region.shape.area > 0]
    return shapely.union_all(shapes) if shapes else shapely.Polygon()


def only_areas(shape: Any) -> Any:
    """Without the lines and points that are left where two shapes merely touch."""
    import shapely

    areas = [part for part in shapely.get_parts(shape) if part.area > 0]
    return shapely.union_all(areas) if areas else shapely.Polygon()


def _lies_within(void: Region, bodies: Sequence[Region]) -> bool:
    if any(body.kind == "box" and inside(void.bounds, body.bounds, 0).all() for body in bodies):
        return True
    is_planar = void.bounds.shape[1] == PLANAR_BEAM.dimensions
    return is_planar and bool((void.shape - union_of(bodies)).area < 1e-9 * void.shape.area)


def checked_regions(
    outline: Any = None,
    voids: Any = (),
    solids: Any = (),
    bases: Any = (),
    *,
    element: Element = PLANAR_BEAM,
    length: str = "length",
) -> Regions:
    """Regions from any of their spellings. Drawings are scaled to the unit `length`."""
    given = {
        "outline": [] if outline is None else [outline],
        "void": _listed(voids, "voids"),
        "solid": _listed(solids, "solids"),
        "base": _listed(bases, "bases"),
    }
    found: dict[str, list[Region]] = {table: [] for table in given}
    holes: list[Region] = []
    for table, values in given.items():
        points = 0
        for number, value in enumerate(values, 1):
            place = table if table == "outline" else f"{table} {number}"
            with in_entry(table, number):
                if table == "outline" and element is not PLANAR_BEAM:
                    raise planar_only("An outline", "Shape its lattice with voids.")
                shapes, inner = _shapes_and_holes(value, place, length)
                points += sum(nesting(r.polygon)[0] for r in shapes + inner if nesting(r.polygon))
                check_count(points, MOST_REGION_POINTS, "The problem", f"points in its {table}s")
                found[table] += [_checked(shape, place, element) for shape in shapes]
                if table != "void":
                    holes += [_checked(hole, f"{place}: a hole", element) for hole in inner]
                elif inner:
                    warn(
                        f"{place} has an island within it, which nothing could hold. "
                        "The island is void too.",
                    )
    found["void"] += holes
    for table, regions in found.items():
        check_count(len(regions), MOST_REGIONS, "The problem", f"{table}s")
    return Regions(
        _one_outline(found["outline"]),
        tuple(found["void"]),
        tuple(found["solid"]),
        tuple(found["base"]),
    )


def checked_circle(value: Any, place: str) -> Floats:
    circle = within_reach(shaped(value, (3,), place, "a centre and a radius, [x, y, r]"), place)
    centre, radius = circle[:2], circle[2]
    if radius <= 1e-9 * np.abs(centre).max():
        raise ProblemError(
            f"{place} must have a radius greater than zero, not {radius:g}. Write [x, y, r].",
            points=[centre],
        )
    return circle


def _listed(value: Any, place: str) -> list[Any]:
    """A list of regions, also where a single one is given."""
    if value is None:
        return []
    shape = nesting(value)
    is_list_of_points = shape[1:] == (PLANAR_BEAM.dimensions,)
    is_circle = shape == (3,) and isinstance(value[0], int | float | np.number)
    if not shape or is_list_of_points or is_circle:
        return [value]
    check_count(shape[0], MOST_REGIONS, "The problem", place)
    return list(value)


def _shapes_and_holes(value: Any, place: str, length: str) -> tuple[list[Region], list[Region]]:
    """The unchecked regions that one entry stands for, and the holes in them."""
    if getattr(value, "geom_type", None) in ("Polygon", "MultiPolygon"):
        parts = getattr(value, "geoms", [value])
        shapes = [Region(polygon=np.array(part.exterior.coords)) for part in parts]
        holes = [Region(polygon=np.array(ring.coords)) for part in parts for ring in part.interiors]
        return shapes, holes
    region = _as_region(value, place)
    try:
        if region.kind != "file":
            return [region], []
        path = region.file if isinstance(region.file, os.PathLike) else None
        path = path or instance(region.file, str, "file", "the name of a file")
        outer, inner = door.read_regions(path, length)
    except ProblemError as error:
        raise reworded(error, f"{place}: {error}") from None
    return [Region(**table) for table in outer], [Region(**table) for table in inner]


def _as_region(value: Any, place: str) -> Region:
    if isinstance(value, Region):
        return value
    if isinstance(value, Mapping):
        table = {choice(key, _KINDS, place): entry for key, entry in value.items()}
        if len(table) < len(value):
            raise ProblemError(f"{place} has a key twice. Remove one.")
        return Region(**table)
    if isinstance(value, str | os.PathLike):
        return Region(file=value)
    match nesting(value):
        case (3,):
            return Region(circle=value)
        case (2, _):
            return Region(box=value)
        case (_, _):
            return Region(polygon=value)
    raise ProblemError(
        f"{place} must be a box [[x, y], [x, y]], a polygon [[x, y], ...], a circle [x, y, r] "
        f"or the name of a file, not {shown(value)}."
    )


def _checked(region: Region, place: str, element: Element) -> Region:
    """The same region, with read-only arrays of its own."""
    place = f"{place}: {region.kind}"
    if region.kind == "box":
        return Region(box=frozen(corners(region.box, place, element)))
    if element is not PLANAR_BEAM:
        raise planar_only(f"{place}", "Give a box, [[x, y, z], [x, y, z]].")
    if region.kind == "circle":
        return Region(circle=checked_circle(region.circle, place))
    return Region(polygon=checked_polygon(region.polygon, place))


def _one_outline(outlines: Sequence[Region]) -> Region | None:
    if len(outlines) > 1:
        raise ProblemError(
            f"outline has {len(outlines)} separate shapes. Keep the one to design in.",
            points=[outline.ring[0] for outline in outlines],
            entry=("outline", 1),
        )
    if outlines and not np.ptp(outlines[0].bounds, axis=0).all():
        raise ProblemError(
            "outline: box encloses no area. Give two opposite corners.",
            points=outlines[0].bounds,
            entry=("outline", 1),
        )
    return outlines[0] if outlines else None
