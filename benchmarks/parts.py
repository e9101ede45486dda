"""What is left of a default run's design after finishing, and in the real shape.

python benchmarks/parts.py
"""

import time
from concurrent.futures import ProcessPoolExecutor

from common import EXAMPLES, header

import modalkit as mk


def figures(model, grey):
    m = grey.problem.pseudo_mobility
    return (
        f"S {model.selectivity:.1f} ({model.selectivity / grey.selectivity:.0%}), "
        f"δ {model.similarity:.4f}, λ_m {model.eigenvalues[m - 1] / grey.mu[0]:.2f} μ"
    )


def report(name, seed):
    grey = mk.synthesize(getattr(mk.examples, name)(), seed=seed, progress=False)
    began = time.perf_counter()
    part = mk.make_part(grey, progress=False)
    return (
        f"{name}, seed {seed}: grey S {grey.selectivity:.1f}; {time.perf_counter() - began:.0f} s, "
        f"volume {part.design.volume_fraction:.3f} of {grey.problem.volume_fraction}\n"
        f"  0/1    {figures(part.design, grey)}\n  fused  {figures(part.fused, grey)}\n"
        f"  shape  {figures(part.check_shape(), grey)}"
    )


if __name__ == "__main__":
    header()
    jobs = [(name, seed) for name in (*EXAMPLES.values(), "printed_gripper") for seed in range(3)]
    with ProcessPoolExecutor(2) as pool:
        for lines in pool.map(report, *zip(*jobs, strict=True)):
            print(lines, flush=True)
