"""Projects: making them up, proposing them, and carrying them out."""

from tests.proof.machine.judge.tables import rows_of
from tests.proof.machine.moves.choices import chance, pick
from tests.proof.machine.steps import step

NAMES = ("Spring", "Autumn")


def _open_orders(tables):
    service = [order for order in tables["orders"] if not order["closed"]]
    return service + rows_of(tables, "plant_work", status="open")


def put_in(dice, tables):
    """Mostly the orders that are in no project. The others leave theirs."""
    orders = _open_orders(tables)
    chosen = [o for o in orders if chance(dice, 0.2 if o["project"] else 0.8)]
    pick(dice, chosen)
    name = dice.choice([*NAMES, *(order["project"] for order in orders if order["project"])])
    return step("put_in_project", project=name, orders=[order["order"] for order in chosen])


def take_out(dice, tables):
    order = pick(dice, (o for o in tables["orders"] + tables["plant_work"] if o["project"]))
    return step("take_out_of_project", project=order["project"], orders=[order["order"]])
