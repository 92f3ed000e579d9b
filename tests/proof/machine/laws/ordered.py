"""Ordered is not built: only the last step of a plant order touches what is in service."""

from orders.plant import testing
from orders.plant.queries import plant_orders
from orders.queries import station_test
from orders.queries.wiring import Work, assigned_orders
from tests.proof.machine.holding import hold, same
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of
from tests.proof.machine.runs import NOON

OF_ORDERS = ("plant_orders", "circuit_orders")
PLANT = ("units", "offices", "terminals", "links", "pairs")
TABLE_OF = {
    "unit": "units",
    "supply": "offices",
    "terminal": "terminals",
    "link": "links",
    "pair": "pairs",
}
ONLY_ON_PAPER = (
    "cancel_plant", "cancel_circuit", "put_in_project", "take_out_of_project", "assign",
    "propose", "authorize_project", "cancel_project", "order_cure", "cancel_together",
)  # fmt: skip
ASSIGNING = ("assign", "propose", "order_cure")
POSTING = ("post_plant", "post_circuit")
COMPLETING = (*POSTING, "complete", "complete_plant", "follow", "complete_project")
TIMING = ("siren_on", "siren_off")
# The work of service orders straps a unit's timing, and puts safeguards on a terminal.
OF_STATIONS = (*TIMING, "ssm")
# By a column that is stated: those that cannot always stay as they are.
FOLLOWING = {
    "siren_lines": (*TIMING, "dc_test"),
    "first_pair": ("bridged",),
    "last_pair": ("bridged",),
}
UNMARKED = {"defective": "no", "cleared_for": "", "remarks": ""}


def is_not_built(change):
    _builds_only_what_is_asked(change)
    if _is_paperwork(change):
        _changes_nothing(change)
    elif change.step.action in COMPLETING:
        _changes_only_what_is_stated(change)
    elif change.step.action == "plan":
        _a_plan_builds_nothing(change)
    if change.said.order_of_work:
        _goes_as_planned(change)
    _states_only_what_was_said(change)
    _the_newly_blocked_are_named(change)
    _every_station_has_a_line(change.after)
    if change.walk.is_due(change.walk.checking.afresh_every):
        _what_is_stored_is_fresh(change)


def _tables_written(step):
    if step.action == "load":
        return set(step.given["tables"])
    return {step.given["table"]} if "table" in step.given else set()


def _is_paperwork(change):
    step = change.step
    if step.action in POSTING:
        return step.given["work"] != "complete"
    tables = _tables_written(step)
    return step.action in ONLY_ON_PAPER or (bool(tables) and tables <= {*OF_ORDERS, "orders"})


def _changes_nothing(change):
    before, after = change.before, change.after
    same("an order changes no service", before=before.service, after=after.service)
    free = ("ssm",) if change.step.action in ASSIGNING else ()  # a dial's terminal is safeguarded
    for table in (*PLANT, "lines", "stations", "boxes"):
        was, now = _by_id(before, table, less=free), _by_id(after, table, less=free)
        same(f"an order changes no {table}", before=was, after=now)


def _by_id(state, table, less=()):
    return {row["id"]: _less(row, less) for row in state.tables[table]}


def _a_plan_builds_nothing(change):
    """It may put a new office on record, but no equipment in it."""
    before, after = change.before, change.after
    for table in PLANT:
        was, now = _by_id(before, table), _by_id(after, table)
        if table == "offices":
            now = {pk: row for pk, row in now.items() if pk in was}
        same(f"a plan changes no {table}", before=was, after=now)


def _builds_only_what_is_asked(change):
    step, tables = change.step, change.before.tables
    asked = set()
    if step.action in POSTING and step.given["work"] == "complete":
        asked = {step.given["order"]}
        hold("a posted completion completes", change.built, step)
    elif step.action == "complete_plant":
        asked = {step.given["order"]}
    elif step.action in ("follow", "complete_project"):
        asked = {o["order"] for o in rows_of(tables, "plant_work", project=step.given["project"])}
    elif step.action == "complete":
        names = step.given["orders"]
        tried = [order for order in tables["orders"] if names is None or order["order"] in names]
        asked = {name for order in tried for name in order["waits_for"]}
        asked.update(step.given.get("plant", ()))
        plans = {row["project"] for row in rows_of(tables, "projects", purpose="plan")}
        if names is not None:
            plans &= {order["project"] for order in tried}
        asked |= {order["order"] for order in tables["plant_work"] if order["project"] in plans}
    built = {order["order"] for order in change.built}
    hold("only what is asked for is built", built <= asked, built - asked)


def _changes_only_what_is_stated(change):
    by_stations = OF_STATIONS if change.said.postings or change.said.order_of_work else ()
    for table in PLANT:
        was, now = _by_id(change.before, table), _by_id(change.after, table)
        for order in change.built:
            if TABLE_OF[order["part"]] == table:
                _take_off_its_part(change, order, was, now)
        was = {pk: _less(row, by_stations) for pk, row in was.items()}
        now = {pk: _less(row, by_stations) for pk, row in now.items()}
        same(f"completion leaves the other {table}", before=was, after=now)


def _less(row, columns):
    return {column: cell for column, cell in row.items() if column not in columns}


def _take_off_its_part(change, order, was, now):
    """Check the part's row, and take it out of the rows from before and after."""
    stated, table = order["stated"], TABLE_OF[order["part"]]
    if order["action"] == "add":
        added = [row for pk, row in now.items() if pk not in change.before.ids_in(table)]
        new = _pop(now, added, order["names"])
        hold("what is completed is on record", new, order)
        old = new
    else:
        old = _pop(was, list(was.values()), order["names"])
        if table == "pairs":  # a pair has a row only while there is something to say of it
            old = old or UNMARKED
            new = _pop(now, list(now.values()), order["names"]) or UNMARKED
            old, new = ({column: row[column] for column in UNMARKED} for row in (old, new))
        else:
            new = now.pop(old["id"], None)
    if order["action"] == "remove":
        hold("what is removed is off the record", not new, order)
        return
    free = {column for each in stated for column in FOLLOWING.get(each, ())} - stated.keys()
    if table == "links":  # it is known by its latest order, and a two-way link has no direction
        free |= {"authorized_by"} | ({"from", "to"} if new["type"] == "two-way" else set())
    if table == "units":  # "yes" is written for as many as there are siren lines
        free.add("dc_test")
    if change.said.postings:
        free.update(OF_STATIONS)
    due = _less(old | stated, free)
    same("completion changes what is stated", due=due, after=_less(new, free))


def _pop(rows, among, names):
    found = next((row for row in among if names.items() <= row.items()), None)
    return found and rows.pop(found["id"])


def _goes_as_planned(change):
    plan, lose = change.said.order_of_work, change.impact.lose
    is_whole = change.step.action == "complete_project"
    steps = plan["steps"] if is_whole else plan["steps"][:1]
    planned = [loss for step in steps for loss in step["lose"]]
    if plan["safe"]:
        hold("a safe project loses only what is ordered", all(p["ordered"] for p in planned), plan)
    if is_whole:  # what is lost on the way may have been given back
        unplanned = {effect.id for effect in lose} - {loss["id"] for loss in planned}
        hold("a project loses nobody unplanned", not unplanned, change.before.named(unplanned))
    else:
        said = {loss["id"]: loss["signals"] for loss in planned}
        same("a step loses what was planned", planned=said, lost={e.id: [*e.signals] for e in lose})
    for step in steps:
        table = "orders" if step["section"] == "orders" else "plant_work"
        order = row_of(change.after.tables, table, order=step["order"])
        has_moved_on = (
            order["status"] not in ("entered", "held") and order["next_step"] != step["step"]
        )
        is_excused = not is_whole and _waits_for_its_authorization(step, order, plan)
        hold("a planned step succeeds", has_moved_on or is_excused, (step, order))


def _waits_for_its_authorization(step, order, plan):
    """A plant order's test fails if its completion is to begin an outage that is not in force."""
    its_steps = [each for each in plan["steps"] if each["order"] == step["order"]]
    is_a_plant_test = step["section"] != "orders" and step["step"] == "test"
    begins_an_outage = is_a_plant_test and any(each["lose"] for each in its_steps)
    return begins_an_outage and "authorization must be in force" in order["why_blocked"]


def _states_only_what_was_said(change):
    """So an order holds no copy of its part, with which it could undo a later correction."""
    step = change.step
    if step.action not in ("add", "edit") or step.given["table"] not in OF_ORDERS:
        return
    said = set(step.given["cells"])
    for order in rows_of(change.after.tables, "plant_work", status="open", action="change"):
        earlier = row_of(change.before.tables, "plant_work", order=order["order"])
        may = said | set(earlier["stated"] if earlier else ()) | {"from", "to"}
        if order["part"] == "link" and order["stated"].get("type") == "one-way":
            may.add("type")  # to name a one-way link from its far end is to turn it round
        hold("an order states only what was said", order["stated"].keys() <= may, order)


def _open_orders(state):
    assigned = rows_of(state.tables, "orders", status="assigned")
    return assigned + rows_of(state.tables, "plant_work", status="open")


def _the_newly_blocked_are_named(change):
    """The answer to a write on the order itself tells of that one, in a notice or a failed test."""
    free = {(o.get("table"), o["id"]) for o in _open_orders(change.before) if not o["blocked"]}
    blocked = [order for order in _open_orders(change.after) if order["blocked"]]
    newly = {order["order"] for order in blocked if (order.get("table"), order["id"]) in free}
    own = {row.get("order") for table in OF_ORDERS for row in change.said.rows[table]}
    unnamed = newly - change.impact.orders.keys() - own
    hold("a write names the orders that it blocks", not unnamed, unnamed)


def _every_station_has_a_line(state):
    for station, circuit in state.parts.circuits_that_are("wired").items():
        row = state.stations[station]
        if kind_of(row) in ("dial", "direct"):
            continue
        hold("a working station has a line", circuit["line_id"] in state.parts.lines, row)
        if kind_of(row) != "box":
            unit = row_of(state.tables, "units", office=row["office"], unit=row["unit"])
            size = int(unit["lines" if kind_of(row) == "BL" else "siren_lines"])
            hold("a station's line is on its unit", int(row["line"]) <= size, row)
    reserved = state.parts.circuits_that_are("reserved")
    for order in rows_of(state.tables, "orders", status="assigned"):
        if reserved.get(order["station_id"], {}).get("awaited_line"):
            hold(
                "an order on an unbuilt line says so", order["waits_for"] or order["blocked"], order
            )


def _what_is_stored_is_fresh(change):
    stored = {
        o["order"]: (o["why_blocked"], o.get("waits_for", [])) for o in _open_orders(change.after)
    }
    if stored:
        fresh = change.walk.memory.recall("blocked", _worked_out)
        same("what blocks an order, and what it waits for", stored=stored, fresh=fresh)


def _worked_out():
    plant, service = plant_orders(status="open"), assigned_orders(None)
    failures = testing.test_each(plant, NOON)
    found = {order.name: (failures.get(order.name, ""), []) for order in plant}
    tested = station_test.test_orders(Work(service), NOON)
    for order in service:
        why = " ".join(tested.blocked.get(order.pk, []))
        found[order.name] = (why, tested.waits_for.get(order.pk, []))
    return found
