"""What each command does. Results go to standard output, and all else to standard error."""

import io
import json
import sys
import warnings
from argparse import Namespace
from contextlib import AbstractContextManager, nullcontext, suppress
from itertools import count
from pathlib import Path
from typing import Any

from .. import examples
from ..analysis.design import Design
from ..export.by_suffix import checked_suffix, export
from ..files.any_file import load_either
from ..files.design_file import load_design
from ..files.text import as_path, check_writable, read_text, write_text
from ..model.checks import choice
from ..model.errors import ProblemError, ProblemWarning, warn
from ..model.problem import Problem
from ..model.text import printable
from ..parts.finishing import make_part
from ..parts.part import Part
from ..studies.folder import load_study
from ..studies.sweep import sweep
from ..synthesis.mu import doubt_on
from ..synthesis.stepper import synthesize
from .reports import Report, design_report, part_report, problem_report, study_report

DONE, FAULT, MISTAKE, NOT_SOUND, INTERRUPTED = 0, 1, 2, 3, 130
_SETTINGS = ("method", "seed", "iterations", "symmetry", "balance", "min_similarity")


def perform(options: Namespace) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a console may have no Greek letters
        sys.stdout.reconfigure(errors="backslashreplace")
    doubts: list[str] = []

    def note(message: Warning | str, *_: object) -> None:
        doubts.extend([str(message)] * isinstance(message, ProblemWarning))
        print(f"modalkit: warning: {printable(str(message))}", file=sys.stderr)

    action = {
        "new": _new,
        "check": _check,
        "run": _run,
        "sweep": _sweep,
        "show": _show,
        "export": _export,
    }
    with warnings.catch_warnings(action="default", category=ProblemWarning):
        warnings.showwarning = note  # type: ignore[assignment]
        try:
            code, (data, lines) = action[options.command](options)
        except (ProblemError, MemoryError) as error:
            words = str(error)
            if isinstance(error, MemoryError):
                words = "The memory is too small for this problem. Use fewer beams or active DoFs."
            print(f"modalkit: {printable(words)}", file=sys.stderr)
            code = MISTAKE if isinstance(error, ProblemError) else FAULT
            data, lines = {"error": words}, []
    with suppress(BrokenPipeError):
        for line in [json.dumps(data | {"warnings": doubts})] if options.json else lines:
            if line:
                print(printable(line), flush=True)
    return code


def _new(options: Namespace) -> tuple[int, Report]:
    name = choice(options.example, examples.NAMES, "--example") if options.example else "_starter"
    file = as_path(options.file)
    if file.exists():
        raise ProblemError(f"{file} exists. Give another name.")
    write_text(file, read_text(examples.FOLDER / f"{name}.toml"))
    return DONE, ({"output": str(file)}, [f"Wrote {file}. Edit it, then: modalkit run {file}"])


def _check(options: Namespace) -> tuple[int, Report]:
    problem = _problem(options.problem)
    data, lines = problem_report(problem)
    if doubt := doubt_on(data["mu"], problem):
        warn(doubt)
    return DONE, (data, lines)


def _run(options: Namespace) -> tuple[int, Report]:
    problem, output = _problem(options.problem), _design_output(options)
    design = synthesize(
        problem,
        mu=_one_or_list(options.mu),
        volume_fraction=options.volume_fraction,
        start=options.start and load_design(options.start),
        **_settings(options),
    )
    code = (
        INTERRUPTED if design.stop_reason == "interrupted" else DONE if design.sound else NOT_SOUND
    )
    return code, _saved(design, output, options, design_report(design))


def _sweep(options: Namespace) -> tuple[int, Report]:
    problem, output = _problem(options.problem), _design_output(options)
    keys = ("mu", "volume_fraction", "starts", "refine", "folder", "workers")
    with _cluster(options.scheduler) as client:
        given = {key: getattr(options, key) for key in keys}
        study = sweep(problem, executor=client, **given, **_settings(options))
    data, lines = report = study_report(study)
    if data["best"]:
        report = _saved(study.best, output, options, report)
    else:
        report = data | {"output": None}, [*lines, "No design is sound, so none is picked."]
    code = FAULT if study.failures else DONE if data["best"] else NOT_SOUND
    return INTERRUPTED if study.interrupted else code, report


def _show(options: Namespace) -> tuple[int, Report]:
    path = as_path(options.file)
    thing = load_study(path) if path.is_dir() else _thing(options.file)
    if isinstance(thing, Design):
        data, lines = design_report(thing)
    else:
        data, lines = problem_report(thing) if isinstance(thing, Problem) else study_report(thing)
    if options.output:
        output = _named_output(options.output, options.force)
        export(thing, output)
        return DONE, (data | {"output": str(output)}, [*lines, f"saved: {output}"])
    return DONE, (data, lines)


def _export(options: Namespace) -> tuple[int, Report]:
    design = load_design(options.design)
    outputs = [_named_output(name, options.force) for name in options.output]
    for output in outputs:
        if output.suffix.lower() != ".json":
            checked_suffix(Part, output.suffix)
    given = {
        key: getattr(options, key) for key in ("rounds", "seed", "fillet", "holes", "min_feature")
    }
    part = make_part(design, progress=not options.quiet, **given)
    for output in sorted(outputs, key=lambda file: file.suffix.lower() != ".json"):
        (part.design.save if output.suffix.lower() == ".json" else part.export)(output)
    check = part.check_shape() if options.check else None
    for words in (*part.warnings, *(check.warnings if check else ())):
        warn(words)
    modes = range(design.problem.pseudo_mobility * options.large_motion)
    data, lines = part_report(part, check, [part.large_motion(mode) for mode in modes])
    report = data | {"output": list(map(str, outputs))}, [*lines, *(f"saved: {o}" for o in outputs)]
    return NOT_SOUND if part.shortfalls else DONE, report


def _thing(name: str) -> Problem | Design:
    path = as_path(name)
    if name in examples.NAMES and not path.is_file():
        path = examples.FOLDER / f"{name}.toml"
    return load_either(path)


def _problem(name: str) -> Problem:
    thing = _thing(name)
    return thing.problem if isinstance(thing, Design) else thing


def _settings(options: Namespace) -> dict[str, Any]:
    given = {key: getattr(options, key) for key in _SETTINGS} | {"nu": _one_or_list(options.nu)}
    given["progress"] = not options.quiet
    return {key: value for key, value in given.items() if value is not None}


def _one_or_list(values: list[float] | None) -> Any:
    return values[0] if values and len(values) == 1 else values


def _named_output(name: str, force: bool) -> Path:
    output = as_path(name)
    if output.is_dir():
        raise ProblemError(f"{output} is a folder. Give the name of a file.")
    if output.exists() and not force:
        raise ProblemError(f"{output} exists. Give another name, or add --force to replace it.")
    check_writable(output.parent)
    return output


def _design_output(options: Namespace) -> Path:
    if options.output and Path(options.output).suffix.lower() in (".toml", ".csv", ".png", ".html"):
        raise ProblemError(f"{options.output} is no name for a design file. End it with .json.")
    if options.output:
        return _named_output(options.output, options.force)
    check_writable(Path.cwd())
    return Path(f"{Path(options.problem).stem}.json")


def _saved(design: Design, output: Path, options: Namespace, report: Report) -> Report:
    """Without --force, a name that is taken by now gets a number."""
    names = (output.with_stem(output.stem + f"-{n}" * (n > 1)) for n in count(1))
    free = next(name for name in names if options.force or not name.exists())
    try:
        design.save(free)
    except ProblemError:  # the design matters more than a history that is too long for its file
        design.save(free, history=False)
    return report[0] | {"output": str(free)}, [*report[1], f"saved: {free}"]


def _cluster(address: str | None) -> AbstractContextManager[Any]:
    if address is None:
        return nullcontext()
    try:
        from distributed import Client
    except ImportError:
        raise ProblemError("--scheduler needs Dask. Run: pip install distributed") from None
    try:
        return Client(address, timeout=5, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError):
        raise ProblemError(
            f"No Dask scheduler answers at {address}. Check that it runs, and write the address "
            "like tcp://host:8786."
        ) from None
