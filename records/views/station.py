"""What the pages of a station or call box show of it."""

from typing import Any

from django.apps import apps
from django.db.models import QuerySet
from django.utils import timezone

from carw.practice.equipment import BOXES, SETS, WARNING_KINDS
from records.models import (
    Station,
)
from records.models.stations import LIVE
from records.outages.own import own_record
from records.proof import standing
from records.proof.drawings import face_of
from records.proof.models import Failing
from records.proof.queries import dial_reports_in
from records.queries.awaited import awaited_in_words
from records.queries.trace import traces_of
from records.store.compiled import Compiled, Slot
from records.store.trial import consent_to
from records.web.context import Context

ALL_ABOUT = 25  # of a record's dependents; the rest are a link away


@Compiled
def _orders_of(stations: Slot) -> Any:
    return apps.get_model("orders.Order").objects.filter(station__in=stations).order_by("-pk")


@Compiled
def _troubles_of(stations: Slot) -> Any:
    return apps.get_model("orders.Trouble").objects.filter(station__in=stations)[:ALL_ABOUT]


@Compiled
def _failing(stations: Slot) -> QuerySet[Failing]:
    return Failing.objects.filter(station__in=stations)


@Compiled
def _numbered(offices: Slot, numbers: Slot) -> QuerySet[Station]:
    live = Station.objects.filter(status__in=LIVE, kind__in=WARNING_KINDS)
    return live.filter(office__in=offices, number__in=numbers)


def station_context(station: Station) -> Context:
    live = station.status in LIVE
    beside = [each for each in _numbered([station.office_id], [station.number]) if each != station]
    orders, troubles = _orders_of([station.pk]), _troubles_of([station.pk])
    for record in (*orders, *troubles):
        record.station = station
    failing = next(iter(_failing([station.pk])), None)
    findings, causes = standing.at_station(station, is_failing=bool(failing))
    return {
        "findings": findings,
        "causes": causes,
        "face": face_of(station),
        "traces": traces_of([station]),
        "failing": failing,
        "dial_reports": _dial_reports(station),
        "unchecked": [] if failing else standing.unchecked_at(station),
        "is_box": station.kind in BOXES,
        "live": live,
        "companions": beside if live and station.kind not in BOXES else [],
        "orders": orders,
        "open_order": next((order for order in orders if order.is_open), None),
        "troubles": troubles,
        "outages": own_record(station, timezone.now()),
    }


def _dial_reports(station: Station) -> list[Any]:
    """Those that leave a working set's warning unproved."""
    if station.status != "working" or station.kind not in SETS:
        return []
    return dial_reports_in(station.office.network_id)


def station_removal(station: Station) -> Context:
    """The page itself says that the station is in service, so that is not asked about again."""
    if station.status != "working":
        return {}
    return {"template": "records/remove_station.html", "consent": consent_to([station.pk])}


def line_in_words(station: Station) -> str:
    circuit = station.wired or station.reserved
    if circuit and circuit.awaited_line:
        return awaited_in_words(circuit)
    line = circuit and circuit.line
    if not line:
        return ""
    unit = f", unit {line.unit.name}" if line.unit else ""
    return f"{line.kind} {line.number}{unit}"


def loop_in_words(station: Station) -> str:
    circuit = station.wired or station.reserved
    ohms = circuit.loop.ohms if circuit else None
    if not circuit or ohms is None:
        return ""
    return f"{ohms:g} est." if circuit.is_estimate else f"{ohms:g}"
