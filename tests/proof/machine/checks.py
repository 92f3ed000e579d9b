"""The product against the judge, which knows the plant's physics and what postings wire.

What people reported, and what a write says of itself, are left to the laws.
"""

from itertools import combinations

from tests.proof.machine.holding import hold, same
from tests.proof.machine.judge import plant as model
from tests.proof.machine.judge.postings import station_of, wiring_of
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of, with_work

# These may set the wiring of the records that they name; all else must leave it to the judge.
REWIRING = (
    "start", "first_station", "add", "edit", "edit_many", "remove", "load", "reload", "cure",
    "plan", "undo", "correct_to_audit",
)  # fmt: skip


def judge_agrees(change, postings):
    step, before, after = change.step, change.before, change.after
    for order in change.built:
        postings.built(before.tables, after.tables, order)
    # A station may be put on a unit that the same write has built.
    tables = before.tables | {"units": after.tables["units"] + before.tables["units"]}
    completed = []
    for what, name, *details in change.said.postings:
        order = row_of(before.tables, "orders", order=name)
        if step.action == "complete_project":  # it may assign, complete and take down
            order = order | {
                "assignment": row_of(after.tables, "orders", order=name)["assignment"],
                "status": "assigned"
                if name not in completed and not order["closed"]
                else "completed",
            }
        getattr(postings, what)(tables, order, *details)
        if what == "completed":
            completed.append(name)
    if step.action in REWIRING and step.given.get("table") not in ("orders", "faults"):
        postings.corrected(before.tables, after.tables)
    same("posted wiring", product=wiring_of(after.tables), model=postings.wiring)
    _runs_match(after)
    rebuilt = {order["names"].get("office") for order in change.built}
    if not (step.action == "complete_project" and change.said.order_of_work["outages"]):
        _completions_are_sound(before, after, completed, rebuilt)
    _blocked_orders_fail(change, completed)


def _runs_match(state):
    rulings = model.rulings(with_work(state.tables))
    same("what is run", product=set(state.runs), model=set(rulings))
    for subject, ruling in rulings.items():
        run = state.runs[subject]
        ok = {state.names[station]: station not in ruling.failed for station in ruling.stations}
        same(f"stations of {subject[0]}", product=run.simulated_ok, model=ok)
        verdict = "fail" if run.simulated_errors else "pass"
        same(f"verdict of {subject[0]}", product=verdict, model=ruling.verdict)
        if subject[0] == "networks":
            missing = {pk for pk in ruling.stations if state.service[pk].from_primary.missed}
            same(
                "who misses a signal",
                product=state.named(missing),
                model=state.named(ruling.unwarned),
            )


def _completions_are_sound(before, after, names, rebuilt):
    """A disconnect is not tested; nor is what a move leaves behind in another office.

    In the `rebuilt` offices, the neighbours are for the plant order's own test to spare.
    """
    orders = [row_of(before.tables, "orders", order=name) for name in names]
    was, now = with_work(before.tables), with_work(after.tables)
    untested = set()
    for order in orders:
        old = station_of(before.tables, order)
        if old and (order["action"] == "disconnect" or old["office"] != order["office"]):
            untested.add(old["office"])
    for office in {order["office"] for order in orders} - untested:
        own = {o["station_id"] for o in orders if o["office"] == office and kind_of(o) != "direct"}
        sound = model.sound_at_the_bay(now, office)
        hold("a completed station works", own <= sound, after.named(own - sound))
        if office in rebuilt:
            continue
        silenced = model.sound_at_the_bay(was, office) - sound
        hold("a completion spares its neighbours", not silenced, after.named(silenced))
        earlier, _ = model.peak_and_supply(was, office)
        peak, supply = model.peak_and_supply(now, office)
        overloads = supply is not None and peak > max(earlier, supply)
        hold("a completion spares the supply", not overloads, f"{peak} mA at {office}")


def _blocked_orders_fail(change, completed):
    """Orders may help or harm one another, so an office is judged where all of its were tried.

    The plant that is built first must be just what they wait for.
    """
    step, before = change.step, change.before
    if step.action != "complete":
        return
    assigned = rows_of(before.tables, "orders", status="assigned")
    tried = step.given["orders"]
    if tried is None:
        tried = [order["order"] for order in assigned]
    partly = {order["office"] for order in assigned if order["order"] not in tried}
    built = {order["order"] for order in change.built}
    partly |= {order["office"] for order in assigned if not built.issuperset(order["waits_for"])}
    rebuilt = {order["names"].get("office") for order in change.built}
    partly |= {o["office"] for o in assigned if o["office"] in rebuilt and not o["waits_for"]}
    judged = [order for order in assigned if order["office"] not in partly]
    failed = {order["order"] for order in judged} - set(completed)
    blocked = {order["order"] for order in judged if order["blocked"]}
    same("blocked orders", blocked=blocked - _strapped_by_another(judged, completed), failed=failed)


def _strapped_by_another(orders, completed):
    """A later siren order straps the unit's timing anew, which may be all that blocked these."""
    sirens = [order for order in orders if order["order"] in completed and order["siren_on"]]
    return {
        order["order"]
        for order, later in combinations(sirens, 2)
        if order["office"] == later["office"]
    }
