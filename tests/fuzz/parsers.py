"""Every parser that we wrote, as a function of bytes, with inputs to start from.

A parser may refuse its input. Anything else that it raises is a fault.
"""

import io
import zipfile
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from carw.practice.errors import BadValue
from carw.simulation.concentrator.calls import parse_offhook
from carw.simulation.faults import parse_fault
from carw.simulation.warning.script import parse_script
from carw.tables.apart import check_size
from carw.tables.geography.files import SQLITE
from carw.tables.graphs import read_graph
from carw.tables.identifying import identify
from carw.tables.places import read_places
from carw.tables.problems import Refusal
from carw.tables.reading import read_outlines, read_sheets
from carw.tables.rows import Hints
from carw.tables.table import read_table
from carw.tables.workbooks import read_workbook
from orders.kinds import KINDS
from orders.planning.brief import DETAILS
from records.store.backup_file import verify
from tests.fuzz import seeds
from tests.tables.maps import geopackage

LAYOUTS = [kind.layout for kind in KINDS]
# One of each way of reading a cell: items, make-ups, numbers, dates, pairs, straps and the rest.
VALUES = list({repr(c.value): c.value for layout in LAYOUTS for c in layout.columns}.values())


class Parser(NamedTuple):
    parse: Callable[[bytes], object]
    seeds: Callable[[], list[bytes]]

    def __call__(self, data):
        with suppress(BadValue, Refusal):
            self.parse(data)


def read_here(reader, stream, *arguments):
    """In place of `read_apart`, where a process for each input would be too slow."""
    check_size(stream)
    return reader(stream, *arguments)


def table(name):
    def parse(data):
        for sheet in read_sheets(io.BytesIO(data), name):
            if sheet.rows and (layout := identify(sheet, LAYOUTS, Hints())):
                read_table(sheet, layout, Hints())

    return parse


def places(data):
    for sheet in read_sheets(io.BytesIO(data), "places"):
        if sheet.rows:
            read_places(sheet, DETAILS, {})


def map_file(data):
    """As a list of places, and as a backdrop. The first refusal is raised after both."""
    try:
        places(data)
    finally:
        with suppress(Refusal):
            read_outlines(io.BytesIO(data), "places")


def kml(data):
    map_file(zipped(data).getvalue() if seeds.BETWEEN in data else data)


def package(data):
    """A whole database; or its parts, so that the fuzzer need not keep SQLite's pages sound."""
    if not data.startswith(SQLITE):
        geometry, name, system, *_ = [*data.split(seeds.BETWEEN), b"", b""]
        texts = name.decode(errors="replace"), system.decode(errors="replace")
        data = geopackage(geometry=geometry, name=texts[0], system=("", 0, texts[1]))
    map_file(data)


def graph(data):
    read_graph(io.BytesIO(data), "a.graphml" if data.startswith(b"<") else "a.gml")


def zipped(data):
    """The input is the members, so that the fuzzer is not stopped by a zip's checksums."""
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        members = dict(member.partition(b"\n")[::2] for member in data.split(seeds.BETWEEN))
        for name, content in members.items():
            if (text := name[:200].decode("latin-1")).isprintable() and text:
                archive.writestr(text, content)
    out.seek(0)
    return out


def workbook(data):
    read_workbook(zipped(data), "a.xlsx", zipped=True)


def backup(data):
    verify(file=zipped(data))


def _each(parsers, data):
    text = data.decode(errors="replace")
    for parse in parsers:
        with suppress(BadValue):
            parse(text)


def cell(data):
    _each((value.read for value in VALUES), data)


def words(data):
    _each((parse_script, parse_fault, parse_offhook), data)


PARSERS = {
    "json": Parser(table("orders.json"), seeds.json_files),
    "delimited": Parser(table("orders.csv"), seeds.delimited_files),
    "workbook": Parser(workbook, seeds.workbooks),
    "graph": Parser(graph, seeds.graphs),
    "places": Parser(places, seeds.place_lists),
    "kml": Parser(kml, seeds.kml_files),
    "gpx": Parser(map_file, seeds.gpx_files),
    "geopackage": Parser(package, seeds.geopackages),
    "backup": Parser(backup, seeds.backups),
    "cell": Parser(cell, seeds.cells),
    "words": Parser(words, seeds.words),
}
