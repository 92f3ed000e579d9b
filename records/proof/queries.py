"""Reading and comparing stored dry runs."""

from typing import Any

from django.db.models import Max

from carw.simulation import SIMULATION_NOTICE
from carw.simulation.checks.findings import Outcome
from records.proof.models import DryRun


def stations_of(run: DryRun) -> list[dict[str, Any]]:
    return [row for office in run.offices.all() for row in rows_of(office.code, office.stations)]


def rows_of(office: str, stored: list[list[Any]]) -> list[dict[str, Any]]:
    fields = [name for name in Outcome._fields if name != "office"]
    return [dict(zip([*fields, "ok"], row, strict=True), office=office) for row in stored]


def as_json(run: DryRun, *, with_stations: bool = True) -> dict[str, Any]:
    """What `carw dryrun --json` prints."""
    return {
        "verdict": run.verdict,
        "simulation": SIMULATION_NOTICE,
        "id": run.pk,
        "subject": str(run.subject),
        "title": run.title,
        "at": run.at,
        **({"stations": stations_of(run)} if with_stations else {}),
        **run.report,
    }


def last_pass(run: DryRun) -> DryRun | None:
    """The latest standard run before this one that passed."""
    earlier = DryRun.objects.filter(
        network=run.network, concentrator=run.concentrator, pk__lt=run.pk
    )
    return earlier.filter(standard=True, verdict="pass").first()


def identity(finding: dict[str, Any]) -> tuple[str, str, str]:
    return finding["code"], finding["cause"], finding["subject"]


def compare(run: DryRun, earlier: DryRun) -> dict[str, Any]:
    """What broke, and what was mended, between two runs."""

    def only_in(one: DryRun, other: DryRun) -> list[dict[str, Any]]:
        known = set(map(identity, other.report["findings"]))
        # Single points of failure are looked for only when they are asked for.
        found = (f for f in one.report["findings"] if f["code"] != "single_point_of_failure")
        return [finding for finding in found if identity(finding) not in known]

    def failing(one: DryRun) -> set[str]:
        offices = one.offices.filter(failed__gt=0)
        return {row[0] for office in offices for row in office.stations if not row[-1]}

    now, then = failing(run), failing(earlier)
    return {
        "with": earlier.pk,
        "new_findings": only_in(run, earlier),
        "cleared_findings": only_in(earlier, run),
        "stations_broken": sorted(now - then),
        "stations_mended": sorted(then - now),
    }


def latest_runs() -> list[DryRun]:
    """The newest standard run of each network and concentrator."""
    standard = DryRun.objects.filter(standard=True).order_by()
    newest = standard.values("network", "concentrator").annotate(newest=Max("pk")).values("newest")
    return list(
        DryRun.objects.filter(pk__in=newest)
        .select_related("network", "concentrator")
        .defer("report")
    )
