"""What the benchmark scripts share."""

import platform
import time
from pathlib import Path

import numpy as np

import modalkit as mk

HERE = Path(__file__).parent
EXAMPLES = {"1": "rotation_translation", "2": "parallel_platform", "3": "shape_adaptive"}
LEAST_SIMILARITY = {"1": 1 - 3e-7, "2": 1 - 7e-6, "3": 1 - 1.6e-3}


def example(number):
    return getattr(mk.examples, EXAMPLES[number])()


def seconds(action, *arguments):
    began = time.perf_counter()
    action(*arguments)
    return time.perf_counter() - began


def describe(design):
    values = ", ".join(f"{v:.1f}" for v in design.eigenvalues[: design.problem.pseudo_mobility + 2])
    verdict = "sound" if design.sound else "NOT SOUND"
    figures = f"λ_m+1/μ {design.stiffness_ratio:.2f}, S {design.selectivity:.1f}"
    return f"{figures}, 1 − δ {1 - design.similarity:.1e}, λ {values}, {verdict}"


def header():
    print(f"modalkit {mk.__version__}, numpy {np.__version__}, Python {platform.python_version()}")
