"""No save loses work."""

import errno
import json
import os
import struct
from pathlib import Path

import pytest
from cases import DATA, small

import modalkit as mk
from modalkit.files import saving
from modalkit.files.saving import DiskFullError, FileTooLargeError, check_target, write_bytes

PROBLEM, DESIGN = (DATA / "portal_frame.toml").read_text(), (DATA / "design_v1.json").read_text()
FILES = {
    "problem": (".toml", PROBLEM.encode()),
    "design": (".json", DESIGN.encode()),
    "part": (".json", b'{\n"format": "modalkit part",\n"design": ' + DESIGN.encode() + b"}"),
    "stl": (".stl", bytes(80) + struct.pack("<I", 2) + bytes(100)),
    "png": (".png", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"),
    "svg": (".svg", b'<?xml version="1.0"?>\n<svg><title>youngs_modulus</title></svg>'),
    "dxf": (".dxf", b"  0\r\nSECTION\r\n  2\r\nENTITIES\r\n  0\r\nENDSEC\r\n  0\r\nEOF\r\n"),
    "html": (".html", b"<!DOCTYPE html><svg></svg>"),
}


@pytest.mark.parametrize("new", FILES)
def test_a_file_is_replaced_only_by_its_own_kind(new):
    suffix, data = FILES[new]
    for old, (_, content) in FILES.items():
        for path in (Path(f"{old}{suffix}"), Path(f"{old}.bak")):
            path.write_bytes(content + b"\n" * (old == new != "stl"))
            if old == new:
                write_bytes(path, data)
                assert path.read_bytes() == data
            else:
                with pytest.raises(mk.ProblemError, match="would be lost") as caught:
                    write_bytes(path, data)
                assert (path.read_bytes(), caught.value.file) == (content, path.name)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("d.json", PROBLEM.encode("utf-16")),
        ("d.json", PROBLEM.replace("=", ":").encode()),
        ("package.json", b'{"name": "site"}'),
        ("values.json", b"[1, 2, 3]\n"),
        ("config.toml", b'# My site\ntitle = "thesis"\n'),
        ("d.json", b"\x01\x02\0\x03"),
        ("notes.txt", b"What I measured"),
        ("pyproject.toml", b'[project]\nname = "thesis"\n'),
        ("p.toml", DESIGN[:900].encode()),
        ("p.toml", json.dumps(json.loads(DESIGN), sort_keys=True, indent=2).encode("utf-8-sig")),
    ],
)
def test_other_content_is_kept(name, content):
    Path(name).write_bytes(content)
    with pytest.raises(mk.ProblemError, match="would be lost"):
        (small() if name.endswith(".toml") else mk.analyze(small())).save(name)
    assert Path(name).read_bytes() == content


@pytest.mark.parametrize("content", [b"", bytes(4096), DESIGN[:900].encode(), b"{"])
def test_a_damaged_design_may_be_saved_again(content):
    Path("d.json").write_bytes(content)
    mk.analyze(small(), 0.5).save("d.json")
    assert mk.load_design("d.json").x[0] == 0.5


def test_a_name_that_promises_another_kind():
    for name in ("stage.toml", "part.STL", "picture.png", "notes.ipynb"):
        with pytest.raises(mk.ProblemError, match=r"no name for a design file. End it with \.json"):
            mk.analyze(small()).save(name)
    with pytest.raises(mk.ProblemError, match=r"End it with \.toml"):
        small().save("design.json")
    with pytest.raises(mk.ProblemError, match="no name for a design"):
        check_target(Path("part.stl"), "design")
    assert not list(Path().iterdir())


def test_a_name_that_promises_nothing_is_taken():
    for _ in range(2):
        small().save("stage v1.2")
    assert mk.load_problem("stage v1.2").mu == 500


def test_a_write_protected_file_is_kept_even_from_root():
    small().save("p.toml")
    Path("p.toml").chmod(0o444)
    with pytest.raises(mk.ProblemError, match="write-protected"):
        small(mu=7).save("p.toml")
    assert mk.load_problem("p.toml").mu == 500


@pytest.mark.parametrize("number", [errno.ENOSPC, errno.EDQUOT])
def test_a_full_disk_has_an_error_of_its_own(monkeypatch, number):
    def full(_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("os.fsync", full)
    for action in (lambda: small().save("p.toml"), lambda: saving.check_writable(Path())):
        with pytest.raises(DiskFullError, match="the disk is full"):
            action()
    assert not list(Path().iterdir())


def test_a_history_that_is_too_long_is_not_dropped(monkeypatch):
    design = mk.load_design(DATA / "design_v1.json")
    design.save("short.json", history=False)
    monkeypatch.setattr(saving, "LARGEST_FILE", Path("short.json").stat().st_size)
    with pytest.raises(FileTooLargeError, match="history=False"):
        design.save("long.json")
    assert not Path("long.json").exists()
