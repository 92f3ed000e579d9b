"""What maps are like beyond the plain case: curves, grids, views, pages, zones and encodings."""

import io
import json
import math
import shutil
import subprocess

import pytest

from carw.tables import reading
from carw.tables.geography.files import as_one_file, beside
from carw.tables.places import sheet_of_places
from carw.tables.problems import Refusal
from tests.fuzz.parsers import read_here
from tests.helpers import lacking
from tests.planning.lists import read
from tests.planning.test_formats import zipped
from tests.tables.maps import geopackage


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setattr(reading, "read_apart", read_here)


@pytest.fixture
def gdal(tmp_path):
    def convert(wkt, name, *options):
        if not shutil.which("ogr2ogr"):
            lacking("ogr2ogr")
        (tmp_path / "in.csv").write_text(f'WKT,name\n"{wkt}",Ash\n')
        source = ["in.csv", "-oo", "KEEP_GEOM_COLUMNS=NO", "-s_srs", "EPSG:4326"]
        system = [] if "-t_srs" in options else ["-t_srs", "EPSG:4326"]
        command = ["ogr2ogr", *system, *options, name, *source]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return as_one_file([(part.name, part.read_bytes()) for part in beside(tmp_path / name)])[1]

    return convert


def position(content, **options):
    (place,) = read(content, **options).places
    return place.position


def notices(content):
    return " ".join(read(content).notices)


def names(content):
    return [place.customer for place in read(content).places]


def geojson(*features, **more):
    features = [{"type": "Feature", "properties": p, "geometry": g} for p, g in features]
    return json.dumps({"type": "FeatureCollection", "features": features} | more)


def esri(geometry, **more):
    feature = {"attributes": {"name": "Ash"}, "geometry": geometry}
    return json.dumps({"spatialReference": {"wkid": 4326}, "features": [feature]} | more)


def at(east, north):
    return {"type": "Point", "coordinates": [east, north]}


def square(west, south, side):
    corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    ring = [[west + x * side, south + y * side] for x, y in corners]
    return {"type": "Polygon", "coordinates": [ring]}


def line(*points):
    return {"type": "LineString", "coordinates": points}


# Each runs from 179.999° E to 179.997° W, so its middle is at 179.999° W.
ACROSS = [
    "POLYGON ((179.999 -16.801,-179.997 -16.801,-179.997 -16.799,179.999 -16.799,179.999 -16.801))",
    "MULTIPOLYGON (((179.999 -16.801,180 -16.801,180 -16.799,179.999 -16.799,179.999 -16.801)),"
    "((-180 -16.801,-179.997 -16.801,-179.997 -16.799,-180 -16.799,-180 -16.801)))",
    "LINESTRING (179.999 -16.8,-179.997 -16.8)",
    "LINESTRING (179.999 -16.8,180.003 -16.8)",
    "MULTIPOINT (179.999 -16.8,-179.997 -16.8)",
]


@pytest.mark.parametrize("wkt", ACROSS)
def test_a_shape_across_180_lies_there(gdal, wkt):
    files = [[{"name": "Ash", "shape": wkt}], gdal(wkt, "a.shp"), gdal(wkt, "a.kml", "-f", "KML")]
    files.append(gdal(wkt, "a.gpkg", "-t_srs", "EPSG:3857"))
    for content in files:
        assert position(content) == pytest.approx((-16.8, -179.999), abs=1e-6)


def test_a_backdrop_is_cut_at_180_but_a_frame_round_the_world_is_not():
    ring = [[179, 0], [-179, 0], [-179, 1], [179, 1], [179, 0]]
    across = {"type": "Polygon", "coordinates": [ring]}
    equator = line([-180, 0], [180, 0])
    content = geojson(({}, across), ({}, equator)).encode()
    cut, whole = reading.read_outlines(io.BytesIO(content), "a.json")
    sides = sorted(sorted({x for x, _ in part[0]}) for part in cut["coordinates"])
    assert (sides, whole["coordinates"]) == ([[-180, -179], [179, 180]], [[-180, 0], [180, 0]])


# Half a disc has its centre 4r/3π from its straight side, and half a circle 2r/π.
RADIUS = 0.001
HALF_DISC, HALF_CIRCLE = 47 + 4 * RADIUS / (3 * math.pi), 47 + 2 * RADIUS / math.pi
ARC = "CIRCULARSTRING (7.999 47,8 47.001,8.001 47)"
CURVED = f"CURVEPOLYGON (COMPOUNDCURVE ({ARC},(8.001 47,7.999 47)))"


@pytest.mark.parametrize(
    ("wkt", "north"),
    [
        (ARC, HALF_CIRCLE),
        (f"MULTICURVE ({ARC})", HALF_CIRCLE),
        (CURVED, HALF_DISC),
        (f"MULTISURFACE ({CURVED})", HALF_DISC),
        (f"GEOMETRYCOLLECTION ({CURVED})", HALF_DISC),
        ("CURVEPOLYGON (CIRCULARSTRING (7.999 47,8.001 47,7.999 47))", 47),
        ("POINT M (8 47 3)", 47),
        ("LINESTRING ZM (7.999 47 1 2,8.001 47 1 2)", 47),
        ("TIN Z (((7.999 47 0,8.001 47 0,8 47.003 0,7.999 47 0)))", 47.001),
    ],
)
def test_curves_heights_and_measures(gdal, wkt, north):
    files = [[{"name": "Ash", "shape": wkt}], gdal(wkt, "a.gpkg", "-dim", "XYZM")]
    files.append(gdal(wkt, "a.shp", "-explodecollections"))
    for content in files:
        assert position(content) == pytest.approx((north, 8), abs=2e-6)


def closed(curve):
    return {"curveRings": [[[7.999, 47], curve, [7.999, 47]]]}


@pytest.mark.parametrize(
    ("geometry", "north"),
    [
        ({"paths": [[[7.999, 47, None], [8.001, 47, 5, None]]]}, 47),
        ({"points": [[7.999, 47, None], [8.001, 47, None]]}, 47),
        ({"xmin": 7.999, "xmax": 8.001, "ymin": 46.999, "ymax": 47.001}, 47),
        ({"curvePaths": [[[7.999, 47], {"c": [[8.001, 47], [8, 47.001]]}]]}, HALF_CIRCLE),
        (closed({"a": [[8.001, 47], [8, 47], 0, 1]}), HALF_DISC),
        # Half of an ellipse that is half as high.
        (closed({"a": [[8.001, 47], [8, 47], 0, 1, 0, 0.001, 0.5]}), (47 + HALF_DISC) / 2),
        # A parabola 0.00075 high, whose area has its centre at two fifths of that.
        (closed({"b": [[8.001, 47], [8 - RADIUS / 3, 47.001], [8 + RADIUS / 3, 47.001]]}), 47.0003),
    ],
)
def test_esri_s_curves_and_null_measures(geometry, north):
    assert position(esri(geometry)) == pytest.approx((north, 8), abs=2e-6)


@pytest.mark.parametrize(("origin", "north"), [("upperLeft", 46.998), ("lowerLeft", 47.002)])
@pytest.mark.parametrize(
    "geometry",
    [
        {"x": 30, "y": 20},
        {"points": [[28, 20], [4, 0]]},
        {"paths": [[[28, 18], [2, 2], [2, 2]]]},
        {"rings": [[[28, 18], [4, 0], [0, 4], [-4, 0], [0, -4]]]},
    ],
)
def test_esri_s_coordinates_on_a_grid(geometry, origin, north):
    transform = {"originPosition": origin, "scale": [1e-4, 1e-4, 0, 0], "translate": [8, 47, 0, 0]}
    assert position(esri(geometry, transform=transform)) == pytest.approx((north, 8.003))


def test_a_grid_that_cannot_be_read_is_refused():
    with pytest.raises(Refusal, match="“transform” cannot be read"):
        read(esri({"x": 30, "y": 20}, transform={"scale": [1, 1]}))


def test_every_map_of_a_zip_can_be_chosen():
    members = {"a.gpkg": geopackage(name="Ash"), "b.gpkg": geopackage(name="Elm"), "d.csv": "a,b"}
    members["c.geojson"] = geojson(({"name": "Oak"}, at(8, 47)))
    sheets = reading.read_sheets(io.BytesIO(zipped(members)), "a.zip")
    first, (notice,) = sheet_of_places(sheets, "", "a.zip")
    assert "“b.gpkg/places” and “c.geojson” too" in notice
    assert "“d.csv”" in first.notices[0]
    assert "Elm" in sheet_of_places(sheets, "b.gpkg/places", "a.zip")[0].rows[1][1]


def with_a_view(query):
    listed = "INSERT INTO gpkg_geometry_columns VALUES ('seen', 'geom', 1)"
    return geopackage(f"CREATE VIEW seen AS {query}", listed)


def test_a_view_is_a_layer():
    content = with_a_view("SELECT geom, upper(name) AS name FROM places")
    view, _ = sheet_of_places(reading.read_sheets(io.BytesIO(content), "a"), "seen", "a")
    assert view.rows[1][1] == [1, "SCHOOL", -122.3, 47.6]


@pytest.mark.parametrize(
    ("query", "why"),
    [
        ("SELECT ST_Buffer(geom, 1) AS geom FROM places", "no such function"),
        (
            "WITH up(n) AS (SELECT 1 UNION ALL SELECT n FROM up) SELECT max(n) geom FROM up",
            "it takes",
        ),
    ],
)
def test_a_view_that_cannot_be_run_is_named(query, why):
    assert f"“seen” was not read ({why}" in notices(with_a_view(query))


ASH = ({"name": "Ash"}, at(8, 47))
ROWS = [{"name": "Ash", "lat": 47, "lon": 8}]
NEXT = [{"rel": "self", "href": "?page=1"}, {"rel": "next", "href": "?page=2"}]


@pytest.mark.parametrize(
    ("reply", "said"),
    [
        (esri({"x": 8, "y": 47}, exceededTransferLimit=True), "there are more"),
        (geojson(ASH, properties={"exceededTransferLimit": True}), "there are more"),
        (geojson(ASH, numberMatched=1200, numberReturned=1), "1 of 1,200"),
        (geojson(ASH, totalFeatures=7), "1 of 7"),
        (geojson(ASH, links=NEXT), "there are more"),
        (json.dumps({"result": {"records": ROWS, "total": 9}}), "1 of 9"),
        (json.dumps({"total_count": 9, "results": ROWS}), "1 of 9"),
        (json.dumps({"value": ROWS, "@odata.nextLink": "?skip=1"}), "there are more"),
        (json.dumps({"items": ROWS, "count": 1, "links": NEXT}), "there are more"),
        (geojson(ASH, numberMatched=1, links=NEXT), ""),
        (geojson(ASH, totalFeatures="unknown"), ""),
        (json.dumps({"count": 1, "next": None, "results": ROWS}), ""),
    ],
)
def test_one_page_of_a_reply_says_so(reply, said):
    assert [said in notice for notice in read(reply).notices] == [True] * bool(said)


@pytest.mark.parametrize(
    ("properties", "geometry", "is_a_place"),
    [
        ({"colour": "red"}, square(8, 47, 0.02), False),
        ({"colour": "red"}, square(8, 47, 0.001), False),
        ({"amenity": "school"}, line([8, 47], [8.001, 47]), False),
        ({"name": "Flood zone B"}, square(8, 47, 0.01), False),
        ({"name": "Ashton"}, square(8, 47, 0.1), False),
        ({"name": "Hospital evacuation route"}, line([8, 47], [8.01, 47]), False),
        ({"name": "Bus 14"}, line([8, 47], [8.1, 47]), False),
        ({"amenity": "school"}, square(8, 47, 0.001), True),
        ({"name": "District Hospital"}, square(8, 47, 0.01), True),
        ({"name": "Route 9 Depot"}, square(8, 47, 0.001), True),
        ({"name": "Route 66 Elementary School"}, square(8, 47, 0.02), True),
        ({"name": "Hospital General de Zona 1"}, square(8, 47, 0.005), True),
        ({"name": "Krankenhaus Ruhrgebiet"}, square(8, 47, 0.005), True),
        ({"name": "Iron Range Foundry"}, square(8, 47, 0.005), True),
        ({"name": "Ashton Airport"}, square(8, 47, 0.1), True),
        ({"name": "Main Street"}, line([8, 47], [8.01, 47]), True),
        ({"name": "Ash School catchment"}, square(8, 47, 0.1), False),
        ({"name": "Ward 3"}, square(8, 47, 0.02), False),
        ({"name": "Flood plain"}, square(8, 47, 0.005), False),
        ({"name": "Untitled Polygon"}, square(8, 47, 0.005), False),
        ({"name": "Polygon 3"}, square(8, 47, 0.005), False),
        ({"name": "Directions from Ash School to Elm"}, line([8, 47], [8.01, 47]), False),
    ],
)
def test_zones_and_routes_are_no_places(properties, geometry, is_a_place):
    school = {"name": "Ash", "amenity": "school"}
    rows = [school | {"shape": json.dumps(at(8, 47))}, properties | {"shape": json.dumps(geometry)}]
    for content in (geojson((school, at(8, 47)), (properties, geometry)), json.dumps(rows)):
        assert len(names(content)) == 1 + is_a_place
        assert len(read(content).zones) == (not is_a_place)
        assert ("planned at their centres" in notices(content)) == is_a_place


def test_a_map_of_zones_alone_is_planned_with_a_notice():
    content = geojson(({}, square(8, 47, 0.02)), ({}, square(8.02, 47, 0.02)))
    assert names(content) == ["Site 1", "Site 2"]
    assert "at their centres: 2 unnamed shapes (rows 1 and 2)" in notices(content)


def test_among_outlines_an_unnamed_line_is_left_out_and_an_unnamed_outline_doubted():
    school = ({"name": "Ash"}, square(8, 47, 0.001))
    content = geojson(school, ({}, square(8, 47, 0.005)), ({}, line([8, 47], [8.001, 47])))
    assert names(content) == ["Ash", "Site 2"]
    assert "at their centres: 1 unnamed shape (row 2)." in notices(content)


def test_a_layer_of_places_comes_before_one_of_zones():
    zones = geojson(({"name": "North"}, square(8, 47, 0.1)))
    assert names(zipped({"a.geojson": zones, "b.geojson": geojson(ASH)})) == ["Ash"]


def kml(inside, declared="UTF-8"):
    return f'<?xml version="1.0" encoding="{declared}"?><kml><Placemark>{inside}</Placemark></kml>'


POINT = "<Point><coordinates>8,47</coordinates></Point>"


@pytest.mark.parametrize(
    ("name", "declared", "encoding"),
    [
        ("東京①", "Shift_JIS", "cp932"), ("東京", "EUC-JP", "euc_jp"), ("서울", "EUC-KR", "cp949"),
        ("北京", "GB2312", "gbk"), ("臺北", "Big5", "big5"), ("Школа", "windows-1251", "cp1251"),
        ("東京", "ISO-2022-JP", "iso2022_jp"), ("東京", "Shift_JIS", "utf-8-sig"),
        ("Süd", "UTF-8", "utf-16"), ("Süd", "UTF-16", "utf-8"), ("Süd", "UTF-32", "utf-32"),
    ],
)  # fmt: skip
def test_kml_in_any_encoding(name, declared, encoding):
    content = kml(f"<name>{name}</name>{POINT}", declared).encode(encoding)
    assert names(content) == names(zipped({"doc.kml": content})) == [name]


def test_kml_that_is_not_as_it_declares_needs_its_encoding_stated():
    content = kml(f"<name>Süd</name>{POINT}").encode("cp1252")
    with pytest.raises(Refusal, match="--encoding"):
        read(content)
    (sheet,) = reading.read_sheets(io.BytesIO(content), "a.kml", encoding="cp1252")
    assert "Süd" in sheet.rows[1][1]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("LineString", "8.4,47.5,0,8.6,47.5,0"),
        ("LineString", "8.4,47.5,8.5,47.5,8.6,47.5"),
        ("LineString", "8.4,47.5,8.6,47.5"),
        ("LineString", "8.4,47.5,410,\n8.6,47.5,410,\n"),
        ("LineString", "8.4, 47.5, 8.45, 47.5, 8.5, 47.5, 8.55, 47.5, 8.58, 47.5, 8.6, 47.5"),
        ("LineString", "8.4,47.5,0,1 8.6,47.5,0,1"),
        ("LineString", "8,4,47,5,0 8,6,47,5,0"),
        ("Point", "8,5,47,5,0"),
    ],
)
def test_kml_with_commas_out_of_place(kind, text):
    content = kml(f"<name>Ash</name><{kind}><coordinates>{text}</coordinates></{kind}>")
    assert position(content) == pytest.approx((47.5, 8.5))


@pytest.mark.parametrize(
    "description",
    [
        "<b>NAME</b> = Ash Hall<br><b>ADDRESS</b> = 12 Mill Lane<br><b>PHONE</b> = 555-0101",
        "Name: Ash Hall\nAddress: 12 Mill Lane\nOpen from 9:00\nTel.: 555-0101",
        "Name: Ash Hall; Address: 12 Mill Lane; Phone: 555-0101",
        "<ul><li><b>名称</b>：Ash Hall</li><li>住所：12 Mill Lane</li><li>電話：555-0101</li></ul>",
        "<dl><dt>Name</dt><dd>Ash Hall</dd><dt>Address:</dt><dd>12 Mill Lane</dd></dl>Tel:555-0101",
        "<table><tr><td>Name:</td><td>Ash Hall</td></tr><tr><td>Address</td><td>12 Mill Lane</td>"
        "</tr><tr><td>Phone</td><td>555-0101</td></tr></table>",
    ],
)
def test_a_description_of_pairs_gives_columns(description):
    as_kml = kml(f"<description><![CDATA[{description}]]></description>{POINT}")
    for content in (as_kml, geojson(({"Description": description}, at(8, 47)))):
        (place,) = read(content).places
        details = {"address": "12 Mill Lane", "call_number": "555-0101"}
        assert (place.customer, place.details) == ("Ash Hall", details)


def test_a_description_with_a_colon_is_still_a_description():
    said = ["Ash School: main gate", "Elm Hall: rear"]
    assert names(geojson(*(({"description": each}, at(8, 47)) for each in said))) == said
