"""Orders for working stations: leaving and clearing, moving, and changing the item."""

import pytest
from django.urls import reverse

from carw.tables.problems import Refusal
from orders.models import Order
from tests.helpers import DIAL, SIREN, exports, load, text_of
from tests.typed.doors import (
    by_api,
    by_page,
    edit_address,
    exported_row,
    form_on,
    post_order,
    submit,
)

DESCRIBED = {
    "address": "1 Quay", "access": "Porter", "call_number": "MA 5-0150", "makeup": "900 ft 24 ga",
    "loop_ohms": 50, "latitude": 10, "longitude": 20, "own:Room": "4",
}  # fmt: skip
CHANGE = {"action": "change", "station": "7", "office": "TWN.MA"}
SIRENS = {"siren_lines": 5, "siren_on": 6, "siren_off": 4}


@pytest.fixture
def station(plant):
    plant.start(unit=SIRENS)
    plant.office("OUT.MA", exchange="Outer", link_from="TWN.MA")
    return plant.station(7, line=7, **DESCRIBED)


def entry_address(station, action):
    return f"{reverse('orders-add')}?action={action}&of={station.pk}"


def on_the_form(client, station, cells):
    blanks = {name: None for name, cell in cells.items() if cell == "(clear)"}
    typed = {name: cell for name, cell in cells.items() if cell != ""}
    assert submit(client, entry_address(station, "change"), typed | blanks).status_code == 302


def in_a_file(client, station, cells):
    row = CHANGE | {"order": "SO-1", "item": "", "customer": ""} | cells
    assert load({"orders.csv": [row]}).problems == []


def by_post(client, station, cells):
    assert post_order(client, CHANGE | cells).status_code == 201


def said(order, name):
    return (order.own or {}).get("Room") if name == "own:Room" else getattr(order, name)


@pytest.mark.parametrize("door", [on_the_form, in_a_file, by_post])
@pytest.mark.parametrize(
    "names", ["address", "access", "call_number", "loop_ohms", "latitude longitude", "own:Room"]
)
def test_a_change_order_clears_what_it_is_told_to_and_leaves_the_rest(admin, station, door, names):
    left = {name: "" for name in DESCRIBED if name != "own:Room"}
    door(admin, station, left | dict.fromkeys(names.split(), "(clear)"))
    order = Order.objects.get()
    for name, value in DESCRIBED.items():
        assert said(order, name) in ((None, "") if name in names.split() else (value,))


def test_an_export_of_an_order_that_clears_things_enters_the_same_order(plant, station):
    before = exports()
    cleared = dict.fromkeys(["address", "loop_ohms", "own:Room"], "(clear)")
    order = plant.alter("change", "7", **cleared)
    exported = exports()
    assert load({"orders.csv": exported["orders"]}).problems == []
    assert exports() == exported
    order.delete()
    assert exports() == before
    assert load({"orders.csv": exported["orders"]}).problems == []
    again = Order.objects.get()
    assert (again.address, again.loop_ohms, again.own, again.access) == ("", None, None, "Porter")


def test_an_order_that_swaps_all_its_own_fields_for_others_still_exports_and_loads(plant, station):
    old, new = ({f"own:{word} {n}": "x" for n in range(99)} for word in ("Old", "New"))
    plant.edit(station, **old)
    order = plant.alter("change", "7", **dict.fromkeys(old, ""), **new)
    exported, meant = exports()["orders"], order.own
    order.delete()
    assert load({"orders.csv": exported}).problems == []
    assert Order.objects.get().own == meant and len(meant) == 100


def test_a_blank_cell_leaves_what_the_order_says_when_its_file_is_loaded_again(plant, station):
    order = plant.alter("change", "7", address="2 Quay", due="2031-01-02", remarks="Soon")
    blanks = dict.fromkeys(["address", "due", "remarks"], "")
    assert load({"orders.csv": [exported_row(order) | blanks]}).problems == []
    order.refresh_from_db()
    assert (order.address, str(order.due), order.remarks) == ("2 Quay", "2031-01-02", "Soon")


def test_a_script_is_told_that_its_blank_left_a_term(admin, station):
    answer = post_order(admin, CHANGE | {"customer": "College", "address": None}).json()
    assert answer["address"] == "1 Quay"
    assert answer["notices"] == ["A blank leaves address as it is. To blank it, write (clear)."]


def test_make_blank_in_bulk_clears_a_change_order(plant, admin, station):
    order = plant.alter("change", "7", customer="College", due="2031-01-02", remarks="Soon")
    address = f"{reverse('orders-edit-many')}?id={order.pk}"
    values = form_on(admin.get(address)).values | {"blanked": ["due", "access", "remarks"]}
    assert admin.post(address, values).status_code == 302
    order.refresh_from_db()
    assert (order.due, order.access, order.remarks, order.address) == (None, "", "", "1 Quay")


def test_a_change_form_does_not_undo_a_correction_made_since_it_was_opened(plant, admin, station):
    address = entry_address(station, "change")
    opened = form_on(admin.get(address))
    plant.edit(station, call_number="MA 5-0199", **{"own:Gate": "North"})
    submit(admin, address, {"customer": "College"}, opened)
    order = Order.objects.get()
    assert (order.call_number, order.own) == ("MA 5-0199", {"Room": "4", "Gate": "North"})


def test_the_move_form_starts_without_the_old_address_and_exchange(admin, station):
    submit(admin, entry_address(station, "move"), {"office": "OUT.MA", "loop_ohms": 300})
    order = Order.objects.get()
    assert (order.station_name, order.exchange.name, order.address) == (
        "BL-0007 OUT.MA",
        "Outer",
        "",
    )


def test_a_move_may_keep_its_exchange_and_is_told_what_that_means(admin, station):
    cells = {"office": "OUT.MA", "loop_ohms": 300, "exchange": "Town"}
    page = admin.get(submit(admin, entry_address(station, "move"), cells).url)
    assert "4BL-0007 OUT.MA stays in exchange Town, whose trouble number" in text_of(page)


def test_a_move_in_a_file_says_that_it_keeps_the_address(station):
    row = CHANGE | {"order": "SO-1", "item": "", "customer": "", "action": "move", "loop_ohms": 9}
    notices = load({"orders.csv": [row | {"address": ""}]}).notices
    assert any("SO-1 gives no new address, so it keeps “1 Quay”" in each for each in notices)


@pytest.mark.parametrize("door", [by_page, by_api])
@pytest.mark.parametrize(("exchange", "name"), [("", "BL-0001 OUT.MA"), ("Far", "4BL-0001 OUT.MA")])
def test_an_exchange_follows_an_edited_office_unless_it_was_another(
    plant, admin, station, door, exchange, name
):
    plant.add("exchanges", exchange="Far", trouble_phone="MA 5-0100")
    order = plant.order(station="1", exchange=exchange)
    assert door(admin, order, {"office": "OUT.MA"}) == ""
    order.refresh_from_db()
    assert order.station_name == name


def test_a_set_with_an_extension_becomes_a_siren_on_the_form(plant, admin, station):
    plant.edit(station, extension="ringer", cutoff_key=True)
    address = entry_address(station, "change")
    opened = form_on(admin.get(address))
    del opened.values["extension"], opened.values["cutoff_key"]  # as the page's script hides them
    page = admin.get(submit(admin, address, SIREN, opened).url)
    order = Order.objects.get()
    assert (order.item, order.extension, order.cutoff_key) == (SIREN["item"], "none", False)
    assert "so they go: Extension (ringer); Bell cut-off key (yes)." in text_of(page)


def test_a_siren_that_becomes_a_set_loses_its_siren_details(plant, station):
    siren = plant.station(8, **SIREN, line=1, options="", share=True)
    plant.carry_out(plant.alter("change", "8", item="CARW BL REC"))
    siren.refresh_from_db()
    assert (siren.siren_type, siren.siren_plate, siren.siren_amps) == ("", "", None)
    assert (siren.siren_on, siren.share) == (None, False)


def test_an_order_corrected_to_a_dial_loses_the_line_that_was_chosen(plant, station):
    order = plant.edit(plant.order(unit="1", line=9, extension="ringer"), **DIAL)
    assert (order.unit, order.line, order.extension) == ("", None, "none")


def test_an_extension_that_is_newly_asked_of_a_siren_is_still_refused(plant, station):
    with pytest.raises(Refusal, match="takes no extension"):
        plant.alter("change", "7", **SIREN, extension="ringer")


def test_an_order_that_changes_nothing_is_refused(plant, admin, station):
    response = submit(admin, entry_address(station, "change"), {"due": "2031-01-02"})
    assert "would change nothing of BL-0007 TWN.MA" in text_of(response)
    assert post_order(admin, CHANGE | {"address": "1 Quay", "line": 7}).status_code == 400
    with pytest.raises(Refusal, match="would change nothing"):
        plant.circuit_order("change", "TWN.MA", "OUT.MA", type="two-way")
    assert not Order.objects.exists()


def test_from_a_file_or_with_remarks_such_an_order_is_entered_with_a_notice(admin, station):
    row = CHANGE | {"order": "SO-1", "item": "", "customer": ""}
    assert "changes nothing" in " ".join(load({"orders.csv": [row]}, preview=True).notices)
    answer = post_order(admin, CHANGE | {"remarks": "Replace the cracked cover."}).json()
    assert answer["notices"] == ["SO-1 changes nothing that is on record of BL-0007 TWN.MA."]


@pytest.mark.parametrize("wrong", [{"options": "Q"}, {"reversed": True}, {"loop_ohms": 9000}])
def test_the_same_terms_may_be_ordered_to_put_wrong_plant_right(plant, station, wrong):
    plant.edit(station, **wrong)
    assert plant.alter("change", "7").status == "entered"


def test_the_form_that_orders_a_change_of_a_link_clears_what_is_emptied(plant, admin, station):
    link = plant.edit(plant.kind("links").records().get(), ohms=700, circuit_number="SC-1")
    address = f"{reverse('circuit_orders-add')}?link={link.pk}&action=change"
    submit(admin, address, {"ohms": None, "circuit_number": None})
    order = plant.kind("circuit_orders").records().get()
    assert (order.ohms, order.circuit_number) == (None, "")
    exported = exports()["circuit_orders"]
    order.delete()
    assert load({"circuit_orders.csv": exported}).problems == []
    assert plant.kind("circuit_orders").records().get().ohms is None


def test_what_cannot_be_saved_as_it_was_typed_is_told(plant, admin, station):
    order = plant.order(station="20")
    page = admin.get(submit(admin, edit_address(order), {"station": None}).url)
    assert "Station number cannot be blank, so it stays 20." in text_of(page)
    concentrator = plant.concentrator("Main", test_number="9000")
    plant.add("boxes", box="1024", concentrator="Main", line=3)
    page = admin.get(submit(admin, edit_address(concentrator), {"test_line": 3}).url)
    assert "The test line of Main is line 9: line 3 is in use" in text_of(page)
