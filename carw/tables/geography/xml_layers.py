"""KML and GPX. Both are always in WGS 84."""

import codecs
import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers import expat

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.encodings import detect
from carw.tables.geography.code_pages import meant_by
from carw.tables.geography.layers import XY, Geometry, Layer, collection, line_or_outline, point
from carw.tables.geography.systems import WGS_84
from carw.tables.markup import parse_xml

_FEATURES = ("Placemark", "wpt", "rte", "trk")
_TEXTS = {"name": "name", "address": "address", "phoneNumber": "telephone", "desc": "description"}
# East, north and perhaps height. Space parts two positions, unless it is beside a comma.
_POSITION = re.compile(r"(?=\S)(?:[^\s,]++|\s*+,\s*+)++")
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding\s*=\s*["']([-\w.]{1,40})""")
_BREAKS = ("br", "p", "div", "li", "tr", "dt", "hr", "h1", "h2", "h3", "h4", "h5", "h6")
MOST_DEPTH = 100
_JUDGED = 2**22  # bytes, by which a declared encoding is checked


def is_kml_or_gpx(opening: str) -> bool:
    return bool(re.search(r"<(\w+:)?(kml|gpx)[\s>]", opening))


class _Reader:
    """Only one feature's elements are kept at a time."""

    def __init__(self) -> None:
        self.places, self.tracks = Layer(system=WGS_84), Layer("tracks", WGS_84)
        self.references = 0
        self._builder: TreeBuilder | None = None
        self._depth = self._began = self._parts = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._depth, self._parts = self._depth + 1, self._parts + 1
        if self._depth > MOST_DEPTH or self._parts > limits.JSON_PARTS:
            raise BadValue("The XML is nested too deep, or has too many elements.")
        self.references += tag == "NetworkLink"
        if not self._builder and tag in _FEATURES:
            self._builder, self._began = TreeBuilder(), self._depth
        if self._builder:
            self._builder.start(tag, attributes)

    def text(self, text: str) -> None:
        if self._builder:
            self._builder.data(text)

    def end(self, tag: str) -> None:
        if self._builder:
            element = self._builder.end(tag.rpartition(":")[2])
            if self._depth == self._began:
                self._builder = None
                layer = self.tracks if element.tag in ("rte", "trk") else self.places
                layer.add(_properties(element), _geometry(element))
        self._depth -= 1


def _encoding(head: bytes, stated: str) -> str:
    """A mark at the start counts first, as an editor that adds one leaves the declaration be."""
    marked, _ = detect(head[:200], lambda: b"")
    if marked != "utf-8":
        return marked
    declared = _DECLARED.match(head[:200])
    name = (stated or (declared[1].decode() if declared else marked)).lower()
    try:
        name = meant_by(name, b"" if stated else head)
        "<".encode(name)  # which refuses a codec that is not for text, too
    except (LookupError, UnicodeError):
        raise BadValue(
            f"“{name}” is no encoding that carw knows. State another (--encoding), or save the"
            " file as UTF-8."
        ) from None
    # If it were what it declares, there would have been a mark, or a zero in each letter.
    return marked if codecs.lookup(name).name.startswith(("utf-16", "utf-32")) else name


def _parse(stream: IO[bytes], reader: _Reader, stated: str) -> None:
    encoding = _encoding(stream.read(_JUDGED), stated)
    stream.seek(0)
    try:
        parse_xml(stream, reader.start, reader.text, reader.end, encoding)
    except BadValue:
        raise
    except UnicodeError:
        raise BadValue(
            f"Its text is not {encoding} throughout. State the encoding (--encoding), or save the"
            " file as UTF-8."
        ) from None
    except (expat.ExpatError, ParseError, LookupError, ValueError) as error:
        raise BadValue(f"The KML or GPX is damaged ({error}).") from None


def xml_layers(streams: Iterable[IO[bytes]], encoding: str = "") -> list[Layer]:
    """A KMZ may hold several documents, of which the first refers to the others."""
    reader, documents = _Reader(), 0
    for stream in streams:
        _parse(stream, reader, encoding)
        documents += 1
    if reader.references >= documents:
        why = "It refers to places at another address, and carw fetches nothing."
        if not reader.places.features:
            raise BadValue(f"{why} Export the places themselves.")
        reader.places.notices.append(why)
    return [reader.places, *([reader.tracks] if reader.tracks.features else [])]


def _properties(feature: Element) -> dict[str, Any]:
    found = {name: text for tag, name in _TEXTS.items() if (text := feature.findtext(tag))}
    if description := feature.findtext("description"):
        found = _Description(description).fields() | found
    for data in feature.iter("Data"):
        found[data.get("name", "")] = data.findtext("value", "")
    for data in feature.iter("SimpleData"):
        found[data.get("name", "")] = data.text or ""
    for data in feature.iterfind("extensions//*"):
        if not len(data):
            found.setdefault(data.tag, data.text or "")
    return found


class _Description(HTMLParser):
    """ArcGIS writes a feature's fields as a table of two columns. Other text keeps its lines."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.texts: list[str] = []
        self.feed(html[: limits.CELL_CHARACTERS].replace("<![", "&lt;!["))
        self.close()

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        if tag in _BREAKS:
            self.texts.append("\n")
        elif tag in ("td", "th", "dd"):
            self.texts.append(": " if tag == "dd" else " ")
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")

    def handle_endtag(self, tag: str) -> None:
        if tag in (*_BREAKS, "dd") and tag != "dt":
            self.texts.append("\n")

    def handle_data(self, data: str) -> None:
        self.texts.append(data)
        if self.rows and self.rows[-1]:
            self.rows[-1][-1] += data

    def fields(self) -> dict[str, str]:
        pairs = {row[0].strip(): row[1].strip() for row in self.rows if len(row) == 2}
        lines = (" ".join(line.split()) for line in "".join(self.texts).splitlines())
        named = {name.rstrip(":： "): value for name, value in pairs.items()}
        return named or {"description": "\n".join(filter(None, lines))}


def _geometry(feature: Element) -> Geometry | None:
    if feature.tag == "wpt":
        return point(feature.get("lon"), feature.get("lat"))
    if feature.tag != "Placemark":
        stops = (point(each.get("lon"), each.get("lat")) for each in feature.iter())
        return line_or_outline([tuple(each["coordinates"]) for each in stops if each])
    return collection(list(_kml_parts(feature)))


def _kml_parts(feature: Element) -> Iterator[Geometry]:
    for part in feature.iter():
        if part.tag not in ("Point", "LineString", "Polygon"):
            continue
        rings = [_kml_points(each.text or "", part.tag) for each in part.iter("coordinates")]
        if rings and all(rings):
            nested = {"Point": rings[0][0], "LineString": rings[0], "Polygon": rings}
            yield {"type": part.tag, "coordinates": nested[part.tag]}


def _kml_points(text: str, kind: str) -> list[XY]:
    """Empty if any of them is not a pair of numbers."""
    points = []
    is_one_run = kind != "Point" and bool(_POSITION.fullmatch(text.strip()))
    try:
        for each in _POSITION.finditer(text):
            numbers = each[0].rstrip(", \t\r\n").split(",")
            if len(numbers) > 3 and "." not in each[0] and not is_one_run:
                numbers = _with_decimal_commas(numbers)
            if is_one_run or len(numbers) > 4:
                points += _parted([float(number) for number in numbers])
            else:
                points.append((float(numbers[0]), float(numbers[1])))
    except (IndexError, ValueError):
        return []
    return points


def _with_decimal_commas(numbers: list[str]) -> list[str]:
    """As a program writes one position in a German or French locale: 7,01,51,45,0."""
    return [f"{numbers[0]}.{numbers[1]}", f"{numbers[2]}.{numbers[3]}"]


def _parted(numbers: list[float]) -> list[XY]:
    """Positions with only commas between them. They may have heights or not.

    Parted wrongly, longitudes are mixed with latitudes, so the reading that lies closer is right.
    """

    def spread(points: list[XY]) -> float:
        easts, norths = [east for east, _ in points], [north for _, north in points]
        return max(norths) - min(norths) + min(max(easts) - min(easts), _across_180(easts))

    readings = [
        list(zip(numbers[::size], numbers[1::size], strict=True))
        for size in (3, 2)
        if len(numbers) % size == 0
    ]
    return min(readings, key=spread)


def _across_180(easts: Iterable[float]) -> float:
    onward = [east % 360 for east in easts]
    return max(onward) - min(onward)
