"""The searches that made the stored designs. Each takes under ten minutes on two cores.

    python benchmarks/search.py                                   # all of them
    python benchmarks/search.py parallel_platform.gradient --store  # one, into the package

The seeds count up from 0. Another processor rounds differently and finds other optima.
"""

import sys
import tempfile
import time
from pathlib import Path

from common import LEAST_SIMILARITY, describe, header

import modalkit as mk

SEARCHES = {
    "rotation_translation.gradient": {
        "starts": 16,
        "refine": 16,
        "min_similarity": LEAST_SIMILARITY["1"],
    },
    "parallel_platform.gradient": {
        "starts": 4,
        "refine": 10,
        "iterations": 800,
        "min_similarity": LEAST_SIMILARITY["2"],
    },
    "shape_adaptive.gradient": {"starts": 8, "refine": 4, "min_similarity": LEAST_SIMILARITY["3"]},
    "printed_gripper.gradient": {"starts": 8, "refine": 6, "min_similarity": 0.9999},
    "rotation_translation.paper": {"starts": 100, "min_similarity": 0.9999},
    "parallel_platform.paper": {"starts": 20, "nu": (0.04, 5e-5), "min_similarity": 0.9999},
    "shape_adaptive.paper": {"starts": 20},
}


def search(name, store):
    example, method = name.split(".")
    began = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        problem = getattr(mk.examples, example)()
        study = mk.sweep(problem, method=method, folder=folder, progress=False, **SEARCHES[name])
        best = study.ranking[0].design
    sound = sum(run.sound for run in study.runs)
    print(
        f"{name}: {describe(best)}; {sound} of {len(study.runs)} runs sound, "
        f"{time.perf_counter() - began:.0f} s",
        flush=True,
    )
    if store and best.sound:
        best.save(Path(mk.examples.__file__).parent / "designs" / f"{name}.json", history=False)


if __name__ == "__main__":
    header()
    for name in [word for word in sys.argv[1:] if word != "--store"] or SEARCHES:
        search(name, "--store" in sys.argv)
