"""The `modalkit` command."""

import argparse
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from . import __version__

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="modalkit", description="Design compliant mechanisms by the modal approach."
    )
    parser.add_argument("--version", action="version", version=f"modalkit {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    lab = commands.add_parser(
        "lab",
        allow_abbrev=False,
        help="open JupyterLab on your own copy of the notebooks",
        description="Copy the notebooks that you do not have yet, and open JupyterLab on them. "
        "Other options, such as --no-browser or --port 8890, go to JupyterLab.",
    )
    lab.add_argument(
        "--folder",
        type=Path,
        default=Path("modalkit-notebooks"),
        help="where your copy lives (default: %(default)s)",
    )
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    options, for_jupyter = parser.parse_known_args(arguments)
    folder = options.folder.expanduser()
    try:
        first = _copy_notebooks(folder)
    except OSError as error:
        print(
            f"modalkit: cannot copy the notebooks to {folder}: {error.strerror}. "
            "Choose another place with --folder.",
            file=sys.stderr,
        )
        return 1
    return 0 if options.copy_only else _open_lab(folder, first, for_jupyter)


def _copy_notebooks(folder: Path) -> str:
    """Copy those that are missing, and return the name of the first."""
    package = Path(__file__).parent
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
