"""Large problems, long runs and more workers. Each memory figure is one fresh process's peak.

python benchmarks/scale.py
"""

import resource
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from common import example, header, seconds

import modalkit as mk


def finer_platform(cells):
    """Example 2 on a finer grid. The platform keeps its share, so it has more active DoFs."""
    near, far = 5 * round(0.4 * cells), 5 * round(0.6 * cells)
    return example("2").replace(
        geometry=mk.Grid((cells, cells), 5),
        supports=mk.Support(rim=[(0, 0), (5 * cells, 5 * cells)]),
        active=mk.Active(rim=[(near, near), (far, far)]),
    )


def measure(cells, steps):
    problem = finer_platform(cells)
    stepper = mk.Stepper(problem, iterations=steps)
    step = np.mean([seconds(stepper.step) for _ in range(steps)])
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )
    size = f"{len(problem.structure.beams)} beams, {len(problem.active_dofs)} active DoFs"
    print(
        f"{size}, {steps} steps: {1e3 * step:.1f} ms each, peak {peak:.0f} MB, {stepper.design}",
        flush=True,
    )
    return step


def in_a_fresh_process(*arguments):
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        return pool.submit(measure, *arguments).result()


def study(workers):
    with tempfile.TemporaryDirectory() as folder:
        mk.sweep(example("2"), starts=8, workers=workers, folder=folder, progress=False)


if __name__ == "__main__":
    header()
    small, large = in_a_fresh_process(40, 400), in_a_fresh_process(127, 400)
    print(f"Ten times the beams: {large / small:.1f} times the cost of a step")
    in_a_fresh_process(40, 5000)
    one, two = seconds(study, 1), seconds(study, 2)
    print(
        f"Eight runs of example 2: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times"
    )
