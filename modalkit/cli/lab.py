"""`modalkit lab`: JupyterLab on the user's own copy of the notebooks."""

import os
import subprocess
import sys
from pathlib import Path


def lab(folder: Path, copy_only: bool, options: list[str]) -> int:
    try:
        first = _copy_notebooks(folder)
    except OSError as error:
        print(
            f"modalkit: cannot copy the notebooks to {folder}: {error.strerror}. "
            "Choose another place with --folder.",
            file=sys.stderr,
        )
        return 2
    return 0 if copy_only else _open_lab(folder, first, options)


def _copy_notebooks(folder: Path) -> str:
    """Copy those that are missing, and return the name of the first."""
    package = Path(__file__).parents[1]
    shipped = package / "notebooks"  # in a wheel; a clone keeps them beside the package
    notebooks = sorted(
        (shipped if shipped.is_dir() else package.parent / "notebooks").glob("*.ipynb")
    )
    folder.mkdir(parents=True, exist_ok=True)
    for notebook in notebooks:
        copy, content = folder / notebook.name, notebook.read_bytes()
        try:
            with copy.open("xb") as file:
                file.write(content)
            print(f"Copied {copy}", file=sys.stderr)
        except FileExistsError:
            print(f"Kept your {copy}", file=sys.stderr)
    return notebooks[0].name


def _open_lab(folder: Path, first: str, options: list[str]) -> int:
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{first}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # as in a container
        command.append("--allow-root")
    if os.name == "nt":
        return subprocess.call([*command, *options], cwd=folder)
    os.chdir(folder)
    os.execv(sys.executable, [*command, *options])  # so that signals reach JupyterLab itself
