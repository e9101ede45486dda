"""From the bytes of a DXF file to ezdxf's drawing, with the quirks of some exporters mended.

ezdxf's `recover` is not used, since it guesses at numbers that it cannot read.
"""

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

from ..text import Document

BINARY = b"AutoCAD Binary DXF"
_CODE_PAGE = re.compile(r"\$DWGCODEPAGE\s+3\s+(?i:ANSI_)(\d+)")
_DECIMAL_COMMA = re.compile(r"\s*[-+]?\d+,\d+([eE][-+]?\d+)?")
_LENGTHS_AND_ANGLES = range(10, 60)  # group codes
_SINCE_R13 = re.compile(r"\$ACADVER\s+1\s+AC10[1-9]")
_SUBCLASSES = {"LWPOLYLINE": "AcDbPolyline", "SPLINE": "AcDbSpline"}
_SUBCLASS = 100
_OF_ANY_ENTITY = {6, 8, 60, 62, 67}  # line type, layer, visibility, colour and paper space
_BEFORE_SUBCLASSES = _OF_ANY_ENTITY | {38, 70, 71, 210, 220, 230}  # height, flags, degree, normal


def parsed(document: Document) -> Any:
    from ezdxf.document import Drawing
    from ezdxf.lldxf.repair import tag_reorder_layer
    from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader

    if document.data.startswith(BINARY):
        return Drawing.load(binary_tags_loader(document.data))
    lines = map(str.rstrip, _text(document).strip().split("\n"))
    tags = ascii_tags_loader(io.StringIO("\n".join(lines) + "\n"))
    tags = tag_reorder_layer(tags)  # a line may give both x, and then both y
    is_r12 = not _SINCE_R13.search(document.text)
    return Drawing.load(_in_both_styles(_with_decimal_points(tags), is_r12))


def _text(document: Document) -> str:
    """Before 2007, a drawing names the code page of its layers' names."""
    if document.is_guessed and (page := _CODE_PAGE.search(document.text)):
        with suppress(LookupError):
            return document.data.decode(f"cp{page[1]}", "replace").replace("\r\n", "\n")
    return document.text


def _with_decimal_points(tags: Iterable[Any]) -> Iterator[Any]:
    """Some exporters write numbers as their country does."""
    from ezdxf.lldxf.types import DXFTag

    for tag in tags:
        if tag.code in _LENGTHS_AND_ANGLES and _DECIMAL_COMMA.fullmatch(tag.value):
            yield DXFTag(tag.code, tag.value.replace(",", "."))
        else:
            yield tag


def _in_both_styles(tags: Iterable[Any], is_r12: bool) -> Iterator[Any]:
    """Small exporters put light polylines and splines into R12 files, which know neither.

    ezdxf then looks for their points in a subclass, and for their flags before it.
    """
    entity: list[Any] = []
    for tag in tags:
        if entity and tag.code == 0:
            has_subclass = (_SUBCLASS, _SUBCLASSES[entity[0].value]) in entity
            yield from entity if has_subclass and not is_r12 else _restyled(entity)
            entity = []
        if entity or (tag.code == 0 and tag.value in _SUBCLASSES):
            entity.append(tag)
        else:
            yield tag


def _restyled(entity: list[Any]) -> Iterator[Any]:
    from ezdxf.lldxf.types import DXFTag

    kind, *tags = (tag for tag in entity if tag.code != _SUBCLASS)
    yield kind
    yield from (tag for tag in tags if tag.code in _BEFORE_SUBCLASSES)
    yield DXFTag(_SUBCLASS, "AcDbEntity")
    yield from (tag for tag in tags if tag.code in _OF_ANY_ENTITY)
    yield DXFTag(_SUBCLASS, _SUBCLASSES[kind.value])
    yield from (tag for tag in tags if tag.code not in _OF_ANY_ENTITY)
