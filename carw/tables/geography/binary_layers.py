"""Zipped shapefiles and GeoPackages."""

import io
import re
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import Any

from carw.practice.errors import BadValue
from carw.tables.encodings import detect
from carw.tables.geography.code_pages import meant_by
from carw.tables.geography.geopackages import geopackage_layers
from carw.tables.geography.layers import Geometry, Layer

# The code pages that a dBASE header can name. 0x57 means "the machine's", and tells nothing.
_LANGUAGE_DRIVERS = {
    0x01: "cp437", 0x02: "cp850", 0x13: "cp932", 0x26: "cp866", 0x4D: "gbk", 0x4E: "cp949",
    0x4F: "cp950", 0x64: "cp852", 0x65: "cp866", 0xC8: "cp1250", 0xC9: "cp1251", 0xCA: "cp1254",
    0xCB: "cp1253",
}  # fmt: skip


def binary_layers(content: bytes, encoding: str) -> list[Layer]:
    """`encoding` is the one that the user states."""
    is_zipped = content.startswith(b"PK")
    try:
        return list(_shapefiles(content, encoding)) if is_zipped else geopackage_layers(content)
    except BadValue:
        raise
    except Exception as error:  # the libraries raise whatever a damaged file leads them into
        if getattr(error, "sqlite_errorname", "") == "SQLITE_TOOBIG":
            raise BadValue(
                "A column of the GeoPackage computes a value that is larger than the whole file."
                " Export the layer without that column."
            ) from None
        what = "shapefile" if is_zipped else "GeoPackage"
        raise BadValue(f"The {what} is damaged ({error}).") from None


def _shapefiles(content: bytes, encoding: str) -> Iterator[Layer]:
    sets: dict[PurePosixPath, dict[str, bytes]] = {}
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for name in archive.namelist():
            path = PurePosixPath(name.lower())
            if path.suffix in (".shp", ".dbf", ".prj", ".cpg") and not path.name.startswith("._"):
                sets.setdefault(path.with_suffix(""), {})[path.suffix] = archive.read(name)
    for path, parts in sets.items():
        if ".shp" not in parts:
            continue
        if ".dbf" not in parts:
            raise BadValue(
                f"The shapefile lacks {path.name}.dbf, which holds its names. Give it too."
            )
        layer = _shapefile(path.name, parts, encoding)
        layer.source = str(path.parent)
        yield layer


def _shapefile(name: str, parts: dict[str, bytes], encoding: str) -> Layer:
    import shapefile

    if parts[".shp"][:4] != (9994).to_bytes(4, "big"):
        raise ValueError(f"{name}.shp does not begin as one")
    layer = Layer(name, parts.get(".prj", b"").decode("utf-8-sig", "replace").strip())
    rows = parts[".dbf"][int.from_bytes(parts[".dbf"][8:10], "little") :]
    encoding = encoding or _declared(parts, rows)
    if not encoding:
        encoding, notice = detect(b"", lambda: _whole_characters(rows))
        layer.notices += [notice] * bool(notice)
    streams: Any = {part: io.BytesIO(parts[f".{part}"]) for part in ("shp", "dbf")}
    reader = shapefile.Reader(**streams, encoding=encoding, encodingErrors="replace")
    shapes = list(reader.iterShapes())
    if len(shapes) != reader.numRecords:
        raise ValueError(f"it has {len(shapes)} shapes and {reader.numRecords} rows")
    for number, shape in enumerate(shapes):
        if record := reader.record(number):  # None where it is marked as deleted
            layer.add(record.as_dict(), _geometry(shape))
    if any(
        "\ufffd" in str(v).strip("\ufffd") for f in layer.features for v in f.properties.values()
    ):
        raise BadValue(f"Its text is not {encoding} throughout. State the encoding (--encoding).")
    return layer


def _geometry(shape: Any) -> Geometry | None:
    if not shape or not shape.points:
        return None
    if shape.shapeTypeName == "MULTIPATCH":  # a building's walls and roofs, which GeoJSON lacks
        return {"type": "MultiPoint", "coordinates": list(dict.fromkeys(map(tuple, shape.points)))}
    return dict(shape.__geo_interface__)


def _whole_characters(rows: bytes) -> bytes:
    """A field of fixed width may end part-way through a character of UTF-8."""
    text = rows.decode("utf-8", "replace")
    sound = len(re.findall(r"[^\x00-\x7f\ufffd]", text))
    return b"" if sound > 10 * text.count("\ufffd") else rows


def _declared(parts: dict[str, bytes], rows: bytes) -> str:
    stated = parts.get(".cpg", b"").decode("ascii", "ignore").strip().removeprefix("ANSI ")
    stated = re.sub(r"^8859-?", "iso8859-", stated)
    try:
        return meant_by(f"cp{stated}" if stated.isdigit() else stated, rows)
    except LookupError:
        return _LANGUAGE_DRIVERS.get(parts[".dbf"][29], "")
