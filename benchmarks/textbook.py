"""design_part against the textbook's flexures, for the median of three seeds.

    python benchmarks/textbook.py                      # 32 runs: other tasks take the first seed
    python benchmarks/textbook.py guide pivot --seeds 0
    python benchmarks/textbook.py --report             # the table and gallery of what has been run

Each run has a process of its own, on one core, and leaves its part and figures in --folder. Runs
that are there already are not repeated. Memory is measured as Linux reports it.
"""

import argparse
import json
import math
import resource
import statistics
import time
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from pathlib import Path

from common import HERE, header

import modalkit as mk
from modalkit.examples.catalogue import HAND_DESIGNS as TEXTBOOK

OTHERS = {path.stem: path for path in sorted((HERE / "tasks").glob("*.toml"))}
TASKS = [*TEXTBOOK, "flap", "ring", *OTHERS]


def task(name):
    return mk.load_problem(OTHERS[name]) if name in OTHERS else mk.examples.textbook(name)


def figures_file(folder, name, seed):
    return folder / f"{name}.{seed}.json"


def run(name, seed, effort, folder):
    """Design one part on one core."""
    began, first = time.process_time(), None
    designer = mk.PartDesigner(task(name), seed, effort=effort, workers=1)
    while not designer.done:
        designer.step()
        if first is None and designer.best is not None:
            first = time.process_time() - began
    try:
        part = designer.part()
    except mk.NoValidPart as refusal:
        figures = {"support": 0, "refusal": str(refusal)}
    else:
        figures = {
            "support": part.support_stiffness,
            "first": first,
            "seconds": time.process_time() - began,
            "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        }
        part.save(folder / f"{name}.{seed}.part.json")
    figures_file(folder, name, seed).write_text(json.dumps(figures))
    return f"{name}, seed {seed}: {figures}"


def checks(part):
    """The outline in plane stress, and the beam model at full stroke in OpenSees."""
    from opensees import Model

    problem, m = part.task, part.task.pseudo_mobility
    outline = part.check_shape().eigenvalues
    stresses, supports = [], []
    for number, mode in enumerate(problem.modes):
        for stroke in (mode.stroke, -mode.stroke):
            model = Model(part.fused, number, pieces=6)
            model.go_to(stroke)
            stresses.append(model.stress)
            supports.append(model.eigenvalues()[m])
    return {
        "mu": problem.mu,
        "outline_mu": outline[m - 1] / problem.mu,
        "outline_support": outline[m] / part.fused.eigenvalues[m],
        "opensees_stress": max(stresses) / problem.material.strength,
        "opensees_support": min(*supports, part.fused.eigenvalues[m]) / part.support_stiffness,
        "holes": len(part.outline.interiors) - len(problem.regions.bolt_holes),
    }


def checked(file):
    """The figures of a run. Its checks are made once, and kept with them."""
    figures, part = json.loads(file.read_text()), file.with_suffix(".part.json")
    if figures["support"] and "holes" not in figures:
        figures |= checks(mk.load_part(part))
        file.write_text(json.dumps(figures))
    return figures | {"file": part}


def gathered(folder):
    """For each task that has been run, its runs from the worst to the best."""
    found = {}
    for name in TASKS:
        files = [file for file in folder.glob(f"{name}.*.json") if file.suffixes[-2] != ".part"]
        runs = [checked(file) for file in files]
        if runs:
            found[name] = sorted(runs, key=lambda run: run["support"])
    return found


def median(runs):
    return runs[(len(runs) - 1) // 2]


def print_table(results, by_hand):
    """Stiffness is that of the median run. Each check and cost is the worst of all valid runs."""
    worst = {
        "Outline λ_m / μ": (max, "outline_mu", ".2f"),
        "Outline λ_{m+1} / beams'": (min, "outline_support", ".2f"),
        "Holes": (max, "holes", "d"),
        "CPU s": (max, "seconds", ".0f"),
        "First part s": (max, "first", ".1f"),
    }
    titles = ["Task", "Valid", "By hand", "Support stiffness", "Ratio (range)", *worst]
    print("| " + " | ".join(titles) + " |\n" + "|---" * len(titles) + "|")
    ratios, all_valid = [], []
    for name, runs in results.items():
        valid, support = [run for run in runs if run["support"]], median(runs)["support"]
        all_valid += valid
        cells = [name, f"{len(valid)} of {len(runs)}", "", f"{support:,.{int(support < 100)}f}", ""]
        if hand := by_hand.get(name):
            ratios.append(support / hand)
            low, high = runs[0]["support"] / hand, runs[-1]["support"] / hand
            cells[2] = f"{hand:,.{int(hand < 100)}f}"
            cells[4] = f"**{ratios[-1]:.2f}** ({low:.2f} to {high:.2f})"
            cells[4] += "" if ratios[-1] >= 1 else ", loses"
        for pick, key, form in worst.values():
            cells.append(format(pick(run[key] for run in valid), form) if valid else "")
        print("| " + " | ".join(cells) + " |")
    if ratios and all(ratios):
        print(f"\nGeometric mean of {len(ratios)} ratios: {statistics.geometric_mean(ratios):.2f}")
    for key in ("megabytes", "opensees_stress", "opensees_support"):
        if values := [run[key] for run in all_valid]:
            print(f"{key}: {min(values):.4g} to {max(values):.4g}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tasks", nargs="*", help=f"by default all of {', '.join(TASKS)}")
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    parser.add_argument("--effort", type=float, default=1.0)
    parser.add_argument("--workers", type=int, default=1, help="runs side by side")
    parser.add_argument("--folder", type=Path, default=HERE.parent / "build" / "textbook")
    parser.add_argument("--within", type=float, default=math.inf, help="seconds to start runs in")
    parser.add_argument("--report", action="store_true", help="run nothing")
    options = parser.parse_args()
    header()
    folder = options.folder
    folder.mkdir(parents=True, exist_ok=True)
    wanted = [(name, seed) for seed in options.seeds for name in options.tasks or TASKS]
    wanted = [(name, seed) for name, seed in wanted if name in TEXTBOOK or seed == options.seeds[0]]
    missing = [job for job in wanted if not figures_file(folder, *job).exists()]
    if not options.report:
        deadline = time.time() + options.within
        with ProcessPoolExecutor(options.workers, max_tasks_per_child=1) as pool:
            running = set()
            for job in missing:
                if len(running) == options.workers:
                    running = wait(running, return_when=FIRST_COMPLETED).not_done
                if time.time() < deadline:
                    running.add(future := pool.submit(run, *job, options.effort, folder))
                    future.add_done_callback(
                        lambda f: print(f.exception() or f.result(), flush=True)
                    )
    if options.report or math.isinf(options.within):
        report(folder)


def report(folder):
    from textbook_gallery import save_gallery

    results = gathered(folder)
    hands = {name: mk.examples.by_hand(name) for name in TEXTBOOK if name in results}
    print_table(results, {name: mk.support_stiffness(design) for name, design in hands.items()})
    files = {
        name: median(runs)["file"] for name, runs in results.items() if median(runs)["support"]
    }
    parts = {name: mk.load_part(file) for name, file in files.items()}
    save_gallery({n: p for n, p in parts.items() if n in hands}, hands, folder / "gallery.png")
    save_gallery({n: p for n, p in parts.items() if n not in hands}, {}, folder / "others.png")


if __name__ == "__main__":
    main()
