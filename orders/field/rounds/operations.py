"""Entering the results of routine tests."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from carw.practice.equipment import SETS
from carw.practice.maintenance import describe_seen
from carw.practice.signals import SIGNALS
from carw.practice.wording import count, listing
from carw.tables.problems import Refusal, refusing
from carw.tables.rows import Row
from orders.desk.models import Observation, Occasion, RoutineTest
from orders.desk.operations.log import record_many, words
from orders.desk.operations.troubles import read_sights
from orders.desk.queries import expected_sights, not_as_ordered
from orders.field.entering import Entering, entering, only_new
from orders.field.sheets import INITIALS
from orders.field.signal_tests import lock_for_results, take_results
from orders.field.times import When, when_seen
from records.models import Network, Station
from records.queries.finding import find_working
from records.store.ledger import Actor, Ledger, writing

SAY_WHAT = "Say what was seen on at least one signal, or that there was no answer."
SAY_ONE = "Give only one of these: what was seen, that all was as ordered, or no answer."


def routine_test(
    *,
    station: str,
    by: Actor,
    seen: Mapping[str, str] | None = None,
    as_ordered: bool = False,
    no_answer: bool = False,
    at: datetime | str | None = None,
    initials: str = "",
    remarks: str = "",
) -> Observation:
    """Post what a station saw, by signal. One that is left out was not tried.

    `as_ordered` stands for a good result on every signal. A failure opens a trouble report.
    """
    with writing(by, "Routine test", fact="field") as ledger:
        with refusing("station"):
            found = find_working(station)
        if found.kind not in SETS:
            raise Refusal("A routine test is of a set. Report a trouble instead.", column="station")
        sights = read_sights(seen or {})
        said = [bool(sights), as_ordered, no_answer].count(True)
        if said != 1:
            raise Refusal(SAY_ONE if said else SAY_WHAT, column="seen")
        with refusing("at"):
            when = when_seen(at, found.office.network, by.at)
        with refusing("initials"):
            initials = INITIALS.value.read(initials) or ""
        sights = expected_sights(found) if as_ordered else sights
        entry = result_of(found, sights, when, by, initials, words("remarks", remarks))
        enter_results(ledger, [entry])
    return entry.repeats or entry.observation


def result_of(
    station: Station,
    seen: Mapping[str, str],
    when: When,
    by: Actor,
    initials: str,
    remarks: str,
    row: Row | None = None,
) -> Entering:
    return entering(
        RoutineTest, when, by, row, occasion=Occasion.ROUTINE, station=station, seen=dict(seen),
        failed=not_as_ordered(station, seen), initials=initials, remarks=remarks,
    )  # fmt: skip


def enter_results(ledger: Ledger, entries: Sequence[Entering]) -> None:
    stations = (entry.observation.station for entry in entries)
    lock_for_results(station.office_id for station in stations if station)
    new = only_new(entries, ledger.by.at)
    by_network: dict[Network, list[Observation]] = defaultdict(list)
    for entry in new:
        by_network[entry.observation.network].append(entry.observation)
    record_many(
        ledger.by,
        (
            (network, "routine test", _for_the_log(tests, ledger.by.at))
            for network, tests in by_network.items()
        ),
    )
    take_results(ledger, new)


def _for_the_log(tests: Sequence[Observation], now: datetime) -> str:
    """A whole sheet takes one entry. Each of its failures has another, as a trouble."""
    if len(tests) > 1:
        outcomes = Counter(test.outcome for test in tests)
        return (
            f"{count(len(tests), 'routine test')}: {outcomes['pass']:,} passed, "
            f"{outcomes['fail']:,} failed, {outcomes['no answer']:,} had no answer."
        )
    (test,) = tests
    if not test.seen:
        outcome = "had no answer"
    elif not test.passed:
        outcome = f"failed ({describe_seen(test.seen)})"
    elif len(test.seen) < len(SIGNALS):
        outcome = f"passed on signal {listing(sorted(test.seen))}"
    else:
        outcome = "passed"
    by_whom = f" Tested by {test.initials}." if test.initials else ""
    when = f" It was made {test.network.moment(test.at)}." if test.at < now else ""
    return f"Routine test of {test.station} {outcome}.{by_whom}{when}"
