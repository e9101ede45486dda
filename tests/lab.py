"""Real JupyterLab, started by `modalkit lab`, in a headless browser."""

import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

BROWSERS = ["chromium", "chromium-browser", "google-chrome", "chrome", "msedge"]
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def browser_path():
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def open_lab(
    folder,
    subshells="disabled",
    theme="JupyterLab Light",
    command=(sys.executable, "-m", "modalkit"),
):
    """Yields the page, and a list that collects the browser's errors."""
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
        server = subprocess.Popen(
            [*command, "lab", *options], cwd=folder, env=environment, stderr=log
        )
    try:
        _wait_for(port, server, folder)
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=browser_path(), args=QUIET)
            page, errors = browser.new_page(viewport={"width": 1280, "height": 720}), []
            page.on("pageerror", lambda error: errors.append(str(error)))
            page.goto(f"http://127.0.0.1:{port}/?token=test")
            page.locator(".jp-StatusBar-TextItem", has_text="Idle").wait_for(timeout=120_000)
            yield page, errors
            browser.close()
    finally:
        server.terminate()
        server.wait(60)


def menu(page, heading, item):
    page.locator(".lm-MenuBar-itemLabel", has_text=heading).click()
    page.locator(".lm-Menu").get_by_text(item, exact=True).click()


def _wait_for(port, server, folder):
    for _ in range(1200):
        assert server.poll() is None, (folder / "lab.log").read_text()
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.1)
    raise TimeoutError("JupyterLab did not start")
