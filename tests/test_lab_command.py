"""What `modalkit lab` and the Binder set up around JupyterLab."""

import os
import shutil
import subprocess
from unittest import mock

import nbformat
import pytest
from cases import ROOT
from jupyter_server.services.config.manager import ConfigManager
from nbformat.sign import NotebookNotary

from modalkit.cli import lab


def subshells():
    """The default that JupyterLab's server would hand to the page."""
    overrides = ConfigManager(config_dir_name="labconfig").get("default_setting_overrides")
    return overrides["@jupyterlab/apputils-extension:kernels-settings"]["commsOverSubshells"]


def test_fresh_copies_are_trusted_and_changed_ones_are_not(tmp_path, monkeypatch):
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(tmp_path / "data"))
    changed, fresh = (tmp_path / notebook.name for notebook in lab.shipped_notebooks()[:2])
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1")]), changed)
    assert lab.lab(tmp_path, True, []) == 0
    notary = NotebookNotary()
    trusted = [notary.check_signature(nbformat.read(copy, 4)) for copy in (changed, fresh)]
    notary.store.close()
    assert trusted == [False, True]


def test_on_windows_ctrl_c_leaves_jupyterlab_to_end_by_itself(tmp_path, monkeypatch):
    server = mock.Mock(**{"wait.side_effect": [KeyboardInterrupt, KeyboardInterrupt, 3]})
    monkeypatch.setattr(lab, "os", mock.Mock(environ=os.environ, pathsep=os.pathsep))
    lab.os.name = "nt"
    with mock.patch("subprocess.Popen", return_value=server) as start:
        assert lab._open_lab(tmp_path, "first.ipynb", []) == 3
    assert {call[0] for call in server.method_calls} == {"wait"}
    monkeypatch.setenv("JUPYTER_CONFIG_PATH", start.call_args.kwargs["env"]["JUPYTER_CONFIG_PATH"])
    assert subshells() == "disabled"


@pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="a Binder runs Linux")
def test_the_binder_turns_subshells_off(tmp_path, monkeypatch):
    script = (ROOT / "binder" / "postBuild").read_text("utf-8").partition("jupyter trust")[0]
    subprocess.run(
        ["bash", "-c", script], cwd=ROOT, env=os.environ | {"HOME": str(tmp_path)}, check=True
    )
    monkeypatch.setenv("JUPYTER_CONFIG_DIR", str(tmp_path / ".jupyter"))
    assert subshells() == "disabled"
    assert (tmp_path / ".local/share/jupyter/voila/templates/modalkit/index.html.j2").exists()
