"""Lists as they are published: their coordinates, and which column is which."""

import json

import pytest

from carw.tables.problems import Refusal
from orders.models import Order
from records.models import Office
from tests.helpers import load
from tests.planning.lists import read
from tests.tables import savers

# 47° 22′ 30″ is 47.375, and 122° 15′ 36″ is 122.26.
SPELLINGS = [
    ("47.375", "-122.26"), ("47,375", "−122,26"), ("47.375 N", "122.26 W"), ("N47.375", "W122.26"),
    ("47 22 30 N", "122 15 36 W"), ("47°22’30”N", "122°15’36”W"), ("47º22'30''", "-122º15'36''"),
    ("N47 22.5", "W122 15.6"), ("47:22:30N", "122:15:36W"), ("47-22-30N", "122-15-36W"),
    ("47d22m30s", "122d15m36sW"), ("472230N", "1221536W"), ("4722.5N", "12215.6W"),
    ("47 deg 22 min 30 sec north", "122° 15′ 36″ West"),
]  # fmt: skip
PLACE = pytest.approx((47.375, -122.26), abs=1e-9)


def one(content, **options):
    (place,) = read(content, **options).places
    return place


def notices(content, **options):
    return " ".join(read(content, **options).notices)


@pytest.mark.parametrize(("north", "east"), SPELLINGS)
def test_a_spelling_is_read_in_a_list_and_in_any_table(plant, north, east):
    assert one([{"name": "Ash", "lat": north, "lon": east}]).position == PLACE
    assert one([{"name": "Ash", "position": f"{north}; {east}"}]).position == PLACE
    office = plant.start(dial=False).edit(Office.objects.get(), latitude=north, longitude=east)
    assert (office.latitude, office.longitude) == PLACE


@pytest.mark.parametrize(
    ("latitude", "why"),
    [("47 61 00 N", "0 to 59"), ("-47 N", "contradict"), ("8 O", "German"), ("8 E", "N or S")],
)
def test_a_doubtful_coordinate_is_refused(plant, latitude, why):
    with pytest.raises(Refusal, match=why):
        plant.start(latitude=latitude, longitude=8)


def test_a_coordinate_in_several_columns(plant):
    parts = {"LAT_DEG": 47, "LAT_MIN": 22, "LAT_SEC": 30, "N/S": "N"}
    parts |= {"LonD": 122, "LonM": 15, "LonS": 36, "Lon Dir": "W"}
    assert one([{"name": "Ash"} | parts]).position == PLACE
    row = plant.kind("offices").cells(plant.start(dial=False).office("TWN.EA"))
    row = {name: cell for name, cell in row.items() if not name.endswith("itude")}
    assert load({"offices.csv": [row | parts]}).problems == []
    assert Office.objects.values_list("latitude", "longitude").get(code="TWN.EA") == PLACE


@pytest.mark.parametrize(
    ("header", "cell", "assumed"),
    [
        ("where", "122°15′36″W, 47°22′30″N", ""),
        ("where", "W122 15.6 N47 22.5", ""),
        ("where", "47°22'30\"N 122°15'36\"W", ""),
        ("where", '{"lng": -122.26, "lat": 47.375}', ""),
        ("where", '{"x": -122.26, "y": 47.375}', ""),
        ("where", "Lon: -122.26, Lat: 47.375", ""),
        ("where", "POINT Z (-1.2226E+2 47.375 12)", ""),
        (
            "where",
            "POLYGON((-122.27 47.37,-122.25 47.37,-122.25 47.38,-122.27 47.38,-122.27 47.37))",
            "",
        ),
        ("where", "0101000020E6100000713D0AD7A3905EC00000000000B04740", ""),
        ("where", "https://maps.example.org/@47.375,-122.26,17z", ""),
        ("where", "https://maps.example.org/@47.6,-122.4,13z/data=!3d47.375!4d-122.26", ""),
        ("lon/lat", "-122.26, 47.375", ""),
        ("where", "47.375, -122.26", "latitude is taken to come first"),
        ("where", "1 Mill Ln\nAshton\n(47.375, -122.26)", "latitude is taken to come first"),
        ("where", "[-122.26, 47.375]", "GeoJSON's is assumed"),
        ("where", "-122.26, 47.375", "only the other way round"),
    ],
)
def test_both_coordinates_in_one_cell(header, cell, assumed):
    found = read([{"name": "Ash", header: cell}])
    assert found.places[0].position == PLACE
    assert [assumed in notice for notice in found.notices] == [True] * bool(assumed)


@pytest.mark.parametrize(
    "rows",
    [
        [["Latitude (N)", "Longitude (W)"], ["47.375", "122.26"]],
        [["Lat (°N)", "Long (°W)"], ["47.375", "-122.26"]],
        [["Latitude", "Longitude"], ["°N", "°W"], ["47.375", "122.26"]],
        [["Latitude", "", "Longitude", ""], ["47.375", "N", "122.26", "W"]],
        *(
            [
                ["Latitude", "", "", "", "Longitude", "", "", ""],
                [*parts, "", *parts, ""],
                ["47", "22", "30", "N", "122", "15", "36", "W"],
            ]
            for parts in (["Deg", "Min", "Sec"], ["°", "'", '"'])
        ),
    ],
)
def test_a_compass_letter_outside_the_value_is_obeyed(plant, rows):
    plant.start()
    first = [["order", "item", "customer", "office", "loop_ohms"], *[[""] * 5] * (len(rows) - 2)]
    first.append(["S-1", "CARW BL REC", "Ash School", "TWN.MA", "300"])
    book = savers.xlsx({"Sheet1": [left + right for left, right in zip(first, rows, strict=True)]})
    assert one(book).position == PLACE
    assert load({"orders.xlsx": book}).problems == []
    assert Order.objects.values_list("latitude", "longitude").get() == PLACE


@pytest.mark.parametrize("form", savers.WITH_LOOKS)
def test_so_is_one_in_a_cell_s_format(form):
    rows = [["name", "lat", "lon", "notes"], ["Ash", 47, 122, "-"], ["Elm", 47, -121, None]]
    book = savers.WITH_LOOKS[form](rows, {(1, 2): ('0.00"°W"', "122.00°W")}, merged_down=(1, 3))
    assert [place.position for place in read(book).places] == [(47, -122), (47, -121)]


def test_the_coordinates_that_vary_are_the_places_own():
    district = {"District_Lat": "47.1", "District_Lon": "8.1"}
    rows = [{"name": "Ash"} | district | {"School_Lat": 47 + n, "School_Lon": 8} for n in range(3)]
    assert read(rows).columns["latitude"] == "School_Lat"


def test_projected_coordinates_need_their_system():
    """UTM zone 32 has its false easting on 9° E, and the equator at northing 0."""
    rows = [{"name": "Ash", "X": "500000", "Y": "0.001"}]
    assert ("--crs" in notices(rows), one(rows).position) == (True, None)
    assert one(rows, system="EPSG:32632").position == pytest.approx((0, 9), abs=1e-7)
    in_a_cell = [{"name": "Ash", "geom": "SRID=32632;POINT(500000 0.001)"}]
    assert one(in_a_cell).position == pytest.approx((0, 9), abs=1e-7)
    with pytest.raises(Refusal, match="no coordinate system"):
        read(rows, system="+proj=utm +zone=32 +nadgrids=/etc/passwd")


def test_a_place_far_from_the_rest_is_named():
    rows = [("Ash", -34.61), ("Birch", -3.462), ("Cedar", -34.63), ("Dale", -34.64)]
    found = read([{"name": name, "lat": north, "lon": -58.41} for name, north in rows])
    assert [place.customer for place in found.places if place.remark] == ["Birch"]
    assert "Birch (row 3) lies far from the rest" in found.notices[0]


AT = {"lat": "47.375", "lon": "8.5"}


@pytest.mark.parametrize(
    ("cells", "address"),
    [
        (
            {"School Code": "1017", "School Name": "Ash School"}
            | {"Street No": "12", "Street Name": "Mill Lane"},
            "12 Mill Lane",
        ),
        ({"name": "S-17", "SirenSite": "Ash School", "City Name": "Ashton"}, None),
        ({"NAZWA": "Ash School", "ULICA": "Polna 3", "TELEFON": "555-0110"}, "Polna 3"),
        ({"Nazwa": "Ash School", "Ulica": "Polna", "Nr": "3"}, "Polna 3"),
        ({"소방서명": "Ash School", "dir": "Los Pozos 1881"}, "Los Pozos 1881"),
        ({"名称": "Ash School", "住所": "中央区1-2"}, "中央区1-2"),
        ({"f1": "A7", "f2": "2 Mill Ln", "f3": "Ash School", "f4": "206-555-0110"}, "2 Mill Ln"),
        ({"name": "", "bezeichnun": "Ash School", "E-Mail Address": "a@example.org"}, None),
        ({"Owner Name": "Town of Ashton", "Facility": "Ash School", "Fax": "555-0111"}, None),
    ],
)  # fmt: skip
def test_columns_are_chosen_by_header_and_content(cells, address):
    place = one([cells | AT])
    telephone = next((cell for cell in cells.values() if cell.endswith("0110")), None)
    found = (place.customer, place.details.get("address"), place.details.get("call_number"))
    assert found == ("Ash School", address, telephone)


def test_two_candidates_are_a_choice():
    rows = [
        {"Name": "Ash School", "Site Name": "Ash Campus", "Tel": "5-0110", "Phone": "5-0120"} | AT
    ]
    assert all(words in notices(rows) for words in ("also “Site Name”", "also “Phone”"))
    place = one(rows, columns={"customer": "site name", "call_number": "none"})
    assert (place.customer, place.details) == ("Ash Campus", {})


def test_a_column_that_only_shares_a_name_with_ours_spoils_no_row():
    theirs = {"sector": "Private", "extension": "204", "item": "7", "access": "yes"}
    place = one([{"name": "Ash"} | theirs | AT])
    assert (place.problem, place.details) == ("", {})
    ours = {"sector": "federal", "extension": "ringer", "item": "CARW B REC", "access": "Porter"}
    assert one([{"name": "Ash"} | ours | AT]).details == ours


def test_a_row_that_has_lost_digits_or_has_a_cell_too_many_gets_its_reason():
    text = "name,phone,lat,lon\nAsh,2.06555E+09,47,8\nElm, Old,5-0110,47,8\nOak,5-0111,47,8"
    ash, elm, oak = (place.problem for place in read(text).places)
    assert ("digits are lost" in ash, "5 cells and the header 4" in elm, oak) == (True, True, "")


def test_a_cover_sheet_a_title_two_rows_of_header_and_units():
    rows = [
        ["Sirens of the county"],
        ["Name", "Position", ""],
        ["", "Latitude", "Longitude"],
        ["", "deg", "deg"],
        ["Ash", "47.375", "-122.26"],
    ]
    place = one(savers.xlsx({"Read me": [["Revised in May"], ["By the clerk"]], "List": rows}))
    assert (place.customer, place.row, place.position) == ("Ash", 5, PLACE)


def test_a_list_without_headers_loses_no_row():
    found = read("Ash School,47.37512,8.51234\nElm Hall,47.38512,8.52234\n")
    assert [place.customer for place in found.places] == ["Ash School", "Elm Hall"]
    assert "latitude is taken to come first" in " ".join(found.notices)


def test_nested_json():
    rows = [
        {"fields": {"nom": "Ash"}, "geometry": {"type": "Point", "coordinates": [-122.26, 47.375]}}
    ]
    place = one(json.dumps({"result": {"records": rows}}))
    assert (place.customer, place.position) == ("Ash", PLACE)


def test_addresses_alone_are_told_how_to_get_coordinates():
    with pytest.raises(Refusal, match="geocoder"):
        read("Name,Address\nAsh School,1 Mill Ln\n")
