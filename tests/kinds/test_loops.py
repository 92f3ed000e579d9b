"""A loop has one source. Per thousand feet, 24 gauge is 51.9 Ω and 26 gauge 83.3 Ω."""

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.models import Order
from records.store import saving
from tests.helpers import BY, causes, exports, load

SHORT, LONG, DROP = "1000 ft 24 ga", "50000 ft 26 ga", "100 ft 24 ga"
CHANGE = {"order": "SO-1", "action": "change", "station": 17, "item": "", "customer": ""}
NEW = {"order": "SO-1", "item": "CARW BL REC", "customer": "School", "call_number": "5-0150"}


@pytest.fixture
def town(plant):
    plant.start()
    plant.terminal("T1")
    plant.terminal("T2", first_pair=11, last_pair=20, makeup="30000 ft 24 ga")
    return plant


def load_order(row, **cells):
    loaded = load({"orders.csv": [row | {"office": "TWN.MA"} | cells]})
    assert loaded.problems == []
    return loaded


def loop():
    order = Order.objects.get()
    return order.terminal and order.terminal.name, order.makeup, order.loop_ohms


def submit(client, url, **changes):
    """As a browser does: every field, with what the page filled in."""
    form = client.get(url).context["form"]
    cells = {field.name: field.value() for field in form if field.value()}
    response = client.post(url, cells | changes, follow=True)
    assert response.redirect_chain, response.context["form"].errors
    return response.text


@pytest.mark.parametrize("repeated", [{}, {"loop_ohms": 500}])
@pytest.mark.parametrize("at_entry", [True, False])
def test_a_new_makeup_takes_the_stations_measurement_away(town, repeated, at_entry):
    town.station(17, line=1)
    if not at_entry:
        load_order(CHANGE)
    loaded = load_order(CHANGE, makeup=LONG, **repeated)
    assert "leaves out the measured 500 Ω" in loaded.notices[0]
    assert load_order(CHANGE, makeup=LONG, **repeated).changes == []
    (result,) = town.assign()
    assert (causes(result), result["loop_ohms"]) == (["over_limit"], 4165)


@pytest.mark.parametrize("repeated", [{}, {"makeup": "30000 ft 24 ga"}])
def test_a_whole_makeup_is_not_added_to_a_terminals(town, repeated):
    town.station(17, line=1, makeup="30000 ft 24 ga", loop_ohms="")
    load_order(CHANGE, terminal="T2", **repeated)
    assert load_order(CHANGE, terminal="T2", **repeated).changes == []
    assert town.assign()[0]["loop_ohms"] == 1557


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"terminal": "T2"}, ("T2", DROP, None)),
        ({"terminal": "T2", "makeup": DROP, "loop_ohms": 300}, ("T2", DROP, None)),
        ({"terminal": "T2", "makeup": SHORT, "loop_ohms": 900}, ("T2", SHORT, 900)),
        ({"makeup": SHORT}, ("T1", SHORT, None)),
        ({"terminal": "", "makeup": SHORT}, (None, SHORT, None)),
        ({"loop_ohms": 310}, ("T1", DROP, 310)),
    ],
)
@pytest.mark.parametrize("way", ["file", "patch"])
def test_correcting_a_new_order(town, way, cells, expected):
    load_order(NEW, terminal="T1", makeup=DROP, loop_ohms=300)
    if way == "file":
        load_order(NEW, **cells)
        assert load_order(NEW, **cells).changes == []
    else:
        town.edit(Order.objects.get(), **cells)
    assert loop() == expected


def test_what_lay_beyond_a_terminal_is_no_whole_loop(town):
    order = town.order(terminal="T1", makeup=DROP)
    with pytest.raises(Refusal, match="of the earlier loop"):
        town.edit(order, terminal="", makeup=DROP)


def test_an_estimate_goes_with_its_makeup(town):
    load_order(NEW, makeup=SHORT, estimated="yes")
    load_order(NEW, makeup=DROP, estimated="yes")
    assert load_order(NEW, makeup=DROP, estimated="yes").changes == []
    assert not Order.objects.get().estimated


def test_a_superseded_value_is_taken_when_typed_but_not_from_a_file(town):
    load_order(NEW, makeup=SHORT, loop_ohms=300)
    load_order(NEW, makeup=DROP, loop_ohms=300)
    assert "was not read" in load_order(NEW, makeup=DROP, loop_ohms=300).notices[0]
    assert "the measured 300 Ω" in Order.objects.get().loop_notice
    order = town.edit(Order.objects.get(), loop_ohms=300)
    assert (order.loop_ohms, order.loop_notice) == (300, "")


@pytest.mark.parametrize("page", ["change", "edit"])
@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ({"terminal": "T2"}, ("T2", DROP, None)),
        ({"terminal": "", "makeup": SHORT}, (None, SHORT, None)),
    ],
)
def test_the_untouched_cells_of_a_form_state_nothing(admin, town, page, typed, expected):
    station = town.station(17, line=1, terminal="T1", pairs=1, makeup=DROP)
    url = f"/orders/add/?action=change&of={station.pk}"
    if page == "edit":
        url = f"/orders/{town.alter('change', 17, access='Porter').pk}/edit/"
    assert "this order leaves out" in submit(admin, url, **typed)
    assert loop() == expected


def test_a_change_order_can_leave_its_terminal_and_is_exported_so(town):
    town.station(17, line=1, terminal="T1", pairs=1)
    load_order(CHANGE, terminal="none", makeup=SHORT)
    assert loop() == (None, SHORT, None)
    assert f",none,{SHORT}," in exports()["orders"]
    assert load({"orders.csv": exports()["orders"]}).changes == []


def test_an_assigned_order_keeps_its_loop(town):
    order = town.order(makeup=SHORT, loop_ohms=60)
    town.assign(order)
    with pytest.raises(Conflict, match=r"makeup.*Withdraw"):
        town.edit(order, makeup=DROP)


def test_a_loop_that_stays_through_a_change_of_office_is_pointed_out(town):
    town.office("TWN.EA")
    load_order(NEW, loop_ohms=300)
    (notice,) = load_order(NEW, office="TWN.EA", loop_ohms=300).notices
    assert "keeps the loop that it had from TWN.MA" in notice


@pytest.mark.parametrize("cells", [{"makeup": LONG}, {"terminal": "T1", "pairs": 1}])
def test_so_is_a_measurement_that_stays_on_a_corrected_station(town, cells):
    station = town.station(17, line=1)
    saved = saving.edit(kind=town.kind("stations"), pk=station.pk, cells=cells, by=BY)
    assert "keeps its measured 500 Ω" in saved.notices[0]
