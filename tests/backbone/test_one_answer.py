"""Home, desk, map, station page and metrics agree on who is warned."""

import re

import pytest

from orders.desk.operations import troubles
from orders.operations.dryruns import dry_run
from records.models import Link, Network
from records.proof.subjects import Question
from records.store import saving
from records.store.ledger import Actor
from tests.helpers import BY, DIAL, pdf_pages, text_of


def gauge(client, name):
    text = client.get("/metrics").content.decode()
    return float(re.search(rf"^carw_{name}\S* (\S+)$", text, re.M)[1])


def lamp(client):
    return re.search(r'class="readiness ([\w-]*)"', client.get("/").content.decode())[1]


def is_green(client, station):
    return 'class="verdict pass"' in client.get(station.get_absolute_url()).content.decode()


def map_of(client):
    return client.get(f"/api/v1/networks/{Network.objects.get().pk}/map/").json()


def run_now():
    """`BY` has one time for all that it does, and these tests are about what came after what."""
    return dry_run(subject=Network.objects.get(), question=Question(), by=Actor("tester"))


def now(town, write, name, **arguments):
    return write(kind=town.kind(name), by=Actor("tester"), **arguments)


@pytest.mark.parametrize(
    ("fault", "subject", "unwarned"),
    [("open", "1", {1}), ("cut", "TWN.MA:TWN.EA", {2}), ("open", "4999", {1, 2})],
)
def test_all_count_the_same_stations_and_no_box(admin, town, fault, subject, unwarned):
    town.add_boxes()
    town.add("faults", fault="open", subject=str(town.box(11, 0)))
    town.add("faults", fault=fault, subject=subject)
    number, home, chart = len(unwarned), text_of(admin.get("/")), map_of(admin)
    assert f"No. A signal would be missed at {number} of 2 stations." in home
    assert "1 call box line of Town would fail a call" in home
    assert admin.get("/desk/").context["total"] == number
    assert sum(office["unwarned"] for office in chart["offices"]) == number
    assert sum(each["state"] == "unwarned" for each in chart["stations"]) == number
    assert (gauge(admin, "stations_unwarned"), gauge(admin, "boxes_failing")) == (number, 1)
    for station in (town.first, town.second):
        assert is_green(admin, station) == (station.number not in unwarned)


def test_nothing_is_green_of_stations_that_are_warned_but_not_as_ordered(admin, town):
    assert lamp(admin) == "yes"
    town.station(
        4998, **DIAL | {"item": "CARW BL CONT D ALT"}, office="TWN.EA", unit="", options=""
    )
    town.add("faults", fault="open", subject="4998")
    assert lamp(admin) == "in-doubt" and not is_green(admin, town.first)
    assert "2 stations of Town would be warned, but not as ordered" in text_of(admin.get("/"))
    assert (gauge(admin, "stations_unwarned"), gauge(admin, "stations_not_as_ordered")) == (0, 2)


def test_nothing_is_proved_while_a_dial_is_reported_in_trouble(admin, town):
    def answers():
        reports = (len(map_of(admin)["dial_reports"]), gauge(admin, "dial_reports"))
        return lamp(admin), is_green(admin, town.second), *reports

    trouble = troubles.report(station="4999", remarks="The dial sticks.", by=BY)
    assert answers() == ("in-doubt", False, 1, 1)
    assert "right now? Not proved." in text_of(admin.get("/"))
    at_the_desk = text_of(admin.get("/desk/"))
    assert "No warning is proved." in at_the_desk and "Nobody." not in at_the_desk
    printed = admin.get("/print/call-list/?of=Town")
    assert "No warning is proved" in " ".join(pdf_pages(printed.getvalue()))
    troubles.clear(trouble=trouble.pk, cause="no trouble found", work_done="Oiled it", by=BY)
    assert answers() == ("yes", True, 0, 0)


def test_a_station_that_no_rule_covers_is_not_green_on_its_page(admin, town):
    assert is_green(admin, town.second)
    town.edit(town.second.office, dc_volts=90)
    assert not is_green(admin, town.second)
    assert "90 V d-c" in text_of(admin.get(town.second.get_absolute_url()))


def test_a_box_is_green_only_if_its_calls_are_simulated_and_go_through(admin, town):
    town.add_boxes()
    boxes = [town.box(11, 0), town.box(12, 1), town.direct_box(13)]
    town.add("faults", fault="open", subject=str(boxes[1]))
    assert [is_green(admin, box) for box in boxes] == [True, False, False]
    assert "Its calls would fail" in text_of(admin.get(boxes[1].get_absolute_url()))


def test_a_failed_run_stands_at_home_only_while_what_it_found_does(admin, town):
    fault = town.add("faults", fault="open", subject="1")
    run_now()
    now(town, saving.edit, "stations", pk=town.second.pk, cells={"customer": "Library"})
    assert "New failure" in text_of(admin.get("/"))
    now(town, saving.remove, "faults", pk=fault.pk)
    home = text_of(admin.get("/"))
    assert "Yes." in home and "New failure" not in home and "Run it again" in home
    now(town, saving.add, "faults", rows=[{"fault": "open", "subject": "2"}])
    assert "New failure" not in text_of(admin.get("/"))  # the run knew nothing of this one


def test_a_failed_run_that_names_no_station_stands_until_the_plant_changes(admin, town):
    town.office("TWN.NO", unit=False, link_from="TWN.MA")
    link = town.edit(Link.objects.get(target__code="TWN.NO"), miles=16)
    run = run_now()
    assert (run.verdict, run.failed) == ("fail", 0) and "New failure" in text_of(admin.get("/"))
    now(town, saving.edit, "links", pk=link.pk, cells={"miles": 15})
    home = text_of(admin.get("/"))
    assert "New failure" not in home and "Run it again" in home
