"""The cost of common work, as a ratio to that of an earlier release.

    git worktree add ../release 1c3c2a4
    python benchmarks/beside_release.py ../release

The two take turns, in fresh processes on one BLAS thread. Each figure is the least CPU time.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TURNS = 5


def measure():
    """It uses only the released interface, and the release's stored gripper."""
    times = {}

    def timed(name, action):
        began = time.process_time()
        action()
        times[name] = time.process_time() - began

    import modalkit as mk

    timed("import, and open an example", lambda: mk.examples.rotation_translation())
    gripper = mk.load_design(sys.argv[2])
    for name in ("rotation_translation", "parallel_platform", "shape_adaptive"):
        load = getattr(mk.examples, name)
        timed(f"{name}: load and analyse", lambda load=load: [mk.analyze(load()) for _ in range(5)])
        for method in ("gradient", "paper"):
            run = {"problem": load(), "method": method, "iterations": 60, "progress": False}
            timed(f"{name}: 60 steps, {method}", lambda run=run: mk.synthesize(**run))
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "design.json")
        timed("save and open a design", lambda: (gripper.save(file), mk.load_design(file)))
    print(json.dumps(times))


def in_a_fresh_process(tree, gripper):
    variables = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, __file__, "--measure", str(gripper)]
    return json.loads(subprocess.check_output(command, env=variables))


def lines_by_package(tree):
    counts = {}
    for file in sorted(Path(tree, "modalkit").rglob("*.py")):
        place = file.relative_to(tree).parts
        name = place[1] if len(place) > 2 else "(top)"
        counts[name] = counts.get(name, 0) + len(file.read_bytes().splitlines())
    return counts


def compare(release):
    gripper = release / "modalkit/examples/designs/printed_gripper.gradient.json"
    turns = [[in_a_fresh_process(tree, gripper) for tree in (release, ROOT)] for _ in range(TURNS)]
    for name in turns[0][0]:
        then, now = (min(turn[side][name] for turn in turns) for side in (0, 1))
        print(f"{name:45}{1e3 * now:8.0f} ms {now / then:6.2f}")
    then, now = lines_by_package(release), lines_by_package(ROOT)
    for name in now:
        print(f"{name:12}{then.get(name, 0):6} lines, now {now[name]:6}")


if __name__ == "__main__":
    if sys.argv[1] == "--measure":
        measure()
    else:
        compare(Path(sys.argv[1]).resolve())
