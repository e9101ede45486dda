"""Which long members a part has, and how they are joined, before any of them is sized."""

import dataclasses
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, kw_only=True)
class Layout:
    """Straight members that meet only at their ends.

    nodes       (n, 2), the joints
    members     (k, 2), the two joints of each member
    bodies      (k,), True for a stiff body, and False for a leaf: two necks and a wider middle
    supported   (n,), True where a joint lies on a support
    active      the joint at each of the problem's `active_nodes`, in their order
    symmetries  maps p ↦ A p + b, each as [A | b] (2, 3), that take the problem and the layout to
                themselves. Generators are enough.
    """

    nodes: NDArray[np.float64]
    members: NDArray[np.intp]
    bodies: NDArray[np.bool_]
    supported: NDArray[np.bool_]
    active: NDArray[np.intp]
    symmetries: tuple[NDArray[np.float64], ...] = ()

    def replace(self, **changes: Any) -> "Layout":
        return dataclasses.replace(self, **changes)

    def keeping(self, members: NDArray[np.bool_]) -> "Layout":
        """Only these members, and only the joints that they or the active nodes need."""
        used = np.union1d(self.members[members], self.active)
        return self.replace(
            nodes=self.nodes[used],
            members=np.searchsorted(used, self.members[members]),
            bodies=self.bodies[members],
            supported=self.supported[used],
            active=np.searchsorted(used, self.active),
        )

    def __repr__(self) -> str:
        bodies = int(self.bodies.sum())
        return f"<Layout: {len(self.members) - bodies} leaves, {bodies} bodies>"
