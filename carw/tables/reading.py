"""Turns any file that users bring into sheets of cells. The content decides, not the name."""

import codecs
import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import BinaryIO

from carw.practice.errors import BadValue
from carw.tables.apart import ZIP, check_size, read_apart
from carw.tables.delimited import FENCE, read_delimited
from carw.tables.encodings import detect
from carw.tables.geography.files import SQLITE, read_layers
from carw.tables.geography.json_layers import json_layer
from carw.tables.geography.layers import Geometry, Layer
from carw.tables.geography.outlines import outlines
from carw.tables.geography.sheets import as_sheet
from carw.tables.jsonfiles import parse_json, tables_of
from carw.tables.problems import Problem, Refusal
from carw.tables.sheet import Sheet
from carw.tables.workbooks import OLE, read_workbook

__all__ = ["SUFFIXES", "check_size", "read_outlines", "read_sheets", "sheets_in"]

SUFFIXES = (".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xls", ".ods", ".json")
_SMALL = 2**18  # bytes


def read_sheets(stream: BinaryIO, file: str, *, encoding: str = "") -> list[Sheet]:
    with _naming(file):
        if not encoding and _is_small_and_plain(stream):
            return sheets_in(stream, file, encoding)
        return read_apart(sheets_in, stream, file, encoding)


def read_outlines(stream: BinaryIO, file: str, system: str = "") -> list[Geometry]:
    """A map's shapes, simplified. `system` is that of a layer that states none."""
    with _naming(file):
        return read_apart(_outlines_in, stream, file, system)


def _is_small_and_plain(stream: BinaryIO) -> bool:
    """Text with neither tags nor objects costs only its length, and is not worth a process."""
    if check_size(stream) > _SMALL:
        return False
    content = stream.read()
    stream.seek(0)
    return not (content.startswith((ZIP, OLE, SQLITE)) or b"<" in content or b"{" in content)


def sheets_in(stream: BinaryIO, file: str, encoding: str = "") -> list[Sheet]:
    """The reading itself, with no bounds on memory and time."""
    parts = _read(stream, file, encoding)
    return [as_sheet(part, file) if isinstance(part, Layer) else part for part in parts]


def _outlines_in(stream: BinaryIO, file: str, system: str) -> list[Geometry]:
    return outlines(_layers_in(stream, file), system)


def _layers_in(stream: BinaryIO, file: str) -> list[Layer]:
    if layers := [part for part in _read(stream, file, "") if isinstance(part, Layer)]:
        return layers
    raise BadValue("This is no map. Give a shapefile, GeoPackage, GeoJSON, KML or GPX.")


@contextmanager
def _naming(file: str) -> Iterator[None]:
    try:
        yield
    except BadValue as error:
        raise Refusal([Problem(str(error), file=file)]) from None


def _read(stream: BinaryIO, file: str, encoding: str) -> Sequence[Sheet | Layer]:
    head = stream.read(4096)
    stream.seek(0)
    if (layers := read_layers(stream, head, encoding)) is not None:
        return layers or [Layer()]
    stream.seek(0)
    if head.startswith((ZIP, OLE)):
        return read_workbook(stream, file, zipped=head.startswith(ZIP))
    return _read_text(stream, file, head, encoding)


def _read_text(stream: BinaryIO, file: str, head: bytes, stated: str) -> Sequence[Sheet | Layer]:
    sheets: Sequence[Sheet | Layer]
    encoding, notice = detect(head, (lambda: b"") if stated else stream.read)
    stream.seek(0)
    if stated and encoding == "utf-8":  # no mark in the file says otherwise
        encoding = stated
    try:
        text = io.TextIOWrapper(stream, codecs.lookup(encoding).name, newline="")
    except LookupError:
        raise BadValue(f"“{encoding}” is not an encoding; try cp1252 or mac-roman.") from None
    try:
        opening = text.read(256).lstrip()
        text.seek(0)
        fence = FENCE.match(opening)
        if fence:
            opening = opening[fence.end() :].lstrip()
        if opening.startswith("<"):
            raise BadValue(
                "This is a web page, or XML other than KML and GPX. Save it as CSV or xlsx."
            )
        is_json = opening.startswith("{") or "".join(opening.split())[:2] in ("[{", "[]", "[[")
        if is_json or file.lower().endswith("json"):
            document = parse_json(_without_fence(text.read()) if fence else text.read())
            layer = json_layer(document)
            sheets = [layer] if layer else tables_of(document, file)
        else:
            sheets = [read_delimited(text, file)]
    except UnicodeError:
        raise BadValue(f"The file is not {encoding} throughout. Save it again as UTF-8.") from None
    finally:
        text.detach()
    for sheet in sheets:
        sheet.notices += [notice] * bool(notice)
    return sheets


def _without_fence(text: str) -> str:
    """Its lines are left empty, so that a message still gives the right line."""
    return FENCE.sub("", text, count=1).rstrip().rstrip("`~")
