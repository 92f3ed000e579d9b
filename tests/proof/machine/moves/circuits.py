"""Circuit orders: links that are added, changed and removed, step by step."""

from tests.proof.machine.moves import additions
from tests.proof.machine.moves.choices import NoChoice, chance, pick
from tests.proof.machine.steps import step

MOST_OPEN = 2
MOST_LINKS = 6
CHANGES = (
    {"type": "one-way"},
    {"type": "two-way"},
    {"standby": "yes"},
    {"standby": "no"},
    {"ohms": 1300},
    {"ohms": 1600},
    {"facility": "side", "miles": 40},
)


def _entry(dice, tables, cells):
    if len(tables["circuit_orders"]) >= MOST_OPEN:
        raise NoChoice
    # Closed orders are not exported, so their count cannot give the next number.
    name = f"CO-{dice.randrange(1, 10_000)}"
    return step("add", table="circuit_orders", cells={"order": name} | cells)


def _of_a_link(dice, tables):
    link = pick(dice, tables["links"])
    return {column: link[column] for column in ("from", "to", "circuit")}


def add(dice, tables):
    if len(tables["links"]) >= MOST_LINKS:
        raise NoChoice
    return _entry(dice, tables, {"action": "add"} | additions.link(dice, tables))


def change(dice, tables):
    cells = _of_a_link(dice, tables)
    if chance(dice, 0.3):
        cells["from"], cells["to"] = cells["to"], cells["from"]
    return _entry(dice, tables, {"action": "change"} | cells | dice.choice(CHANGES))


def remove(dice, tables):
    return _entry(dice, tables, {"action": "remove"} | _of_a_link(dice, tables))


def post(dice, tables):
    order = pick(dice, tables["circuit_orders"])
    work = order["next_step"] if chance(dice, 0.95) else "complete"
    return step("post_circuit", order=order["order"], work=work)


def cancel(dice, tables):
    return step("cancel_circuit", order=pick(dice, tables["circuit_orders"])["order"])
