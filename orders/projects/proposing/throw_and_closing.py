"""What a throw and a closing both read of an office, and both say of its stations."""

from collections.abc import Collection, Iterator

from django.db.models import Q

from carw.practice.equipment import WARNING_KINDS
from carw.practice.errors import did_you_mean
from carw.practice.steps import Action
from carw.practice.wording import listing
from carw.simulation.faults import SET
from carw.tables.problems import Refusal
from orders.models import Order
from orders.projects.proposing.proposal import LeftOut
from orders.queries.snapshots import request_for
from records.models import Circuit, Link, Office, Station
from records.models.stations import CIRCUIT_RELATED, OPEN, TERMS, TERMS_RELATED
from records.proof.models import Fault
from records.store.kinds import Values
from records.store.reading import among

_STATION_RELATED = [f"station__{path}" for path in TERMS_RELATED]


def office_named(code: str, column: str = "office") -> Office:
    if office := Office.objects.filter(code=code).select_related("network", "exchange").first():
        return office
    hint = did_you_mean(code, Office.objects.values_list("code", flat=True))
    raise Refusal(f"There is no office {code}.{hint}", column=column)


def wired_at(office: Office) -> list[Circuit]:
    wired = Circuit.objects.filter(office=office, state=Circuit.WIRED)
    return list(wired.select_related(*CIRCUIT_RELATED, *_STATION_RELATED).order_by("station"))


def open_orders_at(office: Office) -> dict[Station, Order]:
    """Of the stations that it serves, and of those that are to come to it."""
    orders = Order.objects.filter(Q(office=office) | Q(station__office=office), status__in=OPEN)
    return {o.station: o for o in orders.select_related(*_STATION_RELATED) if o.station}


def draft_order(station: Station, action: Action, **stated: object) -> Order:
    """As it would be entered, for the assigner to try. It is never saved."""
    terms = {name: getattr(station, name) for name in TERMS}
    return Order(name=station.fault_subject, action=action, station=station, **terms | stated)


def left_out(station: Station, reason: str) -> LeftOut:
    return LeftOut(
        station=station.fault_subject, id=station.pk, customer=station.customer, reason=reason
    )


def link_cells(link: Link, action: str) -> Values:
    """Those by which a circuit order names just this link."""
    ends = {"from": link.source.code, "to": link.target.code}
    return {"action": action, **ends, "circuit": link.circuit}


def paperwork_notices(stations: Collection[Station]) -> Iterator[str]:
    """What will stop their orders, wherever they are to go."""
    lacking = [station.fault_subject for station in stations if _lacks_details(station)]
    if lacking:
        yield (
            f"The records of {listing(lacking)} lack a telephone or another detail that an order "
            "must give. Those orders will be held until it is entered."
        )
    for fault in among(Fault.objects.order_by("pk"), "station", [each.pk for each in stations]):
        if fault.lies_on == SET:
            yield f"This goes along with its set, and must be cleared before the test: {fault}."


def _lacks_details(station: Station) -> bool:
    request = request_for(draft_order(station, Action.CHANGE))
    return station.kind in WARNING_KINDS and bool(request.missing or not request.call_number)
