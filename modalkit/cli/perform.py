"""Carrying out a command. Results go to standard output, and all else to standard error."""

import json
import sys
import warnings
from argparse import Namespace
from contextlib import suppress
from threading import Event
from typing import TextIO

from ..files.saving import DiskFullError
from ..model.console import for_console
from ..model.errors import ProblemError, ProblemWarning
from ..model.text import printable
from . import commands, part_commands
from .exit_codes import FAULT, INTERRUPTED, MISTAKE
from .handout import handout
from .reports import Report

_ACTIONS = {
    "new": commands.new,
    "check": commands.check,
    "run": commands.run,
    "sweep": commands.sweep,
    "show": commands.show,
    "export": part_commands.export,
    "design": part_commands.design,
    "handout": handout,
}


def perform(options: Namespace, interrupted: Event) -> int:
    doubts: list[str] = []

    def note(message: Warning | str, *_: object) -> None:
        if isinstance(message, ProblemWarning):
            doubts.append(str(message))
        _say(f"modalkit: warning: {message}", sys.stderr)

    with warnings.catch_warnings(action="default", category=ProblemWarning):
        warnings.showwarning = note  # type: ignore[assignment]
        try:
            code, (data, lines) = _ACTIONS[options.command](options)
        except KeyboardInterrupt:
            code, (data, lines) = INTERRUPTED, _failed("Interrupted before there was a result.")
        except MemoryError:
            words = "The memory is too small for this problem. Use fewer beams or active DoFs."
            code, (data, lines) = FAULT, _failed(words)
        except ProblemError as error:
            code = FAULT if isinstance(error, DiskFullError) else MISTAKE
            data, lines = _failed(str(error))
    if interrupted.is_set() and "error" not in data:
        code = INTERRUPTED
        _say("modalkit: Interrupted. What follows is the result so far.", sys.stderr)
    for line in [json.dumps(data | {"warnings": doubts})] if options.json else filter(None, lines):
        _say(line, sys.stdout)
    return code


def _failed(words: str) -> Report:
    _say(f"modalkit: {words}", sys.stderr)
    return {"error": words}, []


def _say(line: str, stream: TextIO) -> None:
    with suppress(BrokenPipeError):
        print(for_console(printable(line), stream), file=stream, flush=True)
