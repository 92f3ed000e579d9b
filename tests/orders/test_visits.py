"""An installer is sent only where a visit is needed, and a card printed only where it changes."""

import pytest
from django.utils import timezone

from orders.models import Order
from orders.paper import cards_for, packet
from orders.queries.orders import queues
from orders.queries.visits import cards_that_change, needs_visit
from records.models import Station
from tests.helpers import exports, load, pdf_pages

ALL, HOME = (251, 252, 253), {"address": "1 Quay", "latitude": 47.5, "longitude": -122.25}
REHOMING = {"office": "TWN.EA", "address": "1 Quay", "loop_ohms": 300}


@pytest.fixture
def town(plant):
    town = plant.start()
    town.office("TWN.EA", link_from="TWN.MA")
    town.unit(unit="2")
    town.unit(unit="3", type=8, lines=8)
    town.terminal("T1")
    town.terminal("T2", cable="8")
    town.station(17, line=1, terminal="T1", pairs=1, makeup="90 ft drop", loop_ohms="", **HOME)
    return town


def work(order):
    order = Order.objects.get(pk=order.pk)
    return needs_visit(order), cards_that_change(order)


@pytest.mark.parametrize(
    ("action", "cells", "visit", "cards"),
    [
        ("change", {"line": 9}, False, ()),
        ("change", {"unit": "2"}, False, ()),
        ("change", {"pairs": 2}, False, ()),
        ("change", {"terminal": "T2"}, False, ()),
        ("change", {"item": "CARW BL REC (Restrict 1)"}, False, ()),
        ("change", {"customer": "Academy"}, False, (253,)),
        ("change", {"unit": "3"}, True, ()),  # from two wires to four
        ("change", {"extension": "ringer"}, True, ()),
        ("change", {"makeup": "150 ft drop"}, True, ()),
        ("change", {"remarks": "Replace the cracked cover"}, True, ()),
        ("change", {"item": "CARW B REC"}, True, ALL),
        ("move", REHOMING, False, (253,)),
        ("move", REHOMING | {"address": "2 Quay"}, True, ALL),
        ("move", REHOMING | {"office": "TWN.MA"}, True, ALL),
        ("disconnect", {}, True, ()),
    ],
)
def test_who_goes_and_what_is_printed(town, action, cells, visit, cards):
    order = town.alter(action, 17, **cells)
    town.assign(order)
    forms = packet(timezone.now())
    assert any("Installer" in form.subject for form in forms) == visit
    assert [card.only for form in forms for card in form.cards] == ([cards] if cards else [])
    steps = Order.objects.get().assignment["steps"]
    town.post(order, *steps[:-1])
    assert queues()[-1]["queue"] == ("Installer" if visit else "Switchman")
    town.complete(order)
    assert work(order) == (visit, cards)


def test_a_rehoming_prints_its_number_card_alone_unless_cards_are_asked_for(admin, town):
    order = town.alter("move", 17, **REHOMING)
    town.assign(order)
    text = " ".join(pdf_pages(admin.get(f"/print/order/?id={order.pk}").content))
    assert "No installer is sent" in text and "Take-down at TWN.MA" in text
    assert "THIS IS CIVIL AIR RAID" in text and "GP-251" not in text
    assert cards_for(Station.objects.filter(number=17))[0].only == ()


def test_a_correction_of_order_or_station_is_followed(town):
    order = town.alter("move", 17, **REHOMING)
    town.assign(order)
    town.edit(order.station, address="1 The Quay")
    assert work(order) == (False, (253,))
    town.edit(order, address="2 Quay")
    assert work(order) == (True, ALL)
    town.edit(order.station, address="2 Quay")
    assert work(order) == (False, (253,))


def test_a_move_keeps_its_position_only_at_the_address_that_it_states(town):
    order = town.alter("move", 17, **REHOMING)
    assert order.latitude == 47.5
    town.cancel(order)
    assert town.alter("move", 17, office="TWN.EA", loop_ohms=300).latitude is None
    assert "(clear)" in exports()["orders"]
    assert load({"orders.csv": exports()["orders"]}).changes == []
