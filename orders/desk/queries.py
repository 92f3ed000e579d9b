"""What the toll control desk needs to know."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta
from statistics import median
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Q, QuerySet
from django.db.models.functions import Coalesce

from carw.moved import moved_from
from carw.practice.blanks import stated
from carw.practice.equipment import has_lamps
from carw.practice.numbers import station_name
from carw.practice.signals import SIGNALS, Edition
from orders.desk.models import Authorization, LogEntry, Trouble
from orders.desk.results import Summary, UnwarnedStation
from records.models import Network, Station
from records.models.stations import TERMS_RELATED
from records.outages.models import time_of
from records.outages.queries import in_hours
from records.outages.scope import period
from records.proof.bad_news import PART_RELATED, reported_in
from records.proof.queries import unwarned_in
from records.store.reading import consistent_read, rows_at_once

STATION_RELATED = tuple(f"station__{path}" for path in TERMS_RELATED)
TROUBLE_RELATED = (*STATION_RELATED, *PART_RELATED)

if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)


class _Unwarned(NamedTuple):
    """What is read of each station on the call list. The first fields give its order."""

    office__sort_key: str
    number: int
    pk: int
    office__code: str
    exchange: int
    office__exchange: int
    customer: str
    address: str
    call_number: str


def unwarned(network: Network, most: int | None = None) -> list[UnwarnedStation]:
    """Who would miss a signal, or be shown the wrong one, if the primary dial sent it now.

    In an outage this is most of the plant, so no record is built for any station.
    """
    failing = unwarned_in(network)
    stations = Station.objects.filter(pk__in=failing.values("station"))
    if most is not None:
        first = stations.order_by("office__sort_key", "number").values("pk")[:most]
        stations = Station.objects.filter(pk__in=first)
    rows = sorted(map(_Unwarned._make, rows_at_once(stations.order_by(), *_Unwarned._fields)))
    if most is not None:
        failing = unwarned_in().filter(station__in=[row.pk for row in rows])
    # Not by a subquery for each station: PostgreSQL would plan it for the table as it was before.
    reasons = rows_at_once(failing, "station", "unwarned", "alternate")
    why = {station: unwarned for station, unwarned, _ in reasons}
    alternates = {station: alternate for station, _, alternate in reasons}
    return [
        UnwarnedStation(
            id=row.pk,
            station=station_name(
                row.number, row.office__code, interexchange=row.exchange != row.office__exchange
            ),
            why=why[row.pk],
            alternate=alternates[row.pk],
            customer=row.customer,
            address=row.address,
            call_number=stated(row.call_number),
        )
        for row in rows
        if row.pk in why  # else it has been mended since the first query
    ]


def call_list(network: Network, most: int | None = None) -> tuple[int, list[UnwarnedStation]]:
    """How many would not be warned right now, and the telephone nearest each."""
    found = unwarned(network, most)
    is_all = most is None or len(found) < most
    return len(found) if is_all else unwarned_in(network).count(), found


def open_troubles() -> QuerySet[Trouble]:
    """The reports of one cause count as one, while the trouble that stands for them is open."""
    is_apart = Q(part_of=None) | Q(part_of__state="closed")
    return Trouble.objects.filter(is_apart).exclude(state="closed")


def expected_sights(station: Station) -> dict[str, str]:
    """What a sound station shows on each signal."""
    item = station.ordered
    signals = item.signals(Edition(station.office.network.edition))
    lamps = has_lamps(item.apparatus, station.extension)
    return {str(s): "nothing" if s not in signals else str(s) if lamps else "bell" for s in SIGNALS}


def not_as_ordered(station: Station, seen: Mapping[str, str]) -> dict[str, str]:
    due = expected_sights(station)
    return {signal: saw for signal, saw in seen.items() if saw != due[signal]}


def _midnight(network: Network, day: date) -> datetime:
    """In UTC: between two times of one zone, Python counts the hours as the clock shows them."""
    return datetime.combine(day, time.min, network.zone).astimezone(UTC)


def log_of(network: Network, day: date) -> QuerySet[LogEntry]:
    start, end = _midnight(network, day), _midnight(network, day + timedelta(1))
    return network.log_entries.filter(at__gte=start, at__lt=end).prefetch_related("corrections")


def troubles_at(network: Network, at: datetime) -> QuerySet[Trouble]:
    """Those that had begun, and were not yet cleared, by their real times where stated."""
    troubles = Trouble.objects.filter(reported_in(network)).alias(
        since=Coalesce("began", "reported"), until=Coalesce("ended", "cleared")
    )
    lasting = troubles.filter(Q(until__isnull=True) | Q(until__gt=at), since__lte=at)
    return lasting.select_related(*TROUBLE_RELATED)


def work_in(network: Network) -> QuerySet[Authorization]:
    return Authorization.objects.filter(Q(office__network=network) | Q(network=network))


def work_at(network: Network, at: datetime) -> QuerySet[Authorization]:
    begun = work_in(network).filter(began__lte=at)
    return begun.filter(Q(restored=None) | Q(restored__gt=at))


def summary(network: Network, first: date, last: date, now: datetime) -> Summary:
    """Over local days: troubles by cause and their time to clear, and the record's figures."""
    from records.outages.tally import Tally  # NumPy is slow to import

    with consistent_read():
        scope = period(network, now, first, last)
        start, end = time_of(scope.start), time_of(scope.begun_before)
        tally = Tally(scope)
        troubles = Trouble.objects.filter(reported_in(network), reported__lt=end)
        # By the real times, where those were stated.
        real = Coalesce("ended", "cleared") - Coalesce("began", "reported")
        times = list(
            troubles.exclude(cleared__lt=start).values_list("reported", "cleared", "cause", real)
        )
    figures = tally.figures(tally.sums())
    cleared = [(cause, max(took, timedelta())) for _, at, cause, took in times if at and at < end]
    hours = [took / timedelta(hours=1) for _, took in cleared]
    return {
        "reported": sum(reported >= start for reported, *_ in times),
        "cleared": len(cleared),
        "by_cause": dict(Counter(cause for cause, _ in cleared).most_common()),
        "median_hours_to_clear": round(median(hours), 2) if hours else None,
        "longest_hours_to_clear": round(max(hours), 2) if hours else None,
        "station_hours_without_warning": round(figures["station_hours"], 2),
        "planned_station_hours": round(figures["planned_hours"], 2),
        "availability": figures["availability"],
        "median_hours_to_repair": tally.repair()["median_hours"],
        "record_since": scope.local(scope.record.since) if scope.record else None,
        "on_record": scope.is_known,
        "unknown_hours": in_hours(scope.known_from - scope.start),
    }
