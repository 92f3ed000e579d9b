"""Stations that are assigned to plant on order, and wait for it."""

import pytest
from django.utils import timezone

from carw.practice.items import ALTERNATE_DIAL
from carw.tables.problems import Conflict
from orders.plant.operations import cancel_plant_order
from orders.printing import print_form, print_station_cards
from orders.queries.orders import queues
from records.models import Circuit, Office, Unit
from records.queries.trace import traces_of
from tests.helpers import DIAL, pdf_pages, received, text_of
from tests.orders.test_plant_orders import build, fresh, named_by, order
from tests.web.pages import send


@pytest.fixture
def town(plant):
    """TWN.EA has a link and no unit."""
    plant.start().office("TWN.EA", unit=False, link_from="TWN.MA")
    plant.station(1, line=1)
    return plant


def a_unit(town, **unit):
    cells = {"office": "TWN.EA", "unit": "1", "type": 200, "lines": 50} | unit
    return order(town, "unit", **cells), town.order(office="TWN.EA")


def more_lines(town):
    return order(town, "unit", unit="1", lines=150), town.order(unit="1", line=120)


def a_supply(town):
    town.edit(Office.objects.get(code="TWN.MA"), ac_volts=65, earth_volts=10)
    return order(town, "supply", ac_volts=90, earth_volts=0), town.order(loop_ohms=1700)


def more_pairs(town):
    town.terminal(last_pair=1)
    town.station(2, line=2, terminal="T1", pairs=1)
    return order(town, "terminal", terminal="T1", last_pair=5), town.order(terminal="T1")


def heavier_cable(town):
    town.terminal(makeup="20 mi 26 ga")
    return order(town, "terminal", terminal="T1", makeup="1 mi 19 ga"), town.order(terminal="T1")


def a_repaired_pair(town):
    town.terminal(last_pair=1)
    town.add("pairs", office="TWN.MA", cable="7", pair=1, defective="yes")
    return order(town, "pair", cable="7", pair=1, defective="no"), town.order(terminal="T1")


def a_link(town):
    town.office("TWN.UP")
    link = town.circuit_order("add", "TWN.MA", "TWN.UP", type="two-way", ohms=500, miles=3)
    return link, town.order(office="TWN.UP")


NEEDS = [a_unit, more_lines, a_supply, more_pairs, heavier_cable, a_repaired_pair, a_link]


def waiting(town, need, **cells):
    plant, service = need(town, **cells)
    (result,) = town.assign(service)
    assert (result["status"], result["waits_for"]) == ("assigned", [plant.name]), result["p102"]
    return plant, fresh(service)


@pytest.mark.parametrize("need", NEEDS)
def test_a_station_waits_and_its_completion_builds_the_plant_first(town, need):
    plant, service = waiting(town, need)
    assert service.station_name not in received(town.dry_run())
    assert received(town.dry_run(pending=True))[service.station_name] == [1, 2, 3, 4]
    (done,) = town.complete(service)
    assert done["status"] == fresh(plant).status == "completed"
    assert done["notices"][0].startswith(plant.name) and "completed first" in done["notices"][0]
    run = town.dry_run()
    assert (run["verdict"], received(run)[service.station_name]) == ("pass", [1, 2, 3, 4])


@pytest.mark.parametrize("need", NEEDS)
def test_cancelling_what_it_waits_for_names_it(town, admin, need):
    plant, service = waiting(town, need)
    notices = []
    blocked = named_by(lambda by: notices.extend(cancel_plant_order(order=plant, by=by)))
    assert notices[0].startswith(f"{service} waited for {plant}")
    if need is not a_link:  # a station test needs no link
        assert blocked == [service.name]
        assert town.complete(service)[0]["status"] == "assigned"
    for record in (service, service.station, service.office):
        assert admin.get(record.get_absolute_url()).status_code == 200
    assert admin.get(f"/print/order/?id={service.pk}").status_code == 200


@pytest.mark.parametrize("need", NEEDS)
def test_it_waits_no_longer_once_that_is_built(town, need):
    plant, service = waiting(town, need)
    build(plant)
    assert (fresh(service).waits_for, fresh(service).blocked) == ([], "")
    town.post(service, *service.assignment["steps"])
    assert town.dry_run()["verdict"] == "pass"


def test_a_dial_waits_for_a_pair_to_be_cleared_of_its_taps(town):
    def a_cleared_pair(town):
        town.terminal(last_pair=1, bridged="yes")
        clearing = order(town, "pair", cable="7", pair=1, cleared_for="T1")
        return clearing, town.order(**DIAL | {"item": ALTERNATE_DIAL}, terminal="T1")

    plant, service = waiting(town, a_cleared_pair)
    assert town.complete(service)[0]["status"] == fresh(plant).status == "completed"


def test_a_unit_that_is_added_by_hand_seats_it(town):
    plant, service = waiting(town, a_unit)
    with pytest.raises(Conflict, match=f"waits for {plant}"):
        town.post(service, "jumper")
    unit = town.unit(office="TWN.EA", lines=50)
    assert Circuit.objects.get(station=service.station).line.unit == unit
    assert fresh(service).waits_for == [] and fresh(plant).blocked
    assert town.complete(service)[0]["status"] == "completed"
    assert Unit.objects.filter(office__code="TWN.EA").count() == 1


def test_pages_and_queues_say_what_it_waits_for(town, admin):
    plant, service = waiting(town, a_unit)
    url = service.get_absolute_url()
    page = admin.get(url).text
    assert plant.get_absolute_url() in page and f"{url}steps/" not in page
    assert url in admin.get(plant.get_absolute_url()).text
    assert "Waits for" in admin.get("/queues/").text
    assert {row["order"]: row["waits_for"] for row in queues()}[service.name] == [plant.name]
    assert "not built yet" in text_of(admin.get(service.station.get_absolute_url()))
    assert f"first completes {plant}" in text_of(admin.get(f"{url}complete/"))
    assert "was completed first" in text_of(send(admin, f"{url}complete/", initials="AB"))


@pytest.mark.parametrize("unit", [{}, {"type": 5, "lines": 5}])
def test_its_paper_is_as_it_will_be_once_the_unit_is_there(town, admin, unit):
    plant, service = waiting(town, a_unit, **unit)
    now = timezone.now()

    def paper():
        (trace,) = traces_of([fresh(service.station)])
        frame = print_form(form="order", ids=[service.pk], copies=["frame"], now=now)
        jumper = pdf_pages(frame.pdf)[0].partition("Colour")[2]
        cards = print_station_cards(ids=[service.station_id])[0]
        return trace.limit_ohms, trace.stages[1:], jumper, pdf_pages(cards.pdf)

    before = paper()
    for form, record in [("line-card", service.station), ("packet", service.office)]:
        assert admin.get(f"/print/{form}/", {"id": record.pk}).status_code == 200
    copies = pdf_pages(print_form(form="order", ids=[service.pk], now=now).pdf)
    assert f"It waits for {plant}" in copies[0]
    build(plant)
    assert paper() == before


def test_the_books_of_its_office_print_while_it_waits_for_more_lines(town):
    _, service = waiting(town, more_lines)
    for form in ("e4052", "record-book", "bay"):
        assert print_form(form=form, ids=[service.office_id], now=timezone.now()).pages
