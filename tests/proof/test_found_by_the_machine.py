"""What the state machine has found, each as a plain test."""

import pytest

from carw.tables.problems import Refusal
from orders.desk.operations import troubles
from orders.models import DelayReport, Order
from orders.queries.home import readiness
from records.models import LineCircuit, Network, Station, Unit
from records.proof.queries import plant_now, unwarned_in
from tests.helpers import BY, SIREN, errors, exports, load, received

FIRST, SECOND = "BL-0001 TWN.MA", "BL-0002 TWN.MA"
DIAL = "BL-4999 TWN.MA"


@pytest.mark.parametrize(
    ("fault", "value"), [("crosspoint", "1"), ("leak", ""), ("cross-connection", "1"), ("open", "")]
)
def test_a_fault_on_a_direct_line_is_refused(plant, fault, value):
    plant.start()
    plant.add("headquarters", headquarters="North Fire", service="fire")
    plant.add("boxes", box=1025, headquarters="North Fire", office="TWN.MA")
    with pytest.raises(Refusal, match="direct line, which is not simulated"):
        plant.add("faults", fault=fault, subject="Box 1025 North Fire", value=value)


def test_a_set_whose_jumper_is_off_draws_no_ringing_current(plant):
    plant.start(ringing_ma=10)
    plant.station(1, line=1, jumper="off")
    plant.station(2, line=3)
    assert errors(plant.dry_run()) == [("signal_missed", FIRST)]


@pytest.mark.parametrize("faults", [[], ["open:1"], ["short:1"]])
def test_a_siren_whose_jumper_is_off_neither_loads_nor_shorts_its_line(town, faults):
    bell = {"item": "CARW B-S", "line": 1, "options": ""}
    town.station(1, **bell, jumper="off")
    town.station(2, **bell, loop_ohms=2700)
    assert received(town.dry_run(faults=faults)) == {FIRST: [], SECOND: [2, 3]}


def test_a_jumper_that_is_off_stays_off_whatever_line_a_fault_gives_it(plant):
    plant.start().station(1, line=1, jumper="off")
    assert received(plant.dry_run(faults=["jumper:1=2"])) == {FIRST: []}


def test_the_fault_of_a_set_blocks_and_frees_its_move_to_another_office(town):
    town.office("FAR.EA", link_from="TWN.MA")
    town.station(1, line=1)
    move = town.alter("move", FIRST, office="FAR.EA", loop_ohms=400)
    town.assign()
    town.add("faults", fault="open", subject=FIRST)  # the move leaves that loop behind
    assert Order.objects.get(pk=move.pk).blocked == ""
    fault = town.add("faults", fault="ringer", subject=FIRST)
    assert "to be cleared first" in Order.objects.get(pk=move.pk).blocked
    town.remove(fault)
    assert Order.objects.get(pk=move.pk).blocked == ""


def test_a_fault_that_undoes_a_wrong_jumper_does_not_pass_the_test(town):
    town.station(1, line=1)
    change = town.alter("change", FIRST, item="CARW B-S")
    town.assign()
    town.add("faults", fault="jumper", subject=FIRST, value="1")
    town.post(change, "jumper", line=2)
    (result,) = town.complete(change)
    assert result["status"] == "assigned" and "runs to line 2" in result["test"][0]


def test_a_row_for_the_line_of_a_station_that_cannot_move_is_no_crash(plant):
    plant.start()
    for number in (1, 2, 3, 4):
        plant.station(number, line=number)
    usual = {"item": "CARW BL REC", "customer": "School", "office": "TWN.MA", "unit": "1"}
    moves = [{"station": n, "line": n + 1, "options": "N Q"} | usual for n in (1, 2, 3)]
    (problem,) = load({"stations.csv": moves}, rewire=True).problems
    assert "line 4 already serves BL-0004 TWN.MA" in str(problem)


@pytest.mark.parametrize("found", ["", f"loop:{DIAL}=600"])
def test_home_is_not_green_while_nothing_explains_the_report_of_a_dial(town, found):
    town.station(1, line=1)
    trouble = troubles.report(station=DIAL, remarks="Nothing goes out.", by=BY)
    troubles.confirm(troubles=[trouble.pk], fault=found, by=BY)
    assert errors(town.dry_run()) == [("failed_in_field", DIAL)]
    assert readiness().look == "in-doubt"


@pytest.mark.parametrize(("ohms", "verdict"), [(600, "fail"), (1600, "pass")])
def test_a_move_ends_the_report_of_a_dial_only_if_its_old_loop_explained_it(town, ohms, verdict):
    town.station(1, line=1)
    trouble = troubles.report(station=DIAL, remarks="Nothing goes out.", by=BY)
    troubles.confirm(troubles=[trouble.pk], fault=f"loop:{DIAL}={ohms}", by=BY)
    town.carry_out(town.alter("move", DIAL, loop_ohms=300, mounting="desk", key_holder="Chief"))
    assert town.dry_run()["verdict"] == verdict


def test_bells_are_unchecked_on_less_d_c_than_the_loop_tables_hold_for(plant):
    plant.start(dc_volts=44, ringing_ma=100).station(1, line=1, item="CARW B REC")
    (unchecked,) = [each for each in plant.dry_run()["unchecked"] if each["subject"] == "TWN.MA"]
    assert "44 V d-c" in unchecked["reason"]


def test_an_export_loads_though_a_link_has_taken_the_circuit_of_an_open_order(town):
    town.office("FAR.EA")
    order = town.circuit_order("add", "TWN.MA", "FAR.EA", type="two-way")
    town.add("links", **{"from": "TWN.MA", "to": "FAR.EA", "type": "two-way"})
    files = {f"{name}.csv": text for name, text in exports().items()}
    loaded = load(files)
    assert loaded.problems == []
    assert any(f"{order} will fail its test. Circuit 1" in each for each in loaded.notices)


def test_a_dial_with_no_pair_left_fails_whichever_office_a_change_is_in(town):
    town.terminal(last_pair=1)
    town.office("FAR.EA", link_from="TWN.MA")
    town.station(1, line=1, terminal="T1", pairs=1)
    town.edit(Station.objects.get(number=4999), terminal="T1")
    town.station(2, office="FAR.EA", line=1)
    assert town.dry_run()["verdict"] == "fail"
    town.station(3, office="FAR.EA", line=2)
    assert unwarned_in().count() == 3
    (dial,) = [dial for _, dial in plant_now(Network.objects.get()).dials()]
    assert "T1" in dial.flaw


def test_an_order_that_moves_a_faulty_set_to_another_office_is_told_that_it_will_fail(town):
    town.office("FAR.EA", link_from="TWN.MA")
    town.station(1, line=1)
    town.add("faults", fault="tube", subject=FIRST, value=3)
    (result,) = town.assign(town.alter("move", FIRST, office="FAR.EA", loop_ohms=300))
    assert "a tube is dead" in " ".join(result["notices"])
    assert "a tube is dead" in Order.objects.get().blocked


def siren_on_a_bad_line(plant, defect):
    plant.start("colour", unit={"siren_lines": 5, "siren_on": 6, "siren_off": 4})
    plant.station(1, item="CARW B-S", line=1, options="")
    if defect == "jumper":
        plant.add("faults", fault="jumper", subject=FIRST, value="2")
    else:
        plant.edit(LineCircuit.objects.get(kind="BS", number=1), stray_jumpers=1)


@pytest.mark.parametrize(("defect", "first_sound_lines"), [("jumper", {3, 4}), ("stray", {2})])
def test_a_siren_that_asks_to_share_is_not_put_on_a_faulty_line(plant, defect, first_sound_lines):
    siren_on_a_bad_line(plant, defect)
    result = plant.assigned(**SIREN, share=True)
    assert result["line"] in first_sound_lines
    assert plant.complete()[0]["status"] == "completed"


@pytest.mark.parametrize("defect", ["jumper", "stray"])
def test_a_faulty_line_chosen_for_sharing_holds_the_order_and_is_named(plant, defect):
    siren_on_a_bad_line(plant, defect)
    assert plant.assigned(**SIREN, share=True, unit="1", line=1)["status"] == "held"
    assert "fault or stray jumper is on line 1" in DelayReport.objects.get(holds=True).message


def test_a_station_on_a_faulty_line_may_keep_it_through_a_change(town):
    town.station(1, line=1)
    town.add("faults", fault="strap", subject=FIRST, value="N")
    (result,) = town.assign(town.alter("change", FIRST, customer="Academy"))
    assert (result["status"], result["line"]) == ("assigned", 1)


def test_the_line_that_a_cure_offers_to_free_is_a_sound_one(town):
    for line in range(1, 51):
        town.station(1000 + line, line=line)
    town.add("faults", fault="strap", subject="BL-1050 TWN.MA", value="N")
    assert town.assigned(item="CARW BL REC (Restrict 1)")["status"] == "held"
    cures = DelayReport.objects.get(holds=True).cures
    (text,) = [cure["text"] for cure in cures if cure["kind"] == "free_low_line"]
    assert text.startswith("Free line 49:")


def test_an_open_on_two_pairs_silences_a_station_that_is_on_one_of_them(town):
    town.terminal()
    town.station(1, line=1, terminal="T1", pairs="1", loop_ohms="")
    town.add("faults", fault="open", subject="TWN.MA/7 pairs 1-2")
    assert received(town.dry_run()) == {FIRST: []}
    assert unwarned_in().count() == 1


def test_a_mistimed_siren_order_completes_only_with_the_order_that_straps_it_anew(plant):
    plant.start(unit={"siren_lines": 5})
    first = plant.order(**SIREN)
    plant.assign(first)
    plant.post(first, "jumper")
    plant.post(first, "options", siren_on=2, siren_off=2)
    second = plant.order(**SIREN)
    plant.assign(second)
    assert plant.complete(first)[0]["status"] == "assigned"
    assert [each["status"] for each in plant.complete(first, second)] == ["completed"] * 2
    assert Unit.objects.values_list("siren_on", "siren_off").get() == (6, 4)
    assert plant.dry_run()["verdict"] == "pass"


def order_another_cable(town):
    """For a terminal with nobody on it."""
    town.terminal()
    return town.add("plant_orders", part="terminal", office="TWN.MA", terminal="T1", cable="8")


def test_an_assignment_blocks_the_plant_order_that_would_take_its_pair_away(town):
    recabling = order_another_cable(town)
    town.assign(town.order(terminal="T1"))
    recabling.refresh_from_db()
    assert "uses pair 1 at this terminal" in recabling.blocked


def test_a_station_gets_a_sound_pair_of_the_cable_that_its_terminal_is_on_now(town):
    order_another_cable(town)
    town.add("pairs", office="TWN.MA", cable="7", pair=1, defective="yes")
    assert town.carry_out(town.order(terminal="T1"))["pairs"] == [2]


def test_a_circuit_order_takes_no_pair_from_a_station_whose_pair_is_not_on_record(town):
    town.terminal(last_pair=1)
    town.station(1, line=1, terminal="T1")
    town.office("FAR.EA")
    pairs = "TWN.MA cable 7 pair 1"
    order = town.circuit_order("add", "TWN.MA", "FAR.EA", type="two-way", pairs=pairs)
    assert errors(town.dry_run()) == []
    order.refresh_from_db()
    assert f"{FIRST} would lose a signal" in order.blocked


def test_a_blocked_order_no_longer_names_a_station_whose_disconnect_is_assigned(town):
    town.station(1, line=1)
    town.station(2, line=2)
    change = town.alter("change", FIRST, item="CARW BL REC (Restrict 2)")
    town.assign(change)
    town.add("faults", fault="ac-volts", subject="TWN.MA", value="60")
    assert SECOND in Order.objects.get(pk=change.pk).blocked
    town.assign(town.alter("disconnect", SECOND))
    blocked = Order.objects.get(pk=change.pk).blocked
    assert FIRST in blocked and SECOND not in blocked


def test_a_file_may_order_two_links_between_the_same_offices(town):
    town.office("FAR.EA")
    link = {"action": "add", "from": "TWN.MA", "to": "FAR.EA", "type": "two-way"}
    rows = [{"order": f"CO-{circuit}", "circuit": circuit} | link for circuit in (1, 2)]
    assert load({"circuit_orders.csv": rows}).problems == []
