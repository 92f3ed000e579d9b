"""Entering what a plan proposes: offices, equipment, links and orders."""

from collections.abc import Iterator
from itertools import chain, count

from django.db.models import Q

from carw.practice.concentrators import SWITCHBOARDS, Service, Switch
from carw.practice.equipment import BOXES
from carw.tables import own
from carw.tables.problems import Refusal
from orders.kinds import ORDERS
from orders.models import Order
from orders.operations.cancel import cancel, withdraw
from orders.planning.graphs import ensure_exchange, ensure_network
from orders.planning.planner.boxes import trunks_for
from orders.planning.planner.centres import Centre
from orders.planning.planner.linking import circuit_of
from orders.planning.proposal import Cells, Proposal
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS
from records.callboxes.models import Concentrator, Headquarters, TrunkGroup
from records.callboxes.queries import switchboard_loads
from records.kinds.links import LINKS
from records.kinds.offices import OFFICES
from records.kinds.terms import words_of
from records.kinds.units import UNITS
from records.models import Office, Station
from records.models.stations import LIVE, NAMED_BY, OPEN
from records.store.batch import Batch
from records.store.reading import among
from records.store.saving import merge, save_cells


class Unenterable(Exception):
    """Some places' orders were refused."""

    def __init__(self, reasons: dict[int, str]) -> None:
        self.reasons = reasons


def enter(proposal: Proposal, batch: Batch) -> dict[int, int]:
    """Gives the station of each place that has one."""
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
    _enter_equipment(proposal, batch)
    _enter_concentrators(proposal, batch)
    stations = {n: entry.station.pk for n, entry in enumerate(proposal.entries) if entry.station}
    return stations | _enter_orders(proposal, batch)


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


def _enter_equipment(proposal: Proposal, batch: Batch) -> None:
    known = Office.objects.filter(network__name=proposal.name).select_related("exchange").first()
    offices, units = [], []
    for code, centre in proposal.planner.centres.items():
        supply = centre.supply_needed
        if centre.new:
            offices.append(_new_office(proposal, batch, centre, known))
        elif centre.supply_is_short:
            offices.append(OFFICES.cells(Office.objects.get(code=code)) | {"ringing_ma": supply})
        units += [
            {"office": code, "unit": spec.name}
            | {"type": spec.type, "lines": spec.lines, "siren_lines": spec.siren_lines}
            for spec in (unit.spec for unit in centre.state.units)
            if spec != centre.units_before.get(spec.name)
        ]
    links = [
        {
            "from": link.source,
            "to": link.target,
            "type": "two-way" if link.two_way else "one-way",
            "facility": link.facility,
            "miles": link.miles,
            "circuit": circuit_of(link),
        }
        for link in proposal.planner.backbone.added
    ]
    save_cells(batch, OFFICES, offices)
    save_cells(batch, UNITS, units)
    save_cells(batch, LINKS, links)


def _new_office(proposal: Proposal, batch: Batch, centre: Centre, known: Office | None) -> Cells:
    assert centre.point
    trouble_phone = proposal.defaults.get("trouble_phone", "")
    exchange = known.exchange if known else ensure_exchange(batch, proposal.name, trouble_phone)
    return {
        "office": centre.code,
        "exchange": exchange.name,
        "network": proposal.name,
        "ac_volts": proposal.given.volts,
        "earth_volts": proposal.given.earth,
        "switchroom_phone": proposal.defaults.get("switchroom_phone"),
        "ringing_ma": centre.supply_needed or None,
        "numbering_area": known.numbering_area if known else None,
        "remarks": "Site proposed by a plan.",
        "latitude": centre.point.latitude,
        "longitude": centre.point.longitude,
    }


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


def _enter_orders(proposal: Proposal, batch: Batch) -> dict[int, int]:
    planned = proposal.orders
    try:
        saved = save_cells(batch, ORDERS, [each.cells for each in planned])
    except Refusal as refusal:
        reasons = {planned[(p.row or 1) - 1].place: p.message for p in refusal.problems}
        if of_places := {place: why for place, why in reasons.items() if place is not None}:
            raise Unenterable(of_places) from None
        raise
    stations = {order.name: order.station_id or 0 for order in saved.records}
    return {p.place: stations[p.cells["order"]] for p in planned if p.place is not None}
