"""`modalkit handout`: copies of the lessons for students, without answers or outputs."""

import json
from argparse import Namespace
from typing import Any

from ..files.text import as_path
from ..model.errors import ProblemError, warn
from .exit_codes import DONE
from .lab import shipped_notebooks
from .reports import Report


def handout(options: Namespace) -> tuple[int, Report]:
    folder = as_path(options.folder)
    written, kept = [], []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for notebook in shipped_notebooks():
            copy = folder / notebook.name
            if copy.exists():
                kept.append(notebook.name)
                continue
            content = for_students(json.loads(notebook.read_bytes()))
            copy.write_text(json.dumps(content, indent=1, ensure_ascii=False), encoding="utf-8")
            written.append(str(copy))
    except OSError as error:
        raise ProblemError(
            f"The notebooks cannot be written to {folder}: {error.strerror}. Give another folder."
        ) from None
    if kept:
        warn(
            f"{len(kept)} notebook(s) in {folder}, such as {kept[0]}, are kept as they were, and "
            "may hold answers. Give an empty folder for fresh copies."
        )
    return DONE, ({"output": written}, [f"Wrote {len(written)} notebooks to {folder}"])


def for_students(notebook: dict[str, Any]) -> dict[str, Any]:
    cells = []
    for cell in notebook["cells"]:
        if "answer" in cell["metadata"].get("tags", ()):
            continue
        if cell["cell_type"] == "code":
            cell = cell | {"outputs": [], "execution_count": None, "metadata": {}}
        cells.append(cell)
    return notebook | {"cells": cells}
