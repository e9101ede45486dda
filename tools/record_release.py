"""Record the interface of the modalkit that Python imports, for tests/test_promises.py.

    git worktree add ../release COMMIT
    PYTHONPATH=../release python tools/record_release.py tests/data/release_COMMIT

The folder holds program.py, written against that release. This adds the release's names,
signatures and flags, and in made/ the files that the program writes with it.
"""

import argparse
import dataclasses
import inspect
import json
import os
import runpy
import sys
from pathlib import Path
from typing import Any

import modalkit as mk
from modalkit import cli


def interface() -> dict[str, Any]:
    """The parameters of every public name and member; None for one that is not called."""
    found: dict[str, Any] = {}
    for name in mk.__all__:
        thing = getattr(mk, name)
        if inspect.ismodule(thing):
            for inner in thing.__all__:
                found |= _described(f"{name}.{inner}", getattr(thing, inner))
        else:
            found |= _described(name, thing)
    return found


def flags() -> dict[str, Any]:
    """How many values each option of each command takes, and its default."""
    (commands,) = (a for a in cli._parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        f"{command} {name}": [action.nargs, repr(action.default), action.required]
        for command, parser in commands.choices.items()
        for action in parser._actions
        for name in action.option_strings or [action.dest]
    }


def _described(name: str, thing: Any) -> dict[str, Any]:
    if not inspect.isclass(thing):
        return {name: _parameters(thing)}
    found = {name: None if issubclass(thing, Exception) else _parameters(thing)}
    if dataclasses.is_dataclass(thing):
        members = [field.name for field in dataclasses.fields(thing)]
        found |= {f"{name}.{member}": None for member in members if member[0] != "_"}
    for owner in reversed(thing.__mro__):
        if owner.__module__.startswith("modalkit"):
            for member, value in vars(owner).items():
                if member[0] != "_":
                    found[f"{name}.{member}"] = _parameters(value)
    return found


def _parameters(thing: Any) -> list[list[str | None]] | None:
    """The name, the kind and the default of each."""
    if not (inspect.isfunction(thing) or inspect.isclass(thing)):
        return None
    return [
        [given.name, given.kind.name, None if given.default is given.empty else repr(given.default)]
        for given in inspect.signature(thing).parameters.values()
        if given.name[0] != "_"
    ]


def _write(file: Path, entries: dict[str, Any]) -> None:
    lines = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
    file.write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1]).resolve()
    _write(folder / "names.json", interface())
    _write(folder / "flags.json", flags())
    (folder / "made").mkdir()
    os.chdir(folder / "made")
    _write(folder / "results.json", runpy.run_path(str(folder / "program.py"))["results"])
