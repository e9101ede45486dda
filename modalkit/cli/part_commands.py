"""The commands that end in a part. All that can be refused is refused before the search."""

from argparse import Namespace
from pathlib import Path
from typing import Any

from ..export.by_suffix import checked_suffix
from ..export.cad import check_options
from ..files.saving import check_writable
from ..model.errors import ProblemError, warn
from ..model.problem import Problem
from ..model.structure import require_planar
from ..parts.finishing import make_part
from ..parts.flexures.designer import NoValidPart, design_part
from ..parts.part import Part, check_sizes
from .exit_codes import DONE, NOT_SOUND
from .inputs import one_or_list, opened, problem_in
from .outputs import free_name, named_output
from .part_reports import part_report
from .reports import Report

_SIZES = ("fillet", "holes", "min_feature")


def design(options: Namespace) -> tuple[int, Report]:
    """The part file is always written, and first, since it holds the whole search's result."""
    problem = problem_in(options.problem)
    if options.mu:
        problem = problem.replace(mu=one_or_list(options.mu))
    own_files, exports = _checked_outputs(options, problem, "part")
    if not own_files:
        check_writable(Path.cwd())
        own_files = [Path(f"{Path(options.problem).stem}-part.json")]
    try:
        found = design_part(
            problem,
            options.seed,
            effort=options.effort,
            workers=options.workers,
            progress=not options.quiet,
        )
    except NoValidPart as refusal:
        data = {"sound": False, "obstacle": refusal.demand, "shortfalls": [str(refusal)]}
        return NOT_SOUND, (data | {"output": []}, [str(refusal)])
    part = _resized(found, options)
    own_files = [
        free_name(file, "part", options.force and bool(options.output)) for file in own_files
    ]
    for file in own_files:
        part.save(file)
    return _finish(part, options, own_files, exports)


def export(options: Namespace) -> tuple[int, Report]:
    given = opened(options.design)
    if isinstance(given, Problem):
        raise ProblemError(
            f"{options.design} is a problem, and export takes a design or a part. "
            "Make one with modalkit run or modalkit design."
        )
    if isinstance(given, Part):
        own_files, exports = _checked_outputs(options, given.task, "part")
        if options.rounds is not None:
            warn("--rounds does nothing, since a part file is finished already.")
        part = _resized(given, options)
        save = part.save
    else:
        own_files, exports = _checked_outputs(options, given.problem, "design")
        search = {"rounds": options.rounds, "seed": options.seed}
        part = make_part(given, progress=not options.quiet, **search, **_sizes(options))
        save = part.design.save
    for file in own_files:
        save(file)
    return _finish(part, options, own_files, exports)


def _checked_outputs(
    options: Namespace, problem: Problem, kind: str
) -> tuple[list[Path], list[Path]]:
    """The files that modalkit opens again, which hold that `kind`, and those for other programs."""
    own_files, exports = [], []
    for name in options.output or ():
        if Path(name).suffix.lower() == ".json":
            own_files.append(named_output(name, options.force, kind))
        else:
            suffix = checked_suffix(Part, Path(name).suffix)
            check_options(problem, suffix, options.kerf, options.millimetres)
            exports.append(named_output(name, options.force))
    if options.datasheet:
        sheet = named_output(options.datasheet, options.force)
        if sheet.suffix.lower() not in (".pdf", ".png") or sheet in exports:
            raise ProblemError(f"--datasheet is {sheet}. Give it a .pdf or .png of its own.")
    if options.check:
        require_planar(problem.structure, "The shape check")
    if options.large_motion:
        require_planar(problem.structure, "A large motion")
    check_sizes(problem, **_sizes(options))
    return own_files, exports


def _sizes(options: Namespace) -> dict[str, Any]:
    given = {key: getattr(options, key, None) for key in _SIZES}
    return {key: value for key, value in given.items() if value is not None}


def _resized(part: Part, options: Namespace) -> Part:
    sizes = _sizes(options)
    return part.replace(**sizes) if sizes else part


def _finish(
    part: Part, options: Namespace, own_files: list[Path], exports: list[Path]
) -> tuple[int, Report]:
    for file in exports:
        part.export(file, kerf=options.kerf, millimetres=options.millimetres)
    written = [str(file) for file in (*exports, *own_files)]
    if options.datasheet:
        part.datasheet(options.datasheet)
        written.append(options.datasheet)
    data, lines = part_report(part, options.check, options.large_motion)
    report = data | {"output": written}, [*lines, *(f"saved: {file}" for file in written)]
    return NOT_SOUND if part.shortfalls else DONE, report
