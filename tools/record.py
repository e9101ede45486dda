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
HEIGHT = 565  # px of the panel


class Camera:
    """Each picture lasts as long as it is told to, however long it took."""

    def __init__(self, bench):
        self.page, self.frames = bench.page, []
        self.area = bench.root.bounding_box() | {"height": HEIGHT}

    def take(self, milliseconds):
        self.page.mouse.move(0, 0)
        picture = Image.open(io.BytesIO(self.page.screenshot(clip=self.area))).convert("RGB")
        self.frames.append((picture, milliseconds))


def forming(bench, camera):
    """The first descent, step by step, and then the design that the run ends on."""
    for step in range(1, 21):
        bench.press("Step")
        expect(bench.status).to_contain_text(f"At step {step}.")
        if step in (1, 2, 3, 4, 6, 8, 10, 13, 16, 20):
            camera.take(220)
    bench.finish()
    camera.take(1300)


def designing(bench, camera):
    bench.example("With a stroke: Gripper")
    expect(bench.find(".mk-results").first).to_contain_text("Set how far")
    camera.take(900)
    bench.press("Design part")
    for share in (1, 4, 8, 14, 22, 35, 50, 70, 90):
        reached = f"parseInt(document.querySelector('.mk-progress div')?.style.width) >= {share}"
        bench.page.wait_for_function(f"{reached} || document.querySelector('.mk-charts')")
        camera.take(300)
    expect(bench.find(".mk-results").first).to_contain_text("Valid")
    bench.root.get_by_label("Swing").uncheck()
    for place in (10, 13, 16, 19, 20, 19, 16, 13, 10, 7, 4, 1, 0, 1, 4, 7, 10):
        bench.root.get_by_role("slider", name="Stroke").fill(str(place))
        camera.take(120)


def orbiting(bench, camera):
    bench.upload(ROOT / "modalkit/examples/designs/screw.gradient.json")
    expect(bench.status).to_contain_text("A finished design")
    for _ in range(10):
        bench.view("orbit(-5, 0)")
        camera.take(170)


def record(lab):
    bench = lab.panel(0)
    expect(bench.status).to_contain_text("Press Run")
    camera = Camera(bench)
    for scene in (forming, designing, orbiting):
        scene(bench, camera)
    return camera.frames


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, open_lab(Path(folder), cells=[CELL]) as lab:
        pictures, times = zip(*record(lab), strict=True)
    sheet = Image.fromarray(np.vstack(pictures[::6]))
    palette = sheet.quantize(64, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (p.quantize(palette=palette, dither=Image.Dither.NONE) for p in pictures)
    first.save(
        ROOT / "docs/workbench.gif", save_all=True, append_images=rest, duration=times, loop=0
    )
