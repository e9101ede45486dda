"""The commands that end in a part."""

from argparse import Namespace

from ..export.by_suffix import checked_suffix
from ..files.design_file import load_design
from ..model.errors import warn
from ..parts.finishing import make_part
from ..parts.part import Part
from .exit_codes import DONE, NOT_SOUND
from .outputs import named_output
from .reports import Report, part_report


def export(options: Namespace) -> tuple[int, Report]:
    design = load_design(options.design)
    outputs = [named_output(name, options.force) for name in options.output]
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
