"""Record docs/workbench.gif from the real workbench in JupyterLab: python tools/record.py"""

import io
import sys
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests"))
from lab import open_lab  # noqa: E402

CELL = "import modalkit as mk\nmk.Workbench(mk.examples.rotation_translation())"


def record(lab):
    bench, frames = lab.panel(0), []
    area = bench.root.bounding_box() | {"height": 500}

    def frame(milliseconds):
        picture = Image.open(io.BytesIO(lab.page.screenshot(clip=area))).convert("RGB")
        frames.append((picture, milliseconds))

    frame(500)
    bench.press("Run")
    while "Finished" not in bench.status.inner_text():
        frame(130)
        lab.page.wait_for_timeout(170)
    frame(1200)
    bench.press("Pull")
    expect(bench.find(".mk-shares")).to_contain_text("Drag")
    bench.drag((0, 80), (0, 80), release=False)
    for turn in np.linspace(0, 1, 36):
        offset = 9 * min(6 * turn, 1) * np.exp(2j * np.pi * turn)
        lab.page.mouse.move(*bench.pixel((offset.real, 80 + offset.imag)))
        frame(90)
    return frames


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, open_lab(Path(folder), cells=[CELL]) as lab:
        pictures, times = zip(*record(lab), strict=True)
    sheet = Image.fromarray(np.vstack([pictures[len(pictures) // 3], pictures[-1]]))
    palette = sheet.quantize(96, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    first.save(
        ROOT / "docs/workbench.gif", save_all=True, append_images=rest, duration=times, loop=0
    )
