"""Desired modes: from the user's numbers, formulas and tables to an orthonormal basis."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints
from .checks import instance, one_or_each, shaped
from .errors import ProblemError
from .formula import evaluate
from .interpolation import interpolated
from .structure import Structure, nodes_at
from .text import point_text


@dataclass(frozen=True, eq=False)
class Mode:
    """A motion that the mechanism should allow, at any scale. Give one of:

    - `ux`, `uy`, `rotation`: each a number, a formula in x and y, or one value per active node;
    - `table`: rows of x, y, ux, uy, one for each active node, in any order. With
      `interpolate`, its points may be any that cover the active nodes, such as measured ones;
    - `vector`: one value per active DoF, as the paper writes its modes.
    """

    name: str = ""
    _: KW_ONLY
    ux: ArrayLike | None = None
    uy: ArrayLike | None = None
    rotation: ArrayLike | None = None
    table: ArrayLike | None = None
    interpolate: bool = False
    vector: ArrayLike | None = None
    stroke: float | None = None
    tolerance: float | None = None


def desired_basis(
    modes: Sequence[Mode], structure: Structure, active_nodes: Ints, active_dofs: Ints
) -> Floats:
    """Φ̄ (active DoFs, modes), by Gram-Schmidt in the order given."""
    if len(modes) >= len(active_dofs):
        raise ProblemError(
            f"There are {len(modes)} modes for {len(active_dofs)} active DoFs, so no motion is "
            "left to be stiff. Make more DoFs active, or ask for fewer modes."
        )
    places, columns = [], []
    for number, mode in enumerate(modes, 1):
        name = instance(mode.name, str, f"mode {number}: name", "text")
        places.append(f"mode {number}" + (f" ({name!r})" if name else ""))
        column = on_active_dofs(mode, structure, active_nodes, active_dofs, places[-1])
        if not column.any():
            raise ProblemError(
                f"{places[-1]} is zero on every active DoF. Give it a ux or uy that moves one."
            )
        columns.append(column / np.abs(column).max())
    given = np.column_stack(columns)
    basis, triangle = np.linalg.qr(given / np.linalg.norm(given, axis=0))
    new = np.diag(triangle)
    if (dependent := np.flatnonzero(np.abs(new) < 1e-8)).size:
        at = dependent[0]
        others = [places[i] for i in np.flatnonzero(np.abs(triangle[:at, at]) > 1e-8)]
        raise ProblemError(
            f"{places[at]} is linearly dependent on {' and '.join(others)}: it adds no new "
            "motion of the active DoFs. Remove it or change it."
        )
    return np.asarray(basis * np.sign(new))


def on_active_dofs(mode: Mode, structure: Structure, nodes: Ints, dofs: Ints, place: str) -> Floats:
    element = structure.element
    given = [
        key for key in (*element.components, "table", "vector") if getattr(mode, key) is not None
    ]
    if instance(mode.interpolate, bool, f"{place}: interpolate", "true or false") and (
        mode.table is None
    ):
        raise ProblemError(f"{place} has no table to interpolate. Add one, or drop interpolate.")
    if len(given) > 1 and not set(given) <= set(element.components):
        raise ProblemError(f"{place} has {' and '.join(given)}. Describe it in one way only.")
    if mode.vector is not None:
        expected = f"{len(dofs)} numbers, one per active DoF"
        return shaped(mode.vector, (len(dofs),), f"{place}: vector", expected)
    motion = np.zeros((len(structure.nodes), element.node_dofs))
    if mode.table is not None:
        table = shaped(mode.table, (-1, 4), f"{place}: table", "rows of x, y, ux, uy")
        if mode.interpolate:
            motion[nodes, element.translations] = interpolated(
                table, structure.nodes[nodes], f"{place}: table"
            )
        else:
            motion[
                _table_nodes(table, structure, nodes, f"{place}: table"), element.translations
            ] = table[:, 2:]
    for column, key in enumerate(element.components):
        value = getattr(mode, key)
        if isinstance(value, str):
            motion[nodes, column] = evaluate(value, structure.nodes[nodes], f"{place}: {key}")
        elif value is not None:
            motion[nodes, column] = one_or_each(value, len(nodes), f"{place}: {key}", "active node")
    return motion.ravel()[dofs]


def _table_nodes(table: Floats, structure: Structure, active: Ints, place: str) -> Ints:
    cure = "Give one row for each active node, or set interpolate = true."
    try:
        listed = nodes_at(structure, table[:, :2], place)
    except ProblemError as error:
        raise ProblemError(f"{error} {cure}") from None
    rows, wanted = (
        np.bincount(listed, minlength=len(structure.nodes)),
        np.zeros(len(structure.nodes)),
    )
    wanted[active] = 1
    if (wrong := np.flatnonzero(rows != wanted)).size:
        kind = "active" if wanted[wrong[0]] else "passive"
        raise ProblemError(
            f"{place} has {rows[wrong[0]]} row(s) for the {kind} node at "
            f"{point_text(structure.nodes[wrong[0]])}. {cure}"
        )
    return listed
