"""Real JupyterLab, started by `modalkit lab`, in a headless browser."""

import base64
import io
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache

import numpy as np
from nbformat import write
from nbformat.v4 import new_code_cell, new_notebook
from PIL import Image
from playwright.sync_api import expect, sync_playwright

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_PIXEL = """(canvas, point) => {
  const [{ view }, box] = [canvas, canvas.getBoundingClientRect()];
  view.measure();
  const { origin, size } = view.geometry;
  const [x, y] = view.toPixel(point.map((v, i) => (v - origin[i]) / size));
  return [box.left + x, box.top + y];
}"""
_PICTURE = """canvas => new Promise((done) =>
  requestAnimationFrame(() => requestAnimationFrame(() => done(canvas.toDataURL()))))"""


@cache
def browser_path():
    """A browser on PATH, or else None for Playwright's own, which is then installed."""
    found = next(filter(None, map(shutil.which, BROWSERS)), None)
    if not found:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)
    return found


@contextmanager
def open_lab(
    folder,
    subshells="disabled",
    theme="JupyterLab Light",
    cells=(),
    command=(sys.executable, "-m", "modalkit", "lab"),
    path="",
    **browser_options,
):
    """Yields a `Lab` on the first notebook, or on one with these `cells` in its place."""
    if cells:
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        notebook = new_notebook(
            cells=list(map(new_code_cell, cells)), metadata={"kernelspec": kernel}
        )
        (folder / "modalkit-notebooks").mkdir()
        write(notebook, folder / "modalkit-notebooks" / "01_start_here.ipynb")
    settings = {
        "apputils-extension/kernels-settings": {"commsOverSubshells": subshells},
        "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
        "apputils-extension/themes": {"theme": theme},
    }
    for name, values in settings.items():
        file = folder / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(values))
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    places = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "runtime",
    }
    options = ["--no-browser", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    options += ["--LabApp.extension_manager=readonly"]
    with (folder / "lab.log").open("w") as log:
        environment = os.environ | {key: str(folder / name) for key, name in places.items()}
        server = subprocess.Popen([*command, *options], cwd=folder, env=environment, stderr=log)
    try:
        _wait_for(port, server, folder)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=browser_path(), args=QUIET)
            page = browser.new_page(viewport={"width": 1280, "height": 720}, **browser_options)
            page.goto(f"http://127.0.0.1:{port}/{path}?token=test")
            idle = page.locator(".jp-StatusBar-TextItem", has_text="Idle")
            idle.or_(page.locator(".mk-panel")).first.wait_for(timeout=120_000)
            yield Lab(page, folder)
            browser.close()
    finally:
        server.terminate()
        server.wait(60)


class Lab:
    """`errors` collects those of the page and of its console, from when JupyterLab has loaded."""

    def __init__(self, page, folder):
        self.page, self.folder, self.errors = page, folder, []
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))

    def menu(self, heading, item):
        self.page.locator(".lm-MenuBar-itemLabel", has_text=heading).click()
        self.page.locator(".lm-Menu").get_by_text(item, exact=True).click()

    def run_cell(self, number):
        """Returns the cell's outputs, once it has ended."""
        cell = self.page.locator(".jp-CodeCell").nth(number)
        prompt = cell.locator(".jp-InputPrompt")
        prompt.click()
        prompt.evaluate("prompt => prompt.textContent = '[ ]:'")  # it may hold a stored number
        self.menu("Run", "Run Selected Cell and Do not Advance")
        expect(prompt).to_have_text(re.compile(r"\d"), timeout=120_000)
        return cell.locator(".jp-OutputArea-output")

    def panel(self, number):
        """Run a cell that shows a panel."""
        root = self.run_cell(number).locator(".mk-panel").first
        root.evaluate("panel => panel.scrollIntoView()")
        return Hands(self.page, root)

    def assert_no_errors(self):
        assert self.errors == []
        assert self.page.locator("[data-mime-type='application/vnd.jupyter.error']").count() == 0
        assert "Traceback" not in (self.folder / "lab.log").read_text()


class Hands:
    """Uses a panel as a person would. Points are in the problem's own coordinates."""

    def __init__(self, page, root):
        self.page, self.root = page, root
        self.status = self.find(".mk-status").filter(has_text=re.compile(r"\S")).first
        self.canvas = self.find(".mk-stage canvas").first

    def find(self, selector, **filters):
        return self.root.locator(f"{selector}:visible", **filters)

    def press(self, name):
        self.find("button", has_text=re.compile(rf"^\s*{name}\s*$")).first.click()

    def control(self, label):
        labelled = self.page.locator(".widget-label", has_text=re.compile(f"^{label}"))
        return self.find(".widget-inline-hbox", has=labelled).first

    def type(self, label, text):
        field = self.control(label).locator(".widget-readout, input").first
        field.fill(text)
        field.press("Enter")

    def slide(self, label, share):
        """Drag a slider's handle to a share of its track."""
        slider = self.control(label)
        slider.locator(".noUi-handle").hover()
        track = slider.locator(".noUi-base").bounding_box()
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + share * track["width"], track["y"], steps=3)
        self.page.mouse.up()

    def pixel(self, point):
        return self.canvas.evaluate(_PIXEL, list(map(float, point)))

    def drag(self, start, end, release=True):
        self.canvas.scroll_into_view_if_needed()
        self.page.mouse.move(*self.pixel(start))
        self.page.mouse.down()
        self.page.mouse.move(*self.pixel(end), steps=4)
        if release:
            self.page.mouse.up()

    def click(self, point):
        self.drag(point, point)

    def pixels(self, canvas=None):
        """RGBA (height, width, 4), after the next frames have been drawn."""
        url = (canvas or self.canvas).evaluate(_PICTURE)
        return np.array(Image.open(io.BytesIO(base64.b64decode(url.split(",")[1]))).convert("RGBA"))

    def gauges(self):
        return [
            float(text.strip("%").replace(",", ""))
            for text in self.find(".mk-gauge-value").all_inner_texts()
        ]


def _wait_for(port, server, folder):
    for _ in range(1200):
        assert server.poll() is None, (folder / "lab.log").read_text()
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start")
