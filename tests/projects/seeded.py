"""Small plants, each with a project of a few steps whose order may matter."""

import random
from contextlib import suppress

from carw.tables.problems import Refusal
from orders.desk.operations import authorizations
from orders.models import Order, Project
from orders.operations.assign import assign
from orders.operations.work import post_step
from orders.plant.operations import cancel_plant_order, post_plant_step
from orders.plant.queries import plant_orders
from orders.projects.members import add_to_project
from records.store.ledger import Actor
from records.store.trial import Trial
from tests.helpers import BY, DIAL, SIREN, load

MA, EA, FA = OFFICES = ("TWN.MA", "TWN.EA", "TWN.FA")
PAIR = "TWN.MA cable 7 pair 9"
MOST_STEPS = 7


def _tables(dice):
    """A chain from the dial at MA through EA to FA. EA's supply has little to spare, or none."""
    office = {"exchange": "Town", "network": "Town", "ac_volts": 75, "earth_volts": 5}
    office |= {"switchroom_phone": "MA 5-0101"}
    unit = {"unit": 1, "type": 200, "lines": 50, "siren_lines": 5, "siren_on": 6, "siren_off": 4}
    link = {"ohms": 500, "miles": 5}
    named = {"customer": "School", "call_number": "MA 5-0150", "access": "Janitor"}
    bell = named | {"item": "CARW BL REC", "unit": 1, "options": "N Q", "loop_ohms": 500}
    cabled = bell | {"office": MA, "terminal": "T1", "loop_ohms": None}
    return {
        "networks": [{"network": "Town", "edition": dice.choice(["1959", "cdw"])}],
        "exchanges": [{"exchange": "Town", "trouble_phone": "MA 5-0100"}],
        "offices": [
            office | {"office": code, "ringing_ma": dice.choice([10, 20]) if code == EA else 200}
            for code in OFFICES
        ],
        "units": [unit | {"office": code} for code in OFFICES],
        "terminals": [
            {"office": MA, "terminal": "T1", "cable": 7, "first_pair": 1, "last_pair": 3}
            | {"makeup": "2 mi 24 ga"}
        ],
        "links": [
            link | {"from": MA, "to": EA, "type": dice.choice(["one-way", "two-way"])}
            | {"pairs": PAIR},
            link | {"from": EA, "to": FA, "type": "two-way"},
        ],
        "stations": [
            named | DIAL | {"station": 4999, "office": MA, "loop_ohms": 200},
            cabled | {"station": 1, "line": 1, "pairs": 1},
            cabled | {"station": 2, "line": 2, "pairs": 2},
            bell | {"station": 3, "office": EA, "line": 1},
            bell | {"station": 4, "office": EA, "line": 2},
            bell | {"station": 5, "office": FA, "line": 1, "reversed": dice.random() < 0.2},
            named | SIREN | {"station": 6, "office": FA, "unit": 1, "line": 1, "loop_ohms": 500},
        ],
    }  # fmt: skip


def _themes(plant, dice):
    """Each is a few orders that bear on each other. Any of them may be left out."""
    way = {"type": dice.choice(["one-way", "two-way"]), "ohms": 500, "miles": 5}

    def link(action, source, target, **cells):
        return lambda: plant.circuit_order(action, source, target, **cells)

    def equipment(part, office, **cells):
        return lambda: plant.add("plant_orders", part=part, office=office, **cells)

    def alter(action, station, office, **cells):
        return lambda: plant.alter(action, station, office=office, **cells)

    def new(office, **cells):
        return lambda: plant.order(office=office, **cells)

    one_way = {"type": "one-way"}
    timing = {"siren_on": 8, "siren_off": 4}
    return [
        [link("remove", EA, FA), link("add", MA, FA, **way)],
        [link("remove", MA, EA), link("add", MA, dice.choice([EA, FA]), pairs=PAIR, **way)],
        [link("remove", EA, FA), link("add", EA, FA, circuit=1, **way)],
        [link("change", EA, MA, **one_way), alter("move", "4999", EA, loop_ohms=200)],
        [link("change", MA, EA, type="two-way"), new(FA, **DIAL), alter("disconnect", "4999", MA)],
        [link("change", *dice.sample([EA, FA], 2), **one_way), new(FA, **DIAL)],
        [
            link("remove", EA, FA), alter("move", "5", EA, loop_ohms=600),
            alter("disconnect", "6", FA),
        ],
        [equipment("supply", EA, ringing_ma=40), new(EA), new(EA, extension="indicator")],
        [equipment("supply", FA, ac_volts=70), alter("change", "5", FA, loop_ohms=200)],
        [
            equipment("supply", EA, ringing_ma=5), alter("disconnect", "3", EA),
            alter("move", "4", FA, loop_ohms=400),
        ],
        [
            equipment("unit", EA, unit=1, action="remove"),
            equipment("unit", EA, unit=2, type=200, lines=50),
            alter("change", "3", EA, unit=2), alter("move", "4", MA, loop_ohms=400),
        ],
        [equipment("unit", FA, unit=1, **timing), alter("change", "6", FA, **timing)],
        [alter("change", "1", MA, pairs=2), alter("change", "2", MA, pairs=3)],
        [
            equipment("terminal", MA, terminal="T1", makeup="9 mi 24 ga"),
            alter("move", "1", EA, loop_ohms=400), alter("move", "2", FA, loop_ohms=400),
        ],
        [
            equipment("terminal", MA, terminal="T1", last_pair=5), new(MA, terminal="T1"),
            new(MA, terminal="T1"),
        ],
        [alter("change", "3", EA, item="CARW BL REC (Restrict 1)"), new(FA, **SIREN)],
    ]  # fmt: skip


def _trouble(plant, dice):
    roll = dice.random()
    if roll < 0.15:
        plant.add("faults", fault="ringer", subject=f"BL-000{dice.randint(1, 5)}")
    elif roll < 0.25:
        plant.add("faults", fault="cut", subject=f"{EA}:{FA}")
    elif roll < 0.4:
        work, subject = dice.choice([("link", f"{EA}:{FA}"), ("rco", EA), ("unit", f"{FA}/1")])
        put_in_force(authorizations.request(work=work, subject=subject, reason="Work", by=BY))


def put_in_force(authorization):
    authorizations.decide(authorization=authorization.pk, granted=True, by=BY)
    authorizations.begin(authorization=authorization.pk, by=BY)


def next_steps():
    """The next step of each order that has one, by the records alone."""
    found = [(order, order.next_step) for order in plant_orders(status="open")]
    for order in Order.objects.all():
        if order.is_waiting:
            found.append((order, "assign"))
        elif order.is_open or order.take_down_at_id:
            found.append((order, order.next_step or "take-down"))
    return found


def post(order, step):
    """Its impact; None if it is refused, held or fails its test."""
    by = Actor("tester", trial=Trial())
    try:
        if step == "assign":
            is_done = assign(orders=[order.pk], by=by)[0]["status"] == "assigned"
        elif isinstance(order, Order):
            is_done = not post_step(order=order.pk, step=step, initials="AB", by=by).result
        else:
            is_done = not post_plant_step(order=order, step=step, initials="AB", by=by)["test"]
    except Refusal:
        return None
    return by.trial.impact if is_done else None


def _steps_left(order):
    if not isinstance(order, Order):
        return len(order.steps_left)
    if order.is_waiting:
        return 6
    steps = order.assignment["steps"]
    left = len(steps) - steps.index(order.next_step) if order.is_open else 0
    return left + bool(order.take_down_at_id)


def seeded_project(plant, seed, most_steps=MOST_STEPS):
    """Early steps are posted until few enough are left. If they cannot be, an order is left out."""
    dice = random.Random(seed)
    tables = {f"{name}.csv": rows for name, rows in _tables(dice).items()}
    assert load(tables).problems == []
    _trouble(plant, dice)
    for theme in dice.sample(_themes(plant, dice), dice.choice([1, 1, 2])):
        for enter in theme:
            with suppress(Refusal):
                if dice.random() < 0.9:
                    enter()
    if most_steps == MOST_STEPS or dice.random() < 0.5:
        plant.assign()
    while sum(_steps_left(order) for order, _ in next_steps()) > most_steps:
        early = [each for each in next_steps() if each[1] not in ("complete", "take-down")]
        dice.shuffle(early)
        if not any(_posted_ahead(*each) for each in early):
            longest = max((order for order, _ in next_steps()), key=_steps_left)
            if post(longest, "complete") is None:
                _cancel(plant, longest)
    if not (names := [order.name for order, _ in next_steps() if order.is_open]):
        return None
    add_to_project(name="Seeded", orders=names, by=BY)
    Order.objects.exclude(take_down_at=None).update(project=Project.objects.get())
    return Project.objects.get()


def _posted_ahead(order, step):
    return post(order, step) is not None


def _cancel(plant, order):
    if not isinstance(order, Order):
        cancel_plant_order(order=order, by=BY)
    elif order.is_open:
        plant.cancel(order)
    else:
        post(order, "take-down")
