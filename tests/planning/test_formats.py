"""One list in every format of the field, as GDAL writes them; and what GDAL makes of ours."""

import io
import json
import random
import shutil
import subprocess
import zipfile
from contextlib import suppress

import pytest

from carw.planning.geodesy import Point, miles
from carw.tables import reading
from carw.tables.geography.files import as_one_file, beside
from carw.tables.problems import Refusal
from tests.fuzz.parsers import read_here
from tests.helpers import lacking
from tests.planning.lists import read

PLACES = {"Schule Süd": (51.45, 7.01), "Szkoła Łąkowa": (51.4612, 7.0234), "Hall <3>": (51.5, 6.95)}
SYSTEMS = ["EPSG:4326", "EPSG:25832", "EPSG:3857"]


def geojson(shape=lambda x, y: {"type": "Point", "coordinates": [x, y]}):
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape(east, north)}
        for name, (north, east) in PLACES.items()
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def outline(x, y):
    """About 14 by 22 m."""
    corners = [(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]
    return {"type": "Polygon", "coordinates": [[[x + a / 1e4, y + b / 1e4] for a, b in corners]]}


@pytest.fixture
def converted(tmp_path):
    def convert(name, driver, system="EPSG:4326", *options, source=None):
        if not shutil.which("ogr2ogr"):
            lacking("ogr2ogr")
        (tmp_path / "in.geojson").write_text(source or geojson())
        command = ["ogr2ogr", "-f", driver, "-t_srs", system, *options, name, "in.geojson"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        return as_one_file([(part.name, part.read_bytes()) for part in beside(tmp_path / name)])[1]

    return convert


def assert_the_same_places(content, **options):
    places = read(content, **options).places
    assert [place.customer for place in places] == list(PLACES)
    for place in places:
        assert miles(Point(*place.position), Point(*PLACES[place.customer])) * 1609.344 < 1


UTF8 = ("-lco", "ENCODING=UTF-8")


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [("a.shp", "ESRI Shapefile", UTF8), ("a.gpkg", "GPKG", ()), ("a.json", "GeoJSON", ())],
)
def test_a_file_that_states_its_system(converted, name, driver, options, system):
    assert_the_same_places(converted(name, driver, system, *options))


@pytest.mark.parametrize("system", SYSTEMS)
@pytest.mark.parametrize("geometry", ["AS_XY", "AS_WKT"])
def test_a_table_whose_system_the_user_states(converted, geometry, system):
    table = converted("a.csv", "CSV", system, "-lco", f"GEOMETRY={geometry}")
    assert_the_same_places(table, system=system)


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [
        ("a.kml", "KML", ()),
        ("a.kmz", "LIBKML", ()),
        ("a.gpx", "GPX", ()),
        ("a.shp.zip", "ESRI Shapefile", UTF8),
        ("a.shp", "ESRI Shapefile", ("-lco", "ENCODING=CP1250")),
        ("a.geojsonl", "GeoJSONSeq", ()),
    ],
)
def test_further_formats(converted, name, driver, options):
    assert_the_same_places(converted(name, driver, "EPSG:4326", *options))


@pytest.mark.parametrize(
    ("name", "driver", "options"),
    [("a.shp", "ESRI Shapefile", UTF8), ("a.gpkg", "GPKG", ()), ("a.kml", "KML", ())],
)
def test_an_outline_is_its_centre(converted, name, driver, options):
    system = "EPSG:4326" if driver == "KML" else "EPSG:25832"
    assert_the_same_places(converted(name, driver, system, *options, source=geojson(outline)))


@pytest.mark.parametrize("system", SYSTEMS)
def test_esri_json(converted, system):
    """GDAL reads it and does not write it, so only the coordinates are GDAL's."""
    features = json.loads(converted("a.json", "GeoJSON", system, source=geojson(outline)))[
        "features"
    ]
    document = {
        "spatialReference": {"wkid": {"EPSG:3857": 102100}.get(system, int(system[5:]))},
        "features": [
            {
                "attributes": f["properties"],
                "geometry": {"rings": [f["geometry"]["coordinates"][0][::-1]]},
            }
            for f in features
        ],
    }
    assert_the_same_places(json.dumps(document))


def test_overpass_json():
    """A node; a way with its centre; and a way whose nodes follow, without tags."""
    node, centred, way = ({"tags": {"name": name}, "id": 1} for name in PLACES)
    first, second, third = ({"lat": north, "lon": east} for north, east in PLACES.values())
    corners = outline(third["lon"], third["lat"])["coordinates"][0][:4]
    elements = [
        node | {"type": "node"} | first,
        centred | {"type": "relation", "center": second},
        way | {"type": "way", "nodes": [10, 11, 12, 13, 10]},
        *({"type": "node", "id": 10 + n, "lon": x, "lat": y} for n, (x, y) in enumerate(corners)),
    ]
    assert_the_same_places(document := json.dumps({"version": 0.6, "elements": elements}))
    assert [place.id for place in read(document).places] == ["node/1", "relation/1", "way/1"]


def zipped(members):
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return out.getvalue()


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (zipped({"a.shp": "nonsense", "a.dbf": "nonsense"}), "shapefile is damaged"),
        (zipped({"a.shp": "nonsense"}), "lacks a.dbf"),
        (b"SQLite format 3\0" + bytes(200), "GeoPackage is damaged"),
        ('<!DOCTYPE k [<!ENTITY a "b">]><kml>&a;</kml>', "XML entities"),
        (
            "<kml><NetworkLink><Link><href>a.kml</href></Link></NetworkLink></kml>",
            "fetches nothing",
        ),
        ("<gpx><wpt lat='1' lon='2'>", "GPX is damaged"),
        ("<kml>" + "<Folder>" * 200, "nested too deep"),
    ],
)
def test_a_bad_file_is_named_for_what_it_is(content, why):
    with pytest.raises(Refusal, match=why):
        read(content)


@pytest.mark.parametrize(
    ("name", "driver"), [("a.kml", "KML"), ("a.gpx", "GPX"), ("a.json", "GeoJSON")]
)
def test_a_damaged_file_is_read_or_refused(converted, name, driver, monkeypatch):
    monkeypatch.setattr(reading, "read_apart", read_here)
    whole, chance, read_some = converted(name, driver), random.Random(1), 0
    for _ in range(200):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] = chance.choice(b'09-e,[]{}"<> ')
        with suppress(Refusal):
            read_some += bool(read(bytes(damaged)).places)
    assert 0 < read_some < 200


def test_gdal_reads_what_is_exported(plant, admin, converted):
    plant.start(latitude=47.5, longitude=-122.25, dial=False)
    plant.office("TWN.EA", link_from="TWN.MA", latitude=47.75, longitude=-122.5)
    plant.station(10, line=1, latitude=47.25, longitude=-122)
    plant.station(11, line=2)
    expected = {
        "offices": ["POINT (-122.25 47.5)", "POINT (-122.5 47.75)"],
        "links": ["LINESTRING (-122.25 47.5,-122.5 47.75)"],
        "stations": ["POINT (-122 47.25)", "BL-0011 TWN.MA"],
    }
    for kind, shapes in expected.items():
        exported = admin.get(f"/api/v1/export/{kind}/", {"format": "geojson"}).content.decode()
        table = converted(
            f"{kind}.csv", "CSV", SYSTEMS[0], "-lco", "GEOMETRY=AS_WKT", source=exported
        )
        assert [shape for shape in shapes if shape not in table.decode()] == []
