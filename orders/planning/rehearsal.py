"""Trying a whole plan on a fork of the plant: entered, assigned, completed, and given a dry run.

The fork is a transaction that is always undone, so the real operations do the work.
"""

from django.db.models import Q, QuerySet

from carw.practice import items
from carw.practice.blanks import stated
from carw.practice.equipment import SETS
from orders.models import Order
from orders.models.projects import Purpose
from orders.operations.assign import assign
from orders.operations.dryruns import simulate
from orders.operations.work import complete
from orders.planning.entering import Entered, Unenterable, enter
from orders.planning.proposal import Proposal
from orders.planning.results import Rehearsed
from orders.plant.queries import open_in, plant_orders
from records.callboxes.queries import every_concentrator
from records.models import Network, Station
from records.models.stations import NAMED_BY, OPEN, WAITING
from records.proof.subjects import Question
from records.store.batch import Batch
from records.store.ledger import Actor, rehearsing, writing
from records.store.models import Named
from records.store.reading import among

# What Commercial has yet to ask the customer. The plan says which orders will be held for it.
_STAND_INS = {"call_number": "0", "mounting": "desk", "key_holder": "Someone"}


def rehearse(proposal: Proposal, by: Actor) -> Rehearsed:
    by, outcome = Actor(by.user, by.at), Rehearsed()
    with rehearsing(by):
        try:
            with writing(by, whole_plant=True) as ledger:
                entered = enter(proposal, Batch(ledger))
        except Unenterable as refused:
            outcome.refused = refused.reasons
        else:
            if entered.stations:
                network = Network.objects.get(name=proposal.name)
                _carry_out(network, entered, by, outcome)
    return outcome


def _carry_out(network: Network, entered: Entered, by: Actor, outcome: Rehearsed) -> None:
    stations = entered.stations
    orders = Order.objects.filter(office__network=network, status__in=OPEN)
    _stand_in(orders.filter(status__in=WAITING))
    station_of = dict(orders.values_list("name", "station"))
    failures: dict[int | None, str] = {}
    limits = {}
    for each in assign(orders=list(orders.values_list("pk", flat=True)), by=by):
        limits[station_of[each["order"]]] = each["limit_ohms"]
        if holds := [report["message"] for report in each["p102"] if report["holds"]]:
            failures[station_of[each["order"]]] = f"Its order would be held. {' '.join(holds)}"
    assigned = list(orders.filter(status="assigned").values_list("pk", flat=True))
    outcome.counts_on = _counted_on(entered, orders)
    # As `complete --all` would have it: the plant of plans, and any other only if it is waited for.
    plant = [o for o in open_in([network.pk]) if o.project and o.project.purpose == Purpose.PLAN]
    if assigned or plant:
        for done in complete(orders=assigned, plant=plant, initials="PLAN", by=by):
            why = " ".join(done["test"])
            if why and done["station"]:
                failures[station_of[done["order"]]] = f"It would fail its test. {why}"
            elif why:
                outcome.unbuilt.append(f"Plant order {done['order']} would fail its test. {why}")
    mine = among(Station.objects.select_related(*NAMED_BY), "pk", stations.values())
    failures = _dry_runs(network, mine, by, outcome) | failures
    outcome.failures = {index: failures[pk] for index, pk in stations.items() if pk in failures}
    outcome.limits = {index: limits[pk] for index, pk in stations.items() if limits.get(pk)}


def _counted_on(entered: Entered, orders: QuerySet[Order]) -> list[str]:
    """The plant orders of others that the list's stations wait for."""
    waiting = among(
        orders.values_list("waits_for", flat=True), "station", entered.stations.values()
    )
    names = {name for waits_for in waiting for name in waits_for}
    awaited = plant_orders(name__in=names, status="open")
    return [
        order.name for order in awaited if not order.project or order.project != entered.project
    ]


def _stand_in(waiting: QuerySet[Order]) -> None:
    for name, value in _STAND_INS.items():
        _fill(waiting, name, value)
    sirens = waiting.filter(item=items.SIREN_RELAY)
    for name in ("siren_type", "siren_plate"):
        _fill(sirens, name, "Any")
    sirens.filter(siren_amps=None).update(siren_amps=1)
    untimed = sirens.filter(Q(siren_on=None) | Q(siren_off=None))
    untimed.update(item=items.SIREN_BELL, siren_on=None, siren_off=None)  # it takes any timing


def _fill(orders: QuerySet[Order], name: str, value: str) -> None:
    texts = orders.order_by().values_list(name, flat=True).distinct()
    blanks = [text for text in texts if not stated(text)]
    orders.filter(**{f"{name}__in": blanks}).update(**{name: value})


def _dry_runs(
    network: Network, mine: list[Station], by: Actor, outcome: Rehearsed
) -> dict[int | None, str]:
    subjects: list[Named] = [network] if any(station.kind in SETS for station in mine) else []
    subjects += among(every_concentrator(), "pk", {s.concentrator_id for s in mine} - {None})
    named = {str(station): station.pk for station in mine}
    failures: dict[int | None, str] = {}
    for subject in subjects:
        report = simulate(subject, Question(), by.at).report
        for name, finding in report.failing().items():
            if name in named:
                why = f" {finding.message} {finding.cure}" if finding else ""
                failures[named[name]] = f"It would fail the dry run.{why}"
        outcome.errors += [finding.message for finding in report.errors]
    return failures
