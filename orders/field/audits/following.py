"""After every write: a difference that costs a signal has a report standing, and no other has."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from django.db.models import Exists, OuterRef, QuerySet

from carw.practice.equipment import SETS
from orders.desk.models import Observation, Occasion, Trouble
from orders.desk.operations.log import record_many
from orders.desk.operations.troubles import new_report, open_reports, stand_down
from orders.desk.queries import STATION_RELATED, not_as_ordered
from orders.field.audits.as_found import sights_in
from orders.field.audits.queries import Bay, audit_reports, audits
from orders.field.audits.results import SETTLED
from orders.models import Order, WorkStep
from records.models import Office, Station
from records.models.stations import TERMS_RELATED
from records.proof.picture import LineKey
from records.proof.scope import scope_of
from records.proof.subjects import Scope
from records.store import bulk, locks
from records.store.compiled import Compiled, Slot
from records.store.ledger import Ledger, Touch
from records.store.reading import among

WHY_IT_ENDS = "The difference that the audit found is settled."


@Compiled
def _audited(offices: Slot) -> QuerySet[Office, Any]:
    """A station may have brought its report from the office where it was audited."""
    here = OuterRef("pk")
    reported = Exists(audit_reports().filter(stands=True, station__office=here))
    with_news = Office.objects.filter(Exists(audits().filter(office=here)) | reported)
    return with_news.filter(pk__in=offices).order_by().values_list("pk")


def follow_audits(ledger: Ledger, scope: Scope, touched: Sequence[Touch]) -> None:
    """The first part of a trial. It adds to the `scope` whatever its own reports bear on."""
    offices, just_seen = set(scope.sets), set()
    for touch in touched:
        record = touch.record
        if isinstance(record, Observation) and record.occasion == Occasion.AUDIT:
            offices.add(record.office_id or 0)
            just_seen.add(record.at)
        elif isinstance(record, WorkStep):
            offices.add(record.order.office_id)
        elif isinstance(record, Order) and touch.before.get("status") == "assigned":
            offices.add(record.office_id)  # its postings may have been withdrawn
    audited = _audited(offices)
    if not audited:
        return
    locks.lock_proof()
    locks.lock_name("desk")
    for office in among(Office.objects.select_related("network"), "pk", (pk for (pk,) in audited)):
        bay = Bay(office)
        _date_stations(bay)
        _keep_reports(ledger, bay, just_seen)
    scope.add(scope_of(ledger.touched))


def _date_stations(bay: Bay) -> None:
    verified = bay.stations_verified()
    sets = Station.objects.filter(office=bay.office, status="working", kind__in=SETS).order_by()
    stale = [
        Station(pk=pk, last_audited=verified.get(pk))
        for pk, at in sets.values_list("pk", "last_audited")
        if at != verified.get(pk)
    ]
    if stale:
        bulk.update(stale, ["last_audited"])


def _keep_reports(ledger: Ledger, bay: Bay, just_seen: Collection[datetime]) -> None:
    standing = list(
        audit_reports()
        .filter(stands=True, station__office=bay.office)
        .select_related(*STATION_RELATED)
        .order_by("pk")
    )
    if not bay.differing:
        _settle(ledger, standing)
        return
    found, recorded = sights_in(bay.as_found.picture()), sights_in(bay.book.picture)
    concerned = {pk for key in bay.differing for pk in bay.concerned(key).values()}
    affected = {pk for pk, sights in found.items() if sights != recorded[pk]}

    def still_holds(report: Trouble) -> bool:
        """Though the records may have come to fail the station for some other reason too."""
        station = report.station
        if not station or station.pk not in concerned | affected:
            return False
        return bool(not_as_ordered(station, found[station.pk]))

    _settle(ledger, [report for report in standing if not still_holds(report)])
    reports = []
    for station in among(Station.objects.select_related(*TERMS_RELATED), "pk", affected):
        wrong = not_as_ordered(station, found[station.pk])
        cost = {signal for signal, saw in wrong.items() if saw != recorded[station.pk][signal]}
        for report in standing:
            if report.stands and report.station_id == station.pk:
                cost -= report.failed.keys()
        if cost and (opened := _report(bay, station, found[station.pk])):
            if opened.began in just_seen:
                ledger.intended.add(station.pk)  # so a page saves what was seen without asking
            # One that a change of the records has brought out begins with that change.
            if opened.began not in just_seen or opened.began == ledger.by.at:
                opened.began = None
            reports.append(opened)
    if reports:
        open_reports(ledger, reports)


def _report(bay: Bay, station: Station, sights: Mapping[str, str]) -> Trouble | None:
    """None where the desk has posted a repair since. The cause may lie on another's line."""
    lines = [key for key in bay.differing if station.pk in bay.concerned(key).values()]
    lines = lines or list(bay.differing)
    at, initials = max(bay.found[key].sources[fact] for key in lines for fact in bay.differing[key])
    if any(pk == station.pk and repaired > at for pk, repaired in bay.repairs):
        return None
    return new_report(
        station,
        sights,
        found_by=Occasion.AUDIT,
        reporter=f"an audit ({initials})" if initials else "an audit",
        remarks="That is by simulation of the bay as found. " + _in_words(bay, lines[:3]),
        began=at,
    )


def _in_words(bay: Bay, lines: Sequence[LineKey]) -> str:
    return " ".join(
        f"Unit {key.home} {key.kind} line {key.number}, {fact}: {both.recorded} on record, "
        f"{both.found} found."
        for key in lines
        for fact, both in bay.differing[key].items()
    )


def _settle(ledger: Ledger, reports: Sequence[Trouble]) -> None:
    """One with a confirmed fault stays open, for the desk to post that repair."""
    if with_a_fault := [report for report in reports if report.fault_id]:
        stand_down(ledger, with_a_fault, "the difference that the audit found is settled.")
    if others := [report for report in reports if not report.fault_id]:
        cleared = {"state": "cleared", "cleared": ledger.by.at, "cause": SETTLED, "stands": False}
        ledger.update((report, cleared) for report in others)
        record_many(
            ledger.by,
            ((each.network, "trouble", f"{each} cleared. {WHY_IT_ENDS}") for each in others),
        )
