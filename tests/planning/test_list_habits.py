"""Addresses in parts, telephones in two columns, notes below a list, and damaged degrees."""

import pytest

from carw.practice.errors import BadValue
from carw.tables.degrees import LATITUDES, Degrees
from tests.planning.lists import read


def details(name, header, *rows):
    """Of a list whose other columns come after these."""
    lines = [f"{row},Hall {'ABC'[n]},47.5,8.5{n}" for n, row in enumerate(rows)]
    places = read("\n".join([f"{header},name,lat,lon", *lines])).places
    return [place.details.get(name) for place in places]


@pytest.mark.parametrize(
    ("header", "rows", "addresses"),
    [
        ("calle,altura", ["9 DE JULIO,596", "LOS TILOS,47"], ["9 DE JULIO 596", "LOS TILOS 47"]),
        ("calle,nro", ["Calle 50,12", "Calle 7,s/n"], ["Calle 50 12", "Calle 7 s/n"]),
        ("Hausnummer,Straße", ["7,Markt"], ["Markt 7"]),
        ("street,number", ["Mill Lane,12.0", "The Green,4"], ["12 Mill Lane", "4 The Green"]),
        ("addr:housenumber,addr:street", ["18A,Mühlenweg", "3,Hof"], ["Mühlenweg 18A", "Hof 3"]),
        ("addr:housenumber,addr:street", ["1,Kaiweg", "3,Quay Rd"], ["Kaiweg 1", "3 Quay Rd"]),
        ("addr:housenumber,addr:street", ["1,Via Roma"], ["Via Roma 1"]),
        ("addr:country,addr:housenumber,addr:street", ["BE,1,Rue Haute", "FR,2,Rue Haute"],
         ["Rue Haute 1", "2 Rue Haute"]),
        ("numero,rep,type_voie,nom_voie", ["12,bis,rue,des Lilas"], ["12 bis rue des Lilas"]),
        ("numero,type_voie,nom_voie", ["12,rue,des Lilas", "3,quai,Est"],
         ["12 rue des Lilas", "3 quai Est"]),
        ("straat,huisnummer,huisletter,toevoeging", ["Kade,4,A,", "Kade,6,,2"],
         ["Kade 4A", "Kade 6-2"]),
        ("ulica,nr domu", ["Polna 3,3", "Lipowa,5", "Leśna,0"], ["Polna 3", "Lipowa 5", "Leśna"]),
        ("Street No,Street Name,Street Type", ["12,5th,Ave", "3,Mill,Ln", "4,Quay,Rd"],
         ["12 5th Ave", "3 Mill Ln", "4 Quay Rd"]),
        ("address,house number", ['"Kaiweg, Ulm",4'], ["Kaiweg 4, Ulm"]),
        ("No,Street", ["1,Mill Lane", "2,Quay Road"], ["Mill Lane", "Quay Road"]),
        ("address,No", ["12 Mill Lane,7"], ["12 Mill Lane"]),
        ("address,Mailing Street No", ["12 Mill Lane,7"], ["12 Mill Lane"]),
        ("location", ["해솔시 남구 버들로 41"], ["해솔시 남구 버들로 41"]),
        ("ubicacion", ["Los Tilos 5966"], ["Los Tilos 5966"]),
    ],
)  # fmt: skip
def test_a_house_number_goes_on_its_side(header, rows, addresses):
    assert details("address", header, *rows) == addresses


def test_further_telephone_columns_fill_the_gaps():
    rows = ["555-0101,555-0102,555-0109", "see web,555-0103,555-0109", "555-0104,,555-0109"]
    found = details("call_number", "phone,phone 2,fax", *rows)
    assert found == ["555-0101", "555-0103", "555-0104"]


def test_a_telephone_column_that_is_named_is_used_alone():
    text = "name,tel,mobile,lat,lon\nAsh,,555-0102,47,8\nElm,555-0103,,47,8"
    places = read(text, columns={"call_number": "tel"}).places
    assert [place.details.get("call_number") for place in places] == [None, "555-0103"]


def test_a_terminal_s_colours_are_no_part_of_a_name():
    assert read("name,lat,lon\n\x1b[32mAsh\x1b[0m,47,8").places[0].customer == "Ash"


LIST = "name,lat,lon\nAsh,47.1,8.1\nElm,47.2,8.2\n"


@pytest.mark.parametrize(
    "below",
    [
        "Source: County of Ashton, 2024",
        ",,Quelle: Amt für Statistik",
        "Total,2,\n\n* Closed in summer\nAsk the clerk for more",
        "© OpenStreetMap contributors",
        "出典：総務省",
        "Source,County of Ashton",
    ],
)
def test_a_note_below_the_list_is_no_place(below):
    found = read(LIST + below)
    assert [place.customer for place in found.places] == ["Ash", "Elm"]
    assert "note below the list" in found.notices[0]


@pytest.mark.parametrize("last", ["Source School,,", "Oak,,\nSource: County", "Source,47,8"])
def test_a_last_place_is_no_note(last):
    assert len(read(LIST + last).places) == 3


@pytest.mark.parametrize(
    "row",
    [
        "45.036.126;7.870.312",
        "450.361.259.999.999;7.870.312",
        "45,036,126;7,870,312",
        "45036126;7870312",
        "45.036.126;7.870312",
    ],
)
def test_regrouped_degrees_follow_a_sound_row_and_are_never_guessed(row):
    alone = read(f"name;lat;lon\nAsh;{row}")
    (place,) = alone.places
    assert (place.position, "regrouped" in place.problem) == (None, True)
    assert "--crs" not in " ".join(alone.notices)
    found = read(f"name;lat;lon\nAsh;{row}\nElm;44.91;7.5")
    assert found.places[0].position == pytest.approx((45.036126, 7.870312), abs=1e-9)
    assert "regrouped" in found.notices[0]


def test_a_grid_s_thousands_are_not_taken_for_degrees():
    """UTM zone 32 has its false easting on 9° E."""
    text = "name;x;y\nAsh;500.000,0;4.982.950"
    assert "--crs" in read(text).places[0].problem
    assert read(text, system="EPSG:32632").places[0].position == pytest.approx((45, 9), abs=1e-4)


def test_a_header_s_letter_counts_for_full_width_degrees():
    rows = [{"name": "Ash", "Latitude (S)": "３５．５", "Longitude (W)": "５８．５"}]
    assert read(rows).places[0].position == (-35.5, -58.5)


def test_any_table_tells_of_regrouped_degrees():
    with pytest.raises(BadValue, match="regrouped"):
        Degrees(LATITUDES).read("45.036.126")


@pytest.mark.parametrize(
    "cells",
    [
        {"緯度": "３５．５", "経度": "１３９．７５"},
        {"緯度": "３５°３０′Ｎ", "経度": "１３９°４５′Ｅ"},
        {"緯度": "北緯３５度３０分０秒", "経度": "東経１３９度４５分"},
        {"位置": "３５．５０，１３９．７５"},
    ],
)
def test_full_width_degrees(cells):
    assert read([{"name": "Ash"} | cells]).places[0].position == (35.5, 139.75)
