"""What follows when people say what each signal brought, in a routine test or a use of the network.

It makes no difference in which order results are entered: each counts from when it was seen.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import datetime

from carw.practice.signals import Edition
from orders.desk.models import SIGNAL_TESTS, Observation, Occasion, Trouble
from orders.desk.operations.troubles import new_report, open_reports, stand_down
from orders.desk.queries import STATION_RELATED
from orders.field.entering import Entering
from records.models import Station
from records.store import bulk, locks
from records.store.ledger import Ledger
from records.store.reading import among

Results = Mapping[int, Sequence[Observation]]  # by station
_REPORTERS = {Occasion.ROUTINE: "a routine test", Occasion.USE: "a test of the network"}


def lock_for_results(offices: Iterable[int]) -> None:
    locks.lock_offices(offices)
    locks.lock_proof()  # before the desk's lock, as in a trial that clears a report
    locks.lock_name("desk")


def take_results(ledger: Ledger, entries: Sequence[Entering]) -> None:
    """Save new results of stations, after `lock_for_results`. A failure opens a trouble report."""
    stations = {each.pk: each for entry in entries if (each := entry.observation.station)}
    new: dict[int, list[Observation]] = defaultdict(list)
    for entry in entries:
        if entry.observation.seen:
            new[entry.observation.station_id or 0].append(entry.observation)
    # An audit or a meter finds what a ring from the bay may not show, so no pass ends its report.
    standing = Trouble.objects.filter(stands=True, found_by__in=["", *SIGNAL_TESTS])
    reports = among(standing.select_related(*STATION_RELATED), "station", new)
    involved = {report.station_id or 0 for report in reports}
    involved |= {pk for pk, results in new.items() if not _is_plain(stations[pk], results)}
    every = _with_those_on_record(new, involved)

    seen_just_now = {id(entry.observation) for entry in entries if not entry.when.is_stated}
    outranked = [r for r in reports if _is_outranked(r, every[r.station_id or 0], seen_just_now)]
    stand_down(ledger, outranked, "the station has passed a test since.")
    failures = [entry for entry in entries if entry.observation.failed]
    opened = [_report_of(entry, every, ledger.by.at) for entry in failures]
    open_reports(ledger, opened)
    for entry, report in zip(failures, opened, strict=True):
        entry.observation.trouble = report
    ledger.add([entry.observation for entry in entries])
    if dated := [_dated(stations[pk], results) for pk, results in every.items()]:
        bulk.update(dated, ["last_tested", "last_passed"])


def _signals_due(station: Station) -> set[str]:
    return set(map(str, station.ordered.signals(Edition(station.office.network.edition))))


def _is_plain(station: Station, results: Sequence[Observation]) -> bool:
    """One whole routine pass, and the latest. Most are such, and need no look at the past."""
    result, *others = results
    is_latest = not station.last_tested or station.last_tested < result.at
    is_whole = result.passed and _signals_due(station) <= result.seen.keys()
    return is_latest and is_whole and result.occasion == Occasion.ROUTINE and not others


def _with_those_on_record(new: Results, stations: Collection[int]) -> Results:
    every = {station: list(results) for station, results in new.items()}
    stored = Observation.objects.filter(occasion__in=SIGNAL_TESTS)
    for result in among(stored, "station", stations):
        if result.seen:
            every[result.station_id or 0].append(result)
    return every


def _report_of(entry: Entering, every: Results, now: datetime) -> Trouble:
    """A failure that a later pass has outranked is reported all the same, as it may come back."""
    result = entry.observation
    assert result.station
    by_whom = f" ({result.initials})" if result.initials else ""
    report = new_report(
        result.station,
        result.seen,
        found_by=result.occasion,
        reporter=_REPORTERS[Occasion(result.occasion)] + by_whom,
        remarks=result.remarks,
        reported=now,
        began=result.at if result.at < now else None,
    )
    report.stands = not _is_outranked(report, every[result.station.pk], ())
    return report


def _is_outranked(
    report: Trouble, results: Iterable[Observation], seen_just_now: Collection[int]
) -> bool:
    """Whether passes since then have shown every signal that failed; or all, if it names none."""
    # Somebody who rings in may have seen the failure at any time up to the call.
    seen_at = report.start if report.found_by else report.reported
    shown: set[str] = set()
    for result in results:
        is_later = result.at > seen_at or (result.at == seen_at and id(result) in seen_just_now)
        # A ring from the bay passes the backbone by, so it cannot disprove a test of the network.
        is_as_wide = result.occasion == Occasion.USE or report.found_by != Occasion.USE
        if result.passed and is_later and is_as_wide:
            shown.update(result.seen)
    assert report.station
    needed = set(report.failed)
    if not needed or report.false_signal or (report.remarks and not report.found_by):
        needed |= _signals_due(report.station)
    return needed <= shown


def _dated(station: Station, results: Sequence[Observation]) -> Station:
    """It has passed once routine tests since its last failure have shown all that is due to it."""
    # Of two at one time, the failure counts.
    newest_first = sorted(results, key=lambda each: (each.at, not each.passed), reverse=True)
    lacking, passed = _signals_due(station), None
    for result in newest_first:
        if not result.passed:
            break
        if result.passed and result.occasion == Occasion.ROUTINE:
            lacking -= result.seen.keys()
        if not lacking:
            passed = result.at
            break
    tested = [each.at for each in results if each.occasion == Occasion.ROUTINE or not each.passed]
    station.last_tested = max(filter(None, [station.last_tested, *tested]), default=None)
    station.last_passed = passed
    return station
