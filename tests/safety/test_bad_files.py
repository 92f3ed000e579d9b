"""Files that once stopped the server."""

import io
import json
import struct
import zipfile
from importlib.util import find_spec

import pytest

from carw.practice.errors import BadValue
from carw.tables import apart, limits
from carw.tables.graphs import read_graph
from carw.tables.jsonfiles import parse_json
from carw.tables.lists.fields import fields_of
from carw.tables.problems import Refusal
from carw.tables.reading import read_outlines, read_sheets
from tests.helpers import lacking
from tests.safety.readers import killed, mistaken, unlimited
from tests.tables.maps import geopackage, kml
from tests.tables.savers import xlsx


@pytest.mark.parametrize(
    ("text", "why"),
    [
        pytest.param('{"a":"' + '\\"' * 400_000, "Unterminated string", id="open string"),
        pytest.param(
            "{" + "".join(f'"{n}":1,' for n in range(200_000)) + '"199999":2}',
            "“199999” stands twice",
            id="doubled key",
        ),
        pytest.param("[" * 100_000, "nested over 20", id="deep"),
        ("[" * 21 + "]" * 21, "nested over 20"),
        ('{"a": 1e999}', "too large"),
        ('{"a": 1}}', "line 1, column 9: Extra data"),
        ('{"a": 1}\n{"a": 2}\n{"a": }', "line 3, column 7"),
    ],
)
def test_bad_json_is_refused_with_its_place(text, why):
    """The first two are of a size that a reader which is not linear would never finish."""
    with pytest.raises(BadValue, match=why):
        parse_json(text)


def test_json_may_have_an_object_to_a_line_and_be_twenty_deep():
    assert parse_json('{"a": 1}\r\n\n{"a": "[["}\n') == [{"a": 1}, {"a": "[["}]
    assert parse_json("[NaN, 1.5]") == [None, 1.5]
    assert parse_json(deep := "[" * 20 + "]" * 20) == json.loads(deep)


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out


def record(kind, content=b""):
    head = bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])
    return head + bytes([len(content)]) + content


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def xlsb(cells):
    """From [MS-XLSB]. `cells` are (row, column, text), from 0."""
    rows = b"".join(
        record(0, struct.pack("<I", row) + bytes(13))
        + record(6, struct.pack("<II", column, 0) + wide(text))
        for row, column, text in cells
    )
    sheet = record(156, struct.pack("<II", 0, 1) + wide("rId1") + wide("networks"))
    link = '<Relationships><Relationship Id="rId1" Target="{}" Type="{}"/></Relationships>'
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/"
    return zipped(
        {
            "_rels/.rels": link.format("xl/workbook.bin", f"{kinds}officeDocument"),
            "xl/_rels/workbook.bin.rels": link.format("worksheets/s.bin", f"{kinds}worksheet"),
            "xl/workbook.bin": record(131) + sheet + record(144) + record(157, bytes(26)),
            "xl/worksheets/s.bin": record(148, bytes(16)) + record(145) + rows + record(146),
        }
    )


def test_a_binary_workbook_is_held_to_the_limits():
    (sheet,) = read_sheets(xlsb([(0, 0, "network"), (1, 0, "Town")]), "a.xlsb")
    assert sheet.rows == [(1, ["network"]), (2, ["Town"])]
    with pytest.raises(Refusal, match="over 500,000 rows"):
        read_sheets(xlsb([(0, 0, "network"), (999_999, 98, "stray")]), "a.xlsb")


@pytest.mark.parametrize("path", ["worksheets/deep/one.xml", "Worksheets/ONE.dat", "one.xml"])
def test_a_sheet_is_held_to_the_limits_wherever_it_lies(path):
    with zipfile.ZipFile(io.BytesIO(xlsx({"networks": [["network"], ["Town"]]}))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    members[f"xl/{path}"] = members.pop("xl/worksheets/sheet1.xml").replace(b'"A2"', b'"B600000"')
    links = "xl/_rels/workbook.xml.rels"
    members[links] = members[links].replace(b"worksheets/sheet1.xml", path.lower().encode())
    with pytest.raises(Refusal, match="over 500,000 rows"):
        read_sheets(zipped(members), "a.xlsx")


def overpass_ways():
    """Each of a relation's members is the same long way."""
    node = {"type": "node", "id": 1, "lat": 1, "lon": 1}
    way = {"type": "way", "id": 2, "nodes": [1] * 5000}
    relation = {"type": "relation", "tags": {"a": 1}, "members": [{"type": "way", "ref": 2}] * 900}
    return json.dumps({"elements": [node, way, relation]}).encode()


def attributes_by_default():
    """The one long value is given to every element."""
    rule = f'<!DOCTYPE graphml [<!ATTLIST a b CDATA "{"x" * 100_000}">]>'
    return f"{rule}<graphml>{'<a/>' * 3000}</graphml>".encode()


def kmz(inside):
    return zipped({"doc.kml": kml(inside)}).getvalue()


ROWS = """
    WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM up WHERE n < 5000)
    INSERT INTO places (name) SELECT n FROM up
"""
GREEDY = {
    "points.kmz": lambda: kmz(f"<Point><coordinates>{'1,1 ' * 2_600_000}</coordinates></Point>"),
    "elements.kmz": lambda: kmz('<a b="c"/>' * 1_000_000),
    "computed.gpkg": lambda: geopackage(ROWS, "ALTER TABLE places ADD b AS (hex(zeroblob(16000)))"),
    "default.gpkg": lambda: geopackage(ROWS, f"ALTER TABLE places ADD b DEFAULT '{'x' * 32000}'"),
    "ways.json": overpass_ways,
    "far.xlsb": lambda: xlsb([(0, 0, "network"), (400_000, 40, "stray")]).getvalue(),
    "defaults.graphml": attributes_by_default,
}


def read(name, content):
    return (read_graph if name.endswith(".graphml") else read_sheets)(io.BytesIO(content), name)


@pytest.mark.parametrize("name", GREEDY)
def test_a_small_file_is_not_given_much_memory(name, monkeypatch):
    monkeypatch.setattr(limits, "READER_BYTES", 120 * 2**20)  # so that the test is short
    with pytest.raises((Refusal, BadValue), match=r"takes over 12\d MB of memory"):
        read(name, GREEDY[name]())


def slow_column():
    """Each row compares long texts at length, and gives only a number."""
    search = "instr(hex(zeroblob(20000)), hex(zeroblob(10000)) || name)"
    return geopackage(ROWS, f"ALTER TABLE places ADD b AS ({' + '.join([search] * 50)})")


def test_a_small_file_is_not_given_much_time(monkeypatch):
    monkeypatch.setattr(limits, "READER_SECONDS", 2)
    with pytest.raises(Refusal, match="takes over 2 seconds"):
        read("a.gpkg", slow_column())


def test_a_reader_is_watched_where_the_kernel_keeps_no_limits(monkeypatch):
    if not find_spec("psutil"):
        lacking("psutil")
    monkeypatch.setattr(apart, "KERNEL_KEEPS_LIMITS", False)
    monkeypatch.setattr(limits, "READER_BYTES", 120 * 2**20)
    monkeypatch.setattr(limits, "READER_SECONDS", 2)
    with pytest.raises(BadValue, match="takes over 120 MB"):
        apart.read_apart(unlimited, io.BytesIO(b"memory"))
    with pytest.raises(BadValue, match="takes over 2 seconds"):
        apart.read_apart(unlimited, io.BytesIO(b"time"))


def test_the_allowance_grows_with_the_file_up_to_a_limit():
    assert apart.allowance_for(2**20, zipped=False) == (466 * 2**20, 12)
    assert apart.allowance_for(2**20, zipped=True) == (690 * 2**20, 40)
    assert apart.allowance_for(100 * 2**20, zipped=True) == (4 * 2**30, 600)


LONG = "x" * 6 * 2**20


@pytest.mark.parametrize(
    ("name", "make"),
    [
        ("a.kmz", lambda: kmz(f'<a b="{LONG}"/>')),
        ("a.gpx", lambda: f"<gpx><!--{LONG}--></gpx>".encode()),
        ("a.ods", lambda: zipped({"content.xml": f"<{LONG}/>"}).getvalue()),
        ("a.xlsx", lambda: zipped({"xl/styles.xml": f"<?a {LONG}?><a/>"}).getvalue()),
        ("a.graphml", lambda: f'<graphml a="{LONG}"/>'.encode()),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_long_token_of_xml_is_refused(name, make):
    with pytest.raises((Refusal, BadValue), match=r"Line 1 .* a tag or comment of over 4 MB"):
        read(name, make())


def test_a_long_text_is_no_long_token():
    (sheet,) = read("a.kmz", kmz(f"<href>{LONG}</href><a><![CDATA[{LONG}]]></a>"))
    assert "School" in sheet.rows[1][1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "utf-16-le"])
def test_a_graph_may_declare_no_entities_in_any_encoding(encoding):
    with pytest.raises(BadValue, match="XML entities"):
        read("a.graphml", '<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>'.encode(encoding))


def test_a_geopackage_may_compute_a_column_but_no_huge_one():
    (sheet,) = read("a.gpkg", geopackage("ALTER TABLE places ADD loud AS (upper(name))"))
    assert "SCHOOL" in sheet.rows[1][1]
    with pytest.raises(Refusal, match="larger than the whole file"):
        read("a.gpkg", geopackage("ALTER TABLE places ADD b AS (zeroblob(length(name) << 24))"))


def test_an_endless_view_of_a_geopackage_is_given_up():
    endless = "WITH RECURSIVE up(n) AS (SELECT 1 UNION ALL SELECT n FROM up) SELECT n geom FROM up"
    listed = "INSERT INTO gpkg_geometry_columns VALUES ('endless', 'geom', 1)"
    sheets = read("a.gpkg", geopackage(f"CREATE VIEW endless AS {endless}", listed))
    assert [sheet.name for sheet in sheets] == ["places"]


def test_a_backdrop_is_simplified_by_its_reader():
    line = kml("<LineString><coordinates>1,1 2,2 3,3</coordinates></LineString>")
    expected = {"type": "LineString", "coordinates": [[1, 1], [3, 3]]}
    assert read_outlines(io.BytesIO(line), "a.kml") == [expected]


def test_a_wide_header_over_short_rows_counts_as_a_wide_table():
    with pytest.raises(Refusal, match="over 20,000,000 cells"):
        read("a.csv", b"name" + b"," * 50_000 + b"\n" + b"a\n" * 90_000)


def test_objects_in_a_list_s_cells_give_only_so_many_columns():
    cells = [json.dumps({str(a): {str(b): 1 for b in range(30)}}) for a in range(30)]
    (sheet,) = read("a.json", json.dumps([{"tags": cell} for cell in cells]).encode())
    assert 200 < len(fields_of(sheet).columns) < 300


@pytest.mark.parametrize(
    ("reader", "why"),
    [(killed, "its reader broke down"), (mistaken, "could not be read .KeyError: 'a'")],
)
def test_a_reader_that_fails_takes_only_its_own_file_with_it(reader, why):
    with pytest.raises(BadValue, match=why):
        apart.read_apart(reader, io.BytesIO(b"a"))
