"""A list is corrected, and applied again."""

import hashlib
import json

import pytest

from carw.tables.problems import Refusal
from orders.models import Order
from records.callboxes.models import Concentrator
from records.models import Station
from tests.helpers import errors, exports
from tests.planning.lists import MILE, planned
from tests.planning.test_formats import zipped
from tests.planning.test_map_habits import at, geojson, square


def place(name, miles, **cells):
    return {"name": name, "lat": f"{miles * MILE:.6f}", "lon": 10, "phone": "5-0110"} | cells


ASH, ELM, OAK = place("Ash", 1), place("Elm", 2), place("Oak", 3)


@pytest.fixture
def town(plant):
    return plant.start(latitude=0, longitude=10)


def states(result):
    return [site["state"] for site in result["sites"]]


def open_orders(*columns):
    return list(Order.objects.exclude(status__in=["completed", "cancelled"]).values_list(*columns))


def carry_out(plant):
    plant.assign()
    assert {result["status"] for result in plant.complete()} == {"completed"}


def test_orders_get_numbers_that_can_be_read_out(town):
    planned([ASH, ELM], True)
    assert [site["order"] for site in planned([ASH, ELM, OAK], True)["sites"]] == [
        "PL-1",
        "PL-2",
        "PL-3",
    ]


@pytest.mark.parametrize("stage", ["entered", "assigned", "working"])
def test_a_correction_reaches_the_order_or_gets_one(town, stage):
    planned([ASH, ELM, OAK], True)
    if stage != "entered":
        town.assign()
    if stage == "working":
        town.complete()
    corrected = [place("Ash", 1.007), ELM | {"phone": "5-0199"}, OAK]
    assert states(planned(corrected, True, "another name.csv")) == [
        "changed",
        "changed",
        "unchanged",
    ]
    actions = ["change"] * 2 if stage == "working" else ["new"] * 3
    assert [action for (action,) in open_orders("action")] == actions
    carry_out(town)
    stations = Station.objects.filter(kind="BL")
    assert [(round(s.latitude / MILE, 3), s.call_number) for s in stations] == [
        (1.007, "5-0110"), (2, "5-0199"), (3, "5-0110"),
    ]  # fmt: skip
    before, again = exports(), planned(corrected, True)
    assert (again["applied"], exports()) == (False, before)


@pytest.mark.parametrize("stage", ["entered", "assigned", "working"])
def test_its_own_id_follows_a_place_that_is_renamed_and_moved(town, stage):
    planned([ASH | {"id": 1}, ELM | {"id": 2}], True)
    {"entered": lambda: None, "assigned": town.assign, "working": lambda: carry_out(town)}[stage]()
    result = planned([ASH | {"id": 1}, place("Elm Academy", 5, id=2)], True)
    assert (states(result), result["gone"]) == (["unchanged", "changed"], [])
    carry_out(town)
    moved = Station.objects.get(kind="BL", number=2)
    # 5 miles × 1.3, to the next hundred feet
    assert (moved.customer, moved.wired.makeup) == ("Elm Academy", "34400 ft 24 ga")


def test_ids_that_only_count_the_rows_do_not_rename_anybody(town):
    planned([ASH | {"id": 1}, ELM | {"id": 2}], True)
    result = planned([OAK | {"id": 1}, ASH | {"id": 2}], True)
    assert (states(result), result["gone"][0]["customer"]) == (["new", "unchanged"], "Elm")


def test_position_alone_makes_no_place_the_same_and_nor_does_another_list_s_id(town):
    planned([ASH | {"id": "A1"}, ELM | {"id": "A2"}], True, "schools.csv")
    result = planned([place("Clinic", 1, id="B7"), place("Depot", 4, id="A2")], True, "clinics.csv")
    assert (states(result), result["gone"]) == (["new", "new"], [])


def test_a_small_list_that_shares_a_place_is_no_later_issue_of_a_large_one(town):
    planned([ASH, ELM, OAK], True, "schools.csv")
    assert planned([ASH, place("Depot", 4)], file="shelters.csv", disconnect=True)["gone"] == []


def test_a_renamed_place_without_an_id_is_the_same_once_its_station_is_renamed(town):
    planned([ASH, ELM], True)
    renamed = [ASH, ELM | {"name": "Elm Academy"}]
    assert "stands where Elm did" in " ".join(planned(renamed)["notices"])
    town.edit(Order.objects.get(customer="Elm"), customer="Elm Academy")
    assert states(planned(renamed)) == ["unchanged"] * 2


def test_a_place_that_has_gone_is_disconnected_only_when_asked(town):
    planned([ASH, ELM], True)
    carry_out(town)
    planned([ASH, ELM, OAK], True)
    result = planned([ASH], True)
    assert ([gone["customer"] for gone in result["gone"]], result["applied"]) == (
        ["Elm", "Oak"],
        False,
    )
    assert planned([ASH], True, disconnect=True)["applied"]
    assert open_orders("customer", "action") == [("Elm", "disconnect")]
    assert not planned([ASH], True, disconnect=True)["applied"]


def test_one_page_of_a_list_disconnects_nobody(town):
    planned(json.dumps({"total_count": 2, "results": [ASH, ELM]}), True, "places.json")
    first_page = json.dumps({"total_count": 2, "results": [ASH]})
    with pytest.raises(Refusal, match="one page of a longer list"):
        planned(first_page, True, "places.json", disconnect=True)
    assert {"Ash", "Elm"} <= {customer for (customer,) in open_orders("customer")}


def test_a_plan_says_that_it_cannot_change_an_edition(town):
    assert "Town stays in the 1959 edition" in " ".join(planned([ASH], edition="cdw")["notices"])
    assert "edition" not in " ".join(planned([ASH])["notices"])


def test_a_row_whose_coordinates_are_spoilt_has_not_gone(town):
    planned([ASH, ELM], True)
    result = planned([ASH, ELM | {"lat": ""}], True, disconnect=True)
    assert (result["gone"], result["applied"]) == ([], False)


def test_a_clerk_s_own_correction_stands_until_the_list_changes(town):
    planned([ASH], True)
    town.edit(Order.objects.get(), call_number="5-0123", customer="Ash Primary School")
    assert not planned([ASH], True)["applied"]
    planned([ASH | {"phone": "5-0177"}], True)
    assert open_orders("customer", "call_number") == [("Ash Primary School", "5-0177")]


def test_a_station_that_was_entered_by_hand_keeps_its_restriction(town):
    restricted = {"item": "CARW BL REC (Restrict 1)", "options": "Q", "call_number": "5-0110"}
    town.station(7, line=1, customer="ASH", latitude=ASH["lat"], longitude=10, **restricted)
    result = planned([ASH], True)
    assert (result["sites"][0]["station"], result["applied"]) == ("BL-0007 TWN.MA", False)


def test_a_cancelled_order_is_entered_afresh(town):
    planned([ASH], True)
    town.cancel(Order.objects.get())
    assert planned([ASH], True)["applied"]
    assert open_orders("name", "customer") == [("PL-2", "Ash")]


def test_a_plan_of_version_0_1_0_is_recognised(town):
    """That named each order for its network, position and kind; and lost some names."""
    for row, customer in ((ASH, "Site 1"), (ELM, "Elm"), (OAK, "Oak")):
        identity = f"Town|{[row['lat'], '10.000000']}|BL|1"
        name = f"PL-{hashlib.sha256(identity.encode()).hexdigest()[:10].upper()}"
        at = {"latitude": row["lat"], "longitude": 10, "call_number": "5-0110"}
        town.order(order=name, customer=customer, **at)
    result = planned([ASH, place("Elm", 2.007)], True)
    assert (states(result), result["gone"][0]["customer"]) == (["changed", "changed"], "Oak")
    assert open_orders("customer") == [("Ash",), ("Elm",), ("Oak",)]


def test_fire_boxes_keep_their_numbers_on_concentrators_of_200_lines(plant):
    """520C 1.13. With a fifth to spare and a test line, one takes 165 boxes."""
    rows = [
        {"BOX": 9999 - n, "LOCATION": f"{n} Mill Ln", "lat": n / 9999, "lon": 10}
        for n in range(170)
    ]
    result = planned(
        [*rows, rows[0] | {"LOCATION": "Twice"}, rows[1] | {"BOX": "12A"}], True, item="520C BOX"
    )
    assert [site["servable"] for site in result["sites"]] == [True] * 170 + [False] * 2
    assert list(Concentrator.objects.values_list("line_groups", "test_number")) == [
        (20, 9829),
        (1, 9828),
    ]
    carry_out(plant)
    assert sorted(Station.objects.values_list("number", flat=True)) == list(range(9830, 10_000))
    assert [errors(plant.dry_run(each.name)) for each in Concentrator.objects.all()] == [[], []]
    again = planned([rows[0] | {"LOCATION": "Market Sq"}, *rows[1:]], True, item="520C BOX")
    assert (states(again).count("unchanged"), open_orders("number")) == (169, [(9999,)])


def spot(name, miles):
    return {"name": name}, at(10, miles * MILE)


def grounds(name, miles, side=1):
    return {"name": name}, square(10 - side * MILE / 2, (miles - side / 2) * MILE, side * MILE)


def notice(result, opening):
    (found,) = [each for each in result["notices"] if each.startswith(opening)]
    return found


@pytest.mark.parametrize("name", ["Twilight Zone", ""])
def test_a_place_with_a_station_is_planned_though_it_looks_like_a_zone(town, name):
    planned(geojson(spot("Ash", 1), spot(name, 2)), True)
    result = planned(geojson(grounds(name, 2), spot("Ash", 1)), True, disconnect=True)
    assert (states(result), result["gone"], len(open_orders("name"))) == (["unchanged"] * 2, [], 2)
    assert "(row 1)" in notice(result, "Like zones or routes")
    assert not any("not planned" in each for each in result["notices"])


def test_coverage_does_not_take_the_station_at_its_centre(town):
    planned(geojson(spot("Siren 3", 1)), True)
    result = planned(geojson(grounds("Siren 3", 1, side=8), spot("Siren 3", 1.0001)))
    assert [(site["row"], site["state"]) for site in result["sites"]] == [(2, "unchanged")]


@pytest.mark.parametrize(
    "later",
    [
        geojson(spot("Ash", 1), grounds("Source Zone", 3)),
        f"name,lat,lon\nAsh,{MILE},10\n*Source Zone,,\n",
        zipped(
            {"a.geojson": geojson(spot("Ash", 1)), "b.geojson": geojson(spot("Source Zone", 2))}
        ),
    ],
    ids=["a zone elsewhere", "a footnote", "another layer"],
)
def test_a_row_that_is_passed_over_has_not_gone(town, later):
    planned(geojson(spot("Ash", 1), spot("Source Zone", 2), spot("Oak", 3)), True)
    result = planned(later, True, disconnect=True)
    assert open_orders("customer") == [("Ash",), ("Source Zone",)]
    assert "Source Zone" in notice(result, "Still in the file")


def test_a_sheet_that_the_user_names_is_the_whole_list(town):
    planned([ASH, ELM], True)
    layers = {"open.geojson": geojson(spot("Ash", 1)), "shut.geojson": geojson(spot("Elm", 2))}
    planned(zipped(layers), True, disconnect=True, sheet="open.geojson")
    assert open_orders("customer") == [("Ash",)]


def test_every_row_that_is_left_out_can_be_found(town):
    zones = [grounds(f"Zone {number}", 2) for number in range(1, 31)]
    result = planned(geojson(*zones, spot("Ash", 1), grounds("", 2)))
    said = notice(result, "Taken for zones")
    assert all(f"Zone {number} (row {number})" in said for number in range(1, 21))
    assert "11 other shapes (rows 21 to 30 and 32)" in said
