"""A problem in the making, as the tables of a problem file: what can be drawn of it so far."""

import re
from contextlib import suppress
from typing import Any

import numpy as np

from ..export import scenes
from ..files.problem_file import problem_from_tables
from ..model.arrays import Floats, Ints, norms
from ..model.errors import ProblemError
from ..model.geometry import Frame, Grid
from ..model.modes import Mode, on_active_dofs
from ..model.problem import Problem, first_seen
from ..model.properties import Material, Section
from ..model.rigidity import loose_parts
from ..model.selection import Active, Support, corners, inside, selected_dofs
from ..model.structure import Structure, build_structure
from .panel import doubts

Tables = dict[str, Any]
_POINT = re.compile(r"\((-?[\d.]+(?:e[+-]\d+)?), (-?[\d.]+(?:e[+-]\d+)?)\)")
_ARROW = 0.14  # of the structure's size


class Sketch:
    """`problem` is None while there is a `fault`. Only a faulty grid or frame is refused."""

    def __init__(self, tables: Tables) -> None:
        self.tables, self.fault = tables, ""
        self.problem: Problem | None = None
        with doubts():
            self.structure = self._structure([])
            voids: list[Floats] = []
            for void in tables["void"]:
                with suppress(ProblemError):
                    self.structure = self._structure([*voids, corners(void["box"], "void")])
                    voids.append(corners(void["box"], "void"))
            try:
                self.problem = problem_from_tables(tables, None)
            except ProblemError as error:
                self.fault = str(error)
        self.size = self.structure.size
        self.step = np.broadcast_to(tables["grid"]["cell_size"], 2) if "grid" in tables else None
        self.fixed = np.zeros((len(self.structure.nodes), self.structure.element.node_dofs), bool)
        self.fixed.flat[self._all_dofs("support")] = True
        self.active_dofs = self._all_dofs("active")
        self.active = first_seen(self.active_dofs // self.structure.element.node_dofs)

    def dofs(self, key: str, table: Tables) -> Ints:
        """Those of one [[support]] or [[active]]; none if it is faulty."""
        with suppress(ProblemError):
            return selected_dofs(
                self.structure, (Support if key == "support" else Active)(**table), ""
            )
        return np.empty(0, np.intp)

    def arrows(self, number: int) -> Floats:
        """A mode at the active nodes (nodes, 2), at the length at which it is drawn."""
        motion, modes = np.zeros(self.structure.dofs), self.tables["mode"]
        if number < len(modes) and len(self.active):
            with suppress(ProblemError):
                where = self.structure, self.active, self.active_dofs
                motion[self.active_dofs] = on_active_dofs(Mode(**modes[number]), *where, "")
        arrows = motion.reshape(-1, self.structure.element.node_dofs)[self.active, :2]
        longest = norms(arrows).max(initial=0) / self.size
        as_drawn = not longest or ("table" in modes[number] and 0.02 < longest < 1)
        return arrows if as_drawn else arrows * _ARROW / longest

    def canvas_state(self, mode: int, tool: str) -> dict[str, Any]:
        structure, origin = self.structure, self.structure.nodes.min(axis=0)

        def drawn(points: Any) -> Any:
            return ((np.reshape(points, (-1, 2)) - origin) / self.size).tolist()

        boxes = {
            key: [corners(t["box"], key) for t in self.tables[key]] for key in ("void", "solid")
        }
        solid = np.zeros(len(structure.beams), bool)
        for box in boxes["solid"]:
            solid |= inside(structure.ends, box, structure.tolerance).all(axis=1)
        faults = np.array(_POINT.findall(self.fault), float).reshape(-1, 2).tolist()
        if box_at_fault := re.match(r"(void|solid) (\d+)", self.fault):
            faults.append(boxes[box_at_fault[1]][int(box_at_fault[2]) - 1].mean(axis=0))
        loose = loose_parts(structure, structure.beams, self.fixed) if self.fixed.any() else ()
        tails = structure.nodes[self.active]
        scene = {
            "tool": tool,
            "step": None if self.step is None else (self.step / self.size).tolist(),
            "unit": self.tables.get("units", {}).get("length", ""),
            "voids": [drawn(box) for box in boxes["void"]],
            "solids": [drawn(box) for box in boxes["solid"]],
            "arrows": list(zip(drawn(tails), drawn(tails + self.arrows(mode)), strict=True)),
            "faults": drawn(faults),
            "loose": [int(node) for part, _ in loose for node in part],
        }
        return {
            "geometry": scenes.drawn_geometry(structure, self.fixed, self.active),
            "shades": scenes.shades(np.where(solid, 1, 0.03)),
            "scene": scene,
        }

    def _all_dofs(self, key: str) -> Ints:
        found = [dof for table in self.tables[key] for dof in self.dofs(key, table)]
        return first_seen(np.array(found, np.intp))

    def _structure(self, voids: list[Floats]) -> Structure:
        tables = self.tables
        geometry = Grid(**tables["grid"]) if "grid" in tables else Frame(**tables["frame"])
        return build_structure(Material(1), Section(area=1, inertia=1), geometry, voids)
