"""Space frames: the condensed stiffness beside OpenSeesPy's, and the cost of a step.

    python benchmarks/space.py

Both solvers are timed with their set-up. OpenSees factorises once for all unit loads.
"""

import resource
import time

import numpy as np
import openseespy.opensees as ops
from common import header, seconds
from opensees import condensed_eigenvalues
from scipy import sparse
from scipy.linalg import cholesky_banded
from threadpoolctl import threadpool_limits

import modalkit as mk

EXAMPLES = ("slide_and_twist", "tip_tilt_piston", "screw")


def opensees(problem):
    """The eigenvalues of K̄, for round rods."""
    structure, radius = problem.structure, problem.section.diameter / 2
    modulus = problem.material.youngs_modulus
    shear = modulus / (2 * (1 + problem.material.poisson))
    inertia = np.pi * radius**4 / 4
    section = np.pi * radius**2, modulus, shear, 2 * inertia, inertia, inertia
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    held = np.isin(np.arange(structure.dofs), problem.fixed_dofs).reshape(-1, 6)
    for number, point in enumerate(structure.nodes.tolist()):
        ops.node(number, *point)
        if held[number].any():
            ops.fix(number, *map(int, held[number]))
    ops.geomTransf("Linear", 1, 1.0, 2.0, 4.0)  # along no beam of a lattice
    for number, ends in enumerate(structure.beams.tolist()):
        ops.element("elasticBeamColumn", number, *ends, *section, 1)
    return condensed_eigenvalues(problem)


def beside_opensees(name):
    load = getattr(mk.examples, name)
    began = time.perf_counter()
    problem = load()
    ours = mk.analyze(problem).eigenvalues
    middle = time.perf_counter()
    theirs = opensees(problem)
    ratio = (time.perf_counter() - middle) / (middle - began)
    print(
        f"{name}: λ {np.round(ours[:4], 4)}, within {np.abs(theirs / ours - 1).max():.0e} of "
        f"OpenSees, which takes {ratio:.1f} times as long"
    )


def bare_factorisation(problem):
    """Seconds for LAPACK's banded Cholesky alone, with the nodes numbered layer by layer."""
    structure = problem.structure
    order = structure.dofs_by_node[np.lexsort(structure.nodes.T)].ravel()
    free = order[~np.isin(order, problem.fixed_dofs)]
    stiffness = structure.stiffness(np.ones(len(structure.beams)))
    lower = sparse.tril(stiffness[free][:, free], format="coo")
    band = np.zeros(((lower.row - lower.col).max() + 1, len(free)), order="F")
    band[lower.row - lower.col, lower.col] = lower.data

    def factorise(copy):
        cholesky_banded(copy, lower=True, overwrite_ab=True, check_finite=False)

    return np.median([seconds(factorise, band.copy("F")) for _ in range(5)])


def large_step():
    problem = mk.examples.slide_and_twist().replace(
        geometry=mk.Grid((10, 10, 10), 6),
        active=mk.Active(points=[(12, 12, 60), (48, 12, 60), (48, 48, 60), (12, 48, 60)]),
    )
    stepper = mk.Stepper(problem)
    step = np.mean([seconds(stepper.step) for _ in range(20)])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(
        f"10 × 10 × 10 cells, {len(problem.structure.beams)} beams: a step takes "
        f"{1e3 * step:.0f} ms, {step / bare_factorisation(problem):.2f} times a bare banded "
        f"factorisation, in {peak:.0f} MB"
    )


if __name__ == "__main__":
    header()
    mk.analyze(mk.examples.screw())  # imports are not timed
    with threadpool_limits(1):
        for name in EXAMPLES:
            beside_opensees(name)
        large_step()
