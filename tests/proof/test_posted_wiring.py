"""What is posted on working plant is what every run sees, until it is put back."""

import pytest

from carw.tables.problems import Conflict
from orders.operations.cancel import cancel, withdraw
from orders.queries.orders import queues
from records.models import Unit
from tests.helpers import BY, SIREN, errors, exports, received

ALL = [1, 2, 3, 4]
STATION = "BL-0001 TWN.MA"


def waiting():
    return [(row["queue"], row["order"]) for row in queues()]


@pytest.fixture
def restricting(town):
    """An assigned order that keeps line 1 and takes strap N off it."""
    town.station(1, line=1)
    town.assign(order := town.alter("change", 1, item="CARW BL REC (Restrict 1)"))
    return order


@pytest.mark.parametrize(
    ("step", "wired", "signals", "code"),
    [
        ("options", {"options": "N"}, [1, 3, 4], "signal_missed"),
        ("options", {}, [2, 3, 4], "signal_missed"),
        ("jumper", {"reversed": "yes"}, ALL, "wrong_lamp"),
        ("jumper", {"line": 9}, [3, 4], "signal_missed"),
    ],
)
def test_a_posting_stands_through_a_cancel_until_it_is_restored(
    town, restricting, step, wired, signals, code
):
    before = exports()["stations"]
    town.post(restricting, step, **wired)
    for _ in ("assigned", "cancelled"):
        run = town.dry_run()
        assert (received(run), errors(run)) == ({STATION: signals}, [(code, STATION)])
        assert any("SO-1" in notice for notice in run["notices"])
        cancel(orders=[restricting.pk], by=BY)
    assert waiting() == [("Frame" if step == "jumper" else "Switchman", "SO-1")]
    town.post(restricting, "restore")
    assert (errors(town.dry_run()), waiting(), exports()["stations"]) == ([], [], before)
    with pytest.raises(Conflict, match="no wiring to be restored"):
        town.post(restricting, "restore")


def test_the_latest_posting_wins_and_the_way_back_is_to_before_the_first(town, restricting):
    town.post(restricting, "options", options="N")
    town.post(restricting, "options", options="none")
    assert received(town.dry_run()) == {STATION: [3, 4]}
    cancel(orders=[restricting.pk], by=BY)
    town.assign(later := town.alter("change", 1, item="CARW BL REC (Restrict 2)"))
    town.post(later, "options")
    assert received(town.dry_run()) == {STATION: [1, 3, 4]}
    withdraw(orders=[later.pk], by=BY)
    assert waiting() == [("Assignment", "SO-2"), ("Switchman", "SO-2")]
    town.post(later, "restore")
    assert received(town.dry_run()) == {STATION: ALL}


def test_a_later_completion_is_not_undone_by_an_earlier_order(town, restricting):
    town.post(restricting, "options")
    cancel(orders=[restricting.pk], by=BY)
    town.carry_out(town.alter("change", 1, item="CARW BL REC (Restrict 1)"))
    assert (waiting(), errors(town.dry_run())) == ([], [])


def test_an_order_that_counted_on_wiring_since_restored_fails_its_test(town, restricting):
    town.post(restricting, "options")
    cancel(orders=[restricting.pk], by=BY)
    town.assign(town.alter("change", 1, item="CARW BL REC (Restrict 1)"))  # finds Q, as it needs
    town.post(restricting, "restore")
    assert "remove strap N" in town.complete()[0]["test"][0]


@pytest.mark.parametrize("cells", [{"station": 1}, {"station": 4999, "item": "CARW BL CONT D"}])
def test_nothing_passes_a_jumper_that_a_disconnect_has_taken_off(town, cells):
    town.station(1, line=1)
    town.assign(order := town.add("orders", action="disconnect", office="TWN.MA", **cells))
    town.post(order, "jumper")
    cancel(orders=[order.pk], by=BY)
    assert received(town.dry_run()) == {STATION: []}
    town.post(order, "restore")
    assert received(town.dry_run()) == {STATION: ALL}


def test_a_timing_posted_for_one_siren_is_that_of_its_whole_circuit(town):
    town.carry_out(town.order(**SIREN))
    town.assign(order := town.order(**SIREN))
    town.post(order, "jumper", "options", siren_on=4)
    assert errors(town.dry_run()) == [("siren_timing", STATION)]
    cancel(orders=[order.pk], by=BY)
    assert Unit.objects.get().timing == (4, 4)
    town.post(order, "restore")
    assert (Unit.objects.get().timing, errors(town.dry_run())) == ((6, 4), [])


def test_a_jumper_run_to_a_working_siren_line_loads_it(town):
    """One station on a line may have 2700 Ω; two, 2000 Ω."""
    town.station(1, item="CARW B-S", line=1, options="", loop_ohms=2100)
    town.assign(order := town.order(item="CARW B-S"))
    town.post(order, "jumper", line=1)
    assert errors(town.dry_run()) == [("over_limit", STATION)]
    town.post(order, "jumper")
    assert errors(town.dry_run()) == []
    assert town.complete()[0]["status"] == "completed"
    assert ",1\r\n" not in exports()["lines"]


def test_a_pending_run_sees_what_is_posted_on_a_new_line(town):
    town.assign(order := town.order())
    town.post(order, "jumper", "options", options="N")
    assert errors(town.dry_run()) == []
    assert received(town.dry_run(pending=True)) == {STATION: [1, 3, 4]}
    cancel(orders=[order.pk], by=BY)
    assert waiting() == [("Switchman", "SO-1")]


def test_a_number_posted_on_a_working_box_shows_at_headquarters(town):
    town.concentrator("C")
    town.add("boxes", box=1024, concentrator="C", loop_ohms=300)
    town.assign(order := town.alter("change", "Box 1024", loop_ohms=1900))
    town.post(order, "options", number=1025)
    assert ("wrong_number", "Box 1024 C") in errors(town.dry_run("C"))


@pytest.mark.parametrize(("loop", "failed"), [(400, []), (401, [("over_limit", STATION)])])
def test_a_jumper_run_to_a_working_line_loads_it_as_an_extension_would(town, loop, failed):
    town.station(1, line=1, loop_ohms=loop)  # 1300 Ω alone, and 400 Ω with an indicator
    town.assign(order := town.order())
    town.post(order, "jumper", line=1)
    for _ in ("assigned", "cancelled"):
        run = town.dry_run()
        assert errors(run) == failed
        assert STATION in [each["subject"] for each in run["unchecked"]]
        cancel(orders=[order.pk], by=BY)
    town.post(order, "restore")
    run = town.dry_run()
    assert errors(run) == []
    assert STATION not in [each["subject"] for each in run["unchecked"]]


def test_a_line_with_another_order_s_jumper_on_it_is_not_assigned(town):
    town.assign(order := town.order())
    town.post(order, "jumper", line=2)
    assert town.assigned()["line"] == 4


def test_a_box_with_another_jumper_on_its_line_is_not_proved(town):
    town.concentrator("North", trunk_ohms=100)
    box = {"item": "520C BOX", "concentrator": "North"}
    line = town.carry_out(town.order(station=1024, **box))["line"]
    town.assign(order := town.order(station=1025, **box))
    town.post(order, "jumper", line=line)
    assert [each["subject"] for each in town.dry_run("North")["unchecked"]] == ["Box 1024 North"]


def test_a_station_keeps_its_line_on_the_record_until_its_wiring_is_restored(town, restricting):
    town.post(restricting, "jumper", reversed="yes")
    cancel(orders=[restricting.pk], by=BY)
    with pytest.raises(Conflict, match="SO-1 is to be restored"):
        town.edit(restricting.station, line=3)
