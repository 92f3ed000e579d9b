"""The simulated test of plant orders: can it be built, does it work, and who would lose by it?"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import islice

from carw.practice.plant_work import JUMPER, LINE_UP
from carw.practice.wording import listing
from carw.simulation.checks.findings import Unchecked
from orders.desk.project_outages import standing_leave
from orders.plant.models import CircuitOrder, PlantOrder
from orders.plant.on_order import as_on_order
from records.proof.on_order import OnOrder
from records.proof.picture import Pending
from records.proof.reading import read_offices
from records.proof.scenes import Scene
from records.store.trial import Effect

FEW_NAMED = 5


def offices_of(on_order: Iterable[OnOrder]) -> set[int]:
    return {office for each in on_order for office in each.offices}


def may_lose(order: PlantOrder) -> set[str]:
    """The stations whose outage toll control has authorized for the order's project."""
    in_force = standing_leave(order.project, ["in force"]) if order.project else []
    return {station for each in in_force for station in each.lost}


def told_of(losses: Sequence[Effect], order: PlantOrder) -> str:
    names = [each.station for each in losses[:FEW_NAMED]]
    if len(losses) > FEW_NAMED:
        names.append("others")
    cure = "Complete the work that makes up for it first."
    if order.project:
        cure = (
            f"Follow the order of work of project {order.project}. If that plans this outage, "
            "its authorization must be in force first."
        )
    return f"{listing(names, FEW_NAMED + 1)} would lose a signal. {losses[0].cause} {cure}"


def _harm(order: PlantOrder, before: Scene, after: Scene) -> str:
    allowed = may_lose(order)
    losses = (each for each in after.losses_since(before) if each.station not in allowed)
    first = list(islice(losses, FEW_NAMED + 1))
    return told_of(first, order) if first else ""


def obstacle_to_starting(order: PlantOrder) -> str:
    """Why its next step would disturb what is in service, as jumpers on pairs in use would."""
    if not isinstance(order, CircuitOrder) or order.next_step not in (JUMPER, LINE_UP):
        return ""
    (on_order,) = as_on_order([order])
    return on_order.obstacle_to_starting(read_offices(on_order.offices, boxes=True))


def test_each(orders: Sequence[PlantOrder], now: datetime) -> dict[str, str]:
    """By name: why an order would fail, if it alone were completed now."""
    on_order = as_on_order(orders)
    offices = offices_of(on_order)
    if all(each.only_adds for each in on_order):
        pictures = read_offices(offices, boxes=True, cabled=offices) if offices else {}
        return {each.order: why for each in on_order if (why := each.why_not(pictures))}
    scene, failures = Scene.read(offices, now), {}
    for order, each in zip(orders, on_order, strict=True):
        why = each.why_not(scene.offices)
        if not why and not each.only_adds:
            why = _harm(order, scene, scene.with_built(each))
        if why:
            failures[order.name] = why
    return failures


def test_in_turn(
    orders: Sequence[PlantOrder], now: datetime
) -> tuple[list[PlantOrder], dict[str, str]]:
    """Those that pass, in an order in which they do; and by name why the others fail."""
    on_order = dict(zip((order.name for order in orders), as_on_order(orders), strict=True))
    scene = Scene.read(offices_of(on_order.values()), now)
    passed = [o for o in orders if on_order[o.name].only_adds]
    passed = [o for o in passed if not on_order[o.name].why_not(scene.offices)]
    for network in {order.offices[0].network_id for order in passed}:
        there = (order for order in passed if order.offices[0].network_id == network)
        scene = scene.with_built(*(on_order[order.name] for order in there))
    done = {order.name for order in passed}
    while True:
        failures, before = {}, len(done)
        for order in (order for order in orders if order.name not in done):
            each = on_order[order.name]
            if why := each.why_not(scene.offices, done):
                failures[order.name] = why
                continue
            after = scene.with_built(each)
            if why := _harm(order, scene, after):
                failures[order.name] = why
                continue
            scene = after
            passed.append(order)
            done.add(order.name)
        if not failures or len(done) == before:
            return passed, failures


def as_if_done(
    orders: Sequence[PlantOrder], pending: Pending, assigned: Collection[str]
) -> tuple[list[OnOrder], list[Unchecked]]:
    """For a dry run: what can be built once the `assigned` orders are done; and the doubts."""
    left = as_on_order(orders)
    offices = offices_of(left)
    pictures = read_offices(offices, boxes=True, cabled=offices) if offices else {}
    for pk, office in pictures.items():
        staying = [c for c in office.circuits if c.reserved or c.station not in pending]
        boxes = [(c, box) for c, box in office.boxes if c.reserved or c.station not in pending]
        pictures[pk] = replace(office, circuits=staying, boxes=boxes)
    built: list[OnOrder] = []
    done = set(assigned)
    while ready := next((each for each in left if not each.why_not_built(pictures, done)), None):
        pictures |= {pk: ready.built_in(pictures[pk]) for pk in ready.offices}
        left.remove(ready)
        built.append(ready)
        done.add(ready.order)
    doubts = [
        Unchecked(subject=each.order, reason=f"It would fail its test. {each.flaw}")
        for each in built
        if each.flaw
    ]
    for each in left:
        why = each.why_not_built(pictures, done)
        doubts.append(Unchecked(subject=each.order, reason=f"It was not taken as done. {why}"))
    return built, doubts
