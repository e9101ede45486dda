"""Telling loads for any design, of the kinds in the paper's Figures 4, 8 and 12."""

import numpy as np

from ..model._checks import Floats
from ..model._element import NODE_DOFS
from ._design import Design

Forces = list[tuple[int, float, float]]  # node, fx, fy
_STROKE = 0.1  # of the structure's size
_CLOSE = 0.999  # a cosine at which one force is enough


def load_cases(design: Design) -> list[tuple[str, Forces]]:
    """One slanted force, one or two forces for each desired mode, and a load that is resisted."""
    problem, dofs = design.problem, design.problem.active_dofs
    loadable = dofs % NODE_DOFS < 2
    response = design._compliance[:, loadable]
    stroke, dofs = _STROKE * problem.structure._size, dofs[loadable]

    def sized(load: Floats) -> Floats:
        return np.asarray(load * stroke / np.abs((response @ load)[loadable]).max())

    def listed(load: Floats) -> Forces:
        nodal = np.zeros((len(problem.structure.nodes), NODE_DOFS))
        nodal.flat[dofs] = load
        return [(n, fx, fy) for n, (fx, fy, _) in enumerate(nodal.tolist()) if fx or fy]

    softest = dofs[np.argmax(response[loadable].diagonal())] // NODE_DOFS
    slanted = sized((dofs // NODE_DOFS == softest) * (1.0 - 2 * (dofs % NODE_DOFS)))
    cases = [("One slanted force", listed(slanted))]
    for name, mode in zip(problem.mode_names, problem.desired_modes.T, strict=True):
        if (load := _nearest_load(response, mode)).any():
            count = "one force" if np.count_nonzero(load) == 1 else "two forces"
            cases.append((f"{name}, by {count}", listed(sized(load))))
    if (resisted := design.parasitic_modes[loadable, 0]).any():
        as_strong = resisted * np.linalg.norm(slanted) / np.linalg.norm(resisted)
        cases.append(("As strong, but resisted", listed(as_strong)))
    return cases


def _nearest_load(response: Floats, mode: Floats) -> Floats:
    """The one or two forces whose response points most nearly along the unit `mode`."""
    sizes = np.linalg.norm(response, axis=0)
    unit, load = response / sizes, np.zeros(len(sizes))
    along, overlap = unit.T @ mode, unit.T @ unit
    picked = [int(np.argmax(np.abs(along)))]
    if abs(along[picked[0]]) < _CLOSE:
        # The squared cosine between the mode and the plane of each pair. The 0.02 passes over
        # pairs of large forces that nearly cancel.
        fit = along[:, None] ** 2 + along**2 - 2 * overlap * np.outer(along, along)
        best = np.argmax(fit / (1.02 - overlap**2))
        picked = sorted(set(divmod(int(best), len(sizes))))
    load[picked] = np.linalg.lstsq(unit[:, picked], mode)[0]
    return np.asarray(load / sizes)
