"""A file that may hold a problem or a design, whatever its name ends with."""

from collections.abc import Mapping
from pathlib import Path

from ..analysis.design import Design
from ..model.errors import ProblemError
from ..model.problem import Problem
from .design_file import design_from_document
from .kinds import OWN, kind_of, promised_by
from .problem_file import problem_from_document
from .text import Document, Folder, read_document


def load_either(path: Path) -> Problem | Design:
    return _either(read_document(path), path.parent)


def load_upload(files: Mapping[str, bytes]) -> Problem | Design:
    """One design, or one problem together with the tables and drawings that it names."""
    return _either(main_document(files), files)


def main_document(files: Mapping[str, bytes]) -> Document:
    """The one among uploaded files that the others belong to."""
    documents = [Document(name, bytes(data)) for name, data in files.items()]
    mains = [
        document
        for document in documents
        if set(promised_by(document.suffix) or [kind_of(document.data)]) & set(OWN)
    ]
    if len(mains or documents) != 1:
        raise ProblemError(
            "Choose one design, or one problem file together with its CSV files and drawings."
        )
    return (mains or documents)[0]


def _either(document: Document, folder: Folder) -> Problem | Design:
    document.require_text("a problem or a design", "Give a TOML or a JSON file.")
    is_json = document.text.lstrip().startswith("{")
    if is_json or (document.suffix == ".json" and kind_of(document.data) != "problem"):
        return design_from_document(document)
    return problem_from_document(document, folder)
