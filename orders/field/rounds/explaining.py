"""The causes of a round's failures. They are kept until a result comes in or the plant changes."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from functools import partial
from typing import Any, NamedTuple

from django.db.models import F, Q

from carw.simulation import SIMULATION_NOTICE
from orders.desk.diagnoses import is_no_news
from orders.desk.models import RoutineTest
from orders.desk.queries import STATION_RELATED
from orders.field.causes import Sights, explain_reports
from orders.field.results import Cause, Explanation
from orders.field.rounds.queries import counted_since, figures, standing_failures
from orders.field.rounds.results import Round
from records.models import Network
from records.proof.bad_news import standing_reports
from records.store.background import answer_within
from records.store.history import remembered
from records.store.reading import consistent_read


class Explained(NamedTuple):
    explanation: Explanation
    if_recent: list[Cause]  # as Round.causes_if_recent


def the_round(network: Network, now: datetime) -> Round:
    with consistent_read():
        explained = _kept(network, now)
        return Round(
            **figures(network, now),
            **explained.explanation,
            causes_if_recent=explained.if_recent,
            simulation=SIMULATION_NOTICE,
        )


def explained_within(seconds: float, network: Network, now: datetime) -> Explained | None:
    """None, if it is still being worked out."""
    return answer_within(seconds, _key(network), partial(_kept, network, now))


def _key(network: Network) -> str:
    return f"round {network.pk}"


def _kept(network: Network, now: datetime) -> Explained:
    return remembered(_key(network), partial(_explained, network, now), is_no_news)


def _explained(network: Network, now: datetime) -> Explained:
    here = Q(station__office__network=network, station__status="working")
    failed = list(
        standing_failures().filter(here).select_related(*STATION_RELATED, "trouble").order_by("at")
    )
    if not failed:
        return Explained(Explanation(causes=[], unexplained=[], fewest_proved=True), [])
    good_tests = _good_tests(here, counted_since(network, now))
    passes = _by_station(good_tests)
    found = explain_reports(network, failed, passes)

    # A round takes weeks. A fault that came during it seems to be contradicted by earlier passes.
    if_recent: list[Cause] = []
    if _size(found) > 1:
        later = _by_station(test for test in good_tests if test.at >= failed[0].at)
        other = explain_reports(network, failed, later) if len(later) < len(passes) else found
        if _size(other) < _size(found):
            if_recent = other["causes"]
    return Explained(found, if_recent)


def _size(explanation: Explanation) -> int:
    return len(explanation["causes"]) + len(explanation["unexplained"])


def _good_tests(here: Q, since: datetime) -> list[Any]:
    """A station that has been reported in trouble is no witness, whatever it passed before."""
    is_current = Q(at__gte=F("station__last_passed")) | Q(station__last_passed=None)
    tests = RoutineTest.objects.filter(here, is_current, passed=True, at__gte=since)
    reported = standing_reports().exclude(station=None).values("station")
    return list(
        tests.exclude(station__in=reported).values_list("station", "seen", "at", named=True)
    )


def _by_station(tests: Iterable[Any]) -> Sights:
    found: dict[int, dict[str, str]] = defaultdict(dict)
    for test in tests:
        found[test.station] |= test.seen
    return found
