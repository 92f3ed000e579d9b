"""Work steps, changes, moves, disconnects and cancelling."""

import random
from collections import Counter
from contextlib import nullcontext, suppress
from datetime import timedelta

import pytest
from django.utils import timezone

from carw.tables.problems import Conflict, Refusal
from orders.models import Order, RemovalRequest
from orders.operations.cancel import cancel, withdraw
from orders.operations.work import post_step
from orders.queries.orders import queues
from records.models import Circuit, Pair, Station, Unit
from tests.helpers import BY, DIAL, SIREN, errors, exports, received, spread


def post(order, *steps, **wired):
    return [
        post_step(order=order.pk, step=step, initials="a.b.", wired=wired, by=BY) for step in steps
    ][-1]


@pytest.mark.parametrize(
    ("cells", "step", "wrong", "says"),
    [
        ({"item": "CARW BL REC (Restrict 1)"}, "options", {"options": "N Q"}, "remove strap N"),
        ({}, "options", {"options": "N"}, "wire strap Q"),
        ({"line": 51}, "options", {"options": "V"}, "wire strap W and remove strap V"),
        ({}, "jumper", {"line": 9}, "Move the jumper to line 1"),
        (
            {"item": "CARW BL REC (Restrict 1-2)"},
            "jumper",
            {"line": 9},
            "Move the jumper to line 1",
        ),
        ({}, "jumper", {"reversed": "yes"}, "tip and ring are reversed"),
        (SIREN, "options", {"siren_on": 4}, "Strap the siren control circuit for 6 s on, 4 s off"),
        (
            {"item": "520C BOX", "station": 1024},
            "options",
            {"number": 1025},
            "Cross-connect line 0 to send 1024",
        ),
        (
            {"item": "520C BOX", "station": 1024, "loop_ohms": 1801},
            "options",
            {"long_line": "no"},
            "long line circuit",
        ),
    ],
)
def test_wrong_wiring_fails_the_station_test_until_it_is_corrected(plant, cells, step, wrong, says):
    plant.start(unit={"siren_lines": 5})
    plant.concentrator("C")
    order = plant.order(**cells)
    plant.assign(order)
    for each in ("jumper", "options", "record-book"):
        post(order, each, **wrong if each == step else {})
    test = post(order, "test")
    assert (test.passed, test.initials) == (False, "AB")
    assert says in test.result[0]
    with pytest.raises(Conflict, match="has not passed"):
        post(order, "complete")
    assert says in plant.complete(order)[0]["test"][0]
    post(order, step)
    assert post(order, "test").passed
    assert post(order, "complete").order.status == "completed"
    assert errors(plant.dry_run()) == errors(plant.dry_run("C")) == []


def test_steps_come_in_order_and_a_correction_lapses_the_test(plant):
    plant.start()
    plant.assign(order := plant.order())
    with pytest.raises(Conflict, match="“Jumper” comes first"):
        post(order, "test")
    post(order, "jumper")
    with pytest.raises(Refusal, match="takes straps N and Q only"):
        post(order, "options", options="W")
    assert post(order, "options", "record-book", "test").order.next_step == "complete"
    assert post(order, "options", options="Q").order.next_step == "test"


def test_the_old_service_works_until_the_new_is_complete(plant):
    plant.start()
    plant.station(10, line=51, options="W")
    result = plant.assign(order := plant.alter("change", 10, item="CARW BL REC (Restrict 1)"))[0]
    assert (result["line"], result["options"]) == (2, ["Q"])
    assert received(plant.dry_run()) == {"BL-0010 TWN.MA": [1, 2, 3, 4]}
    assert received(plant.dry_run(pending=True)) == {"BL-0010 TWN.MA": [2, 3, 4]}
    with pytest.raises(Conflict, match="already has an open order"):
        plant.alter("disconnect", 10)
    plant.complete(order)
    assert received(plant.dry_run()) == {"BL-0010 TWN.MA": [2, 3, 4]}
    assert plant.assigned(line=51)["status"] == "assigned"


def test_a_change_of_name_keeps_everything_else(plant):
    plant.start()
    plant.terminal()
    plant.station(10, line=7, terminal="T1", pairs="4", address="1 Elm St")
    order = plant.alter("change", "bl 10", customer="Academy")
    plant.carry_out(order)
    station = Station.objects.get(number=10)
    assert (station.customer, station.address, station.wired.line.number, station.wired.pairs) == (
        "Academy",
        "1 Elm St",
        7,
        [4],
    )
    assert list(order.steps.values_list("step", flat=True)) == ["record-book", "test", "complete"]


def test_a_change_of_timing_moves_to_a_circuit_that_can_take_it(plant):
    plant.start(unit={"siren_lines": 5})
    plant.carry_out(plant.order(station=10, **SIREN))
    plant.unit(unit=2, siren_lines=5)
    assert plant.carry_out(plant.alter("change", 10, siren_on=8))["unit"] == "2"
    assert (Unit.objects.get(name="2").timing, errors(plant.dry_run())) == ((8, 4), [])


def test_the_last_station_to_leave_prepares_the_removal_request(plant):
    plant.start()
    plant.office("TWN.EA", link_from="TWN.MA")
    plant.station(10, office="TWN.EA", line=1)
    plant.station(11, office="TWN.EA", line=2)
    assert plant.carry_out(plant.alter("move", 10, loop_ohms=90))["station"] == "BL-0010 TWN.MA"
    assert not RemovalRequest.objects.exists()
    plant.carry_out(plant.alter("disconnect", 11, office="TWN.EA"))
    assert [(r.office.code, r.state) for r in RemovalRequest.objects.all()] == [("TWN.EA", "open")]
    assert plant.carry_out(plant.order(station=11, office="TWN.EA"))["line"] == 1
    assert RemovalRequest.objects.get().state == "withdrawn"


@pytest.mark.parametrize("stage", range(6))
@pytest.mark.parametrize("cells", [SIREN, DIAL])
def test_cancelling_at_any_stage_gives_everything_back(plant, stage, cells):
    plant.start(unit={"siren_lines": 5})
    plant.terminal()
    before = exports()
    order = plant.order(terminal="T1", **cells)
    first = plant.assign(order)[0] if stage else None
    for _ in range(min(stage - 1, 3)):
        post(order, Order.objects.get(pk=order.pk).next_step)
    assert bool(cancel(orders=[order.pk], by=BY)) == (stage > 1)
    if stage > 1:
        post(order, "restore")
    assert exports() | {"orders": ""} == before | {"orders": ""}
    again = plant.assigned(terminal="T1", **cells)
    assert not first or [again[key] for key in ("station", "line", "pairs")] == [
        first[key] for key in ("station", "line", "pairs")
    ]


def test_an_assigned_order_is_withdrawn_before_its_loop_is_changed(plant):
    plant.start()
    plant.assign(order := plant.order())
    plant.edit(order, customer="Academy")
    with pytest.raises(Conflict, match="Withdraw"):
        plant.edit(order, loop_ohms=9000)
    withdraw(orders=[order.pk], by=BY)
    assert plant.assign(plant.edit(order, loop_ohms=9000))[0]["status"] == "held"


def test_queues_and_jeopardy(plant):
    plant.start()
    today = timezone.localdate()
    for days, cells in ((9, {}), (-1, {}), (30, {"call_number": "", "loop_ohms": 9000})):
        plant.assign(plant.order(due=today + timedelta(days), **cells))
    plant.order(due=today + timedelta(2))
    assert [(row["queue"], row["order"], row["jeopardy"]) for row in queues()] == [
        ("Assignment", "SO-4", "due soon"),
        ("Commercial", "SO-3", "held"),
        ("Plant engineer", "SO-3", "held"),
        ("Frame", "SO-2", "overdue"),
        ("Frame", "SO-1", ""),
    ]


def assert_nothing_doubled_or_leaked():
    circuits = list(Circuit.objects.select_related("station", "terminal"))
    live = list(Station.objects.filter(status__in=["ordered", "working"]))
    assert max(Counter((s.number, s.kind == "dial") for s in live).values()) == 1
    assert {s.pk for s in live if s.status == "ordered"} == set(
        Order.objects.filter(action="new", status__in=["entered", "held", "assigned"]).values_list(
            "station", flat=True
        )
    )
    assert {c.station_id for c in circuits if c.state == "wired"} == {
        s.pk for s in live if s.status == "working"
    }
    assert {c.station_id for c in circuits if c.state == "reserved"} == set(
        Order.objects.filter(status="assigned")
        .exclude(action="disconnect")
        .values_list("station", flat=True)
    )
    lines = {(c.line_id, c.station_id) for c in circuits if c.kind == "BL"}
    assert len(lines) == len(dict(lines))
    pairs = {((c.terminal.cable_id, pair), c.station_id) for c in circuits for pair in c.pairs}
    assert len(pairs) == len(dict(pairs))
    assert pairs == {
        ((p.cable_id, p.number), p.station_id) for p in Pair.objects.exclude(station=None)
    }


@pytest.mark.parametrize("seed", spread(range(5), 3))
def test_every_action_step_and_cancellation_mixed(plant, seed):
    chance = random.Random(seed)
    plant.start(
        ["cdw", "1959", "colour"][seed % 3], unit={"lines": 50, "siren_lines": 5}, ringing_ma=60
    )
    plant.office("TWN.EA", unit={"type": 8, "lines": 4, "siren_lines": 5}, link_from="TWN.MA")
    for office in ("TWN.MA", "TWN.EA"):
        plant.terminal(office=office, last_pair=6)
        plant.terminal("T2", office=office, first_pair=5, last_pair=9)

    def place():
        loop = chance.choice(
            [{"terminal": "T1"}, {"terminal": "T2"}, {"loop_ohms": chance.choice([200, 900, 1600])}]
        )
        return loop | {"office": chance.choice(["TWN.MA", "TWN.EA"])}

    def service():
        bell = {
            "item": f"CARW BL REC{chance.choice(['', '', ' (Restrict 1)', ' (Restrict 1-2)'])}",
            "extension": chance.choice(["none", "none", "ringer", "indicator"]),
        }
        siren = SIREN | {
            "siren_on": chance.choice([6, 6, 4]),
            "share": chance.random() < 0.5,
            "extension": "none",
        }
        return chance.choice([bell, bell, siren, {"item": "CARW B-S", "extension": "none"}])

    def some(queryset):
        return chance.choice(list(queryset) or [None])

    done = Counter()
    for _ in range(170):
        station = some(Station.objects.filter(status="working").exclude(number=4999))
        order, assigned = (
            some(Order.objects.filter(status__in=["entered", "held", "assigned"])),
            some(Order.objects.filter(status="assigned")),
        )
        action = chance.choice(
            ["new"] * 3
            + ["change"] * 2
            + ["move", "disconnect", "cancel", "withdraw", "complete", "complete"]
            + ["assign"] * 3
            + ["step"] * 4
        )
        with suppress(Conflict) if action in ("change", "move", "disconnect") else nullcontext():
            if action == "new":
                plant.order(**place() | chance.choice([service(), service(), service(), DIAL]))
            elif action == "assign":
                plant.assign()
            elif action == "cancel" and order:
                cancel(orders=[order.pk], by=BY)
            elif action == "withdraw" and assigned:
                withdraw(orders=[assigned.pk], by=BY)
            elif action == "step" and assigned:
                assert post(assigned, assigned.next_step).passed is not False
            elif action == "complete":
                assert not any(result["test"] for result in plant.complete())
                assert errors(plant.dry_run()) == []
            elif action in ("change", "move", "disconnect") and station:
                more = (
                    place()
                    if action == "move"
                    else service()
                    if action == "change" and station.kind != "dial"
                    else {}
                )
                same = {"office": station.office.code, "item": station.item}
                plant.alter(action, station.number, remarks="Asked for", **same | more)
            done[action] += 1
        for given_up in Order.objects.exclude(restore_by=""):
            post(given_up, "restore")
        assert_nothing_doubled_or_leaked()
    assert errors(plant.dry_run(pending=True)) == errors(plant.dry_run()) == []
    assert Order.objects.filter(status="completed").exclude(action="new").count() >= 3, done
