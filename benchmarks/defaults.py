"""What one default run gives, on the paper's examples and on problems of other kinds.

python benchmarks/defaults.py
"""

import tempfile

import numpy as np
from common import EXAMPLES, HERE, example, header

import modalkit as mk


def report(name, problem, starts):
    with tempfile.TemporaryDirectory() as folder:
        table = mk.sweep(problem, starts=starts, folder=folder, progress=False).to_frame()
    good = table.sound & (table.similarity >= 0.999)
    selectivity = np.where(table.sound, table.selectivity, 0)
    print(
        f"{name:22} {len(problem.structure.beams):5} beams: median S {np.median(selectivity):.1f} "
        f"({selectivity.min():.1f} to {selectivity.max():.1f}), worst 1 − δ "
        f"{1 - table.similarity.min():.1e}, {good.sum()} of {starts} sound with δ ≥ 0.999, "
        f"{table.seconds.median():.1f} s each"
    )


if __name__ == "__main__":
    header()
    for number in EXAMPLES:
        report(f"Example {number}", example(number), 5)
    report("printed_gripper", mk.examples.printed_gripper(), 10)
    for file in sorted(HERE.glob("problems/*.toml")):
        report(file.stem, mk.load_problem(file), 10)
