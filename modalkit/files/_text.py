"""Reading and writing text files: the one place that meets encodings and the disk."""

import codecs
import os
import uuid
from os import PathLike
from pathlib import Path

from ..model._checks import ProblemError, shown

LARGEST_FILE = 50_000_000  # bytes


def as_path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike):
        raise ProblemError(f"path must be the name of a file, not {shown(path)}.")
    return Path(path).expanduser()


def read_text(path: Path) -> str:
    """UTF-8, or UTF-16 with a byte-order mark, or else Windows' western code page."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise ProblemError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if len(data) > LARGEST_FILE:
        raise ProblemError(f"{path} is larger than the limit of {LARGEST_FILE // 10**6} MB.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n")
    raise ProblemError(f"{path} is not text in a known encoding. Save it as UTF-8.")


def write_text(path: Path, text: str) -> None:
    """Write all of it or nothing: a failure leaves an earlier file as it was."""
    draft = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        try:
            with draft.open("w", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise ProblemError(
            f"{path} cannot be written: {error.strerror}. Choose another place."
        ) from None
