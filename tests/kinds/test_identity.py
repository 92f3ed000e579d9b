"""A name means one station, and a disconnected station is not the one that has its number now."""

import pytest

from carw.tables.problems import Refusal
from orders.models import Order
from records.models import Office, Station
from records.queries.finding import find_box, find_working
from tests.helpers import load

BAKERY = {
    "station": 1, "item": "CARW BL REC", "customer": "Bakery", "office": "TWN.MA", "unit": 1,
    "line": 1, "options": "N Q", "loop_ohms": 300, "call_number": "5-0150",
}  # fmt: skip
SPELLINGS = ["BL-0017 TWN.EA", "4BL-17, TWN. EA.", "bs 17 twn ea", "17twn.ea"]


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_station_named_with_its_office_is_that_offices(plant, name):
    plant.start().station(17, line=1)
    plant.office("TWN.EA", numbering_area="East")
    east = plant.station(17, line=1, office="TWN.EA")
    assert find_working(name) == east
    for action in ("change", "move", "disconnect"):
        with pytest.raises(Refusal, match=r"names TWN\.EA"):
            plant.alter(action, name, loop_ohms=100)


@pytest.mark.parametrize("name", SPELLINGS)
def test_a_move_does_not_take_another_offices_station(plant, name):
    plant.start().station(17, line=1)
    plant.office("TWN.EA")
    with pytest.raises(Refusal, match=r"names TWN\.EA, but the office is TWN\.MA"):
        plant.alter("move", name, office="TWN.EA", loop_ohms=100)


def test_the_file_of_a_move_loads_again_after_the_move(plant):
    plant.start().station(17, line=1)
    plant.office("TWN.EA", link_from="TWN.MA")
    text = "order,action,station,item,customer,office,loop_ohms\nM,move,17 TWN.MA,,,TWN.EA,90"
    load({"orders.csv": text})
    plant.carry_out(Order.objects.get())
    assert load({"orders.csv": text}).counts["orders"]["unchanged"] == 1


def test_a_box_is_found_by_its_own_name(plant):
    plant.start()
    for name in ("Up Town", "Quay"):
        plant.concentrator(name)
        plant.add("boxes", box=1024, concentrator=name)
    box = find_box("box 1024,  up  town")
    assert plant.alter("disconnect", "Box 1024 Up Town").station == box


@pytest.fixture
def vacated(plant):
    """The bakery was taken in from a file, became a café, and was disconnected."""
    plant.start()
    load({"stations.csv": [BAKERY]})
    plant.carry_out(plant.alter("change", 1, customer="Café"))
    plant.carry_out(plant.alter("disconnect", 1))
    return plant


def refusal(rows, kind="stations", **options):
    (problem,) = load({f"{kind}.csv": rows}, **options).problems
    return problem.message


def passed_over(rows, kind="stations"):
    loaded = load({f"{kind}.csv": rows})
    assert (loaded.problems, loaded.changes) == ([], [])
    (notice,) = loaded.notices
    return notice


def test_the_row_as_it_was_is_passed_over_whoever_has_the_number(vacated):
    assert "BL-0001 TWN.MA, which was disconnected since" in passed_over([BAKERY])
    vacated.carry_out(vacated.order(station=1, customer="Hospital"))
    assert "which was disconnected since" in passed_over([BAKERY])
    assert "now belongs to BL-0001 TWN.MA (Hospital)" in refusal([BAKERY], rewire=True)


@pytest.mark.parametrize("rewire", [False, True])
@pytest.mark.parametrize("cells", [{"customer": "CAFE"}, {"line": 9, "loop_ohms": 1}])
def test_an_old_row_does_not_overwrite_the_present_holder(vacated, cells, rewire):
    vacated.carry_out(vacated.order(station=1, customer="Hospital"))
    message = refusal([BAKERY | cells], rewire=rewire)
    assert "(Café), which was disconnected" in message
    assert "now belongs to BL-0001 TWN.MA (Hospital)" in message


def test_nor_where_the_same_customer_has_come_back(vacated):
    vacated.carry_out(vacated.order(station=1, customer="Bakery", loop_ohms=1200))
    assert "was disconnected" in refusal([BAKERY], rewire=True)
    assert load({"stations.csv": [BAKERY | {"loop_ohms": 1100}]}).written


def test_nor_after_the_office_has_changed_its_area(vacated):
    vacated.edit(Office.objects.get(), numbering_area="East")
    assert "was disconnected" in passed_over([BAKERY])
    assert "was disconnected" in refusal([BAKERY | {"loop_ohms": 1}])


def test_the_present_holder_is_still_corrected_from_a_file(vacated):
    vacated.carry_out(vacated.order(station=1, customer="Hospital"))
    assert load({"stations.csv": [BAKERY | {"customer": "Elm Hospital"}]}).written


def test_a_file_brings_a_station_back_only_with_rewire(vacated):
    assert "(--rewire)" in passed_over([BAKERY])
    assert load({"stations.csv": [BAKERY]}, rewire=True).written
    again = load({"stations.csv": [BAKERY]})
    assert (again.problems, again.changes) == ([], [])


def test_a_form_brings_it_back_and_a_file_may_give_its_number_to_another(vacated):
    assert load({"stations.csv": [BAKERY | {"customer": "Mill"}]}, preview=True).problems == []
    assert vacated.add("stations", **BAKERY).status == "working"


def test_a_box_is_known_by_its_address(plant):
    plant.start().concentrator("City")
    old = [{"box": 1024, "concentrator": "City", "address": "1 Elm St", "customer": "City"}]
    load({"boxes.csv": old})
    plant.carry_out(plant.alter("disconnect", "Box 1024"))
    assert "(--rewire)" in passed_over(old, "boxes")
    assert load({"boxes.csv": [old[0] | {"address": "9 Quay Rd"}]}).written
    assert "now belongs to Box 1024 City (9 Quay Rd)" in refusal(old, "boxes", rewire=True)


def test_history_from_a_file_stays_with_the_station_that_it_was_of(plant):
    plant.start().station(1, line=1, customer="Hospital")
    usual = {"station": 1, "item": "CARW BL REC", "office": "TWN.MA", "closed": "completed"}
    story = [("new", "Bakery"), ("disconnect", "Bakery"), ("new", "Hospital")]
    rows = [
        usual | {"order": f"SO-{n}", "action": action, "customer": customer}
        for n, (action, customer) in enumerate(story, 1)
    ]
    assert load({"orders.csv": rows}).written
    assert [order.name for order in Station.objects.get(number=1).orders.all()] == ["SO-3"]
