"""A planar frame design in OpenSees' co-rotational beams, driven in one of its modes.

    pip install ".[benchmarks]"     # OpenSeesPy also needs Debian's libblas3 and liblapack3

    model = Model(design, mode=0)
    model.go_to(10)
    print(model.force, model.stress, model.eigenvalues())

It takes only the problem's arrays from modalkit. OpenSees holds one model at a time.
"""

from itertools import pairwise

import numpy as np
import openseespy.opensees as ops


class Model:
    """Forces along the desired modes Φ̄ are adjusted until Φ̄ᵀū has the stroke that is asked for.

    `load` is {(x, y): (fx, fy)}. With `at`, only that active node is driven, along the mode.
    OpenSees' element has no bow of its own, so a slender beam needs many `pieces`.
    """

    def __init__(self, design, mode=0, *, load=None, at=None, pieces=24):
        problem = design.problem
        self._nodes = problem.structure.nodes
        self._active = [divmod(dof, 3) for dof in problem.active_dofs.tolist()]
        self._patterns, self.stroke = 0, 0.0
        ops.wipe()
        ops.model("basic", "-ndm", 2, "-ndf", 3)
        self._build_frame(design, pieces)

        written = problem.written_modes[:, mode]
        by_node = np.zeros((len(self._nodes), 3))
        by_node.flat[problem.active_dofs] = written
        if at is None:
            self._rows = problem.desired_modes
            reach = np.linalg.norm(by_node[:, :2], axis=1).max() or np.abs(written).max()
            self._direction = self._rows.T @ written / reach
        else:
            node = problem.structure.node_at(at)
            push = written * (problem.active_dofs // 3 == node) * (problem.active_dofs % 3 < 2)
            self._rows, self._direction = (push / np.linalg.norm(push))[:, None], np.ones(1)
        self._size, self._soft = problem.structure.size, design.eigenvalues[0]

        ops.constraints("Plain")
        ops.numberer("RCM")
        ops.system("UmfPack")
        ops.test("NormDispIncr", 1e-9 * self._size, 60)
        ops.algorithm("Newton")
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        self._pull = np.zeros(len(self._direction))
        self._slope = self._rows.T @ self._compliance(self._rows)  # of Φ̄ᵀū by the pull
        for _ in range(5 if load else 0):
            self._add(
                [(problem.structure.node_at(p), np.r_[f, 0][:3] / 5) for p, f in load.items()]
            )
            self._slope = self._rows.T @ self._compliance(self._rows)
            self._reach(0.0, 1e-8 * self._size)

    def go_to(self, stroke, steps=10):
        for goal in np.linspace(self.stroke, stroke, steps + 1)[1:]:
            self._reach(goal, abs(goal) * (1e-6 if goal == stroke else 1e-2))
        self.stroke = stroke

    @property
    def displacements(self):
        """(nodes, 3), of the problem's nodes."""
        return np.array([ops.nodeDisp(n) if n in self._used else [0] * 3 for n in self._numbers])

    @property
    def force(self):
        return float(self._pull @ self._direction)

    @property
    def stress(self):
        """The greatest |N| / A + |M| w / 2I."""
        forces = np.abs([ops.basicForce(number) for number in range(len(self._sections))])
        area, inertia, width = np.transpose(self._sections)
        return float((forces[:, 0] / area + forces[:, 1:].max(axis=1) * width / 2 / inertia).max())

    def eigenvalues(self):
        """Of the tangent stiffness on the active DoFs."""
        stiffness = np.linalg.inv(self._compliance(np.eye(len(self._active))))
        return np.linalg.eigvalsh((stiffness + stiffness.T) / 2)

    def stroke_at_stress(self, stress, step):
        """Go on in steps of this signed size up to the `stress`, and close in by secants."""
        known = [(self.stroke, self.stress)]
        while known[-1][1] < stress:
            self.go_to(self.stroke + step, steps=2)
            known.append((self.stroke, self.stress))
        while abs(known[-1][1] / stress - 1) > 1e-5:
            (s0, stress0), (s1, stress1) = known[-2:]
            self.go_to(s1 + (stress - stress1) * (s1 - s0) / (stress1 - stress0), steps=1)
            known.append((self.stroke, self.stress))
        return self.stroke

    def _reach(self, stroke, tolerance):
        """Broyden's method on the pull."""
        for _ in range(30):
            before = self._coordinates
            gap = stroke * self._direction - before
            if np.abs(gap).max() <= tolerance:
                return
            change = np.linalg.solve(self._slope, gap)
            self._push(self._rows @ change)
            self._pull += change
            self._slope += np.outer(self._coordinates - before - gap, change) / (change @ change)
        raise RuntimeError("The stroke was not reached. Take more steps.")

    def _compliance(self, forces):
        """The active DoFs' motion for each column of `forces`, by central differences."""
        probe, columns = 1e-5 * self._soft * self._size, []
        for column in forces.T:
            moved = []
            for size in (probe, -2 * probe, probe):
                self._push(size * column)
                moved.append(self._active_motion)
            columns.append((moved[0] - moved[1]) / (2 * probe))
        return np.transpose(columns)

    def _push(self, forces):
        pairs = zip(self._active, forces, strict=True)
        self._add([(node, force * np.eye(3)[direction]) for (node, direction), force in pairs])

    @property
    def _active_motion(self):
        return np.array([ops.nodeDisp(node, direction + 1) for node, direction in self._active])

    @property
    def _coordinates(self):
        return self._rows.T @ self._active_motion

    def _build_frame(self, design, pieces):
        problem, structure = design.problem, design.problem.structure
        beams = np.flatnonzero(design.x > 1e-7)
        self._numbers = range(len(self._nodes))
        self._used = set(structure.beams[beams].ravel().tolist())
        fixed = np.isin(np.arange(structure.dofs), problem.fixed_dofs).reshape(-1, 3)
        for node in sorted(self._used):
            ops.node(node, *self._nodes[node].tolist())
            if fixed[node].any():
                ops.fix(node, *map(int, fixed[node]))
        ops.geomTransf("Corotational", 1)
        self._count, self._sections = len(self._nodes), []
        for beam in beams:
            first, last = structure.beams[beam].tolist()
            width = structure.widths[beam]
            count = int(min(pieces, np.ceil(structure.lengths[beam] / width)))
            inner = np.linspace(*structure.ends[beam], count + 1)[1:-1]
            chain = [first, *map(self._new_node, inner), last]
            area, inertia = design.x[beam] * np.array([structure.area, structure.inertia])[:, beam]
            for ends in pairwise(chain):
                section = area, structure.youngs_modulus, inertia
                ops.element("elasticBeamColumn", len(self._sections), *ends, *section, 1)
                self._sections.append((area, inertia, width))

    def _new_node(self, point):
        ops.node(self._count, *point.tolist())
        self._count += 1
        return self._count - 1

    def _add(self, forces):
        """Add these forces, [(node, (fx, fy, moment))], on top of all that are there."""
        self._patterns += 1
        ops.timeSeries("Linear", self._patterns)
        ops.pattern("Plain", self._patterns, self._patterns)
        for node, force in forces:
            ops.load(node, *map(float, force))
        if ops.analyze(1) != 0:
            raise RuntimeError("OpenSees found no equilibrium. Take more steps.")
        ops.loadConst("-time", 0.0)


def condensed_eigenvalues(problem):
    """λ of K̄ for the linear model that OpenSees holds, with one factorisation for all loads."""
    per_node = problem.structure.dofs_by_node.shape[1]
    ops.system("BandSPD")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear", "-factorOnce")
    ops.analysis("Static")
    active = [divmod(dof, per_node) for dof in problem.active_dofs.tolist()]
    for case, (node, direction) in enumerate(active, 1):  # each load acts at its own time
        ops.timeSeries("Rectangular", case, case - 0.5, case + 0.5)
        ops.pattern("Plain", case, case)
        ops.load(node, *np.eye(per_node)[direction])
    compliance = []
    for _ in active:
        ops.analyze(1)
        compliance.append([ops.nodeDisp(node, direction + 1) for node, direction in active])
    return np.linalg.eigvalsh(np.linalg.inv(compliance))
