"""A fault follows its part through renames and corrections, and ends when that is taken out."""

import pytest

from carw.tables.problems import Refusal
from orders.desk.models import Authorization, LogEntry
from orders.desk.operations import authorizations, troubles
from records.models import Office, Unit
from records.proof.models import Fault
from tests.helpers import BY, errors, exports, load


def test_a_station_s_fault_follows_a_new_number_and_a_renamed_office(town):
    station = town.station(1, line=1)
    town.add("faults", fault="open", subject="1")
    town.edit(station, station=2)
    town.station(1, line=2)
    town.edit(Office.objects.get(), office="TWN.NO")
    assert errors(town.dry_run()) == [("signal_missed", "BL-0002 TWN.NO")]


def test_a_link_s_fault_follows_it_when_its_ends_are_corrected(town):
    town.office("TWN.EA")
    town.station(1, office="TWN.EA", line=1)
    link = town.add("links", **{"from": "TWN.EA", "to": "TWN.MA", "type": "one-way"})
    town.add("faults", fault="cut", subject="TWN.EA:TWN.MA")
    town.edit(link, **{"from": "TWN.MA", "to": "TWN.EA"})
    assert town.dry_run()["findings"][0]["cause"] == "cut_link"
    assert load({"faults.csv": exports()["faults"]}).counts["faults"]["unchanged"] == 1


@pytest.fixture
def dead_trunk(town):
    town.add("headquarters", headquarters="North", service="fire")
    town.add("headquarters", headquarters="South", service="fire")
    cells = {"line_groups": 2, "fire_trunks": 3, "fire_headquarters": "North", "test_number": 9001}
    concentrator = town.concentrator("C", **cells)
    town.add("boxes", box=1024, concentrator="C", line=0, loop_ohms=300)
    return concentrator


@pytest.mark.parametrize("value", ["fire 2", "North trunk 2"])
def test_a_trunk_s_fault_stays_on_that_trunk(town, dead_trunk, value):
    town.add("faults", fault="trunk", subject="C", value=value)
    town.edit(dead_trunk.fire_headquarters, headquarters="Zenith")
    group = {"first_group": 1, "last_group": 1, "fire_trunks": 3, "test_number": 9002}
    town.add("trunk_groups", concentrator="C", fire_headquarters="South", **group)
    assert errors(town.dry_run("C")) == [("trunk_fault", "Zenith trunk 2")]


def test_a_fault_ends_with_its_trunk_and_clears_its_report(town, dead_trunk):
    trouble = troubles.report(station="Box 1024", remarks="Slow", by=BY)
    troubles.confirm(troubles=[trouble.pk], fault="trunk:C=fire 2", by=BY)
    town.edit(dead_trunk, fire_trunks=2)
    trouble.refresh_from_db()
    assert (trouble.state, trouble.cause, Fault.objects.count()) == ("cleared", "plant changed", 0)
    (ended,) = LogEntry.objects.filter(kind="fault", text__contains="has ended")
    assert "fire 2" in ended.text
    assert town.dry_run("C")["verdict"] == "pass"


def test_a_timing_fault_ends_with_its_siren_circuit(town):
    town.add("faults", fault="timing", subject="TWN.MA/1", value="4/4")
    town.edit(Unit.objects.get(), siren_lines=0)
    entered, ended = LogEntry.objects.values_list("text", flat=True)
    assert not Fault.objects.exists()
    assert "is entered" in entered and "no siren control circuit" in ended


def test_work_that_is_granted_follows_its_unit_through_renames(town):
    town.station(1, line=1)
    work = authorizations.request(work="unit", subject="TWN.MA/1", reason="Paint", by=BY)
    authorizations.decide(authorization=work.pk, granted=True, by=BY)
    town.edit(Unit.objects.get(), unit="East")
    town.unit()  # another takes its old name
    town.edit(Office.objects.get(), office="TWN.NO")
    authorizations.begin(authorization=work.pk, by=BY)
    work = Authorization.objects.get()
    assert (work.subject, work.lost) == ("TWN.NO/East", ["BL-0001 TWN.NO"])


@pytest.mark.parametrize("kind", ["open", "leak"])
def test_a_direct_line_takes_no_fault(town, kind):
    town.add("headquarters", headquarters="HQ", service="fire")
    town.add("boxes", box=1024, headquarters="HQ", office="TWN.MA")
    with pytest.raises(Refusal, match="direct line, which is not simulated"):
        town.add("faults", fault=kind, subject="Box 1024")
