"""A stray jumper stays until its removal is posted, and restoring undoes no completed order."""

import pytest

from orders.models import Order
from orders.operations.cancel import withdraw
from records.models import LineCircuit, Unit
from tests.helpers import BY, SIREN, errors, load

# At 75 V and 5 V of earth potential the limit is 1300 Ω, and 400 Ω with a second set.
OVERLOADED = [("over_limit", "BL-0001 TWN.MA")]


@pytest.fixture
def strayed(town):
    town.office("TWN.EA", link_from="TWN.MA")
    town.station(1, line=1, loop_ohms=1200)
    town.given_up = town.order(loop_ohms=300)
    town.assign(town.given_up)
    town.post(town.given_up, "jumper", line=1)
    withdraw(orders=[town.given_up.pk], by=BY)
    return town


@pytest.mark.parametrize("office", ["TWN.MA", "TWN.EA"])
@pytest.mark.parametrize("by_steps", [False, True])
def test_a_stray_outlasts_the_order_s_next_assignment(strayed, office, by_steps):
    order = strayed.edit(strayed.given_up, office=office, station=strayed.given_up.number)
    strayed.assign(order)
    assert errors(strayed.dry_run(pending=True)) == OVERLOADED
    if by_steps:
        strayed.post(order, "jumper")
    assert strayed.complete(order)[0]["status"] == "completed"
    assert errors(strayed.dry_run()) == OVERLOADED and Order.objects.get().restore_by
    strayed.post(order, "restore")
    assert errors(strayed.dry_run()) == []


def test_an_older_file_does_not_take_a_stray_off(strayed):
    row = {"office": "TWN.MA", "unit": "1", "kind": "BL", "line": 1, "stray_jumpers": 0}
    assert "keeps what was changed since" in load({"lines.csv": [row]}).notices[0]
    assert "keeps the jumper" in load({"lines.csv": [row]}, rewire=True).notices[0]
    assert errors(strayed.dry_run()) == OVERLOADED


def test_a_move_to_another_office_leaves_a_misplaced_jumper_to_be_taken_off(town):
    town.office("TWN.EA", link_from="TWN.MA")
    town.station(1, line=1, loop_ohms=1200)
    town.station(2, line=2, loop_ohms=100, jumper=1)
    move = town.alter("move", 2, office="TWN.EA", loop_ohms=300)
    town.assign(move)
    town.post(move, "jumper", "options", "record-book", "test", "complete")
    assert errors(town.dry_run()) == OVERLOADED
    town.post(move, "take-down")
    assert not LineCircuit.objects.filter(stray_jumpers__gt=0).exists()


@pytest.mark.parametrize("cancelled_first", [False, True])
def test_restoring_leaves_the_timing_that_a_completed_siren_relies_on(town, cancelled_first):
    town.edit(Unit.objects.get(), siren_on=4, siren_off=4)
    first, second = town.order(**SIREN), town.order(**SIREN)  # both 6 on, 4 off
    town.assign(first)
    town.post(first, "jumper", "options")
    town.assign(second)
    town.post(second, "jumper", "options")
    if cancelled_first:
        town.cancel(first)
    assert town.complete(second)[0]["status"] == "completed"
    town.cancel(first)
    town.post(first, "restore")
    assert (errors(town.dry_run()), Unit.objects.get().timing) == ([], (6, 4))
