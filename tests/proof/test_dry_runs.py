"""What a run says that it did not prove, where it is dialled from, and its times."""

from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from carw.tables.problems import Refusal
from orders.desk import queries as desk
from orders.desk.operations import troubles
from records.callboxes.calls import play_calls
from records.callboxes.models import Concentrator, Headquarters
from records.models import Network
from records.proof.models import DryRun
from records.proof.paper import tally
from records.store.ledger import Actor
from tests.helpers import SIREN, errors


def subjects(run):
    return sorted(each["subject"] for each in run["unchecked"])


def test_a_pass_lists_and_counts_what_it_did_not_prove(plant):
    plant.start(dial=False, ringing_ma=500, unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.terminal()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.station(4999, item="CARW BL CONT D", unit="", line="", options="", loop_ohms="")
    plant.station(1, line=1)
    plant.station(2, line=2, loop_ohms="")
    plant.station(3, line=3, loop_ohms="", makeup="900 ft 24 ga", estimated="yes")
    plant.station(4, line=4, terminal="T1")
    plant.station(5, item=SIREN["item"], line=1, options="")
    plant.station(6, line=1, office="TWN.EA")
    run = plant.dry_run()
    assert run["verdict"] == "pass"
    assert subjects(run) == [
        *(f"BL-{number:04d} TWN.MA" for number in (2, 3, 4, 5, 4999)),
        "TWN.EA",
        "TWN.EA:TWN.MA",
    ]
    assert tally(DryRun.objects.get()).endswith("7 unchecked.")


def test_full_records_leave_nothing_unchecked_until_a_cable_is_cut(plant):
    plant.start(ringing_ma=500).terminal()
    plant.station(1, line=1)
    assert plant.dry_run()["unchecked"] == []
    plant.add("faults", fault="cable-cut", subject="TWN.MA/7")
    assert subjects(plant.dry_run()) == ["BL-0001 TWN.MA", "BL-4999 TWN.MA"]


def test_a_concentrator_s_run_lists_its_own(town):
    town.add("headquarters", headquarters="HQ", service="fire")
    town.concentrator("C", fire_headquarters="HQ")
    town.add("boxes", box=1, concentrator="C")
    town.add("boxes", box=2, concentrator="C", loop_ohms=300)
    town.add("boxes", box=3, headquarters="HQ", office="TWN.MA", loop_ohms=300)
    assert subjects(town.dry_run("C")) == ["Box 0001 C", "Box 0003 HQ", "C"]


def test_a_number_that_earlier_records_have_doubled_fails_the_run(town):
    for name in ("North", "South"):
        town.add("headquarters", headquarters=name, service="fire")
        town.concentrator(name[0], fire_headquarters=name)
        town.add("boxes", box=1024, concentrator=name[0], loop_ohms=300)
    assert errors(town.dry_run("N")) == []
    Concentrator.objects.update(fire_headquarters=Headquarters.objects.get(name="North"))
    assert errors(town.dry_run("N")) == [("doubled_number", "Box 1024 N")]


@pytest.fixture
def two_areas(town):
    """Each area has a dial 4999; that of TWN.EA is over its limit."""
    town.office("TWN.EA", link_from="TWN.MA", numbering_area="East")
    dial = {"item": "CARW BL CONT D ALT", "unit": "", "line": "", "options": ""}
    town.station(4999, office="TWN.EA", loop_ohms=1900, **dial)
    town.station(1, line=1)
    return town


@pytest.mark.parametrize(
    "text", ["BL-4999 TWN.EA", "BL-4999, TWN. EA.", "bl 4999 twn ea", "twn.ea"]
)
def test_a_dial_named_with_its_office_is_that_office_s(two_areas, text):
    assert errors(two_areas.dry_run(origin=text)) == [("over_limit", "BL-4999 TWN.EA")]


@pytest.mark.parametrize(
    ("text", "why"), [("4999", "Add the office"), ("BL-4999 TWN.NO", "no working dial")]
)
def test_a_dial_that_cannot_be_told_is_refused(two_areas, text, why):
    with pytest.raises(Refusal, match=why):
        two_areas.dry_run(origin=text)


@pytest.mark.parametrize(("day", "hours"), [(date(2020, 11, 1), 25), (date(2020, 3, 8), 23)])
def test_a_day_on_which_the_clocks_change_has_its_true_length(town, day, hours):
    network = town.edit(Network.objects.get(), time_zone="America/Los_Angeles")
    town.station(1, line=1)
    by = Actor("desk", datetime(2020, 1, 1, tzinfo=UTC))
    trouble = troubles.report(station="1", remarks="Dead", by=by)
    troubles.confirm(troubles=[trouble.pk], fault="open:1", by=by)
    summary = desk.summary(network, day, day, datetime(2021, 1, 1, tzinfo=UTC))
    assert summary["station_hours_without_warning"] == hours


def test_a_ticket_has_the_time_that_the_clock_then_shows(town):
    town.edit(Network.objects.get(), time_zone="America/Los_Angeles")
    concentrator = town.concentrator("C")
    town.add("boxes", box=1024, concentrator="C", loop_ohms=300)
    start = datetime(2020, 3, 8, 1, 59, tzinfo=ZoneInfo("America/Los_Angeles"))
    (call,) = play_calls(concentrator, "1024@120", {}, start)["calls"]
    assert call["tickets"][0].endswith(" 0301")
