"""One desired mode, followed far beyond the linear range."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import door
from ..model.arrays import Floats, Ints, frozen
from ..model.checks import instance, shaped, whole
from ..model.errors import ProblemError
from ..model.problem import Problem, mode_number
from ..model.structure import Structure
from ..model.text import rough_point_text
from .corotational import forces_and_tangent
from .design import Design
from .presence import X_MIN
from .sparse import factorised
from .spectrum import complement

_ELEMENTS, _MOST_PIECES = 1000, 16  # beams are divided until there are about this many
_ITERATIONS, _HALVINGS, _TOLERANCE = 25, 6, 1e-7


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LargeMotion:
    """A path from rest, with one entry for each step in each array.

    stroke         the largest distance that an active node moves in the desired mode
    force          the force that does work on that stroke
    parasitic      the largest motion of an active node that is no desired mode
    selectivity    λ_{m+1} / λ_m of the tangent stiffness; NaN where λ_m is not above zero
    displacements  (steps, nodes, 3), of the problem's nodes

    `buckling` and `contact` are the strokes at which these first happen, or None.
    `contact_point` is where, at rest. `complete` is False if the path could not be followed.
    """

    problem: Problem
    mode: str
    stroke: Floats
    force: Floats
    parasitic: Floats
    selectivity: Floats
    displacements: Floats
    buckling: float | None
    contact: float | None
    contact_point: tuple[float, float] | None
    complete: bool

    @property
    def status(self) -> str:
        """What happened on the way, in words."""
        unit = self.problem.units.after_length
        end = f"{self.stroke[-1]:.3g} {unit}"
        words = [
            f"{self.mode}: followed to {end}"
            if self.complete
            else f"{self.mode}: no equilibrium was found beyond {end}, where it may snap or lock"
        ]
        if self.buckling is not None:
            words.append(f"it buckles at {self.buckling:.3g} {unit}")
        if self.contact is not None and self.contact_point:
            place = rough_point_text(self.contact_point)
            words.append(f"beams touch near {place} at {self.contact:.3g} {unit}")
        return "; ".join(words if len(words) > 1 else [*words, "no buckling or contact"]) + "."

    def __repr__(self) -> str:
        return f"<LargeMotion of {self.status[:-1]}>"

    def _repr_png_(self) -> bytes:
        return door.motion_card(self)


def large_motion(design: Design, mode: int | str, stroke: float, *, steps: int = 20) -> LargeMotion:
    """Drive one desired mode to `stroke` while the others are held. Parasitic motion is free.

    `mode` is a name or a number from 0, and a negative stroke goes the other way. Contact is
    reported and not modelled, so the path beyond it is that of beams that pass through each other.
    """
    from .contact import Contact

    problem = instance(design, Design, "design", "a Design").problem
    number, steps = mode_number(problem, mode), whole(steps, "steps", 1, 10_000)
    if not (end := float(shaped(stroke, (), "stroke", "a number"))):
        raise ProblemError("stroke is zero. Give the distance to go.")
    path = _Path(design, number)
    contact = Contact(path.structure, path.parents, problem.structure.beams)
    states, buckling, touch, complete = [path.state()], None, None, True
    for target in np.linspace(0, end, steps + 1)[1:]:
        start, before = path.stroke, path.u
        complete = path.advance(target)
        if path.stroke != start:
            states.append(path.state())
            if buckling is None and not states[-1]["stable"]:
                buckling = path.onset(start, before)
            moves = (
                u.reshape(-1, problem.structure.element.node_dofs)[:, :2] for u in (before, path.u)
            )
            if touch is None and (found := contact.first(*moves)):
                touch = start + found[0] * (path.stroke - start), found[1]
        if not complete:
            break
    keys = states[0].keys() - {"stable"}
    return LargeMotion(
        problem=problem,
        mode=problem.mode_names[number],
        buckling=buckling,
        contact=touch[0] if touch else None,
        contact_point=touch[1] if touch else None,
        complete=complete,
        **{key: frozen(np.array([state[key] for state in states])) for key in keys},
    )


def stroke_of(problem: Problem, active: Floats) -> float:
    """If only rotations are active, it is the largest of those."""
    motion = np.zeros((len(problem.structure.nodes), problem.structure.element.node_dofs))
    motion.flat[problem.active_dofs] = active
    return float(np.hypot(motion[:, 0], motion[:, 1]).max() or np.abs(motion).max())


class _Path:
    """Newton's method on equilibrium, with Φ̄ᵀū prescribed through multipliers."""

    def __init__(self, design: Design, mode: int) -> None:
        self._problem = problem = design.problem
        self.structure, self.parents = _divided(design)
        dofs = self.structure.dofs
        self._free = np.setdiff1d(self.structure.beam_dofs, problem.fixed_dofs)
        self._passive = np.setdiff1d(self._free, problem.active_dofs)
        self._drive = np.zeros((dofs, problem.pseudo_mobility))
        self._drive[problem.active_dofs] = problem.desired_modes
        reach = stroke_of(problem, problem.desired_modes[:, mode])
        self._direction = np.eye(problem.pseudo_mobility)[mode] / reach
        self._scale = np.tile(
            [1, 1, self.structure.size], dofs // problem.structure.element.node_dofs
        )[self._free]
        self.u, self.stroke = np.zeros(dofs), 0.0

    def advance(self, target: float, halvings: int = _HALVINGS) -> bool:
        """Go as far towards `target` as equilibria are found."""
        if (u := self._equilibrium(self.u, target)) is not None:
            self.u, self.stroke = u, float(target)
            return True
        middle = (self.stroke + target) / 2
        return halvings > 0 and all(self.advance(to, halvings - 1) for to in (middle, target))

    def onset(self, low: float, u: Floats) -> float:
        """Bisect between a stable state and the present one."""
        high = self.stroke
        for _ in range(6):
            middle = (low + high) / 2
            trial = self._equilibrium(u, middle)
            if trial is not None and self._condensed(trial)[2]:
                low, u = middle, trial
            else:
                high = middle
        return (low + high) / 2

    def state(self) -> dict[str, Any]:
        problem, m = self._problem, self._problem.pseudo_mobility
        forces, values, stable = self._condensed(self.u)
        desired, active = problem.desired_modes, self.u[problem.active_dofs]
        return {
            "stroke": self.stroke,
            "force": forces @ self._drive @ self._direction,
            "parasitic": stroke_of(problem, active - desired @ (desired.T @ active)),
            "selectivity": values[m] / values[m - 1] if values[m - 1] > 0 and stable else np.nan,
            "displacements": self.u[: problem.structure.dofs].reshape(
                -1, problem.structure.element.node_dofs
            ),
            "stable": stable,
        }

    def _equilibrium(self, u: Floats, stroke: float) -> Floats | None:
        u, free, drive = u.copy(), self._free, self._drive[self._free]
        for _ in range(_ITERATIONS):
            forces, tangent = forces_and_tangent(self.structure, u)
            try:
                solved = factorised(tangent, free).solve(np.column_stack([-forces[free], drive]))
                gap = stroke * self._direction - drive.T @ (u[free] + solved[:, 0])
                change = solved @ [1, *np.linalg.solve(drive.T @ solved[:, 1:], gap)]
            except (RuntimeError, np.linalg.LinAlgError):  # singular
                return None
            u[free] += change
            step, whole_way = (np.abs(v * self._scale).max() for v in (change, u[free]))
            if not step < 2 * self.structure.size:
                return None
            if step <= _TOLERANCE * whole_way:
                return u
        return None

    def _condensed(self, u: Floats) -> tuple[Floats, Floats, bool]:
        """The forces, K̄'s eigenvalues, and whether it is stable with the desired modes held."""
        forces, tangent = forces_and_tangent(self.structure, u)
        active, desired = self._problem.active_dofs, self._problem.desired_modes
        condensed, stable = tangent[active][:, active].toarray(), True
        if len(self._passive):
            factor = factorised(tangent, self._passive)
            coupling = tangent[self._passive][:, active].toarray()
            condensed -= coupling.T @ factor.solve(coupling)
            stable = bool((factor.U.diagonal() > 0).all())  # Sylvester's law of inertia
        others = complement(desired)
        stable = stable and bool(np.linalg.eigvalsh(others.T @ condensed @ others)[0] > 0)
        return forces, np.linalg.eigvalsh(condensed), stable


def _divided(design: Design) -> tuple[Structure, Ints]:
    """Each beam as a chain of elements. The problem's nodes keep their numbers."""
    whole_beams, loose = design.problem.structure, design.condensation.loose
    kept = np.flatnonzero((design.x > 0) & ~loose[whole_beams.beams].any(axis=1))
    count = int(
        np.clip(
            _ELEMENTS // np.count_nonzero(design.x >= min(design.x.max(), 10 * X_MIN)),
            1,
            _MOST_PIECES,
        )
    )
    ends, parents = whole_beams.ends[kept], np.repeat(kept, count)
    inner = np.linspace(ends[:, 0], ends[:, 1], count + 1, axis=1)[:, 1:-1]
    new = len(whole_beams.nodes) + np.arange(inner.size // 2).reshape(len(kept), count - 1)
    chains = np.column_stack([whole_beams.beams[kept, 0], new, whole_beams.beams[kept, 1]])
    return Structure(
        nodes=np.concatenate([whole_beams.nodes, inner.reshape(-1, 2)]),
        beams=np.stack([chains[:, :-1], chains[:, 1:]], axis=-1).reshape(-1, 2),
        area=(whole_beams.area * design.x)[parents],
        inertia=(whole_beams.inertia * design.x)[parents],
        youngs_modulus=whole_beams.youngs_modulus,
    ), parents
