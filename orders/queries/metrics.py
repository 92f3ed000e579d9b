"""How the plant and the work stand, as Prometheus gauges. They are read when they are asked for."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime

from django.db.models import Count
from prometheus_client.core import GaugeMetricFamily

from orders.models import Order
from orders.queries.home import queue_sizes
from orders.queries.orders import in_jeopardy
from records.jobs.models import STATES, Job
from records.models import Network
from records.notices.queries import standing_of_receivers
from records.proof.queries import dial_reports, last_nightly, latest_runs, tallies


def gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    yield from _verdict()
    runs = GaugeMetricFamily(
        "carw_dry_run_passed", "1 if the last standard dry run passed.", labels=["plant", "name"]
    )
    for run in latest_runs():
        runs.add_metric([run.plant, str(run.of)], run.verdict == "pass")
    yield runs
    if since := last_nightly():
        yield GaugeMetricFamily(
            "carw_nightly_run_age_seconds",
            "Since the last nightly dry run; before any, since the first network was entered.",
            (now - since).total_seconds(),
        )
    yield _by("queue", "carw_orders_queued", queue_sizes().items(), "Orders, by who acts next.")
    yield GaugeMetricFamily(
        "carw_orders_in_jeopardy",
        "Open orders that may miss their date.",
        Order.objects.filter(in_jeopardy(now)).count(),
    )
    jobs = Job.objects.filter(parent=None).order_by().values_list("state").annotate(Count("pk"))
    by_state = dict.fromkeys(STATES, 0) | dict(jobs)
    yield _by("state", "carw_jobs", by_state.items(), "Jobs of the last 14 days.")
    waiting = standing_of_receivers().values_list("name", "waiting")  # type: ignore[misc]
    yield _by("receiver", "carw_notices_waiting", waiting, "Notices that have not been taken.")


def _verdict() -> Iterator[GaugeMetricFamily]:
    """From the same readings as the home page. A sound network has its zeros."""
    networks, failing = list(Network.objects.values_list("name", flat=True)), tallies()
    zeros = dict.fromkeys(networks, 0)
    unwarned = zeros | {tally.name: tally.unwarned for tally in failing}
    yield _by(
        "network", "carw_stations_unwarned", unwarned.items(),
        "Working stations that the primary dial would not warn.",
    )  # fmt: skip
    flawed = zeros | {tally.name: tally.not_as_ordered for tally in failing}
    yield _by(
        "network", "carw_stations_not_as_ordered", flawed.items(),
        "Working stations that would be warned, but not as ordered.",
    )  # fmt: skip
    reported = Counter(trouble.network.name for trouble in dial_reports())
    yield _by(
        "network", "carw_dial_reports", (zeros | reported).items(),
        "Standing reports of control dials and of the backbone that no fault explains.",
    )  # fmt: skip
    yield GaugeMetricFamily(
        "carw_boxes_failing",
        "Call boxes whose calls would fail.",
        sum(tally.boxes for tally in failing),
    )


def _by(label: str, name: str, values: Iterable[tuple[str, int]], about: str) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(name, about, labels=[label])
    for key, value in values:
        gauge.add_metric([key], value)
    return gauge
