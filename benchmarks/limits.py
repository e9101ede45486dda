"""How soon input past a limit is refused under a 1 GB cap, and what each lesson needs on one CPU.

python benchmarks/limits.py    # Linux only
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
import psutil
from common import HERE, header
from nbclient import NotebookClient

import modalkit as mk

sys.path.append(str(HERE.parent / "tests"))
import test_limits

REFUSE = """import resource, time, modalkit as mk
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
load, began = mk.load_problem, time.perf_counter()
try: load("p.toml")
except mk.ProblemError: print(f"refused in {time.perf_counter() - began:.2f} s")"""


def too_many_active_dofs():
    text = (Path(mk.examples.__file__).parent / "shape_adaptive.toml").read_text("utf-8")
    Path("p.toml").write_text(text.replace("[40, 30]", "[1200, 50]"), "utf-8")


def lesson(path):
    notebook, peak = nbformat.read(path, 4), 0

    def look(**_):
        nonlocal peak
        for kernel in psutil.Process().children():
            status = Path(f"/proc/{kernel.pid}/status").read_text()
            peak = max(peak, int(status.split("VmHWM:")[1].split()[0]) / 1000)

    began = time.perf_counter()
    NotebookClient(notebook, on_cell_executed=look).execute()
    print(f"{path.name}: {time.perf_counter() - began:.0f} s, {peak:.0f} MB", flush=True)


if __name__ == "__main__":
    header()
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for write in (*test_limits.PAST, too_many_active_dofs):
            write()
            print(
                write.__name__,
                subprocess.check_output([sys.executable, "-c", REFUSE], text=True),
                end="",
            )
        for path in sorted(HERE.parent.glob("notebooks/[0-9]*.ipynb")):
            lesson(path)
