"""How the plant and the work stand, as Prometheus gauges. They are read when they are asked for."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from django.db.models import Count
from django.utils import timezone
from prometheus_client.core import GaugeMetricFamily

from orders.models import Order
from orders.queries.home import queue_sizes
from orders.queries.orders import in_jeopardy
from records.jobs.models import STATES, Job
from records.models import Network
from records.notices.queries import standing_of_receivers
from records.proof.models import Failing
from records.proof.queries import last_nightly, latest_runs, unwarned_by_network


def gauges(now: datetime) -> Iterator[GaugeMetricFamily]:
    unwarned = dict.fromkeys(Network.objects.values_list("name", flat=True), 0)
    unwarned |= {tally.name: tally.stations for tally in unwarned_by_network()}
    yield _by(
        "network", "carw_stations_unwarned", unwarned.items(),
        "Working stations that the primary dial would not warn, by simulation.",
    )  # fmt: skip
    yield GaugeMetricFamily(
        "carw_boxes_failing",
        "Call boxes whose calls would fail, by simulation.",
        Failing.objects.filter(plant="concentrator").count(),
    )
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
        Order.objects.filter(in_jeopardy(timezone.localdate(now))).count(),
    )
    jobs = Job.objects.filter(parent=None).order_by().values_list("state").annotate(Count("pk"))
    by_state = dict.fromkeys(STATES, 0) | dict(jobs)
    yield _by("state", "carw_jobs", by_state.items(), "Jobs of the last 14 days.")
    waiting = standing_of_receivers().values_list("name", "waiting")  # type: ignore[misc]
    yield _by("receiver", "carw_notices_waiting", waiting, "Notices that have not been taken.")


def _by(label: str, name: str, values: Iterable[tuple[str, int]], about: str) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(name, about, labels=[label])
    for key, value in values:
        gauge.add_metric([key], value)
    return gauge
