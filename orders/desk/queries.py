"""What the toll control desk needs to know."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from statistics import median
from typing import NamedTuple

from django.db.models import F, QuerySet

from carw.practice.equipment import SETS, Kind, has_lamps
from carw.practice.signals import SIGNALS, Edition
from carw.simulation.checks.diagnosis import Diagnosis, Suspect
from orders.desk.models import Authorization, LogEntry, RoutineTest, Trouble
from orders.desk.results import Summary, UnwarnedStation
from records.models import Network, Office, Station
from records.models.stations import TERMS_RELATED
from records.proof.forks import fork_network
from records.proof.queries import unwarned_in
from records.proof.reading import read_network
from records.store.history import is_paperwork, remembered
from records.store.models import Change
from records.store.reading import among

QUICK_OFFICES = 20
MOST_WITNESSES = 50
STATION_RELATED = tuple(f"station__{path}" for path in TERMS_RELATED)


def is_small(network: Network) -> bool:
    return network.offices.count() <= QUICK_OFFICES


def unwarned(network: Network, most: int | None = None) -> list[UnwarnedStation]:
    """Who would miss a signal, or be shown the wrong one, if the primary dial sent it now."""
    stations = Station.objects.filter(pk__in=unwarned_in(network).values("station"))
    found = list(stations.select_related("office").order_by("office__sort_key", "number")[:most])
    rows = {row.station: row for row in among(unwarned_in(), "station", (s.pk for s in found))}
    return [
        UnwarnedStation(
            id=station.pk,
            station=str(station),
            why=row.unwarned,
            alternate=row.alternate,
            customer=station.customer,
            address=station.address,
            call_number=station.call_number,
        )
        for station in found
        if (row := rows.get(station.pk))
    ]


def call_list(network: Network, most: int | None = None) -> tuple[int, list[UnwarnedStation]]:
    """How many would not be warned right now, and the telephone nearest each."""
    found = unwarned(network, most)
    is_all = most is None or len(found) < most
    return len(found) if is_all else unwarned_in(network).count(), found


def expected_sights(station: Station) -> dict[str, str]:
    """What a sound station shows on each signal."""
    item = station.ordered
    signals = item.signals(Edition(station.office.network.edition))
    lamps = has_lamps(item.apparatus, station.extension)
    return {str(s): "nothing" if s not in signals else str(s) if lamps else "bell" for s in SIGNALS}


def _diagnosis(network: Network, troubles: Sequence[Trouble]) -> Diagnosis:
    """Stations that have passed a routine test since the first report count as witnesses."""
    since = min(trouble.reported for trouble in troubles)
    passed = RoutineTest.objects.filter(
        passed=True, at__gte=since, station__office__network=network
    )
    seen = [
        *passed.values_list("station", "station__office", "seen")[:MOST_WITNESSES],
        *((t.station_id, t.station.office_id, t.seen) for t in troubles),
    ]
    picture = read_network(network, {office for _, office, _ in seen})
    taken = fork_network(picture)
    names = {pk: name for name, pk in taken.stations.items()}
    reports = {
        names[pk]: {int(signal): saw for signal, saw in sights.items()}
        for pk, _, sights in seen
        if pk in names
    }
    cables = defaultdict(list)
    for office in (picture.offices[pk] for pk in {t.station.office_id for t in troubles}):
        for circuit in office.circuits:
            if circuit.terminal and not circuit.reserved and circuit.set.kind in SETS:
                cables[f"{office.code}/{office.cable_of(circuit)}"].append(circuit.set.name)
    return Diagnosis(taken.plant, taken.ordered, reports, cables)


def undiagnosed(network: Network) -> list[Trouble]:
    reported = Trouble.objects.filter(state="reported", station__office__network=network)
    return list(reported.filter(station__kind__in=SETS).select_related(*STATION_RELATED))


def likely_groups(network: Network) -> list[tuple[Suspect, list[Trouble]]]:
    """Open reports that one cause, such as a link or a cable, would explain."""
    troubles = undiagnosed(network)
    if len({trouble.station_id for trouble in troubles}) < 2:
        return []
    suspects = remembered(
        f"groups {network.pk}", lambda: _diagnosis(network, troubles).groups(), _no_news
    )
    return [
        (suspect, [trouble for trouble in troubles if str(trouble.station) in suspect.explains])
        for suspect in suspects
    ]


def _no_news(change: Change) -> bool:
    return is_paperwork(change) and change.model not in ("trouble", "routinetest")


class Suggestions(NamedTuple):
    suspects: list[Suspect]
    together: list[Trouble]  # the other reports that they explain
    on_record: bool  # the records, with the faults that stand, already predict what was seen


def suggestions(trouble: Trouble) -> Suggestions:
    network = trouble.station.office.network
    if not trouble.seen or trouble.station.kind not in SETS or trouble.station.status != "working":
        return Suggestions([], [], False)
    group = next((each for _, each in likely_groups(network) if trouble in each), [trouble])
    diagnosis = _diagnosis(network, group)
    together = [other for other in group if other != trouble]
    return Suggestions(diagnosis.explaining_all(), together, not diagnosis.unexplained)


def calling_list(office: Office) -> QuerySet[Station]:
    """Least recently tested first. A siren is never rung as a routine."""
    stations = office.stations.filter(status="working", kind=Kind.BL).select_related(*TERMS_RELATED)
    return stations.order_by(F("last_tested").asc(nulls_first=True), "number")


def _midnight(network: Network, day: date) -> datetime:
    """In UTC: between two times of one zone, Python counts the hours as the clock shows them."""
    return datetime.combine(day, time.min, network.zone).astimezone(UTC)


def log_of(network: Network, day: date) -> QuerySet[LogEntry]:
    start, end = _midnight(network, day), _midnight(network, day + timedelta(1))
    return network.log_entries.filter(at__gte=start, at__lt=end).prefetch_related("corrections")


def summary(network: Network, first: date, last: date, now: datetime) -> Summary:
    """Troubles by cause, time to clear, and station-hours without warning, over local days."""
    start = _midnight(network, first)
    end = min(_midnight(network, last + timedelta(1)), now.astimezone(UTC))
    troubles = list(
        Trouble.objects.filter(station__office__network=network, reported__lt=end).exclude(
            cleared__lt=start
        )
    )
    works = Authorization.objects.filter(office__network=network, began__lt=end).exclude(
        restored__lt=start
    )
    outages = [(t.reported, t.cleared, t.stations_lost) for t in troubles]
    outages += [(work.began, work.restored, len(work.lost)) for work in works if work.began]
    cleared = [t for t in troubles if t.cleared and t.cleared < end]
    hours = [(t.cleared - t.reported) / timedelta(hours=1) for t in cleared if t.cleared]
    return {
        "reported": sum(trouble.reported >= start for trouble in troubles),
        "cleared": len(cleared),
        "by_cause": dict(Counter(trouble.cause for trouble in cleared).most_common()),
        "median_hours_to_clear": round(median(hours), 2) if hours else None,
        "longest_hours_to_clear": round(max(hours), 2) if hours else None,
        "station_hours_without_warning": round(
            sum(
                lost * (min(ended or end, end) - max(began, start)) / timedelta(hours=1)
                for began, ended, lost in outages
            ),
            2,
        ),
    }
