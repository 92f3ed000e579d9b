"""A fault lies on a part of the plant, and stays there until somebody ends it."""

import pytest

from carw.tables.problems import Conflict, Refusal
from orders.desk.models import LogEntry
from orders.desk.operations import troubles
from records.models import Cable, Link, Office, Pair, Station, Unit
from records.proof.models import Fault
from records.store import saving
from records.store.ledger import Actor
from records.store.trial import Trial
from tests.helpers import BY, SIREN, causes, errors, exports, load, received
from tests.proof.machine.reading import empty_home

FIRST, SECOND = "BL-0001 TWN.MA", "BL-0002 TWN.MA"
SILENT = dict.fromkeys("1234", "nothing")


def standing():
    return [str(fault) for fault in Fault.objects.all()]


def disconnect(town, number):
    town.carry_out(town.alter("disconnect", number))


def assert_the_export_loads():
    files, before = {f"{name}.csv": text for name, text in exports().items()}, standing()
    assert load(files).counts["faults"]["unchanged"] == len(before)
    with empty_home():
        assert load({name: text for name, text in files.items() if "order" not in name}).written
        assert standing() == before


@pytest.fixture
def cabled(town):
    town.terminal(last_pair=3)
    town.station(1, line=1, terminal="T1", pairs=1)
    return town


@pytest.mark.parametrize("kind", ["open", "short", "ground", "reversed"])
def test_a_faulty_pair_outlasts_its_station_and_is_not_given_out(cabled, kind):
    cabled.add("faults", fault=kind, subject=FIRST)
    disconnect(cabled, 1)
    assert Fault.objects.get().subject == "TWN.MA/7 pair 1"
    assert cabled.assigned(terminal="T1")["pairs"] == [2]
    assert_the_export_loads()


def test_a_station_that_is_taken_in_on_a_faulty_pair_suffers_from_it(cabled):
    cabled.add("faults", fault="open", subject="TWN.MA/7 pair 2")
    assert cabled.dry_run()["verdict"] == "pass"
    cabled.station(2, line=2, terminal="T1", pairs=2)
    assert errors(cabled.dry_run()) == [("signal_missed", SECOND)]
    assert Fault.objects.get().subject == SECOND


def test_a_rewired_station_leaves_the_fault_on_its_old_pair(cabled):
    cabled.add("faults", fault="open", subject=FIRST)
    cabled.edit(Station.objects.get(number=1), pairs=2)
    assert (errors(cabled.dry_run()), standing()) == ([], ["TWN.MA/7 pair 1: pair open"])


def test_a_change_order_takes_a_station_off_a_faulty_pair_and_its_trouble_stays_open(cabled):
    trouble = troubles.report(station=FIRST, seen=SILENT, by=BY)
    troubles.confirm(troubles=[trouble.pk], fault="open:1", by=BY)
    order = cabled.alter("change", 1)
    assert cabled.assign(order)[0]["pairs"] == [2]
    assert errors(cabled.dry_run(pending=True)) == []
    cabled.complete(order)
    trouble.refresh_from_db()
    assert (errors(cabled.dry_run()), trouble.state) == ([], "tested")
    assert standing() == ["TWN.MA/7 pair 1: pair open"]
    troubles.clear(trouble=trouble.pk, cause="cable pair", by=BY)
    assert standing() == []


def test_with_no_sound_pair_to_spare_an_order_waits_for_the_repair(town):
    town.terminal(last_pair=1)
    town.station(1, line=1, terminal="T1", pairs=1)
    town.add("faults", fault="open", subject=FIRST)
    order = town.alter("change", 1, customer="Clinic")
    assert town.assign(order)[0]["pairs"] == [1]
    assert "to be cleared first" in town.complete()[0]["test"][-1]
    town.cancel(order)
    disconnect(town, 1)
    held = town.assigned(terminal="T1")
    assert causes(held) == ["no_pairs"] and "fault stands on pair 1" in held["p102"][0]["message"]


def test_a_fault_on_an_unrecorded_pair_holds_orders_at_its_terminal_until_it_is_named(town):
    town.terminal(last_pair=3)
    town.station(1, line=1, terminal="T1")
    fault = town.add("faults", fault="open", subject=FIRST)
    disconnect(town, 1)
    assert standing() == ["TWN.MA former loop of BL-0001 at terminal T1: pair open"]
    assert_the_export_loads()
    order = town.order(terminal="T1")
    assert causes(town.assign(order)[0]) == ["no_pairs"]
    town.edit(fault, subject="TWN.MA/7 pair 1")
    assert town.assign(order)[0]["pairs"] == [2]


def test_a_move_leaves_an_unrecorded_loop_behind_and_the_run_says_so(town):
    town.station(1, line=1)
    town.add("faults", fault="open", subject=FIRST)
    moved = town.carry_out(town.alter("move", 1, loop_ohms=300))
    assert any("no record names" in notice for notice in moved["notices"])
    run = town.dry_run()
    assert (errors(run), standing()) == ([], ["TWN.MA former loop of BL-0001: pair open"])
    assert any("may be in use again" in each["reason"] for each in run["unchecked"])


def test_one_number_can_leave_two_faulty_loops_behind(town):
    town.station(1, line=1)
    for _ in range(2):
        town.add("faults", fault="open", subject=FIRST)
        town.carry_out(town.alter("move", 1, loop_ohms=300))
    assert Fault.objects.count() == 2
    assert_the_export_loads()


def test_a_loop_s_fault_goes_onto_its_pair_when_that_comes_to_be_recorded(town):
    town.terminal()
    station = town.station(1, line=1)
    town.add("faults", fault="loop", subject=FIRST, value=2500)
    town.add("faults", fault="loop", subject="TWN.MA/7 pair 4", value=900)
    town.edit(station, terminal="T1", pairs=4)
    assert errors(town.dry_run()) == [("over_limit", FIRST)]
    assert [(each.pairs, each.value) for each in Fault.objects.all()] == [([4], "2500")]


def test_a_wrong_strap_stays_on_its_line_circuit(town):
    town.station(1, line=1)
    town.add("faults", fault="strap", subject=FIRST, value="N")
    town.carry_out(town.alter("change", 1, line=60))
    assert errors(town.dry_run()) == []
    assert standing() == ["TWN.MA/1 BL line 1: wrong or missing strap (N)"]
    assert town.assigned()["line"] == 3  # odd is the lighter side, and line 1 is passed over
    assert_the_export_loads()
    town.station(5, line=1)
    assert received(town.dry_run())["BL-0005 TWN.MA"] == [1, 3, 4]


def test_a_misplaced_jumper_goes_on_loading_its_line_when_its_station_has_gone(town):
    # At 75 V and 5 V of earth potential the limit is 1300 Ω, and 400 Ω with a second set.
    town.station(1, line=1, loop_ohms=100)
    town.station(2, line=2, loop_ohms=1200)
    town.add("faults", fault="jumper", subject=FIRST, value=2)
    disconnect(town, 1)
    assert errors(town.dry_run()) == [("over_limit", SECOND)]
    assert_the_export_loads()


def test_a_box_s_faults_stay_on_its_line_and_pair(cabled):
    cabled.concentrator("C", test_number=9001)
    cabled.add("boxes", box=1024, concentrator="C", line=0, terminal="T1", pairs=2)
    cabled.add("faults", fault="cross-connection", subject="Box 1024", value=1025)
    cabled.add("faults", fault="leak", subject="Box 1024")
    saving.remove(kind=cabled.kind("boxes"), pk=Station.objects.get(number=1024).pk, by=BY)
    assert [each.subject for each in Fault.objects.all()] == ["C line 0", "TWN.MA/7 pair 2"]
    cabled.station(2, line=2, terminal="T1", pairs=2)  # a leak cannot be simulated for a set
    assert errors(cabled.dry_run()) == [("defective_plant", SECOND)]
    assert_the_export_loads()


def test_a_link_on_a_faulty_pair_carries_nothing(cabled):
    cabled.office("TWN.EA")
    cabled.station(2, office="TWN.EA", line=1)
    cabled.add("faults", fault="open", subject="TWN.MA/7 pair 3")
    ends = {"from": "TWN.MA", "to": "TWN.EA"}
    cabled.add("links", **ends, type="two-way", pairs="TWN.MA cable 7 pair 3")
    assert errors(cabled.dry_run()) == [("unreachable", "TWN.EA")]


@pytest.mark.parametrize(
    ("model", "fault", "subject"),
    [
        (Link, "cut", "TWN.EA:TWN.MA"),
        (Unit, "rco", "TWN.EA/1"),
        (Unit, "strap", "TWN.EA/1 BL line 4"),
        (Cable, "open", "TWN.EA/9 pair 4"),
    ],
)
def test_a_fault_ends_with_its_very_part_and_the_write_says_so(town, model, fault, subject):
    town.office("TWN.EA", link_from="TWN.MA")
    town.add("cables", office="TWN.EA", cable="9")
    town.add("faults", fault=fault, subject=subject, value="Q" if fault == "strap" else "")
    told, by = standing(), Actor("clerk", trial=Trial())
    part = model.objects.order_by("pk").last()
    saving.remove(kind=town.kind(part.section), pk=part.pk, by=by)
    assert (standing(), by.trial.impact.as_json()["ended"]) == ([], told)
    entered, ended = LogEntry.objects.values_list("text", flat=True)
    assert "is entered" in entered and "has ended" in ended


def test_a_smaller_unit_takes_its_lines_faults_with_it_but_no_line_that_a_jumper_runs_to(town):
    town.station(1, line=1)
    town.add("faults", fault="strap", subject="TWN.MA/1 BL line 70", value="V")
    jumper = town.add("faults", fault="jumper", subject=FIRST, value=60)
    with pytest.raises(Refusal, match="runs to line 60"):
        town.edit(Unit.objects.get(), lines=50)
    town.remove(jumper)
    town.edit(Unit.objects.get(), lines=50)
    assert standing() == []


@pytest.mark.parametrize(
    ("fault", "lamps", "cause"),
    [
        ("tube:1=3", [1, 2, 4], "dead_tube"),
        ("ringer:1", [1, 2, 3, 4], "open_ringer"),
        ("no-ground:1", [], "no_ground"),
    ],
)
def test_a_set_can_be_at_fault(town, fault, lamps, cause):
    town.station(1, line=1)
    run = town.dry_run(faults=[fault])
    assert (received(run), errors(run)) == ({FIRST: lamps}, [("signal_missed", FIRST)])
    assert run["findings"][0]["cause"] == cause


def test_a_set_s_faults_go_with_it_on_a_move_and_end_when_it_is_taken_out(town):
    town.office("TWN.EA", link_from="TWN.MA")
    town.station(1, line=1)
    town.add("faults", fault="tube", subject=FIRST, value=3)
    town.add("faults", fault="tube", subject=FIRST, value=4)
    move = town.alter("move", 1, office="TWN.EA", loop_ohms=300)
    town.assign(move)
    assert received(town.dry_run(pending=True)) == {"BL-0001 TWN.EA": [1, 2]}
    assert town.complete(move)[0]["status"] == "assigned"
    town.cancel(move)
    town.assign(town.alter("disconnect", 1))
    assert len(town.complete()[0]["impact"]["ended"]) == 2 and standing() == []


@pytest.mark.parametrize(
    ("terms", "fault", "value"),
    [
        ({"item": "CARW B REC"}, "tube", 3),
        ({}, "tube", 5),
        (SIREN | {"options": ""}, "ringer", ""),
        ({"item": "CARW B REC"}, "no-ground", ""),
    ],
)
def test_a_set_has_no_fault_in_a_part_that_it_lacks(town, terms, fault, value):
    town.station(1, line=1, **terms)
    with pytest.raises(Refusal):
        town.add("faults", fault=fault, subject=FIRST, value=value)


@pytest.mark.parametrize(
    ("office", "station", "fault", "value", "code"),
    [
        ({"ac_volts": 55}, {}, "ac-volts", 72, "over_limit"),
        ({"ac_volts": 95}, {}, "ac-volts", 72, "over_limit"),
        ({"dc_volts": 40}, {}, "dc-volts", 46, "signal_missed"),
        ({"ringing_ma": 5}, {}, "supply", 100, "ringing_overload"),
        ({}, {"loop_ohms": 4000}, "loop", 900, "over_limit"),
        ({}, {"options": "Q"}, "strap", "N Q", "signal_missed"),
        ({}, {"item": "CARW BL REC (Restrict 1)"}, "strap", "Q", "restricted_signal_received"),
        ({}, {"jumper": "off"}, "jumper", 2, "signal_missed"),
        ({}, {"jumper": 2}, "jumper", 1, "signal_missed"),
    ],
)
def test_a_fault_s_figure_never_hides_a_worse_record(town, office, station, fault, value, code):
    town.edit(Office.objects.get(), **office)
    town.station(1, line=1, **station)
    town.add("faults", fault=fault, subject="TWN.MA" if office else FIRST, value=value)
    assert [found for found, _ in errors(town.dry_run())] == [code]


def test_a_fault_s_timing_never_hides_a_wrong_one_on_record(town):
    town.edit(Unit.objects.get(), siren_on=4, siren_off=4)
    town.station(1, line=1, options="", **SIREN)  # ordered 6 on, 4 off
    town.add("faults", fault="timing", subject="TWN.MA/1", value="6/4")
    assert errors(town.dry_run()) == [("siren_timing", FIRST)]


def test_an_added_pulse_does_not_make_up_for_a_lost_one(town):
    town.office("TWN.EA", link_from="TWN.MA")
    town.office("TWN.FA", link_from="TWN.EA")
    town.station(1, office="TWN.FA", line=1)
    run = town.dry_run(faults=["lost-pulse:TWN.MA:TWN.EA", "added-pulse:TWN.EA:TWN.FA"])
    assert run["verdict"] == "fail"


def test_confirming_a_fault_again_cannot_better_its_figure(town):
    town.station(1, line=1)
    town.add("faults", fault="loop", subject=FIRST, value=2500)
    trouble = troubles.report(station=FIRST, seen=SILENT, by=BY)
    with pytest.raises(Conflict, match="stands already"):
        troubles.confirm(troubles=[trouble.pk], fault="loop:1=900", by=BY)
    troubles.confirm(troubles=[trouble.pk], fault="loop:1=3000", by=BY)
    assert Fault.objects.get().value == "3000"


@pytest.mark.parametrize(
    ("table", "cells", "blanked"),
    [
        ("faults", {"fault": "open", "subject": FIRST}, {"pairs": ""}),
        ("faults", {"fault": "cable-cut", "subject": "TWN.MA/7"}, {"terminal": "", "pairs": ""}),
        ("pairs", {"defective": "yes"}, {"pairs": ""}),
    ],
)
def test_a_station_cannot_forget_the_bad_pair_that_it_is_on(cabled, table, cells, blanked):
    if table == "pairs":
        cabled.edit(Pair.objects.get(), **cells)
    else:
        cabled.add(table, **cells)
    with pytest.raises(Conflict, match="Name the pairs that it is on now"):
        cabled.edit(Station.objects.get(number=1), **blanked)
    assert cabled.dry_run()["verdict"] == "fail"


def test_a_link_cannot_forget_the_bad_pair_that_it_is_on(cabled):
    cabled.office("TWN.EA", link_from="TWN.MA")
    cabled.edit(Link.objects.get(), pairs="TWN.MA cable 7 pair 2")
    cabled.add("faults", fault="open", subject="TWN.MA/7 pair 2")
    with pytest.raises(Conflict, match="Name the pairs that it is on now"):
        cabled.edit(Link.objects.get(), pairs="")
    cabled.edit(Link.objects.get(), pairs="TWN.MA cable 7 pair 3")
    cabled.edit(Link.objects.get(), pairs="")
    assert Link.objects.get().cable_pairs == []
