"""Which geographic format a file is in; and a shapefile's loose parts, as one file."""

import io
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import BinaryIO

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.apart import ZIP
from carw.tables.geography.binary_layers import binary_layers
from carw.tables.geography.layers import Layer
from carw.tables.geography.xml_layers import is_kml_or_gpx, xml_layers

SQLITE = b"SQLite format 3\0"
SHAPES = (9994).to_bytes(4, "big")
SHAPEFILE_PARTS = (".shp", ".dbf", ".shx", ".prj", ".cpg")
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
    return xml_layers([stream]) if opening.startswith("<") and is_kml_or_gpx(opening) else None


def _zipped(stream: BinaryIO, encoding: str) -> list[Layer] | None:
    try:
        archive = zipfile.ZipFile(stream)
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError):
        return None  # it is told as a damaged workbook
    by_suffix = defaultdict(list)
    for member in archive.infolist():
        if not PurePath(member.filename).name.startswith("._"):
            by_suffix[PurePath(member.filename).suffix.lower()].append(member)
    if not by_suffix.keys() & {".shp", ".kml", ".gpkg"}:
        return None
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise BadValue(f"The file unpacks to over {limits.UNPACKED_BYTES // 2**20} MB.")
    if ".shp" in by_suffix:
        stream.seek(0)
        return binary_layers(stream.read(), encoding)
    try:
        if ".kml" in by_suffix:
            return xml_layers(map(archive.open, by_suffix[".kml"]))
        return binary_layers(archive.read(by_suffix[".gpkg"][0]), encoding)
    except _ZIP_DAMAGE as error:
        raise BadValue(f"The zip is damaged, or locked with a password ({error}).") from None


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
