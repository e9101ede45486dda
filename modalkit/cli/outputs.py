"""The files that a command writes. Each is checked before the work, and none is lost by it."""

from argparse import Namespace
from collections.abc import Callable
from itertools import count
from pathlib import Path

from ..analysis.design import Design
from ..files.saving import DiskFullError, FileTooLargeError, check_target, check_writable
from ..files.text import as_path
from ..model.errors import ProblemError, warn

IsSpare = Callable[[Path], bool]  # whether a file is only a copy of something that stays


def _never(_: Path) -> bool:
    return False


def named_output(
    name: str, force: bool, kind: str | None = None, is_spare: IsSpare = _never
) -> Path:
    """`kind` is "design" or "part", or None for the kind that the name's ending promises."""
    output = as_path(name)
    if output.is_dir():
        raise ProblemError(f"{output} is a folder. Give the name of a file.")
    if output.exists() and not force and not is_spare(output):
        raise ProblemError(f"{output} exists. Give another name, or add --force to replace it.")
    check_writable(output.parent)
    check_target(output, kind)
    return output


def design_output(options: Namespace, is_spare: IsSpare = _never) -> Path:
    if options.output:
        return named_output(options.output, options.force, "design", is_spare)
    check_writable(Path.cwd())
    return Path(f"{Path(options.problem).stem}.json")


def free_name(output: Path, kind: str, force: bool, is_spare: IsSpare = _never) -> Path:
    """A name that is taken by now gets a number, so that the work is saved in any case."""
    for number in count(1):
        name = output.with_stem(f"{output.stem}-{number}") if number > 1 else output
        if not name.exists():
            break
        if (force or is_spare(name)) and _may_replace(name, kind):
            break
    return name


def save_design(design: Design, file: Path) -> None:
    """The design matters more than a history for which there is no room."""
    try:
        design.save(file)
    except (DiskFullError, FileTooLargeError) as error:
        design.save(file, history=False)
        cause = "the disk is full" if isinstance(error, DiskFullError) else "it is too long"
        warn(f"{file} holds the design without the history of its run, because {cause}.")


def _may_replace(file: Path, kind: str) -> bool:
    try:
        check_target(file, kind)
    except ProblemError:
        return False
    return True
