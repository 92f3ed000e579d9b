"""Maps in which a place could be misplaced, misspelt or missed without a word."""

import io
import json

import pytest
import shapefile

from carw.tables import limits, reading
from carw.tables.paging import is_one_page
from carw.tables.places import sheet_of_places
from carw.tables.problems import Refusal
from tests.fuzz.parsers import read_here
from tests.planning.lists import read
from tests.planning.test_formats import zipped
from tests.planning.test_map_habits import POINT, ROWS, at, geojson, kml, line, names, square
from tests.tables.maps import geopackage

NODE = {"type": "node", "id": 1, "lat": 47, "lon": 8, "tags": {"name": "Ash"}}


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(reading, "read_apart", read_here)


def together(*parts):
    return {"type": "GeometryCollection", "geometries": parts}


def multi(*parts):
    return {"type": f"Multi{parts[0]['type']}", "coordinates": [p["coordinates"] for p in parts]}


@pytest.mark.parametrize(
    ("geometry", "expected", "is_scattered"),
    [
        (multi(at(8, 47), at(8.2, 47.1)), (47, 8), True),
        (multi(at(8, 47), at(8.002, 47)), (47, 8.001), False),
        (multi(at(8, 47), at(8, 47)), (47, 8), False),
        (multi(at(8, 47), at(8.2, 47), at(8.002, 47)), (47, 8.001), True),
        (together(square(7.99, 46.99, 0.1), at(8, 47)), (47, 8), False),
        (together(square(7.99, 46.99, 0.1), multi(at(8, 47), at(8.08, 47))), (47, 8), True),
        (together(square(9, 47, 0.001), at(8, 47)), (47, 8), True),
        (multi(square(9, 47, 0.001), square(8, 47, 0.002)), (47.001, 8.001), True),
        (multi(square(8, 47, 0.002), square(8.004, 47, 0.002)), (47.001, 8.003), False),
        (multi(line([8, 47], [8.01, 47]), line([8.01, 47], [8.02, 47])), (47, 8.01), False),
    ],
)
def test_a_place_in_parts_is_at_one_of_them(geometry, expected, is_scattered):
    in_a_cell = [{"name": "Ash", "shape": json.dumps(geometry)}]
    for content in (geojson(({"name": "Ash"}, geometry)), in_a_cell):
        listed = read(content)
        assert [place.position for place in listed.places] == [pytest.approx(expected, abs=1e-6)]
        assert any("far apart" in notice for notice in listed.notices) == is_scattered


@pytest.mark.parametrize(
    ("reply", "is_a_page"),
    [
        ({"data": ROWS, "current_page": 1, "next_page_url": "?page=2"}, True),
        ({"data": ROWS, "current_page": 20, "last_page": 20, "next_page_url": None}, True),
        ({"data": ROWS, "prev_page_url": "?page=1"}, True),
        ({"data": ROWS, "page": 1, "total_pages": 20}, True),
        ({"data": ROWS, "total": "40"}, True),
        ({"response": {"docs": ROWS, "numFound": 40}}, True),
        ({"d": {"results": ROWS, "__next": "?skip=1"}}, True),
        ({"hydra:member": ROWS, "hydra:totalItems": 40}, True),
        ({"hydra:member": ROWS, "hydra:view": {"hydra:next": "?page=2"}}, True),
        ({"records": ROWS, "offset": "itrX/recY"}, True),
        ({"elements": [NODE], "remark": "runtime error: Query timed out"}, True),
        ({"data": ROWS, "last_page": 1, "next_page_url": None, "prev_page_url": None}, False),
        ({"data": ROWS, "total": "1", "total_pages": "1", "has_more": "false"}, False),
        ({"response": {"docs": ROWS, "numFound": 1}, "nextCursor": "AoE"}, False),
        ({"records": ROWS, "offset": 0, "_links": {"next": {"href": None}}}, False),
        ({"records": ROWS, "offset": "+01:00", "next_update": "2031-01-01"}, False),
        ({"records": ROWS, "pupils": {"total": 900}, "total_beds": 40}, False),
    ],
)
def test_a_page_is_told_from_a_whole_list(reply, is_a_page):
    assert is_one_page(read(json.dumps(reply)).notices) == is_a_page


def test_whatever_in_a_zip_may_hold_places_is_named():
    others = ["b.fgb", "c.sqlite", "d.tab", "e.gdb/a1.gdbtable", "e.gdb/gdb", "f.dbf"]
    harmless = ["d.dat", "d.map", "d.id", "README.txt", "files/pin.png", "a.qml", ".DS_Store"]
    content = zipped({"a.gpkg": geopackage()} | dict.fromkeys(others + harmless, "x"))
    assert "zip: “b.fgb”, “c.sqlite”, “d.tab”, “e.gdb” and “f.dbf”. " in read(content).notices[0]


def test_a_plain_table_of_a_geopackage_is_a_layer():
    content = geopackage(
        "CREATE TABLE More AS SELECT 'Fir' name, 47.62 lat, -122.32 lon",
        "CREATE TABLE layer_styles AS SELECT 'plain' styleName",
        "CREATE TABLE gpkg_contents AS SELECT 8.1 min_x, 47.1 min_y",
    )
    sheets = reading.read_sheets(io.BytesIO(content), "a.gpkg")
    assert [sheet.name.lower() for sheet in sheets] == ["places", "more"]
    assert "There are places in" in sheet_of_places(sheets, "", "a.gpkg")[1][0]
    assert sheet_of_places(sheets, "More", "a.gpkg")[0].rows[1][1] == [1, "Fir", 47.62, -122.32]


def test_a_plain_table_that_cannot_be_read_is_only_named():
    content = geopackage(f"CREATE TABLE notes AS SELECT '{'x' * (limits.CELL_CHARACTERS + 1)}' a")
    assert "The table “notes” was not read" in read(content).notices[0]


def labelled(name, label, encoding):
    """As KML, and as a shapefile."""
    parts = {suffix: io.BytesIO() for suffix in ("shp", "shx", "dbf")}
    with shapefile.Writer(**parts, encoding=encoding) as writer:
        writer.field("name", "C")
        writer.point(8, 47)
        writer.record(name)
    members = {f"a.{suffix}": part.getvalue() for suffix, part in parts.items()}
    as_kml = kml(f"<name>{name}</name>{POINT}", label).encode(encoding)
    return as_kml, zipped(members | {"a.cpg": label})


@pytest.mark.parametrize(
    ("name", "label", "encoding"),
    [
        ("St Mary’s École", "ISO-8859-1", "cp1252"),
        ("St Mary’s École", "latin1", "cp1252"),
        ("St Mary’s École", "ISO-8859-1", "utf-8"),
        ("Şişli’de", "ISO-8859-9", "cp1254"),
        ("Śląska", "ISO-8859-2", "iso8859-2"),
    ],
)
def test_text_is_read_as_what_its_label_stands_for(name, label, encoding):
    assert [names(content) for content in labelled(name, label, encoding)] == [[name], [name]]


def test_text_that_cannot_be_what_its_label_says_is_refused():
    for content in labelled("Śląska", "ISO-8859-2", "cp1250"):
        with pytest.raises(Refusal, match="--encoding"):
            read(content)
