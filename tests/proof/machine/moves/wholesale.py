"""The writes that enter several things at once: plans, cures, a first station and undos."""

from orders.models import RemovalRequest
from orders.queries.cures import cures_of, sections_to_order
from tests.proof.machine.judge.tables import rows_of
from tests.proof.machine.moves import choices
from tests.proof.machine.moves.choices import NoChoice, chance, pick, unused
from tests.proof.machine.steps import step

MOST_OFFICES = 4
# What a cure may ask of whoever did the work.
ANSWERS = choices.CUSTOMER | {
    "ac_volts": 80,
    "earth_volts": 0,
    "dc_volts": 48,
    "ringing_ma": 500,
    "loop_ohms": 100,
    "ohms": 900,
    "miles": 6,
    "mounting": "desk",
    "key_holder": "Chief",
}


def plan(dice, tables):
    """A place or two near an office; or, now and then, one that needs an office of its own."""
    office = pick(dice, (each for each in tables["offices"] if each["latitude"]))
    is_far = len(tables["offices"]) < MOST_OFFICES and chance(dice, 0.3)
    north = float(office["latitude"]) + (0.15 if is_far else 0.005)
    places = [
        {"name": name, "latitude": round(north + number / 1000, 4), "longitude": 10}
        for number, name in enumerate(dice.sample(("Mill", "Depot", "Clinic"), dice.choice((1, 2))))
    ]
    brief = {
        "network": office["network"],
        "defaults": {"call_number": "5-0100", "mounting": "desk", "key_holder": "Chief"},
        "disconnect": chance(dice, 0.5),
    }
    return step("plan", places=places, brief=brief)


def cure_an_order(dice, tables):
    return _curing(dice, tables, "cure", lambda cure: cure.get("edits"))


def order_a_cure(dice, tables):
    return _curing(dice, tables, "order_cure", sections_to_order)


def _curing(dice, tables, action, will_do):
    order = pick(dice, rows_of(tables, "orders", status="held"))
    cure = pick(dice, filter(will_do, cures_of(order["id"])))
    asked = [column for edit in cure["edits"] for column in edit["asks"]]
    answers = {column: ANSWERS[column] for column in asked if column in ANSWERS}
    return step(action, order=order["order"], text=cure["text"], answers=answers)


def rebalance(dice, tables):
    return step("rebalance", office=pick(dice, tables["stations"])["office"])


def first_station(dice, tables):
    if len(tables["offices"]) >= MOST_OFFICES:
        raise NoChoice
    cells = {
        "network": dice.choice(("Town", "Port")),
        "office": unused(dice, choices.OFFICES, tables["offices"], "office"),
        "trouble_phone": "MA 5-0100",
        "customer": "School",
        "call_number": "MA 5-0150",
        "makeup": dice.choice(choices.MAKEUPS),
        "key_holder": "Chief",
        "dial_phone": "MA 5-0151",
    }
    return step("first_station", cells=cells)


def send_removal_request(dice, tables):
    requests = RemovalRequest.objects.filter(state="open").order_by("pk")
    office = pick(dice, requests.values_list("office__code", flat=True))
    return step("send_removal_request", office=office)


def catch_up(dice, tables):
    return step("catch_up")


def undo(dice, tables):
    """Mostly a recent change set, with a few others after it."""
    return step("undo", age=min(int(dice.expovariate(0.2)), 40))
