"""A problem's fixed and active DoFs, and whether they make sense together."""

from collections.abc import Sequence

import numpy as np

from .arrays import Ints, first_seen
from .checks import in_entry
from .errors import ProblemError
from .limits import MOST_ACTIVE_DOFS
from .rigidity import loose_parts
from .selection import Active, Support, selected_dofs, warn_of_near_misses
from .structure import Structure
from .text import point_text


def dofs_of(structure: Structure, entries: Sequence[Support | Active], table: str) -> Ints:
    """The DoFs that all entries of a table select, each once, in their order."""
    is_taken = np.zeros(structure.dofs, bool)
    found = [np.empty(0, np.intp)]
    for number, selection in enumerate(entries, 1):
        with in_entry(table, number):
            dofs = selected_dofs(structure, selection, f"{table} {number}")
        found.append(dofs[~is_taken[dofs]])
        is_taken[dofs] = True

    taken_nodes = np.asarray(is_taken[structure.dofs_by_node].any(axis=1))
    for number, selection in enumerate(entries, 1):
        warn_of_near_misses(structure, selection, taken_nodes, f"{table} {number}")
    return first_seen(np.concatenate(found))


def check_active(
    structure: Structure, entries: Sequence[Active], active_dofs: Ints, fixed_dofs: Ints
) -> None:
    """Some DoFs are active, and none of them is fixed."""
    if len(fixed_dofs) == structure.dofs:
        raise ProblemError("The supports fix every DoF, so nothing can move. Fix fewer nodes.")
    if not 0 < len(active_dofs) <= MOST_ACTIVE_DOFS:
        raise ProblemError(
            f"The problem has {len(active_dofs)} active DoFs. Make between 2 and "
            f"{MOST_ACTIVE_DOFS} active: those that carry loads or describe the motion."
        )
    both = np.intersect1d(active_dofs, fixed_dofs)
    if len(both):
        raise _active_and_fixed(structure, entries, both[0])


def check_supports(structure: Structure, fixed_dofs: Ints) -> None:
    """No part of the structure can move as a rigid body."""
    is_fixed = np.isin(structure.dofs_by_node, fixed_dofs)
    loose = next(loose_parts(structure, structure.beams, is_fixed), None)
    if loose is None:
        return
    nodes, motion = loose
    what, points = "the structure", []
    if len(nodes) < len(structure.nodes):
        points = [structure.nodes[nodes[0]]]
        what = f"the part with the node at {point_text(points[0])}"
    raise ProblemError(
        f"Not enough supports: {what} {motion}. Add a support that stops this.", points=points
    )


def _active_and_fixed(structure: Structure, entries: Sequence[Active], dof: int) -> ProblemError:
    node, direction = divmod(dof, structure.element.node_dofs)
    has_it = [dof in selected_dofs(structure, entry, "active") for entry in entries]
    return ProblemError(
        f"The node at {point_text(structure.nodes[node])} is both active and fixed "
        f"in {structure.element.directions[direction]}. "
        "Take it out of the support or of the active nodes.",
        points=[structure.nodes[node]],
        entry=("active", has_it.index(True) + 1),
    )
