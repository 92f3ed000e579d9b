"""Reading what the simulator has answered: stored dry runs, and who fails now."""

from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.db.models import Count, Exists, Max, OuterRef, Q, QuerySet, Subquery

from carw.practice.equipment import BOXES, SETS, Kind
from carw.practice.numbers import station_name
from carw.simulation import SIMULATION_NOTICE
from carw.simulation.checks.findings import FindingJson
from carw.simulation.warning.snapshot import Plant
from records.backbone.states import Failure, Verdict
from records.models import Circuit, Link, Network, Pair, Station
from records.proof.bad_news import PART_RELATED, reported_in, standing_reports
from records.proof.failure_changes import failure_changes
from records.proof.forks import fork_network
from records.proof.models import RUN_RELATED, DryRun, Failing, Fault
from records.proof.reading import read_network
from records.proof.results import Comparison, RunResult, StationResult, unpacked
from records.store.models import Change

NIGHTLY = "nightly"  # the user of the nightly runs
NIGHTLY_GRACE = timedelta(hours=27)  # a day, a change of the clocks, and time to run


def stations_of(run: DryRun, *, failed_only: bool = False) -> list[StationResult]:
    offices = run.offices.filter(failed__gt=0) if failed_only else run.offices.all()
    rows = (row for office in offices for row in rows_of(office.code, office.stations))
    return [row for row in rows if not (failed_only and row["ok"])]


def rows_of(office: str, stored: Any) -> list[StationResult]:
    return [
        {
            "station": row.station, "kind": row.kind, "unit": row.unit, "line": row.line,
            "office": office, "expected": row.expected, "received": row.received, "ok": row.ok,
            "rung": row.rung,
        }
        for row in unpacked(stored)
    ]  # fmt: skip


def as_json(run: DryRun, *, with_stations: bool = True) -> RunResult:
    """What `carw dryrun --json` prints."""
    result: RunResult = {
        "verdict": run.verdict,
        "simulation": SIMULATION_NOTICE,
        "id": run.pk,
        "subject": str(run.subject or run.name),
        "title": run.title,
        "at": run.at,
        "edition": run.report["edition"],
        "findings": run.report["findings"],
        "notices": run.report["notices"],
        "unchecked": run.report.get("unchecked", []),
        "offices": run.report["offices"],
        "resilience": run.report["resilience"],
        "test_lamps": run.report.get("test_lamps", []),
        "what_if": run.report.get("what_if", False),
        "field": run.report.get("field"),
    }
    if with_stations:
        result["stations"] = stations_of(run)
    return result


def last_pass(run: DryRun) -> DryRun | None:
    """The latest standard run before this one that passed."""
    earlier = DryRun.objects.filter(
        network=run.network, concentrator=run.concentrator, pk__lt=run.pk
    )
    if not run.subject:
        earlier = earlier.filter(plant=run.plant, name=run.name)
    return earlier.filter(standard=True, verdict="pass").first()


def identity(finding: FindingJson) -> tuple[str, str, str]:
    return finding["code"], finding["cause"], finding["subject"]


def stations_failed_in(run: DryRun) -> set[str]:
    return {row["station"] for row in stations_of(run, failed_only=True)}


def _wrong_signals(run: DryRun) -> dict[str, set[int | str]]:
    """Of each station that failed: what was due and did not come, or came and was not due."""
    return {
        row["station"]: set(row["expected"]) ^ set(row["received"])
        for row in stations_of(run, failed_only=True)
    }


def compare(run: DryRun, earlier: DryRun) -> Comparison:
    """What broke, and what was mended, between two runs."""

    def only_in(one: DryRun, other: DryRun) -> list[FindingJson]:
        known = set(map(identity, other.report["findings"]))
        # Single points of failure are looked for only when they are asked for.
        found = (f for f in one.report["findings"] if f["code"] != "single_point_of_failure")
        return [finding for finding in found if identity(finding) not in known]

    now, then = _wrong_signals(run), _wrong_signals(earlier)
    failed_in_both = now.keys() & then.keys()
    return {
        "with": earlier.pk,
        "new_findings": only_in(run, earlier),
        "cleared_findings": only_in(earlier, run),
        "stations_broken": sorted(now.keys() - then.keys()),
        "stations_mended": sorted(then.keys() - now.keys()),
        "stations_worse": sorted(name for name in failed_in_both if now[name] - then[name]),
        "single_failures": failure_changes(run, earlier),
    }


def latest_runs() -> list[DryRun]:
    """The newest standard run of each network and concentrator."""
    standard = DryRun.objects.filter(standard=True).exclude(network=None, concentrator=None)
    by_subject = standard.order_by().values("network", "concentrator")
    newest = by_subject.annotate(newest=Max("pk")).values("newest")
    return list(DryRun.objects.filter(pk__in=newest).select_related(*RUN_RELATED).defer("report"))


def last_nightly() -> datetime | None:
    """Before the first nightly run, when the first network was entered. None without a network."""
    last = DryRun.objects.filter(user=NIGHTLY).values("at")[:1]
    first = Change.objects.filter(model="network").order_by("record", "pk").values("at")[:1]
    known = Network.objects.annotate(last=Subquery(last), first=Subquery(first)).order_by()
    for last_run, first_record in known.values_list("last", "first")[:1]:
        since: datetime | None = last_run or first_record
        return since
    return None


def nightly_overdue(now: datetime) -> datetime | None:
    """Since when a network has gone without a nightly run, if that is too long."""
    since = last_nightly()
    return since if since and now - since > NIGHTLY_GRACE else None


def unwarned_in(network: Network | None = None) -> QuerySet[Failing]:
    """Who would miss a signal, or be shown the wrong one, if the primary dial sent it now."""
    rows = Failing.objects.filter(plant="network").exclude(unwarned="")
    return rows.filter(office__in=network.offices.values("pk")) if network else rows


class Tally(NamedTuple):
    """What fails in one network. Nothing is counted twice."""

    network: int
    name: str
    unwarned: int
    not_as_ordered: int  # though they would be warned
    boxes: int


def tallies() -> list[Tally]:
    """Of the networks in which anything fails."""
    is_unwarned = Exists(unwarned_in().filter(station=OuterRef("pk")))
    stations = Station.objects.filter(pk__in=Failing.objects.values("station"))
    rows = stations.values_list("office__network", "office__network__name").annotate(
        unwarned=Count("pk", filter=Q(is_unwarned)),
        not_as_ordered=Count("pk", filter=Q(~is_unwarned, kind__in=SETS)),
        boxes=Count("pk", filter=Q(kind__in=BOXES)),
    )
    return [Tally(*row) for row in rows.order_by("office__network__sort_key")]


def dial_reports() -> QuerySet[Any]:
    """The unexplained reports of working dials, and of whatever carries their pulses onward.

    Nothing tells which stations such a report costs a signal, so no warning is proved meanwhile.
    """
    its_break = Fault.objects.filter(
        pk=OuterRef("fault"), station=OuterRef("station"), kind__in=["open", "short", "ground"]
    )
    of_a_dial = Q(~Exists(its_break), station__kind=Kind.DIAL, station__status="working")
    of_the_backbone = _carries_pulses() & (Q(fault=None) | Q(explained=False))
    reports = standing_reports().filter(of_a_dial | of_the_backbone)
    return reports.select_related("station__office__network", *PART_RELATED)


def _carries_pulses() -> Q:
    """Troubles of a link; and of an office or cable that a dial, or a link onward, depends on."""
    dials = Circuit.objects.filter(kind=Kind.DIAL, state=Circuit.WIRED)
    live = Link.objects.filter(standby=False).order_by()
    fed_twice = live.values("target").annotate(links=Count("pk")).filter(links__gt=1)
    office = (
        Q(Exists(dials.filter(office=OuterRef("office"))))
        | Q(Exists(live.filter(source=OuterRef("office"))))
        | Q(Exists(fed_twice.filter(target=OuterRef("office"))))
    )
    cable = Q(Exists(dials.filter(terminal__cable=OuterRef("cable")))) | Q(
        Exists(Pair.objects.filter(cable=OuterRef("cable"), link__isnull=False))
    )
    return Q(about="link") | Q(office, about="office") | Q(cable, about="cable")


def dial_reports_in(network: Network | int) -> list[Any]:
    return list(dial_reports().filter(reported_in(network)))


def verdict_on(network: Network) -> Verdict:
    rows = Failing.objects.filter(office__in=network.offices.values("pk"))
    failing = {
        station: Failure(unwarned, cause)
        for station, unwarned, cause in rows.values_list("station", "unwarned", "cause")
    }
    return Verdict(failing, dial_reports_in(network))


def plant_now(network: Network) -> Plant:
    """Its offices, units, dials and links as a dry run finds them, without the sets."""
    return fork_network(read_network(network, ())).plant


def still_fails(run: DryRun) -> bool:
    """Whether what a failed run found is known to stand. If not, only another run can tell."""
    if run.concentrator_id:
        members = Station.objects.filter(concentrator=run.concentrator_id)
    else:
        members = Station.objects.filter(office__network=run.network_id, kind__in=SETS)
        if dial_reports().filter(reported_in(run.network_id), reported__lte=run.at):
            return True
    if run.failed:
        failing_then = Failing.objects.filter(Q(since__lte=run.at) | Q(since=None))
        return members.filter(pk__in=failing_then.values("station")).exists()
    # Its errors cost no station a signal, so the table of the failing knows nothing of them.
    last_change = Change.objects.order_by("-pk").values_list("at", flat=True).first()
    return last_change is None or last_change <= run.at


def failing_names(network: int) -> set[str]:
    failing = Failing.objects.filter(plant="network").values("station")
    stations = Station.objects.filter(pk__in=failing, office__network=network).order_by()
    rows = stations.values_list("number", "office__code", "exchange", "office__exchange")
    return {station_name(number, code, own != usual) for number, code, own, usual in rows}
