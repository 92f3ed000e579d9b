"""What was said of an order stays true when the order is corrected."""

import pytest
from django.utils import timezone

from orders.printing import print_form
from orders.queries.orders import queues
from tests.helpers import SIREN, causes, pdf_pages, text_of


@pytest.fixture
def town(plant):
    plant.start().station(7, line=7, call_number="")
    return plant


def held(plant, order):
    assert plant.assign(order)[0]["status"] == "held"
    return order


def queues_of(order):
    return [each["queue"] for each in queues() if each["order"] == order.name]


def p102_of(order):
    return " ".join(
        pdf_pages(print_form(form="p102", subjects=[order.name], now=timezone.now()).pdf)
    )


def test_with_one_cause_corrected_an_order_stays_held_for_the_other_in_its_new_figures(town, admin):
    order = held(town, town.order(call_number="", loop_ohms=7777))
    assert queues_of(order) == ["Commercial", "Plant engineer"]
    town.edit(order, call_number="MA 5-0150", loop_ohms=6666)
    assert queues_of(order) == ["Plant engineer"]
    page = text_of(admin.get(order.get_absolute_url())).partition("History")[0]
    for text in (page, p102_of(order)):
        assert "6666" in text.replace(",", "")
        assert "7777" not in text.replace(",", "") and "RMKS is empty" not in text


def test_with_nothing_left_to_hold_it_an_order_goes_back_to_assignment(town):
    order = held(town, town.order(call_number="", loop_ohms=7777))
    town.edit(order, call_number="MA 5-0150", loop_ohms=300)
    assert queues_of(order) == ["Assignment"]
    assert not order.delays.filter(closed=None).exists()
    assert town.assign(order)[0]["status"] == "assigned"


def test_a_correction_that_brings_another_cause_is_reported_at_once(town):
    order = held(town, town.order(loop_ohms=7777))
    town.edit(order, call_number="", loop_ohms=300)
    assert queues_of(order) == ["Commercial"]


def test_a_correction_of_the_station_reaches_its_held_order(town):
    order = held(town, town.alter("change", "7", customer="College"))
    town.edit(order.station, call_number="MA 5-0150")
    assert queues_of(order) == ["Assignment"]


def test_an_order_that_the_simulation_refuses_stays_held_through_a_correction(town):
    town.edit(town.kind("offices").records().get(), positive_battery=False)
    order = town.order()
    assert causes(town.assign(order)[0]) == ["simulation"]
    town.edit(order, loop_ohms=300)
    assert queues_of(order) == ["Plant engineer"]


def test_the_notices_of_an_assigned_order_follow_its_corrections(plant):
    plant.start(unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    order = plant.order(**SIREN, access="")
    assert any("AC is empty" in each for each in plant.assign(order)[0]["notices"])
    plant.edit(order, access="Porter", siren_amps=9)
    (notice,) = plant.assign(order)[0]["notices"]
    assert notice.startswith("The siren draws 9 A")
