"""A design problem: the user's description, checked and turned into arrays."""

import copy
import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from .. import door
from .arrays import Floats, Ints, Mask, frozen
from .checks import LARGEST, all_positive, choice, fraction, instance, one_or_each, whole
from .errors import ProblemError
from .geometry import Frame, Grid
from .modes import Mode, desired_basis
from .properties import Material, Section, Units
from .rigidity import loose_parts
from .selection import Active, Support, corners, inside, selected_dofs
from .structure import Structure, build_structure, check_range
from .text import point_text

MOST_ACTIVE_DOFS = 2_000
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """What to design. Each argument is a table or a key of the problem file.

    `voids` and `solids` are lists of boxes, [[x, y], [x, y]]: no beam crosses a void, and beams
    within a solid are held at x = 1. `mu` limits the primary stiffnesses (one value, or one per
    mode), and `volume_fraction` limits Σx / beams.

    A problem does not change; `replace` makes a variant. It works out:

    structure      the nodes and beams that the voids leave
    fixed_dofs     DoF numbers held by supports
    active_dofs    (q,) DoF numbers, in the order of the rows of every mode
    active_nodes   node numbers, in the order that they were selected
    desired_modes  Φ̄ (q, m), orthonormal
    solid_beams    (beams,) True where x is held at 1
    """

    name: str = ""
    units: Units = Units()  # noqa: RUF009  (it is frozen)
    material: Material
    section: Section
    geometry: Grid | Frame
    voids: Sequence[ArrayLike] = ()
    solids: Sequence[ArrayLike] = ()
    supports: Sequence[Support] = ()
    active: Sequence[Active] = ()
    modes: Sequence[Mode] = ()
    mu: ArrayLike | None = None
    volume_fraction: float | None = None

    structure: Structure = field(init=False)
    fixed_dofs: Ints = field(init=False)
    active_dofs: Ints = field(init=False)
    active_nodes: Ints = field(init=False)
    desired_modes: Floats = field(init=False)
    solid_beams: Mask = field(init=False)

    def __post_init__(self) -> None:
        instance(self.name, str, "name", "text")
        instance(self.units, Units, "units", "a Units")
        for key in ("voids", "solids"):
            boxes = enumerate(_listed(getattr(self, key), object, key), 1)
            self._set(key, tuple(corners(box, f"{key[:-1]} {n}: box") for n, box in boxes))
        for key, kind in (("supports", Support), ("active", Active), ("modes", Mode)):
            self._set(key, _listed(getattr(self, key), kind, key))
        self._set(
            "structure", build_structure(self.material, self.section, self.geometry, self.voids)
        )
        self._set("solid_beams", self._solid_beams())
        self._set("fixed_dofs", np.sort(self._dofs(self.supports, "support")))
        self._set("active_dofs", self._dofs(self.active, "active"))
        self._set("active_nodes", first_seen(self.active_dofs // self.structure.element.node_dofs))
        self._check_active()
        self._check_supports()
        check_range(self.structure)
        if not self.modes:
            raise ProblemError("The problem has no desired mode. Add one, such as ux = 1.")
        basis = desired_basis(self.modes, self.structure, self.active_nodes, self.active_dofs)
        self._set("desired_modes", basis)
        if self.mu is not None:
            mu_per_mode(self.mu, self)
        if self.volume_fraction is not None:
            fraction(self.volume_fraction, "volume_fraction")
        for key in ("section", "geometry", "supports", "active", "modes", "mu"):
            self._set(key, copy.deepcopy(getattr(self, key)))  # the caller may change their lists

    @property
    def pseudo_mobility(self) -> int:
        """m, the number of desired modes."""
        return len(self.modes)

    @property
    def mode_names(self) -> list[str]:
        return [mode.name or f"mode {number}" for number, mode in enumerate(self.modes, 1)]

    def replace(self, **changes: Any) -> "Problem":
        """The same problem with some arguments changed."""
        return dataclasses.replace(self, **changes)

    def save(self, path: str | PathLike[str]) -> None:
        """Write a problem file that stands alone: tables from CSV files are written into it."""
        door.save_problem(self, path)

    def __repr__(self) -> str:
        return (
            f"<Problem {self.name!r}: {len(self.structure.beams)} beams, {self.structure.dofs} "
            f"DoFs, {len(self.active_dofs)} active, pseudo-mobility {self.pseudo_mobility}>"
        )

    def _repr_png_(self) -> bytes:
        return door.problem_card(self)

    def _set(self, key: str, value: object) -> None:
        object.__setattr__(self, key, frozen(value) if isinstance(value, np.ndarray) else value)

    def _solid_beams(self) -> Mask:
        solid = np.zeros(len(self.structure.beams), bool)
        for number, box in enumerate(self.solids, 1):
            held = inside(self.structure.ends, np.asarray(box), self.structure.tolerance).all(1)
            if not held.any():
                raise ProblemError(f"solid {number} holds no whole beam. Move or enlarge its box.")
            solid |= held
        return solid

    def _dofs(self, selections: Sequence[Support | Active], place: str) -> Ints:
        found = [
            selected_dofs(self.structure, selection, f"{place} {number}")
            for number, selection in enumerate(selections, 1)
        ]
        return first_seen(np.concatenate([np.empty(0, np.intp), *found]))

    def _check_supports(self) -> None:
        nodes = self.structure.nodes
        for part, motion in loose_parts(self.structure, self.structure.beams, fixed_mask(self)):
            what = "the structure"
            if len(part) < len(nodes):
                what = f"the part with the node at {point_text(nodes[part[0]])}"
            raise ProblemError(
                f"Not enough supports: {what} {motion}. Add a support that stops this."
            )

    def _check_active(self) -> None:
        if len(self.fixed_dofs) == self.structure.dofs:
            raise ProblemError("The supports fix every DoF, so nothing can move. Fix fewer nodes.")
        if not 0 < len(self.active_dofs) <= MOST_ACTIVE_DOFS:
            raise ProblemError(
                f"The problem has {len(self.active_dofs)} active DoFs. Make between 2 and "
                f"{MOST_ACTIVE_DOFS} active: those that carry loads or describe the motion."
            )
        for dof in np.intersect1d(self.active_dofs, self.fixed_dofs):
            node, direction = divmod(dof, self.structure.element.node_dofs)
            raise ProblemError(
                f"The node at {point_text(self.structure.nodes[node])} is both active and fixed "
                f"in {self.structure.element.directions[direction]}. "
                "Take it out of the support or of the active nodes."
            )


def fixed_mask(problem: Problem) -> Mask:
    """(nodes, DoFs of a node), True where a support acts."""
    return np.isin(problem.structure.dofs_by_node, problem.fixed_dofs)


def mode_number(problem: Problem, mode: int | str) -> int:
    if not isinstance(mode, str):
        return whole(mode, "mode", 0, problem.pseudo_mobility - 1)
    names = [name.strip().lower() for name in problem.mode_names]
    return names.index(choice(mode, names, "mode"))


def mu_per_mode(mu: Any, problem: Problem) -> Floats:
    values = all_positive(one_or_each(mu, problem.pseudo_mobility, "mu", "mode"), "mu")
    if values.min() < 1 / LARGEST:
        raise ProblemError(f"mu is {values.min():g}, which is as good as zero. Check its units.")
    return values


def _listed(value: Any, kind: type[_T], place: str) -> tuple[_T, ...]:
    items = value if isinstance(value, list | tuple | np.ndarray) else [value]
    return tuple(instance(item, kind, place, f"a list of {kind.__name__}") for item in items)


def first_seen(values: Ints) -> Ints:
    return values[np.sort(np.unique(values, return_index=True)[1])]
