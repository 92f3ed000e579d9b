"""Reading the uses of a network, and explaining their failures."""

from datetime import datetime
from functools import partial

from django.db.models import Count, Q, QuerySet

from carw.practice.maintenance import SEEN
from carw.practice.signals import Edition
from carw.practice.uses import USES, office_report_in_words, signal_of
from carw.simulation import SIMULATION_NOTICE
from orders.desk.diagnoses import is_no_news
from orders.desk.missed_uses import missed_uses
from orders.desk.models import Observation, Use
from orders.desk.queries import STATION_RELATED
from orders.field.causes import explain_reports
from orders.field.results import Explanation
from orders.field.uses.dark_offices import add_dark_offices
from orders.field.uses.results import (
    SENDS_NOTHING,
    ExplainedUse,
    ReportJson,
    UseJson,
    UsesOfNetwork,
    UseWithReports,
)
from records.models import Network
from records.store.background import answer_within
from records.store.history import remembered
from records.web.filters import filter_set, one_of, text
from records.web.shapes import as_shaped

LATEST = 30
FILTERS = filter_set(Use, q=text("network__name", "initials", "remarks"), use=one_of("kind", USES))


def every_use() -> QuerySet[Use]:
    """An office or station that has reported twice counts once."""
    failed = Q(observations__passed=False)
    counted = Use.objects.select_related("network").annotate(
        offices_reported=Count("observations__office", distinct=True),
        stations_reported=Count("observations__station", distinct=True),
        failed=Count("observations__office", distinct=True, filter=failed)
        + Count("observations__station", distinct=True, filter=failed),
    )
    return counted.order_by("-at", "-pk")


def as_json(use: Use) -> UseJson:
    """Of one from `every_use`."""
    signal = signal_of(use.kind, Edition(use.network.edition))
    return as_shaped(UseJson, use, network=use.network.name, use=use.kind, signal=signal)


def uses_of(network: Network, now: datetime) -> UsesOfNetwork:
    return UsesOfNetwork(
        network=network.name,
        expected=[use for use in USES if use in network.expected_uses],
        uses=[as_json(use) for use in every_use().filter(network=network)[:LATEST]],
        missed=missed_uses(network, now),
    )


def reports_of(use: Use) -> QuerySet[Observation]:
    """Failures first."""
    found = use.observations.select_related("office", "trouble", *STATION_RELATED)
    return found.order_by("passed", "pk")


def meaning_of(use: Use, report: Observation) -> str:
    (saw,) = report.seen.values()
    return office_report_in_words(use.kind, saw) if report.office_id else SEEN[saw]


def with_reports(pk: int) -> UseWithReports:
    use = every_use().get(pk=pk)
    found = UseWithReports(**as_json(use), offices=[], stations=[], notice=SENDS_NOTHING)
    for report in reports_of(use):
        (saw,) = report.seen.values()
        told = as_shaped(
            ReportJson, report, subject=report.part, seen=saw, meaning=meaning_of(use, report)
        )
        (found["offices"] if report.office_id else found["stations"]).append(told)
    return found


def explained(use: Use) -> ExplainedUse:
    return ExplainedUse(**with_reports(use.pk), **_kept(use), simulation=SIMULATION_NOTICE)


def explanation_within(seconds: float, use: Use) -> Explanation | None:
    """None, if it is still being worked out."""
    return answer_within(seconds, f"use {use.pk}", partial(_kept, use))


def standing_failures(use: Use) -> QuerySet[Observation]:
    is_current = Q(station__status="working") | Q(station=None)
    return use.observations.filter(is_current, trouble__stands=True)


def _kept(use: Use) -> Explanation:
    return remembered(f"use {use.pk}", partial(_explanation, use), is_no_news)


def _explanation(use: Use) -> Explanation:
    failed = list(standing_failures(use).select_related(*STATION_RELATED, "trouble").order_by("pk"))
    of_stations = [each for each in failed if each.station_id]
    found = Explanation(causes=[], unexplained=[], fewest_proved=True)
    if of_stations:
        failing = {each.station_id for each in of_stations}
        passed = use.observations.filter(passed=True, station__status="working")
        passes = {k: seen for k, seen in passed.values_list("station", "seen") if k not in failing}
        found = explain_reports(use.network, of_stations, passes)
    if len(of_stations) < len(failed):
        add_dark_offices(found["causes"], use)
    return found
