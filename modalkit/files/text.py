"""Reading and writing files: the one place that meets encodings and the disk."""

import codecs
import os
import shutil
import uuid
from os import PathLike
from pathlib import Path

from ..model.errors import ProblemError
from ..model.text import printable, shown

LARGEST_FILE = 50_000_000  # bytes
GUESSED = "cp1252"


def as_path(path: str | PathLike[str]) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise ProblemError(f"path must be the name of a file, not {shown(path)}.")
    return Path(os.path.expanduser(path))  # noqa: PTH111  (pathlib's fails on "~nobody")


def read_text(path: Path) -> str:
    return read_and_encoding(path)[0]


def read_and_encoding(path: Path) -> tuple[str, str]:
    """Any Unicode encoding, or else Windows' western code page, which is a guess."""
    name = printable(str(path))
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > LARGEST_FILE
            data = b"" if too_large else file.read(LARGEST_FILE + 1)
    except (OSError, ValueError) as error:
        raise ProblemError(f"{name} cannot be read: {_cause(error)}. Check the path.") from None
    if too_large or len(data) > LARGEST_FILE:
        raise ProblemError(
            f"{name} is larger than the limit of {LARGEST_FILE // 10**6} MB. Give a smaller file."
        )
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise ProblemError(f"{name} is a workbook or a document. Save it as CSV or plain text.")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        text = data.decode(GUESSED, "replace") if encoding == "utf-8" else "\0"
        encoding = GUESSED
    if "\0" in text:
        raise ProblemError(f"{name} is not text in a known encoding. Save it as UTF-8.")
    text = text.lstrip("\ufeff").removeprefix("ï»¿").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n"), encoding


def _encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    return "utf-16-le" if odd > even else "utf-16-be" if even else "utf-8"


def write_text(path: Path, text: str) -> None:
    """Only what can be read again is written."""
    data = text.encode("utf-8", "replace")
    if len(data) > LARGEST_FILE:
        raise ProblemError(
            f"{path} would pass the limit of {LARGEST_FILE // 10**6} MB and not open again. "
            "Save a design with history=False, or shorten the problem's tables."
        )
    write_bytes(path, data)


def write_bytes(path: Path, data: bytes) -> None:
    """Write all of it or nothing: a failure leaves an earlier file as it was."""
    try:
        target = path.resolve()  # through a link, not over it
        if target.exists() and not target.is_file():
            raise OSError(0, "it is not a file")
        draft = target.parent / f".{uuid.uuid4().hex}.part"
        try:
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except (OSError, ValueError) as error:
        raise ProblemError(
            f"{path} cannot be written: {_cause(error)}. Choose another place."
        ) from None


def check_writable(folder: Path) -> None:
    """Fail before a long computation, and not after it."""
    probe = folder / f".{uuid.uuid4().hex}.part"
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise ProblemError(
            f"Nothing can be written in {folder}: {error.strerror}. Choose another place."
        ) from None


def _cause(error: Exception) -> str:
    return getattr(error, "strerror", None) or "that is no name of a file"
