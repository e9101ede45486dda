"""The paper's method by the paper's own protocol: its values of μ, five starts each, ν = 0.001.

    python benchmarks/protocol.py 2                          # all 20 runs of example 2
    python benchmarks/protocol.py 3 --mu 200 --starts 1      # a part of example 3's 45

The paper gives no number of steps. A beam needs 1000 to go from full to nothing, and a run here
takes 3000. Finished runs are kept under modalkit-studies/, so the same command goes on.
"""

import argparse

import numpy as np
from common import example, header

import modalkit as mk

MU = {"2": np.linspace(500, 2000, 4), "3": np.linspace(100, 900, 9)}


def summarise(mu, runs):
    """One row of the table in docs/results.md."""
    ratios = [run.stiffness_ratio for run in runs]
    print(
        f"μ {mu:g}: {sum(run.sound for run in runs)} of {len(runs)} sound, "
        f"λ_m+1/μ {np.median(ratios):.1f} ({min(ratios):.1f} to {max(ratios):.1f}), "
        f"best S {max(run.selectivity for run in runs):.1f}, "
        f"median 1 − δ {np.median([1 - run.similarity for run in runs]):.1e}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("example", choices=MU)
    parser.add_argument("--mu", type=float, nargs="+")
    parser.add_argument("--starts", type=int, default=5)
    parser.add_argument("--seed", type=int, default=0, help="that of the first start")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    header()
    problem = example(arguments.example)
    study = mk.sweep(
        problem,
        method="paper",
        mu=arguments.mu or MU[arguments.example],
        starts=arguments.starts,
        seed=arguments.seed,
        nu=0.001,
        iterations=3000,
        workers=arguments.workers,
        progress=False,
    )
    m = problem.pseudo_mobility
    for run in study.runs:
        print(
            f"μ {run.mu:g}, seed {run.seed}: λ_m+1/μ {run.stiffness_ratio:.1f}, "
            f"S {run.selectivity:.1f}, 1 − δ {1 - run.similarity:.1e}, "
            f"λ {np.round(run.eigenvalues[: m + 2], 1)}, {run.seconds:.0f} s, "
            f"{run.error or '; '.join(run.shortfalls) or 'sound'}"
        )
    finished = [run for run in study.runs if not run.error]
    for mu in sorted({run.mu for run in finished}):
        summarise(mu, [run for run in finished if run.mu == mu])
