"""The condensed stiffness of each example from modalkit, OpenSeesPy and Pynite, set-up included.

    pip install ".[benchmarks]"     # OpenSeesPy also needs Debian's libblas3 and liblapack3
    python benchmarks/other_solvers.py

The other two factorise once for all unit loads. Pynite supplies its members' matrices, and
SuperLU solves with them, which skips Pynite's slow search for nodes along each member.
"""

import time

import numpy as np
import openseespy.opensees as ops
from common import EXAMPLES, example, header
from opensees import condensed_eigenvalues
from Pynite import FEModel3D
from Pynite.Member3D import Member3D
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

import modalkit as mk


def fixed(problem):
    return np.isin(np.arange(problem.structure.dofs), problem.fixed_dofs).reshape(-1, 3)


def opensees(problem):
    structure = problem.structure
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for number, (point, held) in enumerate(
        zip(structure.nodes.tolist(), fixed(problem), strict=True)
    ):
        ops.node(number, *point)
        if held.any():
            ops.fix(number, *map(int, held))
    ops.geomTransf("Linear", 1)
    for number, ends in enumerate(structure.beams.tolist()):
        section = structure.area[number], structure.youngs_modulus, structure.inertia[number]
        ops.element("elasticBeamColumn", number, *ends, *section, 1)
    return condensed_eigenvalues(problem)


def pynite(problem):
    structure, model = problem.structure, FEModel3D()
    model.add_material("m", structure.youngs_modulus, structure.youngs_modulus / 2.6, 0.3, 1)
    model.add_section("s", structure.area[0], *[structure.inertia[0]] * 3)
    for number, point in enumerate(structure.nodes.tolist()):
        model.add_node(str(number), *point, 0)
        model.nodes[str(number)].ID = number
    dofs = (6 * structure.beams[:, :, None] + np.arange(6)).reshape(-1, 12)
    members = [
        Member3D(model, "b", *(model.nodes[str(n)] for n in ends), "m", "s")
        for ends in structure.beams
    ]
    matrices = np.array([(m.Ke if hasattr(m, "Ke") else m.K)() for m in members])
    where = np.repeat(dofs, 12, axis=1).ravel(), np.tile(dofs, 12).ravel()
    stiffness = coo_array((matrices.ravel(), where)).tocsc()
    in_plane = (6 * np.arange(len(structure.nodes))[:, None] + [0, 1, 5]).ravel()
    free = np.flatnonzero(~fixed(problem).ravel())
    loads = (free[:, None] == problem.active_dofs).astype(float)
    fields = splu(stiffness[in_plane[free]][:, in_plane[free]]).solve(loads)
    return np.linalg.eigvalsh(np.linalg.inv(loads.T @ fields))


def timed(action, argument):
    began = time.perf_counter()
    return action(argument), time.perf_counter() - began


if __name__ == "__main__":
    header()
    mk.analyze(mk.examples.printed_gripper())  # imports are not timed, for any of the three
    with threadpool_limits(1):
        for number in EXAMPLES:
            values, ours = timed(lambda n: mk.analyze(example(n)).eigenvalues, number)
            line = f"Example {number}: modalkit {1e3 * ours:.0f} ms"
            for solver in (opensees, pynite):
                found, theirs = timed(solver, example(number))
                line += f"; {solver.__name__} {theirs / ours:.1f} times as long"
                line += f", all λ within {np.abs(found / values - 1).max():.0e}"
            print(line)
