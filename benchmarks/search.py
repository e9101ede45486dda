"""The searches that made the stored designs. Each is one `mk.sweep`, with seeds from 0.

    python benchmarks/search.py                                     # all of them
    python benchmarks/search.py parallel_platform.gradient --store  # one, into the package
    python benchmarks/search.py shape_adaptive.gradient --longer 5  # five times the runs

Finished runs are kept under modalkit-studies/, so the same command goes on after an interruption.
Another processor rounds differently and finds other optima.
"""

import argparse
from pathlib import Path

from common import LEAST_SIMILARITY, describe, header

import modalkit as mk


def searching(example, **settings):
    """With the paper's δ."""
    return settings | {"min_similarity": LEAST_SIMILARITY[example]}


IN_SPACE = {"starts": 2, "balance": 0, "min_similarity": 0.999}
SEARCHES = {
    "rotation_translation.gradient": searching("1", starts=8, iterations=20000),
    "parallel_platform.gradient": searching("2", starts=8, refine=14),
    "shape_adaptive.gradient": searching("3", starts=6, refine=9),
    "printed_gripper.gradient": {"starts": 4, "refine": 2, "min_similarity": 0.9999},
    "slide_and_twist.gradient": IN_SPACE,
    "tip_tilt_piston.gradient": IN_SPACE,
    "screw.gradient": IN_SPACE,
    "rotation_translation.paper": {"starts": 100, "min_similarity": 0.9999},
    "parallel_platform.paper": {"starts": 20, "nu": (0.04, 5e-5), "min_similarity": 0.9999},
    "shape_adaptive.paper": {"starts": 20},
}


def search(name, store, longer):
    example, method = name.split(".")
    settings = SEARCHES[name] | {"starts": longer * SEARCHES[name]["starts"]}
    rank_by = "stiffness_ratio" if method == "gradient" else "selectivity"  # as the paper does
    problem = mk.examples.load(example)
    folder = Path("modalkit-studies", name)
    study = mk.sweep(
        problem, method=method, rank_by=rank_by, folder=folder, progress=False, **settings
    )
    best = study.ranking[0].design
    if "iterations" in settings:  # end on a default run, as a panel takes over a design's settings
        similarity = settings["min_similarity"]
        best = mk.synthesize(problem, start=best, min_similarity=similarity, progress=False)
    sound = sum(run.sound for run in study.runs)
    print(
        f"{name}: {describe(best)}; {sound} of {len(study.runs)} runs sound, "
        f"{sum(run.seconds for run in study.runs):.0f} s in all",
        flush=True,
    )
    if store and best.sound:
        best.save(mk.examples.FOLDER / "designs" / f"{name}.json", history=False)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", help=", ".join(SEARCHES))
    parser.add_argument("--store", action="store_true")
    parser.add_argument("--longer", type=int, default=1)
    arguments = parser.parse_args()
    header()
    for name in arguments.names or SEARCHES:
        search(name, arguments.store, arguments.longer)
