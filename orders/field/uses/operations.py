"""Recording a use of the network, and what was reported of it. Nothing here sends a signal."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from carw.practice.equipment import SETS
from carw.practice.maintenance import SEEN
from carw.practice.signals import Edition
from carw.practice.uses import GOOD, OFFICE_REPORTS, USES, signal_of
from carw.practice.wording import count, listing
from carw.tables.problems import Missing, Refusal, refusing
from orders.desk.models import Observation, Occasion, Use
from orders.desk.operations.log import record, words
from orders.desk.queries import expected_sights, not_as_ordered
from orders.field.entering import Entering, entering, only_new
from orders.field.sheets import INITIALS
from orders.field.signal_tests import lock_for_results, take_results
from orders.field.stations import STATION_NUMBER, NamedStations
from orders.field.times import When, when_seen
from orders.field.uses.offices import take_office_reports
from records.models import Network, Office, Station
from records.queries.finding import find_office
from records.store.ledger import Actor, Ledger, writing

STATION_REPORTS = (GOOD, *SEEN)


class Reports(NamedTuple):
    """By name, what each said. Whoever is left out has reported nothing."""

    offices: Sequence[tuple[str, str]] = ()  # one of OFFICE_REPORTS
    stations: Sequence[tuple[str, str]] = ()  # one of STATION_REPORTS
    other_offices_good: bool = False


def record_use(
    *,
    network: Network,
    use: str,
    by: Actor,
    at: datetime | str | None = None,
    initials: str = "",
    remarks: str = "",
    reports: Reports | None = None,
) -> Use:
    """`use` is a key of USES. If one is on record for the time that is stated, it is that one."""
    if use not in USES:
        raise Refusal(f"Expected {listing(USES, last='or')}.", column="use")
    initials, remarks = _initials(initials), words("remarks", remarks)
    with refusing("at"):
        when = when_seen(at, network, by.at)
    with writing(by, USES[use], fact="field") as ledger:
        _lock(network)
        then = network.uses.filter(kind=use, at__lte=when.latest, at_the_latest__gte=when.earliest)
        if when.is_stated and (found := then.first()):
            _add(ledger, found, reports or Reports(), initials)
            return found
        found = Use(
            network=network, kind=use, at=when.earliest, at_the_latest=when.latest,
            initials=initials, user=by.user, remarks=remarks,
        )  # fmt: skip
        ledger.add([found])
        new = _new(found, when, reports or Reports(), initials, by)
        made = f"{found}, by {initials}." if initials else f"{found}."
        record(by, network, "use", f"{made} {_summed_up(new)} {remarks}".rstrip())
        _take(ledger, found, new)
    return found


def add_reports(*, use: int, reports: Reports, by: Actor, initials: str = "") -> Use:
    """They count from when the test was made, however late they come in."""
    if not any(reports):
        raise Refusal("Name at least one office or station that has reported.", column="offices")
    initials = _initials(initials)
    with writing(by, "Reports of a test", fact="field") as ledger:
        found = Use.objects.select_related("network").filter(pk=use).first()
        if not found:
            raise Missing("There is no such use of the network.")
        _lock(found.network)
        _add(ledger, found, reports, initials)
    return found


def _initials(text: str) -> str:
    with refusing("initials"):
        return INITIALS.value.read(text) or ""


def _lock(network: Network) -> None:
    lock_for_results(network.offices.values_list("pk", flat=True))


def _add(ledger: Ledger, use: Use, reports: Reports, initials: str) -> None:
    if new := _new(use, When(use.at, use.at_the_latest), reports, initials, ledger.by):
        record(ledger.by, use.network, "use", f"Further reports. {use}. {_summed_up(new)}")
        _take(ledger, use, new)


def _new(use: Use, when: When, reports: Reports, initials: str, by: Actor) -> list[Entering]:
    with refusing("offices"):
        told = _of_offices(use, reports)
    with refusing("stations"):
        told += _of_stations(use, reports.stations)
    common = {"occasion": Occasion.USE, "use": use, "initials": initials or use.initials}
    return only_new(
        [entering(Observation, when, by, None, **common, **each) for each in told], by.at
    )


def _take(ledger: Ledger, use: Use, entries: Sequence[Entering]) -> None:
    take_office_reports(ledger, use, [e.observation for e in entries if e.observation.office_id])
    take_results(ledger, [entry for entry in entries if entry.observation.station_id])


def _of_offices(use: Use, reports: Reports) -> list[dict[str, object]]:
    said: dict[Office, str] = {}
    offices = {office.code: office for office in use.network.offices.all()}
    for name, report in reports.offices:
        office = offices.get(name) or find_office(name)
        _check(use, office, office, report, OFFICE_REPORTS, "offices")
        _note(said, office, report, "offices")
    if reports.other_offices_good:
        reported = set(use.observations.values_list("office", flat=True))
        said |= {o: GOOD for o in offices.values() if o not in said and o.pk not in reported}
    # By the kind of use, as a station's is by signal: one test says nothing of another.
    return [
        {
            "office": office,
            "seen": {use.kind: saw},
            "failed": {} if saw == GOOD else {use.kind: saw},
        }
        for office, saw in said.items()
    ]


def _of_stations(use: Use, reports: Sequence[tuple[str, str]]) -> list[dict[str, object]]:
    if not reports:
        return []
    signal = signal_of(use.kind, Edition(use.network.edition))
    if not signal:
        raise Refusal(
            "Test 9 rings no station, so only offices report it. If a station did ring, report "
            "that as a trouble, with a false signal.",
            column="stations",
        )
    names = [STATION_NUMBER.read(name) or "" for name, _ in reports]
    named = NamedStations(names, SETS)
    said: dict[Station, str] = {}
    for name, (_, report) in zip(names, reports, strict=True):
        station = named.find(name)
        _check(use, station, station.office, report, STATION_REPORTS, "stations")
        saw = expected_sights(station)[str(signal)] if report == GOOD else report
        _note(said, station, saw, "stations")
    sights = {station: {str(signal): saw} for station, saw in said.items()}
    return [
        {"station": station, "seen": seen, "failed": not_as_ordered(station, seen)}
        for station, seen in sights.items()
    ]


def _check(
    use: Use, who: object, office: Office, report: str, allowed: Sequence[str], column: str
) -> None:
    if office.network_id != use.network_id:
        raise Refusal(f"{who} is in {office.network}. Record its test there.", column=column)
    if report not in allowed:
        raise Refusal(f"For {who}, expected {listing(allowed, most=12, last='or')}.", column=column)


def _note(said: dict[Any, str], who: object, report: str, column: str) -> None:
    if said.setdefault(who, report) != report:
        raise Refusal(f"{who} is named twice, with different reports. Keep one.", column=column)


def _summed_up(entries: Sequence[Entering]) -> str:
    seen = [entry.observation for entry in entries]
    if not seen:
        return "Nobody's report is recorded."
    offices = sum(1 for each in seen if each.office_id)
    failed = listing(each.part for each in seen if each.failed)
    outcome = f"It failed at {failed}." if failed else "All was in order."
    who = f"{count(offices, 'office')} and {count(len(seen) - offices, 'station')}"
    return f"{who} reported. {outcome}"
