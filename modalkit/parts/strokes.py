"""How far each desired mode may go, alone and with the others, before something gives way."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ..analysis.deformation import Deformation
from ..analysis.design import Design
from ..analysis.meant import is_angle, stroke_unit, unit_stroke
from ..analysis.mechanism import Mechanism
from ..analysis.motion import AS_A_RECTANGLE
from ..analysis.path import Limit
from ..analysis.threads import one_thread
from ..model.arrays import Floats, Ints
from ..model.console import for_console
from ..model.errors import ProblemError
from ..model.text import rough_point_text

_MOST_SINE = 0.98  # a turn is followed to 79°: its stroke, r sin θ, ends at 90°
_STEP = 0.55  # of the linear stroke, so that two steps mostly pass the strength
_MOST_CORNERS = 512  # combinations of signs that are ranked in the linear model
_FOLLOWED_CORNERS = 8  # the worst of those, each followed both ways
_LIMITED_BY = {
    "strength": "the strength of beam {beam} at {place}",
    "buckling": "buckling of beam {beam} at {place}",
    "contact": "contact of beam {beam} at {place}",
    "equilibrium": "the end of equilibrium: it snaps or locks near {place}",
    "range": "nothing as far as it was followed",
}


@dataclass(frozen=True, repr=False)
class Stroke:
    """How far a mode may go either way, with the other modes held, and what ends it.

    `part.strokes` has one for each desired mode, and printing it gives a sentence.

    Parameters
    ----------
    mode : str
        The mode's name.
    stroke : float
        The farthest that an active node then moves, in `unit`.
    beam : int
        The number of the beam that sets the limit.
    point : (x, y) or (x, y, z)
        The middle of that beam, or of its piece between two crossings.
    limit : str
        The first of "strength", "buckling", "contact" and "equilibrium", which is its end.
        It is "range" if none came as far as the mode was followed.
    place : (x, y) or (x, y, z)
        Where on the beam it happens, at rest.
    direction : 1 or -1
        The way in which the limit comes first.
    unit : str
        The unit of length, or "rad" for a mode that only turns its nodes.
    linear : bool
        True for a space frame. Its stroke comes from the linear stress alone, which does not see
        stretching, buckling or contact.
    profile : "rectangle", "round" or "unknown"
        The shape of the sections. With only an area and an inertia it is unknown, and the stress
        is a rectangle's: 13% too low for a round wire.

    Examples
    --------
    >>> part = mk.make_part(mk.examples.by_hand("guide"), progress=False)
    >>> print(part.strokes[0])
    slide: usable to ±1... mm, limited by the strength of beam ...
    """

    mode: str
    stroke: float
    beam: int
    point: tuple[float, ...]
    _: KW_ONLY
    limit: str = "strength"
    place: tuple[float, ...] = ()
    direction: int = 1
    unit: str = "length units"
    linear: bool = False
    profile: str = "rectangle"

    def __str__(self) -> str:
        reach = f"±{self.stroke:.3g} {self.unit}"
        return for_console(f"{self.mode}: usable to {reach}{_limit_text(self)}{_caveats(self)}")

    def __repr__(self) -> str:
        return f"<Stroke of {self}>"


@dataclass(frozen=True, repr=False, kw_only=True)
class Combination:
    """How much of their strokes all modes may use at once. It is `part.combined_stroke`.

    Parameters
    ----------
    share : float
        Of each mode's usable stroke, from 0 to 1. It holds in whichever directions they go.
    strokes : tuple of float
        One for each mode, with its sign: the worst combination, at that share.
    beam, point, limit, place, linear, profile
        As in `Stroke`. The limit is "range" if all modes may use all of their strokes.

    Examples
    --------
    Closing the jaws and shifting them bends the same leaves, so each may go half its way:

    >>> part = mk.make_part(mk.examples.by_hand("gripper"), progress=False)
    >>> print(part.combined_stroke)
    all modes at once: usable to 50% of each stroke, limited by the strength of beam ...
    """

    share: float
    strokes: tuple[float, ...]
    beam: int
    point: tuple[float, ...]
    limit: str
    place: tuple[float, ...]
    linear: bool
    profile: str

    def __str__(self) -> str:
        why = "" if self.limit == "range" else _limit_text(self)
        return f"all modes at once: usable to {self.share:.0%} of each stroke{why}{_caveats(self)}"

    def __repr__(self) -> str:
        return f"<Combination of {self}>"


def _limit_text(found: Stroke | Combination) -> str:
    place = rough_point_text(found.place or found.point)
    return f", limited by {_LIMITED_BY[found.limit].format(beam=found.beam, place=place)}"


def _caveats(found: Stroke | Combination) -> str:
    caveats = []
    if found.linear:
        caveats.append("linear: it leaves out stretching, buckling and contact")
    if found.profile == "unknown":
        caveats.append(AS_A_RECTANGLE)
    return f" ({'; '.join(caveats)})" if caveats else ""


def strokes(design: Design | Mechanism, parents: Ints, obstacle: Any = None) -> list[Stroke]:
    """One for each desired mode.

    `parents` turns the numbers of this design's beams into those that are reported, and
    `obstacle` is a shapely shape that they must not touch. A `Mechanism` brings its own.
    """
    with one_thread():
        *_, (_, found) = search_strokes(design, parents, obstacle)
    return found


def search_strokes(
    design: Design | Mechanism, parents: Ints, obstacle: Any = None
) -> Iterator[tuple[float, list[Stroke]]]:
    """`strokes` for a panel: after each equilibrium, the share that is done and those so far."""
    problem, search = design.problem, _Search(design, parents, obstacle)
    m = problem.pseudo_mobility
    found: list[Stroke] = []
    for mode, alone in enumerate(np.eye(m)):
        first = _First()
        for way, sign in enumerate((1, -1)):
            for _ in search.follow(sign * alone, first):
                yield (2 * mode + way) / (2 * m), found
        stroke = Stroke(
            problem.mode_names[mode],
            first.reach,
            direction=int(first.direction[mode]),
            unit=stroke_unit(problem, mode),
            **search.describe(first),
        )
        found = [*found, stroke]
    yield 1.0, found


def worst_combination(
    design: Design | Mechanism, parents: Ints, strokes: Sequence[Stroke], obstacle: Any = None
) -> Combination | None:
    """How much of their `strokes` all modes may use at once. None if there is only one mode."""
    if len(strokes) < 2:
        return None
    search, sizes = _Search(design, parents, obstacle), np.array([s.stroke for s in strokes])
    corners = sorted(_signs(len(sizes)) * sizes, key=lambda c: -search.linear_stress(c).max())
    first = _First(reach=1.0)
    with one_thread():
        for corner, sign in itertools.product(corners[:_FOLLOWED_CORNERS], (1, -1)):
            for _ in search.follow(sign * corner, first):
                pass
    worst = tuple((first.reach * first.direction).tolist())
    return Combination(share=first.reach, strokes=worst, **search.describe(first))


def _signs(m: int) -> Floats:
    """The corners of a cube (corners, m), without their opposites. Of too many, a sample."""
    if 2 ** (m - 1) > _MOST_CORNERS:
        return np.random.default_rng(0).choice([1.0, -1.0], (_MOST_CORNERS, m))
    return np.array([(1.0, *rest) for rest in itertools.product((1.0, -1.0), repeat=m - 1)])


class _First:
    """The nearest limit so far. It lies at `reach` times the strokes `direction` (m,)."""

    def __init__(self, reach: float = np.inf) -> None:
        self.reach, self.direction = reach, np.empty(0)
        self.limit: Limit | None = None


class _Search:
    """Paths in any direction of the modes. A space frame has none, and only its linear stress."""

    def __init__(self, source: Design | Mechanism, parents: Ints, obstacle: Any) -> None:
        problem = source.problem
        if problem.material.strength is None:
            raise ProblemError("A stroke needs the material's strength. Add it under [material].")
        self._mechanism: Mechanism | None = None
        if isinstance(source, Mechanism):
            self._mechanism, design = source, source.design
        else:
            design = source
            if problem.structure.is_planar:
                self._mechanism = Mechanism(design, obstacle)
        self._design, self._parents, self._strength = design, parents, problem.material.strength
        modes = range(problem.pseudo_mobility)
        self._fields = np.stack([unit_stroke(design, mode).displacements for mode in modes], -1)
        self._ranges = [np.pi if is_angle(problem, k) else problem.structure.size for k in modes]

    def linear_stress(self, strokes: Floats) -> Floats:
        """Of each beam, when the modes have these `strokes` (m,)."""
        motion = self._fields @ strokes
        return Deformation(self._design.problem, self._design.x, motion, 0 * motion).stress

    def follow(self, direction: Floats, first: _First) -> Iterator[None]:
        """Go along `direction` (m,) up to a limit, but not past the `first`, and update that."""
        stress = self.linear_stress(direction)
        linear_reach = float(self._strength / stress.max())
        if not first.direction.size:
            first.direction = direction
        limit: Limit | None
        if self._mechanism is None:
            beam = int(np.argmax(stress))
            limit = Limit("strength", linear_reach, beam, self._middle(beam))
        else:
            end = min(first.reach, self._range(self._mechanism, direction))
            path = self._mechanism.driven(direction)
            while path.state.t != end and not path.limits:
                step = max(_STEP * linear_reach, path.state.t / 2)
                with one_thread():
                    path.advance(min(end, path.state.t + step))
                yield
            limit = path.first_limit
            if limit is None and end < first.reach:
                first.reach, first.direction, first.limit = end, direction, None
        if limit is not None and limit.stroke < first.reach * (1 - 1e-6):  # a tie keeps the first
            first.reach, first.direction, first.limit = limit.stroke, direction, limit

    def describe(self, first: _First) -> dict[str, Any]:
        """The fields that a `Stroke` and a `Combination` share."""
        limit = first.limit
        beam = limit.beam if limit else int(np.argmax(self.linear_stress(first.direction)))
        return {
            "beam": int(self._parents[beam]),
            "point": self._middle(beam),
            "limit": limit.kind if limit else "range",
            "place": limit.place if limit else self._middle(beam),
            "linear": self._mechanism is None,
            "profile": self._design.problem.structure.profile,
        }

    def _range(self, mechanism: Mechanism, direction: Floats) -> float:
        """No stroke is followed beyond the structure's size, half a turn, or a pivot's reach."""
        strokes = np.abs(direction / self._ranges).max()
        return float(1 / max(strokes, abs(mechanism.meant.turn_rates @ direction) / _MOST_SINE))

    def _middle(self, beam: int) -> tuple[float, ...]:
        return tuple(self._design.problem.structure.ends[beam].mean(axis=0).tolist())
