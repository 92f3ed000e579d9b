"""The search, held to the real operations.

CARW_TEST_PROJECTS sets how many seeded projects are tried, and CARW_TEST_SEED the first of them.
"""

import os

import pytest
from django.db import transaction

from orders.models import Order
from orders.projects.operations import complete_project, request_authorization
from orders.projects.schedule import order_of_work
from tests.helpers import BY, exports
from tests.projects.seeded import next_steps, post, put_in_force, seeded_project

FIRST = int(os.environ.get("CARW_TEST_SEED", 0))
SEEDS = range(FIRST, FIRST + int(os.environ.get("CARW_TEST_PROJECTS", 6)))


def is_asked_for(order, step, loss):
    """A disconnect's own station or dial, or a restriction that is being wired."""
    if not isinstance(order, Order):
        return False
    if order.action == "disconnect":
        dials = {lack.dial for lack in loss.lacks}
        return loss.id == order.station_id or dials == {str(order.station_id)}
    return loss.id == order.station_id and step == "options"


def some_permutation_is_safe(failed):
    """Every step that can come next is really posted, and then taken back.

    Two permutations that begin with the same steps, and gave out the same lines, go on alike.
    """
    steps = next_steps()
    lines = Order.objects.values_list("name", "assignment__unit", "assignment__line")
    pairs = Order.objects.values_list("assignment__pairs")
    reached = repr(([(order.name, step) for order, step in steps], list(lines), list(pairs)))
    if not steps:
        return True
    if reached in failed:
        return False
    for order, step in steps:
        with transaction.atomic():
            impact = post(order, step)
            is_safe = impact is not None and all(is_asked_for(order, step, e) for e in impact.lose)
            is_safe = is_safe and some_permutation_is_safe(failed)
            transaction.set_rollback(True)
        if is_safe:
            return True
    failed.add(reached)
    return False


def replay(plan):
    for planned in plan["steps"]:
        order, step = next(each for each in next_steps() if each[0].name == planned["order"])
        assert step == planned["step"]
        impact = post(order, step)
        assert impact is not None, planned
        told = ("station", "customer", "signals", "code")
        lost = [{key: loss[key] for key in told} for loss in impact.as_json()["lose"]]
        assert lost == [{key: loss[key] for key in told} for loss in planned["lose"]], planned
        asked = [is_asked_for(order, step, loss) for loss in impact.lose]
        assert asked == [loss["ordered"] for loss in planned["lose"]]
    assert {order.name for order, _ in next_steps()} == {each["order"] for each in plan["stuck"]}


def check_that_it_comes_true(project, plan):
    """Step by step; and all at once, which must leave the same plant."""
    if plan["authorization"]:
        put_in_force(request_authorization(project=project, by=BY))
    with transaction.atomic():
        replay(plan)
        step_by_step = exports()
        transaction.set_rollback(True)
    done = complete_project(project=project, initials="AB", by=BY)
    assert done["posted"] == len(plan["steps"])
    assert exports() == step_by_step


@pytest.mark.parametrize("seed", SEEDS)
def test_it_agrees_with_trying_every_permutation(plant, seed, record_property):
    if not (project := seeded_project(plant, seed)):
        pytest.skip("nothing could be ordered")
    plan = order_of_work(project, BY.at)
    record_property("plan", (plan["safe"], len(plan["outages"]), len(plan["stuck"])))
    assert not plan["cut_short"]
    assert plan["safe"] == some_permutation_is_safe(set())
    check_that_it_comes_true(project, plan)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_longer_plan_comes_true_from_assignment_on(plant, seed):
    if not (project := seeded_project(plant, 1000 + seed, most_steps=40)):
        pytest.skip("nothing could be ordered")
    check_that_it_comes_true(project, order_of_work(project, BY.at))
