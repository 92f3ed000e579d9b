"""An order is for the station that was meant, and shows what it will really do."""

import pytest

from orders.models import Order
from tests.helpers import DIAL, SIREN, causes, load, text_of
from tests.typed.doors import by_api, edit_address, post_order, submit
from tests.web.pages import send

NEW_PREMISES = {"address": "2 Quay", "loop_ohms": 400}


@pytest.fixture
def station(plant):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    return plant.station(7, line=7, customer="Armory")


def address_of(station, action):
    return f"/orders/add/?action={action}&of={station.pk}"


def refusal_of(client, station, action, cells):
    entered = Order.objects.count()
    page = text_of(submit(client, address_of(station, action), cells))
    assert Order.objects.count() == entered
    return page


def test_a_form_left_open_never_disconnects_the_number_s_next_holder(admin, plant, station):
    plant.carry_out(plant.alter("disconnect", 7))
    plant.carry_out(plant.order(station=7, customer="Hospital"))
    assert "no longer in service" in refusal_of(admin, station, "disconnect", {})


def test_a_move_never_takes_the_same_number_of_another_area(admin, plant, station):
    plant.office("FAR.MA", numbering_area="Far")
    plant.station(7, line=7, office="FAR.MA", customer="Hospital")
    page = refusal_of(admin, station, "move", NEW_PREMISES | {"office": "FAR.MA"})
    assert "A number stays in its area" in page


def test_a_move_never_takes_another_concentrator_s_box(admin, plant, station):
    boxes = []
    for name in ("Down", "Up"):
        plant.concentrator(name)
        boxes.append(plant.add("boxes", box=1024, concentrator=name, line=1, loop_ohms=300))
    page = refusal_of(admin, boxes[0], "move", NEW_PREMISES | {"concentrator": "Up"})
    assert "A box stays with its concentrator" in page


def test_a_change_of_a_dial_never_changes_the_set_beside_it(admin, plant, station):
    dial = plant.station(7, **DIAL, unit="", options="")
    assert "Disconnect it and order anew" in refusal_of(admin, dial, "change", {"item": "B REC"})


def test_a_disconnect_shows_whom_it_cuts_off(admin, station):
    row = {"order": "D-1", "action": "disconnect", "station": 7, "office": "TWN.MA"}
    row |= {"customer": "Fern School", "item": "CARW B REC"}
    for _ in range(2):
        notices = " ".join(load({"orders.csv": [row]}).notices)
        assert "of Armory, though it says “Fern School” and “CARW B REC”" in notices
        assert Order.objects.values_list("customer", "item").get() == ("Armory", "CARW BL REC")


def test_a_term_of_another_item_is_told_of_and_can_be_cleared(admin, plant, station):
    cells = {"action": "change", "station": 7, "office": "TWN.MA", "key_holder": "Joe"}
    assert "has no use for these" in " ".join(post_order(admin, cells).json()["notices"])
    fields = admin.get(edit_address(Order.objects.get())).context["form"].fields
    assert "data-for" not in fields["key_holder"].widget.attrs
    assert "data-for" in fields["mounting"].widget.attrs


@pytest.mark.parametrize("name", ["call_number", "siren_type", "siren_amps"])
def test_an_assigned_order_keeps_what_it_would_be_held_for(admin, plant, station, name):
    assert plant.assigned(**SIREN)["status"] == "assigned"
    assert "Withdraw its assignment" in by_api(admin, Order.objects.get(), {name: None})
    assert getattr(Order.objects.get(), name)
    assert by_api(admin, Order.objects.get(), {"access": None}) == ""


@pytest.mark.parametrize("word", ["N / A", "None listed", "no", "xxx", "000-000-0000", "なし"])
def test_what_is_no_telephone_holds_the_order(plant, station, word):
    assert "no_call_number" in causes(plant.assigned(call_number=word))


def test_a_telephone_without_figures_is_told_of(admin, station):
    cells = {"action": "change", "station": 7, "office": "TWN.MA", "call_number": "ask at desk"}
    assert "has no figures" in " ".join(post_order(admin, cells).json()["notices"])


def test_in_bulk_a_field_is_filled_or_made_blank_but_not_both(admin, plant, station):
    order = plant.order()
    page = send(admin, f"/orders/edit/?id={order.pk}", access="Porter", blanked="access")
    assert "and not both" in text_of(page)
    assert Order.objects.get().access == "Janitor"


def test_an_edit_says_that_it_leaves_the_status(admin, plant, station):
    address = f"/api/v1/orders/{plant.order().pk}/"
    answer = admin.patch(address, {"status": "cancelled"}, "application/json").json()
    assert answer["status"] == "entered" and "does not change the status" in answer["notices"][0]
