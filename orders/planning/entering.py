"""Entering what a plan proposes: sites, concentrators, plant orders and service orders."""

from collections.abc import Iterator
from itertools import chain, count
from typing import NamedTuple

from django.db.models import Q

from carw.practice.concentrators import SWITCHBOARDS, Service, Switch
from carw.practice.equipment import BOXES
from carw.tables import own
from carw.tables.problems import Refusal
from orders.kinds import ORDERS
from orders.models import Order, Project
from orders.operations.cancel import cancel, withdraw
from orders.planning.equipment import order_equipment
from orders.planning.graphs import ensure_network
from orders.planning.planner.boxes import trunks_for
from orders.planning.project import put_in_project
from orders.planning.proposal import Proposal
from orders.plant.models import PlantOrder
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS
from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.callboxes.queries import switchboard_loads
from records.kinds.terms import words_of
from records.models import Station
from records.models.stations import LIVE, NAMED_BY, OPEN
from records.store.batch import Batch
from records.store.reading import among
from records.store.saving import merge, save_cells


class Unenterable(Exception):
    """Some places' orders were refused."""

    def __init__(self, reasons: dict[int, str]) -> None:
        self.reasons = reasons


class Entered(NamedTuple):
    stations: dict[int, int]  # of each place that has one
    plant: list[PlantOrder]
    project: Project | None  # of the list, unless it has no open order


def enter(proposal: Proposal, batch: Batch) -> Entered:
    by = batch.ledger.by
    planned = [proposal.entries[each.place] for each in proposal.orders if each.place is not None]
    rewired = [e.order.pk for e in planned if e.order and e.is_rewired and not e.order.is_waiting]
    _relabel(proposal, batch)
    if rewired:
        withdraw(orders=rewired, by=by)
    if proposal.cancelled:
        cancel(orders=[order.pk for order in proposal.cancelled], by=by, reason="left its list")
    if proposal.orders:
        ensure_network(batch, proposal.name, proposal.edition)
    plant = order_equipment(proposal, batch)
    _enter_concentrators(proposal, batch)
    stations = {n: entry.station.pk for n, entry in enumerate(proposal.entries) if entry.station}
    orders = _enter_orders(proposal, batch)
    by_name = {order.name: order.station_id or 0 for order in orders}
    for each in proposal.orders:
        if each.place is not None:
            stations[each.place] = by_name[each.cells["order"]]
    return Entered(stations, plant, put_in_project(proposal, [*plant, *orders], batch.ledger))


def _relabel(proposal: Proposal, batch: Batch) -> None:
    """Own fields bear on no work, so they are corrected on the record, without an order."""
    changes = {
        entry.station.pk: entry.own_changes for entry in proposal.relabelled if entry.station
    }
    stations = among(Station.objects.select_related(*NAMED_BY), "pk", changes)
    orders = among(Order.objects.filter(status__in=OPEN), "station", changes)
    records: list[Station | Order] = [*stations, *orders]
    for record in records:
        fields = {"own": own.merged(record.own, changes[record.history_station or 0])}
        batch.ledger.update([(record, fields | {"words": words_of(vars(record) | fields)})])


def _enter_concentrators(proposal: Proposal, batch: Batch) -> None:
    banks = [(c.code, bank) for c in proposal.planner.centres.values() for bank in c.banks]
    for _, bank in banks:
        if bank.groups > bank.groups_before > 0:
            merge(batch, CONCENTRATORS, {"concentrator": bank.name, "line_groups": bank.groups})
    if not (new := [(code, bank) for code, bank in banks if not bank.groups_before]):
        return
    headquarters = _headquarters(proposal, batch, sum(trunks_for(bank.groups) for _, bank in new))
    rows = [
        {
            "concentrator": bank.name,
            "office": code,
            "switch": Switch.FULL,
            "line_groups": bank.groups,
            "fire_trunks": trunks_for(bank.groups),
            "fire_headquarters": headquarters,
            "test_number": number,
        }
        for (code, bank), number in zip(new, _free_numbers(proposal), strict=False)
    ]
    save_cells(batch, CONCENTRATORS, rows)


def _headquarters(proposal: Proposal, batch: Batch, trunks: int) -> str:
    """That of the network's concentrators, else a new one; with a switchboard that has room."""
    others = Concentrator.objects.filter(office__network__name=proposal.name)
    usual = others.exclude(fire_headquarters=None).values_list("fire_headquarters__name", flat=True)
    name = next(
        name
        for name in chain(usual, _headquarters_names(proposal))
        if _lacks_the_numbers(proposal, name)
    )
    known = Headquarters.objects.filter(name__iexact=name).first()
    needed = max(trunks + switchboard_loads()[known], known.switchboard) if known else trunks
    size = next((size for size in SWITCHBOARDS if size >= needed), SWITCHBOARDS[-1])
    merge(batch, HEADQUARTERS, {"headquarters": name, "service": Service.FIRE, "switchboard": size})
    return name


def _headquarters_names(proposal: Proposal) -> Iterator[str]:
    yield f"{proposal.name[:55]} Fire"
    yield from (f"{proposal.name[:50]} Fire {number}" for number in count(2))


def _lacks_the_numbers(proposal: Proposal, headquarters: str) -> bool:
    """One headquarters cannot tell two boxes of one number apart, so a second town gets its own."""
    new = [proposal.entries[each.place] for each in proposal.orders if each.place is not None]
    numbers = [int(e.cells["station"]) for e in new if not e.station and "station" in e.cells]
    seen = Q(concentrator__fire_headquarters__name__iexact=headquarters)
    seen |= Q(headquarters__name__iexact=headquarters)
    return not Station.objects.filter(seen, status__in=LIVE, number__in=numbers).exists()


def _free_numbers(proposal: Proposal) -> Iterator[int]:
    """For test lines, from the top down."""
    taken = {int(entry.cells.get("station", -1)) for entry in proposal.entries}
    taken |= set(Station.objects.filter(kind__in=BOXES).values_list("number", flat=True))
    for model in (Concentrator, TrunkGroup):
        taken |= {number or 0 for number in model.objects.values_list("test_number", flat=True)}
    return (number for number in count(9999, -1) if number not in taken)


def _enter_orders(proposal: Proposal, batch: Batch) -> list[Order]:
    planned = proposal.orders
    try:
        return save_cells(batch, ORDERS, [each.cells for each in planned]).records
    except Refusal as refusal:
        reasons = {planned[(p.row or 1) - 1].place: p.message for p in refusal.problems}
        if of_places := {place: why for place, why in reasons.items() if place is not None}:
            raise Unenterable(of_places) from None
        raise
