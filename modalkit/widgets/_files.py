"""Downloads and uploads, since a Binder forgets its files."""

import re
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as w
import traitlets

from ..analysis.design import Design
from ..export.by_suffix import exported
from ..files.any_file import load_either
from ..files.design_file import design_text
from ..files.problem_file import problem_text
from ..files.text import LARGEST_FILE
from ..model.errors import ProblemError
from ..model.problem import Problem
from ..model.text import shown
from ..plots.cards import design_card, problem_card
from .elements import button, row, styled
from .panel import Panel, doubts, guarded, marked

_DOWNLOADS = {
    "Problem file": (".toml", "The problem, to edit, upload or load later"),
    "Design file": (".json", "The design with its problem, to upload or load later"),
    "Picture": (".png", "The design and its spectrum"),
    "GIF": (".gif", "A film of the run"),
    "Web page": (".html", "One file in which anyone can pull this design, without Python"),
}


class Transfer(anywidget.AnyWidget):
    _esm = (Path(__file__).parent / "transfer.js").read_text(encoding="utf-8")
    limit = traitlets.Int(LARGEST_FILE).tag(sync=True)

    def download(self, name: str, suffix: str, data: bytes) -> None:
        stem = "-".join(re.findall(r"\w+", name.lower()))[:60] or "mechanism"
        self.send({"name": stem + suffix}, [data])


class FilePanel(Panel):
    """Buttons to download a problem or a design in each form, and to upload one."""

    def __init__(self, thing: Problem | Design) -> None:
        if not isinstance(thing, Problem | Design):
            raise ProblemError(f"Give a Problem or a Design, not {shown(thing)}.")
        self._thing = thing
        self._source: Callable[[], Problem | Design] = lambda: self._thing
        self._problem_text: Callable[[], str] = lambda: problem_text(self.problem)
        self._on_upload: Callable[[Problem | Design], None] = lambda _: None
        self._pieces: dict[str, bytearray] = {}
        self._transfer = Transfer()
        self._transfer.on_msg(self._receive)
        self._buttons = {
            name: button(name, tooltip, partial(self._download, suffix))
            for name, (suffix, tooltip) in _DOWNLOADS.items()
        }
        self._transfer.layout.margin = "0 0 0 auto"
        label = styled(w.HTML("Download&nbsp;"), "mk-note")
        self.lay_out(
            styled(row(label, *self._buttons.values(), self._transfer, kind="mk-tight"), "mk-files")
        )

    @property
    def problem(self) -> Problem:
        """The problem that was given, or last uploaded."""
        thing = self._source()
        return thing.problem if isinstance(thing, Design) else thing

    @property
    def design(self) -> Design | None:
        thing = self._source()
        return thing if isinstance(thing, Design) else None

    @guarded
    def _download(self, suffix: str) -> None:
        thing = self._source()
        if suffix == ".toml":
            data = self._problem_text().encode("utf-8", "replace")
        elif isinstance(thing, Problem) and suffix != ".png":
            raise ProblemError("There is no design yet. Solve the problem, or upload a design.")
        elif isinstance(thing, Design) and suffix == ".json":
            data = design_text(thing).encode()
        else:
            data = exported(thing, suffix)
        self._transfer.download(self.problem.name, suffix, data)
        self._status.value = ""

    @guarded
    def _receive(self, _: object, content: dict[str, Any], buffers: list[memoryview]) -> None:
        if content["event"] == "piece":
            data = self._pieces.setdefault(Path(content["name"]).name, bytearray())
            data[content["at"] :] = b"".join(buffers)
            return
        files, self._pieces = self._pieces, {}
        if content["size"] > LARGEST_FILE:
            raise ProblemError(f"That is more than the limit of {LARGEST_FILE // 10**6} MB.")
        mains = [
            name for name in files if Path(name).suffix.lower() not in (".csv", ".tsv", ".txt")
        ]
        if len(mains := mains or list(files)) != 1:
            raise ProblemError(
                "Choose one design, or one problem file together with its CSV files."
            )
        with tempfile.TemporaryDirectory() as folder, doubts() as found:
            for name, data in files.items():
                Path(folder, name).write_bytes(data)
            try:
                thing = load_either(Path(folder, mains[0]))
            except ProblemError as error:
                words = str(error).replace(str(Path(folder, "_"))[:-1], "")
                cure = "Upload it together with the problem file."
                raise ProblemError(words.replace("Check the path.", cure)) from None
        self._on_upload(thing)
        self._thing = thing
        self._status.value = marked("note", f"Opened {mains[0]}. ") + marked(
            "warn", " ".join(found)
        )

    def _name(self) -> str:
        return self.problem.name

    def _picture(self) -> bytes:
        return design_card(self.design) if self.design else problem_card(self.problem)
