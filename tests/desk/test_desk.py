"""The toll control desk.

TWN.MA ⇄ TWN.EA ⇄ TWN.FA        the dial is at TWN.MA; a standby link joins TWN.MA and TWN.FA
"""

from datetime import UTC, date, datetime, timedelta

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.desk import diagnoses
from orders.desk import queries as desk
from orders.desk.models import LogEntry, Trouble
from orders.desk.operations import authorizations, troubles
from orders.desk.operations.log import add_entry
from records.models import Network, Office
from records.proof.models import Fault
from records.store import saving
from records.store.ledger import Actor
from tests.helpers import BY, errors

SILENT = dict.fromkeys("1234", "nothing")
SOUND = {signal: signal for signal in "1234"}


@pytest.fixture
def town(plant):
    plant.start()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.office("TWN.FA", link_from="TWN.EA")
    plant.add("links", **{"from": "TWN.MA", "to": "TWN.FA", "type": "two-way", "standby": "yes"})
    plant.terminal()
    for number, office in enumerate(["TWN.MA"] * 4 + ["TWN.EA"] * 2 + ["TWN.FA"] * 2, 1):
        cable = {"terminal": "T1", "pairs": number} if number <= 2 else {}
        plant.station(number, office=office, line=number, call_number=f"5-010{number}", **cable)
    plant.network = Network.objects.get()
    return plant


def phones(town):
    return sorted(each["call_number"][-1] for each in desk.call_list(town.network)[1])


def test_a_confirmed_trouble_counts_until_it_is_cleared(town):
    trouble = troubles.report(station="bl 3", seen={"1": "3"}, by=BY)
    assert [str(suspect.fault) for suspect in diagnoses.suggestions(trouble).suspects] == [
        "reversed:BL-0003 TWN.MA"
    ]
    assert errors(town.dry_run()) == [("failed_in_field", "BL-0003 TWN.MA")]
    assert phones(town) == ["3"]
    troubles.confirm(troubles=[trouble.pk], fault="reversed:3", by=BY)
    assert (errors(town.dry_run()), phones(town)) == ([("wrong_lamp", "BL-0003 TWN.MA")], ["3"])
    with pytest.raises(Conflict, match="still needed"):
        saving.remove(kind=town.kind("faults"), pk=Fault.objects.get().pk, by=BY)
    troubles.dispatch(trouble=trouble.pk, to="Crew 4", by=BY)
    with pytest.raises(Conflict):
        troubles.report_back(trouble=trouble.pk, by=BY)
    troubles.clear(trouble=trouble.pk, cause="cable pair", by=BY)
    troubles.report_back(trouble=trouble.pk, by=BY)
    assert (errors(town.dry_run()), phones(town), LogEntry.objects.count()) == ([], [], 5)
    assert troubles.report(station="3", remarks="Again", by=BY).repeat_of == trouble
    assert (
        troubles.report(
            station="3", remarks="Later", by=Actor("x", BY.at + timedelta(31))
        ).repeat_of
        is None
    )


def test_an_assigned_order_on_a_cut_cable_fails_the_pending_run(town):
    town.add("faults", fault="cable-cut", subject="TWN.MA/7")
    town.assign(town.order(station=9, terminal="T1"), town.alter("move", 1, loop_ohms=300))
    (finding,) = (f for f in town.dry_run(pending=True)["findings"] if f["severity"] == "error")
    assert sorted(finding["stations"]) == ["BL-0002 TWN.MA", "BL-0009 TWN.MA"]


@pytest.mark.parametrize(
    ("stations", "cause"),
    [("12", "cable-cut:TWN.MA/7"), ("57", "cut:TWN.EA:TWN.MA"), ("35", None)],
)
def test_reports_with_one_likely_cause_are_grouped(town, stations, cause):
    if not cause:
        troubles.routine_test(station="4", seen=SOUND, by=BY)  # so the dial and TWN.MA are in order
    reports = [troubles.report(station=number, seen=SILENT, by=BY).pk for number in stations]
    groups = diagnoses.likely_groups(town.network)
    assert [(str(s.fault), sorted(t.pk for t in each)) for s, each in groups] == (
        [(cause, reports)] if cause else []
    )
    if cause:
        troubles.confirm(troubles=reports, fault=cause, by=BY)
        assert set(stations) <= set(phones(town))
        assert len(errors(town.dry_run())) == 1
        troubles.clear(trouble=reports[0], cause="backbone", by=BY)
        assert (set(Trouble.objects.values_list("state", flat=True)), phones(town)) == (
            {"cleared"},
            [],
        )


def test_patching_the_standby_restores_the_stations_beyond_a_cut(town):
    def in_force(work, subject):
        asked = authorizations.request(work=work, subject=subject, reason="Splice", by=BY)
        with pytest.raises(Conflict):
            authorizations.begin(authorization=asked.pk, by=BY)
        authorizations.decide(authorization=asked.pk, granted=True, by=BY)
        authorizations.begin(authorization=asked.pk, by=BY)
        return asked

    cut = in_force("link", "TWN.MA:TWN.EA")
    assert [name[6] for name in cut.lost] == phones(town) == list("5678")
    assert "patch standby link TWN.FA:TWN.MA" in town.dry_run()["findings"][0]["cure"]
    patch = in_force("patch", "TWN.MA:TWN.FA")
    assert (errors(town.dry_run()), phones(town)) == ([], [])
    for work in (cut, patch):
        authorizations.restore(authorization=work.pk, by=BY)
    assert in_force("rco", "TWN.EA/1").lost == ["BL-0005 TWN.EA", "BL-0006 TWN.EA"]
    assert errors(town.dry_run()) == [("signal_missed", "TWN.EA")]
    with pytest.raises(Refusal, match="not a standby"):
        in_force("patch", "TWN.MA:TWN.EA")


def test_routine_tests_go_least_recently_tested_first(town):
    assert troubles.routine_test(station="1", seen=SOUND, by=BY).trouble is None
    failed = troubles.routine_test(
        station="2", seen=SOUND | {"1": "nothing"}, by=Actor("x", BY.at - timedelta(9))
    )
    assert [station.number for station in desk.calling_list(Office.objects.get(code="TWN.MA"))] == [
        3,
        4,
        2,
        1,
    ]
    assert str(diagnoses.suggestions(failed.trouble).suspects[0].fault) == "strap:BL-0002 TWN.MA=Q"


def test_the_log_is_by_local_day_and_is_only_added_to(town):
    network = town.edit(town.network, time_zone="America/Los_Angeles")
    late = Actor("night", datetime(1959, 12, 2, 7, 30, tzinfo=UTC))  # 23:30 on the 1st
    entry = add_entry(network=network, text="Fuse replaced", by=late)
    add_entry(network=network, text="It was fuse 2", corrects=entry.pk, by=late)
    assert [len(desk.log_of(network, date(1959, 12, day))) for day in (1, 2)] == [2, 0]
    for attempt in (
        entry.save,
        entry.delete,
        LogEntry.objects.all().delete,
        lambda: LogEntry.objects.update(text=""),
    ):
        with pytest.raises(TypeError, match="only ever added to"):
            attempt()


def test_the_summary(town):
    def at(hour):
        return Actor("desk", datetime(2020, 1, 1, tzinfo=UTC) + timedelta(hours=hour))

    for station, fault, cause, start, end in (
        ("7", "cut:TWN.EA:TWN.FA", "backbone", 1, 4),
        ("1", "open:1", "cable pair", 23, 25),
    ):
        trouble = troubles.report(station=station, seen=SILENT, by=at(start)).pk
        troubles.confirm(troubles=[trouble], fault=fault, by=at(start))
        troubles.clear(trouble=trouble, cause=cause, by=at(end))
    day, next_day = date(2020, 1, 1), date(2020, 1, 2)
    assert desk.summary(town.network, day, day, BY.at)["station_hours_without_warning"] == 2 * 3 + 1
    both = desk.summary(town.network, day, next_day, BY.at)
    assert (
        both["by_cause"],
        both["median_hours_to_clear"],
        both["station_hours_without_warning"],
    ) == ({"backbone": 1, "cable pair": 1}, 2.5, 8)
