"""What a page offers with a finding: links to what it is about, and buttons for its cure."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from carw.practice import items
from carw.practice.equipment import Kind
from carw.simulation.checks.findings import FindingJson
from records.models import Link, Network, Office, Station
from records.models.stations import OPEN
from records.proof.models import DryRun
from records.queries.finding import stations_named
from records.store.reading import among

NAMED = 8  # of a finding's stations

# Causes that a field of the office or link itself puts right.
_BY_AN_EDIT = (
    "ringing_volts", "low_dc_volts", "no_positive_battery", "ringing_overload", "link_over_limit",
    "standby_over_limit", "ring", "no_test_line",
)  # fmt: skip
# Those of which a station's own order takes care; any other is trouble.
_BY_AN_ORDER = (
    "strap",
    "loop",
    "reversed",
    "wrong_line",
    "jumper_off",
    "defective_plant",
    "no_indicator",
)


class Remedy(NamedTuple):
    route: str
    label: str
    args: Sequence[Any] = ()
    query: dict[str, Any] = {}


class Advised(NamedTuple):
    finding: FindingJson
    subject: Any  # its record; or its name, where that has gone
    stations: list[Station | str]
    orders: list[Any]  # open ones, that the cure waits for
    remedies: list[Remedy]

    @property
    def unnamed(self) -> int:
        return max(len(self.finding["stations"]) - NAMED, 0)


def advise(run: DryRun, findings: Sequence[FindingJson]) -> list[Advised]:
    names = {name for each in findings for name in (each["subject"], *each["stations"][:NAMED])}
    stations = stations_named(names)
    subjects = _subjects(run, findings) | {name: each for name, each in stations.items() if each}
    orders = _open_orders(run, findings, [each for each in stations.values() if each])
    advised = []
    for finding in findings:
        subject = subjects.get(finding["subject"], finding["subject"])
        affected = [stations[name] or name for name in finding["stations"][:NAMED]]
        waiting = orders.get(subject, [])
        if isinstance(subject, Network) and finding["cause"] != "no_control_point":
            waiting = []
        remedies = list(_remedies(finding, subject, affected, is_on_order=bool(waiting)))
        if run.report.get("what_if"):
            remedies = []
        if link := subjects.get(_cut_link(finding)):
            remedies.append(Remedy("links-detail", f"See link {link}", [link.pk]))
        others = [each for each in affected if each != subject]
        advised.append(Advised(finding, subject, others, waiting, remedies))
    return advised


def _cut_link(finding: FindingJson) -> str:
    """Such a finding is of the office that is left dark, and its path ends at the link."""
    if finding["cause"] != "cut_link":
        return ""
    return finding["path"][-1].removeprefix("link ").removesuffix(" (cut)")


def _subjects(run: DryRun, findings: Sequence[FindingJson]) -> dict[str, Any]:
    names = {name for each in findings for name in (each["subject"], _cut_link(each)) if name}
    found: dict[str, Any] = {str(run.subject): run.subject} if run.subject else {}
    found |= {office.code: office for office in among(Office.objects.all(), "code", names)}
    ends = {name.partition(":")[0] for name in names if ":" in name}
    links = Link.objects.select_related("source", "target")
    touching = links.filter(source__code__in=ends) | links.filter(target__code__in=ends)
    return found | {str(link): link for link in (touching if ends else ())}


def _open_orders(
    run: DryRun, findings: Sequence[FindingJson], stations: list[Station]
) -> dict[Any, list[Any]]:
    """Of each station; and of a network that lacks a dial, those that would bring one."""
    open_orders: Any = Station.orders.field.model._default_manager.filter(status__in=OPEN)
    by_id = {station.pk: station for station in stations}
    found: dict[Any, list[Any]] = {
        by_id[order.station_id or 0]: [order] for order in among(open_orders, "station", by_id)
    }
    if run.network and any(finding["cause"] == "no_control_point" for finding in findings):
        dials = open_orders.filter(office__network=run.network, station__kind=Kind.DIAL)
        found[run.network] = list(dials[:NAMED])
    return found


def _remedies(
    finding: FindingJson, subject: Any, affected: list[Station | str], *, is_on_order: bool
) -> Iterator[Remedy]:
    cause = finding["cause"]
    if isinstance(subject, str) or cause == "incomplete_cycle":
        return
    if isinstance(subject, Station):
        yield from _of_a_station(subject, cause, is_on_order=is_on_order)
    elif cause == "no_control_point":
        if not is_on_order:
            yield Remedy("orders-add", "Order a control dial", query={"item": items.DIAL})
    elif cause == "one_control_point" or finding["code"] == "single_point_of_failure":
        yield from _for_resilience(subject, cause)
    elif cause == "unbalanced":
        yield Remedy("rebalance", "Even the loads", [subject.pk])
    elif cause in ("no_link", "too_many_links"):
        yield Remedy("links-add", "Add link", query={"to": subject})
    elif cause in ("over_capacity", "siren_timing"):
        yield Remedy("units", "See its units", query={"office": subject})
    elif cause in _BY_AN_EDIT:
        yield Remedy(f"{subject.section}-edit", f"Edit {subject}", [subject.pk])
    else:
        if first := next((each for each in affected if isinstance(each, Station)), None):
            yield _report(first)
        yield Remedy("faults", "See the standing faults")


def _of_a_station(station: Station, cause: str, *, is_on_order: bool) -> Iterator[Remedy]:
    if cause == "no_indicator" and station.kind == Kind.DIAL:
        beside = {name: getattr(station, name) for name in ("office", "customer", "call_number")}
        query = beside | {"item": items.INDICATOR, "station": station.number}
        return iter([Remedy("orders-add", "Order an indicator beside it", query=query)])
    if cause == "second_primary_dial":
        return iter([Remedy("stations", "See the dials", query={"kind": Kind.DIAL})])
    change = Remedy(
        "orders-add", "Enter a change order", query={"action": "change", "of": station.pk}
    )
    remedies = [change, _report(station)] if cause in _BY_AN_ORDER else [_report(station), change]
    return (remedy for remedy in remedies if not (is_on_order and remedy is change))


def _report(station: Station) -> Remedy:
    return Remedy("troubles-add", "Report trouble", query={"station": station.fault_subject})


def _for_resilience(subject: Any, cause: str) -> Iterator[Remedy]:
    if cause in ("one_control_point", "dial"):
        yield Remedy("orders-add", "Order an alternate dial", query={"item": items.ALTERNATE_DIAL})
    else:
        end = subject.target if isinstance(subject, Link) else ""
        yield Remedy("links-add", "Add a standby link", query={"to": end, "standby": "yes"})
