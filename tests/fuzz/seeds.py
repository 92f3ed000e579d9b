"""Good inputs, from which the fuzzer strays."""

import csv
import io
import json
import zipfile

import shapely

from tests.helpers import ROOT, SAMPLE
from tests.safety.test_bad_files import xlsb
from tests.tables import maps, savers

BETWEEN = b"\n--member--"
POINT = {"type": "Point", "coordinates": [-122.3, 47.6]}


def _sample(name, most=4):
    with (SAMPLE / name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))[:most]


def _tables():
    return [_sample(path.relative_to(SAMPLE)) for path in sorted(SAMPLE.glob("plant/*.csv"))]


def _members(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        names = [
            name for name in archive.namelist() if "theme" not in name and "styles" not in name
        ]
        return BETWEEN.join(name.encode() + b"\n" + archive.read(name) for name in names)


def json_files():
    tables = [[dict(zip(rows[0], row, strict=True)) for row in rows[1:]] for rows in _tables()]
    texts = [json.dumps(table) for table in tables] + [json.dumps({"offices": tables[0]})]
    return [text.encode() for text in [*texts, "\n".join(map(json.dumps, tables[1]))]]


def delimited_files():
    ways = [(",", "utf-8"), (";", "cp1252"), ("\t", "utf-16")]
    return [savers.delimited(rows, d, encoding=e) for rows in _tables() for d, e in ways]


def workbooks():
    rows = [["network", "edition"], ["Town", "=1/0"], ["#N/A", "1959"]]
    binary = xlsb([(0, 0, "network"), (1, 2, "Town")]).getvalue()
    return [_members(each) for each in (savers.xlsx({"networks": rows}), savers.ods(rows), binary)]


def graphs():
    return [
        b'graph [ node [ id 0 label "A" Latitude 47.6 Longitude -122.3 ] node [ id 1 label "B" ]'
        b" edge [ source 0 target 1 ] ]",
        b'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
        b'<key id="d" for="node" attr.name="Latitude" attr.type="double"/>'
        b'<graph edgedefault="undirected"><node id="A"><data key="d">47.6</data></node>'
        b'<node id="B"/><edge source="A" target="B"/></graph></graphml>',
    ]


def place_lists():
    feature = {"type": "Feature", "properties": {"name": "School"}, "geometry": POINT}
    return [
        savers.delimited(_sample("places.csv")),
        b'name;coordinates\nSchool;"POINT (-122.3 47.6)"\nDepot;"(47.6, -122.3)"\n',
        json.dumps({"type": "FeatureCollection", "features": [feature]}).encode(),
    ]


def kml_files():
    point = "<Point><coordinates>-122.3,47.6,0</coordinates></Point>"
    ring = "<LinearRing><coordinates>1,1 2,1 2, 2 1,1</coordinates></LinearRing>"
    line = "<LineString><coordinates>1,1\n2,2</coordinates></LineString>"
    outline = f"<Polygon><outerBoundaryIs>{ring}</outerBoundaryIs></Polygon>"
    html = "<![CDATA[<!-- a --><table><tr><td>Phone</td><td>&#52; &amp; 5</td></tr></table>]]>"
    data = '<Data name="id"><value>7</value></Data><SimpleData name="Ward">N</SimpleData>'
    files = [
        maps.kml(f"<address>1 Elm St</address><phoneNumber>555-0100</phoneNumber>{point}"),
        maps.kml(f"<MultiGeometry>{point}{line}{outline}</MultiGeometry>"),
        maps.kml(f"<description>{html}</description>{outline}"),
        b'<?xml version="1.0" encoding="ISO-8859-1"?>' + maps.kml(data + line),
    ]
    link = b"doc.kml\n<kml><NetworkLink/></kml>"
    return [*files, link + BETWEEN + b"b.kml\n" + files[0]]


def gpx_files():
    place = '<wpt lat="47.6" lon="-122.3"><name>School</name><desc>Roof</desc>{}</wpt>'
    stops = '<{0} lat="1" lon="1"/><{0} lat="1" lon="2e0"/><{0} lat="2" lon="2"/>'
    insides = [
        place.format("<extensions><o:id>7</o:id><a><b>c</b></a></extensions>"),
        place.format("") + f"<rte><name>Way</name>{stops.format('rtept')}</rte>",
        f"<trk><name>Track</name><trkseg>{stops.format('trkpt') * 2}</trkseg></trk>",
    ]
    return [f'<?xml version="1.0" encoding="UTF-8"?><gpx>{each}</gpx>'.encode() for each in insides]


def geopackages():
    shapes = [
        "POINT Z (1 2 3)",
        "MULTILINESTRING ((1 1, 2 2), (3 3, 4 5))",
        "GEOMETRYCOLLECTION (POINT (1 1), MULTIPOLYGON (((1 1, 2 1, 2 2, 1 1))))",
    ]
    degrees = (
        b'GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298.25]],PRIMEM["d",0],UNIT["e",0.0174533]]'
    )
    parts = [
        BETWEEN.join([maps.packed(shapely.from_wkt(shape).wkb), b"School", system])
        for shape, system in zip(shapes, [b"", b"EPSG:3857", degrees], strict=True)
    ]
    computed = "ALTER TABLE places ADD b AS (hex(zeroblob(1000)) || printf('%9d', 1))"
    return [*parts, maps.geopackage(), maps.geopackage(computed)]


def backups():
    return [_members((ROOT / "tests" / "store" / "format-1.carw").read_bytes())]


def cells():
    found = {cell for rows in _tables() for row in rows for cell in row}
    found |= {"2 mi 22 ga + 150 ft drop", "1,300 ohms", "3 Oct 1959", "10/31/59", "1-4, 9", "N Q"}
    return [cell.encode() for cell in sorted(found)]


def words():
    return [b"6@0 6@2 stop@180", b"8@0.1/TAC.MA", b"loop:BL-0001 TWN.MA=900", b"1024@0 2468p@0.2"]
