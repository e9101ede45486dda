import os
import re

import pytest
from lab import browser_path, menu, open_lab
from playwright.sync_api import expect

pytestmark = pytest.mark.skipif(
    not browser_path() and not os.environ.get("CI"), reason="no Chromium or Chrome on PATH"
)
expect.set_options(timeout=120_000)
INKED = """canvas => {
  const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  return data.filter((value, i) => i % 4 == 3 && value > 200).length;
}"""


def type_into_slider(page, name, value):
    readout = page.locator(".mk-slider", has_text=name).locator(".widget-readout")
    readout.fill(value)
    readout.press("Enter")


@pytest.mark.parametrize("subshells", ["disabled", "perCommTarget"])
def test_the_first_mechanism_forms_in_jupyterlab(tmp_path, subshells):
    with open_lab(tmp_path, subshells) as (page, errors):
        page.locator(".jp-CodeCell .jp-InputPrompt").first.click()
        menu(page, "Run", "Run Selected Cell and Do not Advance")
        bench = page.locator(".mk-bench")
        status, structure = bench.locator(".mk-status"), bench.locator(".mk-canvas canvas")

        def press(name):
            bench.get_by_role("button", name=name).click()

        expect(status).to_contain_text("Running")
        press("Pause")
        expect(status).to_contain_text("Paused")
        steps = int(re.search(r"step (\d+)", status.inner_text())[1])
        press("Step")
        expect(status).to_contain_text(f"At step {steps + 1}.")
        press("Reset")
        expect(status).to_contain_text("random start")
        start = structure.evaluate(INKED)
        bench.get_by_label("Slow motion").uncheck()
        press("Run")
        expect(status).to_contain_text(re.compile(r"Finished after \d+ steps. Sound"))
        selectivity, similarity = map(float, bench.locator(".mk-gauge-value").all_inner_texts())
        assert selectivity > 20
        assert similarity > 0.999
        assert structure.evaluate(INKED) > max(1.3 * start, 5000)
        assert bench.locator(".jupyter-matplotlib-canvas-div canvas").first.evaluate(INKED) > 1000
        assert bench.evaluate("panel => panel.scrollWidth <= panel.clientWidth")

        type_into_slider(page, "μ", "2000")
        expect(status).to_contain_text("Running")
        expect(status).to_contain_text("Finished")
        menu(page, "Run", "Run All Cells")
        expect(page.locator(".jp-CodeCell .jp-InputPrompt", has_text="*")).to_have_count(0)
        expect(page.locator(".jp-OutputArea img").first).to_be_attached()
        assert page.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0
        assert errors == []
    assert "Traceback" not in (tmp_path / "lab.log").read_text()
