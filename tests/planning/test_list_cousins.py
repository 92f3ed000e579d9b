"""Columns and rows that look alike: house numbers and other numbers, notes and places."""

import pytest

from records.models import Network
from tests.helpers import load
from tests.planning.lists import planned, read
from tests.planning.test_list_habits import details


def notices(header, *rows):
    lines = [f"Hall {'ABC'[n]},{row},47.5,8.5{n}" for n, row in enumerate(rows)]
    return " ".join(read("\n".join([f"name,{header},lat,lon", *lines])).notices)


@pytest.mark.parametrize(
    ("header", "rows", "addresses"),
    [
        ("house number,street", ["1200,County Road 12", "77,FM 1960", "66,Highway 66"],
         ["1200 County Road 12", "77 FM 1960", "66 Highway 66"]),
        ("house number,street", ["21500,8 Mile Road", "12,12 Mile Road", "5,5th Avenue"],
         ["21500 8 Mile Road", "12 12 Mile Road", "5 5th Avenue"]),
        ("civic number,street", ["400,Rang 4", "45,2e Avenue"], ["400 Rang 4", "45 2e Avenue"]),
        ("numero,nom_voie", ["8,Rue du 8 Mai 1945", "3,Rue Foch"],
         ["8 Rue du 8 Mai 1945", "3 Rue Foch"]),
        ("indirizzo,civico", ["Via 4 Novembre,4"], ["Via 4 Novembre 4"]),
        ("calle,numero", ["25 de Mayo,25"], ["25 de Mayo 25"]),
        ("Улица,Дом", ["улица 8 Марта,8"], ["улица 8 Марта 8"]),
        ("Ulica,Numer budynku", ["3 Maja,3"], ["3 Maja 3"]),
    ],
)  # fmt: skip
def test_a_figure_in_a_street_s_name_is_not_its_house_number(header, rows, addresses):
    assert details("address", header, *rows) == addresses


@pytest.mark.parametrize(
    ("header", "streets", "numbers"),
    [
        ("street", ["12 Mill Lane", "4A Quay Road"], [12, 4]),
        ("street", ["12 Broadway", "4 Kingsgate"], [12, 4]),
        ("street", ["Mill House, 12 Mill Lane"], [12]),
        ("Straße", ["Kaiweg 18 a", "Markt 4-6"], [18, 4]),
        ("indirizzo", ["Via Roma, 12"], [12]),
        ("Straße", ["Kaiweg 1 Ulm", "Markt 4 Ulm", "Hof 7 Ulm"], [1, 4, 7]),
    ],
)
def test_a_number_that_is_given_twice_is_written_once(header, streets, numbers):
    rows = [f'"{street}",{number}' for street, number in zip(streets, numbers, strict=True)]
    assert details("address", f"{header},house number", *rows) == streets


@pytest.mark.parametrize("header", ["House District Number", "Civic Ward", "Street Segment Number"])
def test_another_thing_s_number_is_no_house_s(header):
    assert details("address", f"Address,{header}", "Mill Lane,43") == ["Mill Lane"]


def test_rows_that_are_counted_beside_the_street_get_no_house_numbers():
    found = details("address", "Address,No", "Mill Lane,1", "Quay Road,2")
    assert found == ["Mill Lane", "Quay Road"]


@pytest.mark.parametrize(
    ("header", "row", "address", "other"),
    [
        ("No,Address", "14,Mill Lane", "Mill Lane", "No + Address"),
        ("Address,No", "Mill Lane,14", "14 Mill Lane", "Address"),
        ("No,Street", "14,Mill Lane & Main St", "Mill Lane & Main St", "No + Street"),
        ("house number,street", "12,Calle Real", "12 Calle Real", "street + house number"),
        ("address,house number", "3 Mill Lane,7", "3 Mill Lane", "house number + address"),
    ],
)
def test_an_address_in_doubt_offers_its_other_reading(header, row, address, other):
    assert details("address", header, row) == [address]
    assert f"also “{other}” (--column address=NAME)" in notices(header, row)


@pytest.mark.parametrize(
    ("header", "row", "address"),
    [
        ("straatnaam,huisnummer-toevoeging", "Kerkstraat,12-A", "Kerkstraat 12-A"),
        ("straat,huisnummertoevoeging,huisnummer", "Kade,2,12", "Kade 12-2"),
        ("openbareruimte,huisnummer,huisletter", "Plein 1944,7,A", "Plein 1944 7A"),
        ("building number,thoroughfare", "12,High Street", "12 High Street"),
        ("tipo_vial,nom_vial,numero_ext,numero_int", "CALLE,HIDALGO,12,2", "CALLE HIDALGO 12"),
        ("katuosoite,osoitenumero", "Koulutie,12", "Koulutie 12"),
        ("gatenavn,husnummer,bokstav", "Storgata,12,B", "Storgata 12B"),
        ("HOUSE_NO,PREDIR,STREET_NAME,STREET_TYPE,POSTDIR", "9,N,Main,St,SW", "9 N Main St SW"),
        ("Add_Number,St_PreDir,St_Name,St_PosTyp", "9,North,Main,Street", "9 North Main Street"),
        ("Street No,Street Name,Street Suffix", "9,Main,Street", "9 Main Street"),
    ],
)
def test_national_headers(header, row, address):
    assert details("address", header, row) == [address]
    assert "there is also" not in notices(header, row)


@pytest.mark.parametrize("other", ["alarm company phone", "contractor phone", "Телефон факса"])
def test_another_s_telephone_neither_wins_nor_fills_a_blank(other):
    found = details("call_number", f"{other},phone", "555-0999,", "555-0999,555-0102")
    assert found == [None, "555-0102"]


@pytest.mark.parametrize("other", ["contact:phone", "Mobile No.", "school phone"])
def test_the_place_s_other_telephone_fills_a_blank(other):
    found = details("call_number", f"phone,{other}", ",555-0101", "555-0102,", "555-0103,")
    assert found == ["555-0101", "555-0102", "555-0103"]


@pytest.mark.parametrize(
    "description",
    [
        "Name: Ash School, Address: 12 Mill Lane, rear, Phone: 555-0101",
        "<b>Name:</b><br>Ash School<br>Fax:<br>Address:<br>12 Mill Lane, rear<br>Tel:<br>555-0101",
    ],
)
def test_pairs_parted_by_commas_or_lines(description):
    (place,) = read([{"description": description, "lat": 47, "lon": 8}]).places
    assert place.customer == "Ash School"
    assert place.details == {"address": "12 Mill Lane, rear", "call_number": "555-0101"}


@pytest.mark.parametrize(
    ("below", "names"),
    [
        ("Total,555-0103,47.3,8.3", ["Total"]),
        ("Total,,94.3,16.3", []),
        ("Total,2,,", []),
        ("#3 Fire Station,,,\nOak School,,,", ["#3 Fire Station", "Oak School"]),
        ("*Oak School,555-0103,,", ["*Oak School"]),
        ("*Closed in summer", []),
    ],
)
def test_a_last_place_is_told_from_a_total_or_a_note(below, names):
    places = read(f"name,phone,lat,lon\nAsh,,47.1,8.1\nElm,,47.2,8.2\n{below}").places
    assert [place.customer for place in places] == ["Ash", "Elm", *names]


def test_rows_of_commas_padded_with_semicolons():
    text = 'name,address,lat,lon;;\r\n"Ash,""1 Mill Lane, rear"",47.6,8.3";;\r\nElm,Quay,47.7,8.4;;'
    found = [(p.customer, p.details["address"], p.position) for p in read(text).places]
    assert found == [("Ash", "1 Mill Lane, rear", (47.6, 8.3)), ("Elm", "Quay", (47.7, 8.4))]


def test_a_title_with_commas_leaves_semicolons_the_delimiter():
    (place,) = read("Halls, sirens, schools;;;\nname;lat;lon;note\nAsh, rear;47,6;8,3;").places
    assert (place.customer, place.position) == ("Ash, rear", (47.6, 8.3))


@pytest.mark.parametrize("note", ["Source: Commercial dept", ",* As of May"])
def test_a_note_below_any_table_is_passed_over(db, note):
    loaded = load({"networks.csv": f"network,remarks\nTown,\nNB,\n{note}\n"})
    assert {network.name for network in Network.objects.all()} == {"Town", "NB"}
    assert "row 4 is taken for a note below the table" in loaded.notices[0]


def test_a_last_record_that_begins_like_a_note_is_loaded(db):
    load({"networks.csv": "network,remarks\nTown,\nNote: East,Spare\n"})
    assert Network.objects.filter(name="Note: East").exists()


def test_a_plan_gives_each_place_s_address_and_telephone(db):
    (site,) = planned("name,address,phone,lat,lon\nAsh,12 Mill Lane,555-0101,47,8")["sites"]
    assert (site["address"], site["call_number"]) == ("12 Mill Lane", "555-0101")
