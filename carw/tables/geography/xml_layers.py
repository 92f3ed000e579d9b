"""KML and GPX. Both are always in WGS 84."""

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers import expat

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.geography.layers import XY, Geometry, Layer, collection, line_or_outline, point
from carw.tables.geography.systems import WGS_84
from carw.tables.markup import parse_xml

_FEATURES = ("Placemark", "wpt", "rte", "trk")
_TEXTS = {"name": "name", "address": "address", "phoneNumber": "telephone", "desc": "description"}
# East, north and perhaps height. Space parts two positions, unless it is beside a comma.
_POSITION = re.compile(r"(?=\S)(?:[^\s,]++|\s*+,\s*+)++")
MOST_DEPTH = 100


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


def _parse(stream: IO[bytes], reader: _Reader) -> None:
    try:
        parse_xml(stream, reader.start, reader.text, reader.end)
    except BadValue:
        raise
    except (expat.ExpatError, ParseError, LookupError, ValueError) as error:
        raise BadValue(f"The KML or GPX is damaged ({error}).") from None


def xml_layers(streams: Iterable[IO[bytes]]) -> list[Layer]:
    """A KMZ may hold several documents, of which the first refers to the others."""
    reader, documents = _Reader(), 0
    for stream in streams:
        _parse(stream, reader)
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
    """ArcGIS writes a feature's fields as a table of two columns."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.words: list[str] = []
        self.feed(html[: limits.CELL_CHARACTERS].replace("<![", "&lt;!["))
        self.close()

    def handle_starttag(self, tag: str, attrs: Any) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")

    def handle_data(self, data: str) -> None:
        self.words += data.split()
        if self.rows and self.rows[-1]:
            self.rows[-1][-1] += data

    def fields(self) -> dict[str, str]:
        pairs = {row[0].strip(): row[1].strip() for row in self.rows if len(row) == 2}
        return pairs or {"description": " ".join(self.words)}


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
        rings = [_kml_points(each.text or "") for each in part.iter("coordinates")]
        if rings and all(rings):
            nested = {"Point": rings[0][0], "LineString": rings[0], "Polygon": rings}
            yield {"type": part.tag, "coordinates": nested[part.tag]}


def _kml_points(text: str) -> list[XY]:
    """Empty if any of them is not a pair of numbers."""
    points = []
    for each in _POSITION.finditer(text):
        east, north, *_ = [*each[0].split(",", 2), ""]
        try:
            points.append((float(east), float(north)))
        except ValueError:
            return []
    return points
