"""What people saw outranks the simulation."""

from datetime import timedelta

import pytest
from django.core.management import call_command

from carw.tables.problems import Conflict
from orders.desk import diagnoses
from orders.desk import queries as desk
from orders.desk.operations import troubles
from records.models import Link, Network
from records.proof.models import Fault
from records.store import saving
from records.store.ledger import Actor
from records.store.trial import Trial
from tests.helpers import BY, errors, text_of

FIRST = "BL-0001 TWN.EA"
IN_THE_FIELD = [("failed_in_field", FIRST)]
SILENT = dict.fromkeys("1234", "nothing")
SOUND = {signal: signal for signal in "1234"}


@pytest.fixture
def town(plant):
    plant.start().office("TWN.EA", link_from="TWN.MA")
    plant.station(1, office="TWN.EA", line=1)
    return plant


def called():
    return [each["station"] for each in desk.call_list(Network.objects.get())[1]]


@pytest.mark.parametrize(
    "told",
    [
        {"seen": SILENT},
        {"seen": {"3": "lamp"}},
        {"seen": {"2": "cadence"}},
        {"remarks": "It never rings."},
        {"false_signal": True},
    ],
)
def test_a_report_stands_until_it_is_cleared(town, told):
    trouble = troubles.report(station=FIRST, **told, by=BY)
    assert (errors(town.dry_run()), called()) == (IN_THE_FIELD, [FIRST])
    troubles.confirm(troubles=[trouble.pk], fault="", by=BY)  # no fault found
    town.carry_out(town.alter("change", 1, office="TWN.EA", customer="Clinic"))
    assert (errors(town.dry_run()), called()) == (IN_THE_FIELD, [FIRST])
    troubles.clear(trouble=trouble.pk, cause="no trouble found", by=BY)
    assert (errors(town.dry_run()), called()) == ([], [])


def test_a_report_of_all_as_ordered_is_no_failure(town):
    troubles.report(station=FIRST, seen={"1": "1"}, by=BY)
    assert (errors(town.dry_run()), called()) == ([], [])


def test_only_a_later_good_test_ends_a_failed_one(town):
    troubles.routine_test(station=FIRST, seen=SILENT, by=BY)
    troubles.routine_test(station=FIRST, seen=SOUND, by=Actor("late", BY.at - timedelta(1)))
    assert called() == [FIRST]
    troubles.routine_test(station=FIRST, seen=SOUND, by=BY)
    assert (errors(town.dry_run()), called()) == ([], [])


@pytest.mark.parametrize("told", [{"seen": SILENT}, {"remarks": "Dead."}])
def test_a_harmless_fault_explains_nothing(town, told):
    trouble = troubles.report(station=FIRST, **told, by=BY)
    troubles.confirm(troubles=[trouble.pk], fault="loop:1=900", by=BY)  # the limit is 1300 Ω
    assert errors(town.dry_run()) == IN_THE_FIELD


def test_a_fault_explains_only_the_signals_that_it_stops(town):
    troubles.report(station=FIRST, seen=SILENT, by=BY)
    town.add("faults", fault="tube", subject=FIRST, value=3)
    assert errors(town.dry_run()) == [*IN_THE_FIELD, ("signal_missed", FIRST)]


def test_a_report_stands_again_when_what_explained_it_is_withdrawn(town):
    troubles.report(station=FIRST, seen=SILENT, by=BY)
    cut = town.add("faults", fault="cut", subject="TWN.EA:TWN.MA")
    assert errors(town.dry_run()) == [("unreachable", "TWN.EA")]
    town.remove(cut)
    assert (errors(town.dry_run()), called()) == (IN_THE_FIELD, [FIRST])


def confirmed(fault, seen=SILENT):
    trouble = troubles.report(station=FIRST, seen=seen, by=BY)
    troubles.confirm(troubles=[trouble.pk], fault=fault, by=BY)
    return trouble


def test_another_fault_does_not_help_to_explain_a_report_away(town):
    cut = town.add("faults", fault="cut", subject="TWN.EA:TWN.MA")
    confirmed(f"strap:{FIRST}=Q")  # which stops signal 1 alone
    town.carry_out(town.alter("change", 1, office="TWN.EA", line=9))
    town.remove(cut)
    assert (errors(town.dry_run()), called()) == (IN_THE_FIELD, [FIRST])


def test_orders_taken_as_done_leave_an_unexplained_report_standing(town):
    confirmed(f"strap:{FIRST}=Q")
    town.assign(town.alter("change", 1, office="TWN.EA", line=9))
    assert errors(town.dry_run(pending=True)) == IN_THE_FIELD


def test_a_part_that_goes_takes_only_the_reports_that_its_fault_explained(town):
    town.office("TWN.NO", link_from="TWN.MA")
    trouble = confirmed("cut:TWN.MA:TWN.NO")
    town.remove(Link.objects.get(target__code="TWN.NO"))
    trouble.refresh_from_db()
    assert (trouble.state, trouble.fault, called()) == ("reported", None, [FIRST])


@pytest.mark.parametrize(("seen", "left"), [(SOUND | {"3": "bell"}, []), (SILENT, IN_THE_FIELD)])
def test_a_new_set_ends_only_the_report_that_the_old_one_explained(town, seen, left):
    confirmed(f"tube:{FIRST}=3", seen)
    town.carry_out(town.alter("change", 1, office="TWN.EA", item="CARW B REC"))
    assert errors(town.dry_run()) == left


def test_a_fault_that_stops_a_signal_does_not_explain_a_lamp_that_lit(town):
    confirmed(f"strap:{FIRST}=Q", {"1": "3"})
    town.carry_out(town.alter("change", 1, office="TWN.EA", line=9))
    assert errors(town.dry_run()) == IN_THE_FIELD


def test_clearing_a_fault_leaves_the_reports_that_it_did_not_explain(town):
    town.station(2, line=1)
    here = troubles.report(station=FIRST, seen=SILENT, by=BY)
    there = troubles.report(station="BL-0002", seen=SILENT, by=BY)
    troubles.confirm(troubles=[here.pk, there.pk], fault="cut:TWN.MA:TWN.EA", by=BY)
    troubles.clear(trouble=here.pk, cause="backbone", by=BY)
    assert called() == ["BL-0002 TWN.MA"]


def test_a_second_fault_is_confirmed_where_the_first_left_something_unexplained(town):
    trouble = confirmed(f"tube:{FIRST}=3")
    troubles.confirm(troubles=[trouble.pk], fault=f"open:{FIRST}", by=BY)
    with pytest.raises(Conflict, match="already confirmed"):
        troubles.confirm(troubles=[trouble.pk], fault=f"short:{FIRST}", by=BY)
    troubles.clear(trouble=trouble.pk, cause="cable pair", by=BY)
    assert [fault.kind for fault in Fault.objects.all()] == ["tube"]


def test_the_grid_gives_no_tick_to_a_station_that_failed_in_the_field(town, admin):
    troubles.report(station=FIRST, seen=SILENT, by=BY)
    page = admin.get(f"/dryruns/{town.dry_run()['id']}/")
    assert "? ? ? ? failed" in text_of(page)
    town.add("faults", fault="tube", subject=FIRST, value=3)
    page = admin.get(f"/dryruns/{town.dry_run()['id']}/")
    assert "? ? ✗ missed ? failed" in text_of(page)


def test_an_export_says_that_it_leaves_a_report_out(town, tmp_path, capsys):
    troubles.report(station=FIRST, seen=SILENT, by=BY)
    call_command("export", "all", "-o", str(tmp_path / "plant.xlsx"))
    assert "leaves out 1 standing trouble report" in capsys.readouterr().out


def test_a_corrected_fault_is_weighed_again(town):
    trouble = confirmed(f"strap:{FIRST}=Q", SOUND | {"1": "nothing"})
    trouble.refresh_from_db()
    assert trouble.explained
    town.edit(trouble.fault, value="N Q")  # as ordered, so it stops nothing
    town.carry_out(town.alter("change", 1, office="TWN.EA", line=9))
    assert errors(town.dry_run()) == IN_THE_FIELD


def test_a_standing_report_hides_no_later_harm(town):
    troubles.report(station=FIRST, seen=SILENT, by=BY)
    by = Actor("clerk", trial=Trial())
    saving.remove(kind=town.kind("links"), pk=Link.objects.get().pk, by=by)
    assert [effect.station for effect in by.trial.impact.lose] == [FIRST]


def test_a_report_on_a_dial_or_a_box_fails_its_run(town):
    town.concentrator("C", test_number=9001)
    town.add("boxes", box=1024, concentrator="C", line=0, loop_ohms=300)
    troubles.report(station="4999", remarks="It sticks.", by=BY)
    troubles.report(station="Box 1024", remarks="Nobody answers.", by=BY)
    assert errors(town.dry_run()) == [("failed_in_field", "BL-4999 TWN.MA")]
    assert errors(town.dry_run("C")) == [("failed_in_field", "Box 1024 C")]


@pytest.mark.parametrize(
    ("seen", "fault"),
    [
        (SOUND | {"3": "bell"}, f"tube:{FIRST}=3"),
        (dict.fromkeys("1234", "lamp"), f"ringer:{FIRST}"),
        (dict.fromkeys("1234", "bell"), f"no-ground:{FIRST}"),
        (dict.fromkeys("1234", "cadence"), "cadence:TWN.EA/1"),
    ],
)
def test_what_a_set_did_leads_to_its_fault(town, seen, fault):
    trouble = troubles.routine_test(station=FIRST, seen=seen, by=BY).trouble
    assert str(diagnoses.suggestions(trouble).suspects[0].fault) == fault
    troubles.confirm(troubles=[trouble.pk], fault=fault, by=BY)
    assert [code for code, _ in errors(town.dry_run())] == ["signal_missed"]
    troubles.clear(trouble=trouble.pk, cause="station apparatus", by=BY)
    assert errors(town.dry_run()) == []
