"""The workbench in real JupyterLab, with widget messages on the main thread and on a subshell."""

import re

import numpy as np
import pytest
import trimesh
from cases import dense_condensation
from lab import Hands, open_lab
from numpy.testing import assert_allclose
from PIL import Image
from playwright.sync_api import expect

import modalkit as mk

expect.set_options(timeout=60_000)
CELLS = [
    "import modalkit as mk\nproblem = mk.examples.rotation_translation()\n"
    "bench = mk.Workbench(problem, iterations=200)\nbench",
    "bench.design.save('shown.json')",
    "other = mk.Workbench(mk.examples.printed_gripper(), autostart=True, iterations=10**5)\nother",
    "import ipywidgets\nprint(len(ipywidgets.widgets.widget._instances), other.running)",
]


@pytest.fixture(scope="module", params=["disabled", "perCommTarget"])
def session(request, tmp_path_factory):
    with open_lab(
        tmp_path_factory.mktemp("lab"), request.param, cells=CELLS, has_touch=True
    ) as lab:
        yield lab


@pytest.fixture
def lab(session):
    session.errors.clear()
    yield session
    session.assert_no_errors()


@pytest.fixture
def bench(lab):
    return lab.panel(0)


def finish(bench):
    bench.root.get_by_label("Slow motion").uncheck()
    bench.press("Run")
    expect(bench.status).to_contain_text("Finished")


def download(bench, name):
    with bench.page.expect_download() as event:
        bench.press(name)
    event.value.save_as(event.value.suggested_filename)
    return event.value.suggested_filename


def shown(bench):
    return mk.load_design(download(bench, "Design file"))


def inked(pixels):
    return (pixels[..., 3] > 200).sum()


def numbers(text):
    return [float(n) for n in re.findall(r"-?\d+\.?\d*(?:e[+-]?\d+)?", text.replace("−", "-"))]


def test_run_steer_pause_and_scrub(lab, bench):
    start = bench.pixels()
    bench.press("Run")
    expect(bench.status).to_contain_text("Running")
    expect(bench.root.get_by_label("Shrink ν")).to_be_checked()
    for label, share in (("μ", 0.45), ("ν", 0.8), ("Volume", 0.5)):
        bench.slide(label, share)
    bench.press("Pause")
    expect(bench.status).to_contain_text("Paused")
    steps = int(re.search(r"step (\d+)", bench.status.inner_text())[1])
    bench.press("Step")
    expect(bench.status).to_contain_text(f"At step {steps + 1}.")
    history = shown(bench).history
    assert (history[0].mu[0], history[0].nu) == (3000, 0.3)
    assert history[-1].mu[0] == pytest.approx(3000 * 10**-0.2, rel=0.15)
    assert history[-1].nu == pytest.approx(0.1, rel=0.2)
    assert history[-1].volume_limit == pytest.approx(0.525 * 796, rel=0.05)

    bench.type("μ", "2000")
    finish(bench)
    design, end = shown(bench), bench.pixels()
    values = np.linalg.eigvalsh(dense_condensation(design.problem, design.x)[0])
    assert (design.mu[0], design.sound) == (2000, True)
    assert bench.gauges()[0] == pytest.approx(values[2] / values[1], abs=0.06)
    assert inked(end) > inked(start) + 5000
    plot = bench.pixels(bench.find(".jupyter-matplotlib-canvas-div canvas").first).astype(int)
    for colour in ((0, 114, 178), (213, 94, 0)):
        assert (np.abs(plot[..., :3] - colour).sum(axis=-1) < 20).sum() > 200

    bench.type("Step", "3")
    expect(bench.status).to_contain_text("Back at step 3")
    assert inked(bench.pixels()) < inked(end) / 2
    bench.press("Step")
    expect(bench.status).to_contain_text("At step 4.")
    lab.run_cell(1)
    saved = mk.load_design(lab.folder / "modalkit-notebooks/shown.json")
    assert_allclose(saved.history.selectivity[:3], history.selectivity[:3])


def test_modes_pull_and_cut(bench):
    finish(bench)
    design = shown(bench)
    bench.press("Modes")
    expect(bench.find(".mk-legend")).to_be_visible()
    assert (bench.pixels() != bench.pixels()).any()
    bench.root.get_by_label("Animate").uncheck()
    bench.control("Mode").locator("select").select_option(index=2)
    expect(bench.find(".mk-side")).to_contain_text(f"{design.eigenvalues[2]:,.0f}")
    assert (bench.pixels() == bench.pixels()).all()

    bench.press("Pull")
    expect(bench.find(".mk-shares")).to_contain_text("Drag")
    at_rest = bench.pixels()
    bench.drag((0, 80), (10, 75), release=False)
    fx, fy, ux, uy = numbers(bench.find(".mk-numbers").inner_text())
    moved = design.deform({(0, 80): (fx, fy)})
    assert_allclose([ux, uy], moved.at((0, 80))[:2], rtol=0.01)
    assert 7 < ux < 10
    desired = numbers(bench.find(".mk-shares").inner_text())[0]
    assert desired == pytest.approx(100 * moved.desired_share, abs=0.01)
    assert (bench.pixels() != at_rest).any(axis=-1).mean() > 0.05
    bench.page.mouse.up()
    expect(bench.find(".mk-shares")).to_contain_text("Drag")

    bench.canvas.press("ArrowRight")
    assert numbers(bench.find(".mk-numbers").inner_text())[2] > 0.5
    bench.find(".mk-bar select").select_option(label="As strong, but resisted")
    assert numbers(bench.find(".mk-shares").inner_text())[0] < 1
    bench.press("Clear")

    ends = design.problem.structure.nodes[design.problem.structure.beams]
    beam = np.argmax(design.displace(design.eigenmodes[:, 2]).strain_energy * (ends[:, 1, 1] < 70))
    spot = 0.7 * ends[beam, 0] + 0.3 * ends[beam, 1]
    bench.page.touchscreen.tap(*bench.pixel(spot))
    expect(bench.status).to_contain_text("Without 1 beam")
    without = mk.analyze(design.problem, np.where(np.arange(796) == beam, 1e-8, design.x))
    assert bench.gauges()[0] == pytest.approx(without.selectivity, abs=0.06)
    bench.click(spot)
    expect(bench.find("button", has_text="Restore beams")).to_be_disabled()

    before = bench.pixel((0, 0))
    bench.canvas.press("+")
    bench.canvas.press("Shift+ArrowLeft")
    middle = bench.pixel((30, 40))[0] - 30
    assert middle - bench.pixel((0, 0))[0] + 30 == pytest.approx(1.4 * (middle - before[0]))


def test_draw_a_problem_and_solve_it(bench):
    bench.root.get_by_label("Slow motion").uncheck()
    bench.press("Problem")
    expect(bench.status).to_contain_text("Ready")
    bench.press("Clear")
    bench.type("Cells", "8")
    bench.type("by", "8")
    expect(bench.status).to_contain_text("0 active")
    bench.page.wait_for_function(
        "c => c.view.geometry.size == 40", arg=bench.canvas.element_handle()
    )
    bench.drag((0, 0), (0, 40))
    bench.press("Active")
    bench.drag((40, 15), (40, 25))
    bench.click((0, 0))
    expect(bench.status).to_contain_text("(0, 0) is both active and fixed")
    assert (np.abs(bench.pixels().astype(int) - (213, 94, 0, 255)).sum(axis=-1) < 9).sum() > 60
    bench.canvas.press("Control+z")
    expect(bench.status).to_contain_text("no desired mode")
    bench.find("select", has_text="Add…").select_option("Slide in y")
    expect(bench.status).to_contain_text("Ready")
    bench.press("Solve")
    expect(bench.status).to_contain_text("Finished after 200 steps. Sound")
    design = shown(bench)
    assert_allclose(design.problem.desired_modes[:, 0], np.array([0, 1] * 3) / np.sqrt(3))
    assert len(design.problem.fixed_dofs) == 27
    assert design.selectivity > 10


def test_download_and_upload(lab, bench, tmp_path):
    finish(bench)
    design = shown(bench)
    assert mk.load_problem(download(bench, "Problem file")).mu == 3000
    assert Image.open(download(bench, "Picture")).width > 1000
    assert Image.open(download(bench, "GIF")).n_frames > 20

    page = lab.page.context.browser.new_page(offline=True)
    page.goto((tmp_path / download(bench, "Web page")).as_uri())
    alone = Hands(page, page.locator("main"))
    alone.drag((60, 80), (55, 85), release=False)
    fx, fy, *motion = numbers(alone.find(".mk-numbers").inner_text())
    assert_allclose(motion, design.deform({(60, 80): (fx, fy)}).at((60, 80))[:2], rtol=0.01)
    page.close()

    stored = mk.examples.stored_design("printed_gripper")
    stored.save("large.json")
    with (tmp_path / "large.json").open("a") as file:
        file.write(" " * 12_000_000)
    bench.root.locator("input[type=file]").set_input_files("large.json")
    expect(bench.status).to_contain_text("A finished design")
    assert bench.gauges()[0] == round(stored.selectivity)


def test_a_study_runs_beside_the_kernel_and_opens_on_a_click(lab, bench):
    bench.press("Study")
    expect(bench.status).to_contain_text("Start")
    bench.type("Starts", "1")
    bench.press("Start")
    expect(bench.status).to_contain_text("Finished. 3 of 3 runs")
    plot = bench.find(".jupyter-matplotlib-canvas-div canvas").first
    rows, columns = np.nonzero((bench.pixels(plot)[..., :3] == (0, 114, 178)).all(axis=-1))
    box, lowest = plot.bounding_box(), np.argmax(rows)
    bench.page.mouse.click(box["x"] + int(columns[lowest]), box["y"] + int(rows[lowest]) - 2)
    expect(bench.find(".mk-pair select").first).to_have_value(re.compile("μ 6000"))
    pair = [bench.pixels(canvas) for canvas in bench.find(".mk-pair canvas").all()]
    assert min(map(inked, pair)) > 1000
    assert (pair[0] != pair[1]).any()
    bench.type("Starts", "500")
    bench.press("Start")
    expect(bench.status).to_contain_text("Running")
    lab.run_cell(1)
    expect(bench.status).to_contain_text("Running")
    bench.press("Stop")
    expect(bench.status).to_contain_text("Stopped")
    bench.press("Work on A")
    expect(bench.status).to_contain_text("A finished design")


def test_make_a_part_and_download_it(bench):
    mk.examples.stored_design("printed_gripper").save("gripper.json")
    bench.root.locator("input[type=file]").last.set_input_files("gripper.json")
    expect(bench.status).to_contain_text("A finished design")
    bench.press("Part")
    bench.type("Holes", "4")
    bench.press("Make part")
    expect(bench.status).to_contain_text("The part is ready")
    outline = bench.pixels()
    solid = trimesh.load_mesh(download(bench, "STL"))
    assert (solid.is_watertight, solid.extents[2]) == (True, pytest.approx(10))
    scale = (bench.pixel((100, 0))[0] - bench.pixel((0, 0))[0]) / 100
    assert outline[..., 3].sum() / 255 / scale**2 == pytest.approx(solid.volume / 10, rel=0.2)
    bench.type("Stroke", "1")
    expect(bench.find(".mk-legend")).to_contain_text("50 N/mm²")
    stress, usable = re.search(
        r"stress (\S+).*?±(\S+)", bench.find(".mk-side").inner_text(), re.S
    ).groups()
    assert float(stress) * float(usable) == pytest.approx(50, rel=0.01)
    assert (bench.pixels() != outline).any(axis=-1).mean() > 0.05


def test_two_workbenches_and_a_cell_that_runs_again(lab, bench):
    counts = []
    for _ in range(2):
        other = lab.panel(2)
        expect(other.status).to_contain_text("Running")
        counts.append(lab.run_cell(3).inner_text())
    assert counts[0] == counts[1]
    assert "True" in counts[0]
    finish(bench)
    other.press("Pause")
    expect(other.status).to_contain_text("Paused")
    for tab in ("Modes", "Pull", "Problem", "Study", "Part", "Synthesis"):
        bench.press(tab)
        expect(bench.find(".mk-tabs .mod-active")).to_contain_text(tab)
        bench.page.wait_for_timeout(500)
        wide = "all => all.filter((part) => part.scrollWidth > part.clientWidth + 1).length"
        assert bench.find(".widget-box").evaluate_all(wide) == 0
