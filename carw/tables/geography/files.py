"""Which geographic format a file is in; and a shapefile's loose parts, as one file."""

import io
import posixpath
import re
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePath, PurePosixPath
from typing import BinaryIO

from carw.practice.errors import BadValue
from carw.practice.wording import listing
from carw.tables import limits
from carw.tables.apart import ZIP
from carw.tables.geography.binary_layers import binary_layers
from carw.tables.geography.json_layers import json_layer
from carw.tables.geography.layers import Layer, tell_of_unread
from carw.tables.geography.xml_layers import is_kml_or_gpx, xml_layers
from carw.tables.jsonfiles import parse_json

SQLITE = b"SQLite format 3\0"
SHAPES = (9994).to_bytes(4, "big")
SHAPEFILE_PARTS = (".shp", ".dbf", ".shx", ".prj", ".cpg")
_MAPS = {".shp", ".kml", ".gpx", ".gpkg", ".geojson"}
# Whatever else is in a zip may hold places, but for these: indexes, styles, pictures and papers.
_NO_PLACES = re.compile(
    r"(?i)\.(shx|prj|cpg|sb[nx]|qix|qpj|atx|qm[dl]|sld|lyrx?|xsl|(shp|aux|iso)\.xml|gpkg-\w+|map|id"
    r"|ind|mid|png|jpe?g|gif|bmp|svg|tiff?|dae|pdf|html?|md)$|(^|/)(\.|readme|licen[cs]e)[^/]*$"
)
_PART_OF = {".dbf": ".shp", ".dat": ".tab"}  # alone, each is a table
_ZIP_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


def read_layers(stream: BinaryIO, head: bytes, encoding: str = "") -> list[Layer] | None:
    """Of any format but JSON. None where it is of none."""
    if head.startswith(SHAPES):
        raise BadValue("This is one part of a shapefile. Give its .shp, .dbf and .prj together.")
    if head.startswith(SQLITE):
        return binary_layers(stream.read(), encoding)
    if head.startswith(ZIP):
        return _zipped(stream, encoding)
    opening = head.replace(b"\0", b"").decode("ascii", "ignore").lstrip()
    if opening.startswith("<") and is_kml_or_gpx(opening):
        return xml_layers([stream], encoding)
    return None


def _zipped(stream: BinaryIO, encoding: str) -> list[Layer] | None:
    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError):
        return None  # it is told as a damaged workbook
    by_suffix = defaultdict(list)
    for member in archive.infolist():
        if not PurePath(member.filename).name.startswith("._"):
            by_suffix[PurePath(member.filename).suffix.lower()].append(member)
    if not by_suffix.keys() & _MAPS:
        return None
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise BadValue(f"The file unpacks to over {limits.UNPACKED_BYTES // 2**20} MB.")
    layers = []
    if ".shp" in by_suffix:
        stream.seek(0)
        layers += binary_layers(stream.read(), encoding)
    try:
        for member in [*by_suffix[".gpkg"], *by_suffix[".geojson"]]:
            layers += _from(member, _member_layers(member, archive.read(member), encoding))
        if documents := [*by_suffix[".kml"], *by_suffix[".gpx"]]:
            layers += _from(documents[0], xml_layers(map(archive.open, documents), encoding))
    except _ZIP_DAMAGE as error:
        raise BadValue(f"The zip is damaged, or locked with a password ({error}).") from None
    _name_apart(layers)
    others = listing((f"“{name}”" for name in _not_read(archive)), 20)
    unread = (
        f"Not read from the zip: {others}. Give a table alone, and save a map of another format"
        " as a GeoPackage."
    )
    return tell_of_unread(layers, [unread] if others else [])


def _not_read(archive: zipfile.ZipFile) -> list[str]:
    """A map that is made of several files is named once."""
    names = [member.filename for member in archive.infolist() if not member.is_dir()]
    present = {name.lower() for name in names}
    found = []
    for name in names:
        stem, suffix = posixpath.splitext(name.lower())
        is_a_part = suffix in _PART_OF and stem + _PART_OF[suffix] in present
        if not (suffix in _MAPS or is_a_part or _NO_PLACES.search(name)):
            found.append(re.sub(r"(?i)(\.gdb)/.*", r"\1", name))  # a geodatabase is a folder
    return list(dict.fromkeys(found))


def _member_layers(member: zipfile.ZipInfo, content: bytes, encoding: str) -> list[Layer]:
    try:
        if member.filename.lower().endswith(".gpkg"):
            return binary_layers(content, encoding)
        layer = json_layer(parse_json(content.decode(encoding or "utf-8-sig")))
    except BadValue as error:
        raise BadValue(f"{member.filename}: {error}") from None
    except (LookupError, UnicodeError):
        layer = None
    if not layer:
        raise BadValue(
            f"{member.filename} cannot be read as GeoJSON. Unpack it, and give it alone."
        )
    return [layer]


def _from(member: zipfile.ZipInfo, layers: list[Layer]) -> list[Layer]:
    for layer in layers:
        layer.source = member.filename
    return layers


def _name_apart(layers: list[Layer]) -> None:
    """So that each can be asked for by its name."""
    if len(layers) < 2:
        return
    names = Counter(layer.name.casefold() for layer in layers)
    for layer in layers:
        if not layer.name:
            layer.name = layer.source
        elif names[layer.name.casefold()] > 1:
            layer.name = str(PurePosixPath(layer.source, layer.name))


def beside(path: Path) -> list[Path]:
    """A file; and if it is part of a shapefile, the other parts that lie beside it."""
    if path.suffix.lower() not in SHAPEFILE_PARTS or not path.is_file():
        return [path]
    parts = (each for each in path.parent.iterdir() if each.suffix.lower() in SHAPEFILE_PARTS)
    return sorted(each for each in parts if each.stem.lower() == path.stem.lower())


def as_one_file(files: Sequence[tuple[str, bytes]]) -> tuple[str, bytes]:
    """The parts of a shapefile are zipped. Any other file must come alone."""
    names = [name for name, _ in files if name.lower().endswith(".shp")]
    if len(files) == 1 and not names:
        return files[0]
    if len(names) != 1:
        raise BadValue("Give one file, or the parts of one shapefile.")
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in dict(files).items():
            archive.writestr(PurePath(name).name, content)
    return names[0], out.getvalue()
