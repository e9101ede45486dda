"""What the canvas is sent: plain values and little-endian arrays. See the scripts in assets/js/."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.deformation import Deformation
from ..analysis.design import Design
from ..analysis.load_cases import Forces, load_cases
from ..model.arrays import Floats, Ints, Mask
from ..model.errors import ProblemError
from ..model.problem import Problem, fixed_mask
from ..model.structure import Structure
from ..parts.part import Part

_HERE = Path(__file__).parent / "assets"
_PARTS = ("view", "modes", "pull", "edit", "part", "widget")
SCRIPT = "\n".join((_HERE / "js" / f"{name}.js").read_text(encoding="utf-8") for name in _PARTS)
STYLE = (_HERE / "style.css").read_text(encoding="utf-8")
_MOST_VALUES = 8_000_000  # in the unit-load fields


def geometry(problem: Problem) -> dict[str, Any]:
    return drawn_geometry(problem.structure, fixed_mask(problem), problem.active_nodes)


def drawn_geometry(structure: Structure, fixed: Mask, active: Ints) -> dict[str, Any]:
    origin, span = structure.nodes.min(axis=0), np.ptp(structure.nodes, axis=0)
    size, lengths = structure.size, structure.lengths
    return {
        "origin": origin.tolist(),
        "size": size,
        "span": (span / size).tolist(),
        "cell": float(np.quantile(lengths, 0.25) / size),
        "nodes": _single((structure.nodes - origin) / size),
        "beams": structure.beams.astype("<u4").tobytes(),
        "clamped": np.flatnonzero(fixed.all(axis=1)).tolist(),
        "pinned": np.flatnonzero(fixed.any(axis=1) & ~fixed.all(axis=1)).tolist(),
        "active": active.tolist(),
    }


def shades(values: Floats) -> bytes:
    """255 √value for each beam, so that weak ones can still be told apart."""
    return np.round(255 * np.sqrt(values)).astype(np.uint8).tobytes()


def mode_scene(design: Design, mode: Floats, desired: Floats) -> dict[str, Any]:
    """Scaled so that at amplitude 1 the largest motion is the structure's size."""
    structure, moved = design.problem.structure, design.displace(mode)
    along = structure.element.bent_shape(structure.ends, moved.displacements[structure.beams], 5)
    largest = np.linalg.norm(along[design.x >= min(0.01, design.x.max())], axis=-1).max()
    scale = structure.size / largest if largest else 0.0
    wanted, energy = np.zeros(structure.dofs), moved.strain_energy
    wanted[design.problem.active_dofs] = desired
    return {
        "field": _single(scale * moved.displacements),
        "desired": _single(scale * wanted),
        "heat": shades(np.minimum(energy / (np.quantile(energy, 0.995) or 1), 1)),
    }


def pull_scene(design: Design, forces: Forces, removed: Collection[int] | None) -> dict[str, Any]:
    """`removed` lists the beams that the user has taken out, or is None where nobody can."""
    problem, dofs = design.problem, design.problem.active_dofs
    loadable = problem.structure.element.is_translation(dofs)
    if not loadable.any():
        raise ProblemError(
            "Only rotations are active, so nothing can be pulled. Make x or y active."
        )
    if loadable.sum() * problem.structure.dofs > _MOST_VALUES:
        raise ProblemError(
            f"Active DoFs × DoFs is above {_MOST_VALUES:,}, too much to pull in a browser. "
            "Use design.deform, or fewer active nodes."
        )
    return {
        "fields": _single(design.expand(design.compliance[:, loadable]).T),
        "loadable": dofs[loadable].tolist(),
        "active": dofs.tolist(),
        "desired": problem.desired_modes.T.tolist(),
        "names": problem.mode_names,
        "units": [problem.units.force, problem.units.length],
        "cases": [{"name": name, "forces": case} for name, case in load_cases(design)],
        "forces": forces,
        "cuts": removed is not None,
        "removed": sorted(removed or ()),
    }


def plain_state(problem: Problem, x: Floats) -> dict[str, Any]:
    return {"geometry": geometry(problem), "shades": shades(x), "scene": {}}


def outline_state(part: Part) -> dict[str, Any]:
    from ..parts.outline import rings

    state = plain_state(part.design.problem, part.design.x)
    origin, size = state["geometry"]["origin"], state["geometry"]["size"]
    return state | {"scene": {"rings": [_single((r - origin) / size) for r in rings(part.outline)]}}


def stress_state(unit: Deformation, stroke: float, top: float, label: str) -> dict[str, Any]:
    """`unit` is the deformation at a stroke of 1, and `top` the stress of the hottest colour."""
    heat = np.minimum(255 * abs(stroke) * unit.stress / top, 255).astype(np.uint8)
    scene = {"field": _single(stroke * unit.displacements), "heat": heat.tobytes(), "top": label}
    return plain_state(unit.problem, unit.x) | {"scene": scene}


def _single(array: Floats) -> bytes:
    return array.astype("<f4").tobytes()
