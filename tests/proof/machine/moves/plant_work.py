"""Taking plant orders of either kind through their life."""

from tests.proof.machine.judge.tables import rows_of
from tests.proof.machine.moves.choices import chance, pick
from tests.proof.machine.steps import step

WORK = ("jumper", "line-up", "install", "splice", "test", "complete", "restore")


def _open(tables):
    return rows_of(tables, "plant_work", status="open")


def _likely_to_pass(dice, tables):
    return [order for order in _open(tables) if not order["blocked"] or chance(dice, 0.4)]


def post(dice, tables):
    order = pick(dice, _likely_to_pass(dice, tables))
    return step("post_plant", order=order["order"], work=order["next_step"])


def post_out_of_turn(dice, tables):
    order = pick(dice, tables["plant_work"])
    return step("post_plant", order=order["order"], work=dice.choice(WORK))


def complete(dice, tables):
    """One or two by name, and now and then every assigned service order with them."""
    likely = _likely_to_pass(dice, tables)
    names = sorted({pick(dice, likely)["order"], pick(dice, likely)["order"]})
    return step("complete", orders=None if chance(dice, 0.2) else [], plant=names)


def complete_one(dice, tables):
    return step("complete_plant", order=pick(dice, _likely_to_pass(dice, tables))["order"])


def assign_to_it(dice, tables):
    offices = {order["office"] for order in tables["plant_orders"]}
    entered = rows_of(tables, "orders", status="entered")
    return step(
        "assign", orders=[pick(dice, (o for o in entered if o["office"] in offices))["order"]]
    )


def _waiting(dice, tables):
    return pick(dice, (order for order in tables["orders"] if order["waits_for"]))


def complete_what_waits(dice, tables):
    return step("complete", orders=[_waiting(dice, tables)["order"]])


def post_on_what_waits(dice, tables):
    order = _waiting(dice, tables)
    return step("post", order=order["order"], work=order["next_step"], wired={})


def cancel(dice, tables):
    """Mostly one that is stuck, that has had work posted, or that a station waits for."""
    awaited = {name for order in tables["orders"] for name in order["waits_for"]}
    orders = _open(tables)
    telling = [o for o in orders if o["blocked"] or o["is_begun"] or o["order"] in awaited]
    return step("cancel_plant", order=pick(dice, orders + telling * 4)["order"])


def cancel_with_those_waiting(dice, tables):
    name = pick(dice, _open(tables))["order"]
    waiting = [order["order"] for order in tables["orders"] if name in order["waits_for"]]
    return step("cancel_together", orders=waiting, plant=[name])


def restore(dice, tables):
    order = pick(dice, rows_of(tables, "plant_work", to_restore=True))
    return step("post_plant", order=order["order"], work="restore")
