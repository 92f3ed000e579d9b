"""Diagnosing open trouble reports: which have one cause, and what would explain each.

A diagnosis has a time limit, and is kept until the reports or the plant change. Pages and routes
have it worked out in the background, and wait only as long as they can afford.
"""

from collections.abc import Sequence
from datetime import timedelta
from functools import partial
from typing import NamedTuple

from django.db.models import Case, Q, QuerySet, When

from carw.practice.equipment import SETS
from carw.simulation.checks.diagnosis import Diagnosis
from carw.simulation.checks.suspects import Suspect
from orders.desk.evidence import by_name, stations_by_cable
from orders.desk.models import RoutineTest, Trouble
from orders.desk.queries import STATION_RELATED
from records.models import Network
from records.proof.forks import fork_network
from records.proof.reading import read_network
from records.store.background import answer_within
from records.store.history import is_paperwork, last_remembered, recalled, remembered
from records.store.models import Change
from records.store.reading import consistent_read, rows_at_once

SECONDS = 10.0  # after which a diagnosis tries no further fault
GLANCE = 0.3  # seconds that a page or the call list waits for one
PATIENCE = 20.0  # seconds that a page waits once it has been shown without it
MANY = 20  # stations that have reported
MOST_WITNESSES = 50
ONE_SITTING = timedelta(hours=12)

Group = tuple[Suspect, list[Trouble]]


class Groups(NamedTuple):
    found: list[Group]
    is_complete: bool = True  # there was time to try every fault


class Suggestions(NamedTuple):
    suspects: list[Suspect]
    together: list[Trouble]  # the other reports that they explain
    on_record: bool  # the records, with the faults that stand, already predict what was seen
    is_complete: bool = True


def groups_within(seconds: float | None, network: Network) -> Groups | None:
    """None, if they are still being looked for. Without `seconds`, it waits GLANCE at most."""
    reporting = _undiagnosed(network).order_by().values("station").distinct()[:MANY].count()
    if reporting < 2:
        return Groups([])
    kept: Groups | None = recalled(_key(network), is_no_news)
    if kept:
        return kept
    if seconds is None:
        # In a large outage each new report outdates the answer, so every reader would be waiting.
        seconds = 0 if reporting == MANY and last_remembered(_key(network)) else GLANCE
    return answer_within(seconds, _key(network), partial(_groups, network))


def earlier_groups(network: Network) -> list[Group]:
    """Those that were found last, without the reports that have been tested or cleared since."""
    earlier: Groups = last_remembered(_key(network)) or Groups([])
    still_open = {pk for (pk,) in rows_at_once(_undiagnosed(network), "pk")}
    narrowed = [
        (suspect, [trouble for trouble in troubles if trouble.pk in still_open])
        for suspect, troubles in earlier.found
    ]
    return [(suspect, troubles) for suspect, troubles in narrowed if len(troubles) > 1]


def suggestions_within(seconds: float | None, trouble: Trouble) -> Suggestions | None:
    return answer_within(seconds, f"trouble {trouble.pk}", partial(suggestions, trouble))


def likely_groups(network: Network) -> list[Group]:
    """Open reports that one cause, such as a link or a cable, would explain."""
    return _groups(network).found


def suggestions(trouble: Trouble) -> Suggestions:
    station = trouble.station
    if not (station and trouble.seen) or station.kind not in SETS or station.status != "working":
        return Suggestions([], [], False)
    network = station.office.network
    groups = _groups(network)
    group = next((each for _, each in groups.found if trouble in each), [trouble])

    def work_out() -> Suggestions:
        diagnosis = _diagnosis(network, group)
        suspects = diagnosis.explaining_all()
        is_complete = groups.is_complete and diagnosis.is_complete
        return Suggestions(suspects, group, not diagnosis.unexplained, is_complete)

    of_group = remembered(f"suspects of {[each.pk for each in group]}", work_out, is_no_news)
    return of_group._replace(together=[other for other in group if other != trouble])


def _key(network: Network) -> str:
    return f"groups {network.pk}"


def is_no_news(change: Change) -> bool:
    return is_paperwork(change) and change.model not in ("trouble", "routinetest", "observation")


def _undiagnosed(network: Network) -> QuerySet[Trouble]:
    reported = Trouble.objects.filter(state="reported", station__kind__in=SETS)
    return reported.filter(station__office__network=network)


def _groups(network: Network) -> Groups:
    def work_out() -> Groups:
        troubles = list(_undiagnosed(network).select_related(*STATION_RELATED))
        names = {trouble: str(trouble.station) for trouble in troubles}
        if len(set(names.values())) < 2:
            return Groups([])
        diagnosis = _diagnosis(network, troubles)
        found = [
            (suspect, [trouble for trouble in troubles if names[trouble] in suspect.explains])
            for suspect in diagnosis.groups()
        ]
        return Groups(found, diagnosis.is_complete)

    return remembered(_key(network), work_out, is_no_news)


def _diagnosis(network: Network, troubles: Sequence[Trouble]) -> Diagnosis:
    """Passes since the first report are witnesses, and so are those of the round that opened it."""
    since = min(t.start - ONE_SITTING if t.found_by else t.reported for t in troubles)
    is_near = Q(station__office__in={trouble.home.pk for trouble in troubles})
    passed = RoutineTest.objects.filter(
        passed=True, at__gte=since, station__office__network=network
    ).exclude(station__troubles__stands=True)
    passed = passed.order_by(Case(When(is_near, then=0), default=1), "-at")
    seen = [
        *passed.values_list("station", "station__office", "seen")[:MOST_WITNESSES],
        *((t.station_id, t.home.pk, t.seen) for t in troubles),
    ]
    with consistent_read():
        picture = read_network(network, {office for _, office, _ in seen})
    taken = fork_network(picture)
    reports = by_name(taken, {pk or 0: sights for pk, _, sights in seen})
    cables = stations_by_cable(picture.offices[pk] for pk in {t.home.pk for t in troubles})
    return Diagnosis(taken.plant, taken.ordered, reports, cables, SECONDS)
