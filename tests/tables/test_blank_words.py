"""NULL, N/A and their kin are no facts."""

import pytest

from orders.desk.queries import call_list
from orders.kinds import ORDERS
from orders.models import Order
from orders.operations.start import problems_with
from orders.printing import print_station_cards
from records.kinds.terms import words_of
from records.models import Exchange, Network, Station
from records.store import saving
from tests.helpers import BY, causes, exports, load
from tests.web.pages import send

WORDS = [
    "NULL", "null", "N/A", "n/a", "#N/A", "NA", "nan", "NaN", "\\N", "-", "--", "?", "TBD",
    "t.b.d.", "Unknown", "(blank)", "<Null>", "#REF!", "#####", "Ｎ／Ａ",
]  # fmt: skip
ORDER = {
    "order": "S-1", "item": "CARW BL REC", "customer": "Elm Hospital", "office": "TWN.MA",
    "access": "Porter", "call_number": "555-0131", "loop_ohms": 300,
}  # fmt: skip
STATION = {
    "station": 1001, "item": "CARW BL REC", "customer": "Elm Hospital", "office": "TWN.MA",
    "unit": "1", "line": 1, "options": "N Q",
}  # fmt: skip


def test_an_order_whose_telephone_is_such_a_word_is_held_and_one_notice_says_why(plant):
    plant.start()
    rows = [ORDER | {"order": f"S-{n}", "call_number": word} for n, word in enumerate(WORDS)]
    (notice,) = load({"orders.csv": rows}).notices
    assert "column call_number, “NULL”" in notice and "rows 2, 3" in notice
    assert {order.call_number for order in Order.objects.all()} == {""}
    assert all("no_call_number" in causes(result) for result in plant.assign())


@pytest.mark.parametrize("word", ["NULL", "None", "none"])
def test_it_is_no_trouble_number_or_switch_room_telephone(plant, word):
    office = plant.start().office("TWN.EA", switchroom_phone=word)
    loaded = load({"exchanges.csv": [{"exchange": "Mill", "trouble_phone": word}]})
    assert office.switchroom_phone == Exchange.objects.get(name="Mill").trouble_phone == ""
    assert loaded.notices == [
        f"exchanges.csv: in column trouble_phone, “{word}” counts as a blank: row 2."
    ]


def test_it_is_no_detail_of_a_dial_or_a_siren(plant):
    plant.start()
    siren = {"siren_type": "?", "siren_plate": "TBD", "siren_amps": "N/A"}
    relay = plant.order(item="CARW PU B ALARM SIG RLY", **siren)
    dial = plant.order(item="CARW BL ALT CONT D", mounting="desk", key_holder="unknown")
    assert (relay.siren_type, relay.siren_plate, relay.siren_amps) == ("", "", None)
    assert "missing_details" in causes(plant.assign(dial)[0])


def test_an_order_is_held_until_it_names_a_customer(plant):
    plant.start()
    (notice,) = load({"orders.csv": [ORDER | {"customer": "N/A"}]}).notices
    order = Order.objects.get()
    assert "column customer" in notice and "missing_details" in causes(plant.assign(order)[0])
    assert plant.assign(plant.edit(order, customer="Elm Hospital"))[0]["status"] == "assigned"


def test_it_never_replaces_a_real_customer(plant):
    plant.start().add("stations", **STATION, call_number="555-0131", loop_ohms=300)
    (problem,) = load({"stations.csv": [STATION | {"customer": "N/A"}]}).problems
    assert (problem.column, problem.value) == ("customer", "N/A")
    change = {"action": "change", "station": 1001, "customer": "NULL", "call_number": "NULL"}
    assert load({"orders.csv": [ORDER | change]}).written
    assert Order.objects.values_list("customer", "call_number").get() == (
        "Elm Hospital",
        "555-0131",
    )


def test_a_script_and_a_form_are_told_too(plant, admin):
    plant.start()
    saved = saving.add(kind=ORDERS, rows=[ORDER | {"access": "n/a"}], by=BY)
    assert (saved.record.access, saved.notices) == ("", ["Access (AC): “n/a” counts as a blank."])
    page = send(admin, "/exchanges/add/", exchange="Mill", trouble_phone="TBD")
    assert "“TBD” counts as a blank" in page.content.decode()
    refused = {problem.column for problem in problems_with({"trouble_phone": "NULL"})}
    assert "trouble_phone" in refused


def test_names_remarks_and_own_fields_stay_as_typed(plant):
    plant.start().unit(unit="NA")
    typed = {"customer": "Null", "access": "Mr Null", "unit": "NA", "remarks": "N/A"}
    loaded = load({"orders.csv": [ORDER | typed | {"extension": "none", "own:Tag": "NULL"}]})
    assert not any("blank" in notice for notice in loaded.notices)
    assert Order.objects.values(*typed, "own").get() == typed | {"own": {"Tag": "NULL"}}


def test_a_word_that_was_stored_counts_for_nothing(plant):
    order = plant.start().order()
    station = plant.station(1001, line=1)
    Order.objects.update(call_number="NULL")
    Station.objects.update(call_number="N/A")
    Exchange.objects.update(trouble_phone="NULL")
    assert "no_call_number" in causes(plant.assign(order)[0])
    assert print_station_cards(stations=[str(station)], paper="")[0].lacking_a_number == ["Town"]
    plant.add("faults", fault="reversed", subject=str(station))
    assert [each["call_number"] for each in call_list(Network.objects.get())[1]] == [""]


def test_a_word_that_was_stored_stops_no_edit_and_no_reload(plant):
    plant.start().cancel(plant.order())
    waiting, station = plant.order(), plant.station(1001, line=1)
    for model in (Order, Station):
        model.objects.update(customer="Unknown", call_number="NULL", access="-")
        model.objects.update(words=words_of(model.objects.values().first()))
    assert plant.edit(station, address="1 Mill Lane").customer == "Unknown"
    assert plant.edit(waiting, address="2 Mill Lane").customer == "Unknown"
    before = exports()
    assert load({f"{name}.csv": text for name, text in before.items()}).problems == []
    assert exports() == before


def test_none_is_no_telephone_on_an_order_either(plant):
    assert "no_call_number" in causes(plant.start().assigned(call_number="none"))
