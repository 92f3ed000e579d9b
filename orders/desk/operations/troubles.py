"""Trouble reports, from the first call to the word back to toll control; and routine tests."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta

from django.db.models import Min

from carw.practice.equipment import SETS
from carw.practice.maintenance import CAUSES, DISCONNECTED, REPEAT_DAYS, SEEN, describe_seen
from carw.practice.signals import SIGNALS
from carw.practice.wording import listing
from carw.simulation.faults import is_worse, parse_fault
from carw.simulation.in_words import ALL_KINDS, fault_in_words
from carw.tables.problems import Conflict, Missing, Problem, Refusal, refusing
from orders.desk.models import UNCLEARED, RoutineTest, Trouble
from orders.desk.operations.log import record, words
from orders.desk.operations.outages import lost_by_faults, without_warning
from orders.desk.queries import STATION_RELATED, expected_sights
from records.models import Station
from records.proof.kinds import FAULTS
from records.proof.models import Fault
from records.proof.real_times import check_ending, stated_time
from records.proof.spells import start_of
from records.proof.subjects import provers
from records.queries.finding import find_working
from records.store import bulk, locks
from records.store.batch import Batch
from records.store.ledger import Actor, Ledger, writing
from records.store.saving import save_cells

SAY_SOMETHING = "Say what was seen on a signal, or describe the trouble."


def report(
    *,
    station: str,
    by: Actor,
    seen: Mapping[str, str] | None = None,
    false_signal: bool = False,
    reporter: str = "",
    remarks: str = "",
    began: datetime | str | None = None,
) -> Trouble:
    """`station` is its number in any spelling; `seen` maps signals to what they brought.

    Until it is explained, cleared or followed by a good test, the station counts as unwarned: from
    when it really `began`, if that is given. As text without an offset, it is the network's time.
    """
    with writing(by, "Trouble reported", fact="desk") as ledger:
        with refusing("station"):
            found = find_working(station)
        sights, remarks = _sights(seen or {}), words("remarks", remarks)
        if not (sights or false_signal or remarks):
            raise Refusal(SAY_SOMETHING, column="remarks")
        reporter = words("reporter", reporter, longest=200)
        with refusing("began"):
            began = stated_time(began, found.office.network, by.at)
        return _open(ledger, found, sights, false_signal, reporter, remarks, began)


def _sights(seen: Mapping[str, str]) -> dict[str, str]:
    sights = {str(signal): saw for signal, saw in seen.items() if saw}
    if not sights.keys() <= set(map(str, SIGNALS)) or not set(sights.values()) <= SEEN.keys():
        raise Refusal(
            f"For signals 1 to 4, expected {listing(SEEN, most=9, last='or')}.", column="seen"
        )
    return sights


def _open(
    ledger: Ledger,
    station: Station,
    seen: dict[str, str],
    false_signal: bool,
    reporter: str,
    remarks: str,
    began: datetime | None = None,
) -> Trouble:
    by = ledger.by
    earlier = station.troubles.filter(reported__gte=by.at - timedelta(REPEAT_DAYS)).first()
    is_a_set = station.kind in SETS
    due = expected_sights(station) if is_a_set else {}
    failed = {signal: saw for signal, saw in seen.items() if is_a_set and saw != due[signal]}
    stands = bool(failed or false_signal or remarks) or not is_a_set
    trouble = Trouble(
        station=station, state="reported", reporter=reporter, seen=seen, failed=failed,
        stands=stands, false_signal=false_signal, remarks=remarks, repeat_of=earlier,
        reported=by.at, began=began,
    )  # fmt: skip
    ledger.add([trouble])
    parts = [
        "False signal: an abnormal plant condition" * false_signal,
        describe_seen(seen),
        remarks,
        f"It began {trouble.network.moment(began)}" if began else "",
        f"Repeat of trouble {earlier.pk}" if earlier else "",
    ]
    who = f" by {reporter}" if reporter else ""
    text = (
        f"{trouble} reported{who}."
        f" {'. '.join(p[0].upper() + p[1:].rstrip('.') for p in parts if p)}."
    )
    record(by, station.office.network, "abnormal" if false_signal else "trouble", text)
    return trouble


def _take(troubles: Collection[int], states: Sequence[str], doing: str) -> list[Trouble]:
    locks.lock_name("desk")
    found = list(
        Trouble.objects.filter(pk__in=troubles).select_related(*STATION_RELATED).order_by("pk")
    )
    if not found or len(found) < len(set(troubles)):
        raise Missing("There is no such trouble report.")
    if others := [trouble for trouble in found if trouble.state not in states]:
        raise Conflict([Problem(f"{t} is {t.state}, so it cannot be {doing}.") for t in others])
    return found


def _log(ledger: Ledger, trouble: Trouble, text: str) -> None:
    record(ledger.by, trouble.station.office.network, "trouble", f"{trouble} {text}")


def confirm(
    *, troubles: Collection[int], fault: str, by: Actor, began: datetime | str | None = None
) -> None:
    """Post the test of one or more reports. A `fault` stands in every dry run until cleared.

    It takes the place of an earlier one that did not explain a report, which goes on standing.
    It really `began` when that says; by default, when the reports that it explains say they did.
    """
    with writing(by, "Trouble tested", whole_plant=True, fact="desk") as ledger:
        found = _take(troubles, UNCLEARED, "tested")
        if any(t.fault_id and not (t.takes_a_fault and fault.strip()) for t in found):
            raise Conflict("A fault is already confirmed on this report. Clear it first.")
        with refusing("began"):
            began = stated_time(began, found[0].network, by.at)
        standing = _stand(ledger, fault) if fault.strip() else None
        if began and not standing:
            raise Refusal("This is when the fault began, and none was found.", column="began")
        wording = _in_words(standing) if standing else "no fault found"
        tested = {"fault": standing, "found": wording, "state": "tested"}
        ledger.update((trouble, tested) for trouble in found)
        effect = _count(ledger, standing, found[0], began) if standing else ""
        for trouble in found:
            _log(ledger, trouble, f"tested: {wording}.{effect}")


def _count(ledger: Ledger, fault: Fault, trouble: Trouble, began: datetime | None) -> str:
    """Date a fault that has been confirmed, and count whom it silences. Gives words for the log."""
    weigh_reports(ledger, fault)
    began = began or fault.troubles.filter(explained=True).aggregate(first=Min("began"))["first"]
    if began and began < start_of(fault, ledger.by.at):  # it may have stood for longer already
        ledger.update([(fault, {"began": began})])
    ledger.try_out()
    lost = lost_by_faults([fault.pk])[fault.pk]
    if not Trouble.objects.filter(counts_fault=fault.pk).exists():
        trouble.counts_fault, trouble.stations_lost = fault.pk, lost
        bulk.update([trouble], ["counts_fault", "stations_lost"])  # worked out, like `explained`
    since = f" It began {trouble.network.moment(fault.began)}." if fault.began else ""
    return since + without_warning(lost)


def _in_words(fault: Fault) -> str:
    return str(fault) if fault.kind == "tube" else fault_in_words(fault.kind, fault.subject)


def _stand(ledger: Ledger, text: str) -> Fault:
    """The fault may stand already. To confirm it again never makes it better than it was."""
    with refusing("fault"):
        kind, subject, value = parse_fault(text, ALL_KINDS)
    if kind == "patch":
        raise Conflict("To patch a standby link is authorized work, and no fault.")
    batch = Batch(ledger)
    try:
        fault = save_cells(
            batch, FAULTS, [{"fault": kind, "subject": subject, "value": value}]
        ).record
    except Refusal as refusal:
        raise Refusal(refusal.problems[0].message, column="fault") from None
    if (figures := batch.entries[-1].changes.get("value")) and not is_worse(kind, *figures):
        raise Conflict(
            f"This fault stands already, as “{fault_in_words(kind, fault.subject, figures[0])}”. "
            "Confirm that one; or, if its record is wrong, correct it under Standing faults."
        )
    return fault


def dispatch(*, trouble: int, to: str, by: Actor) -> None:
    with writing(by, fact="desk") as ledger:
        (found,) = _take([trouble], UNCLEARED, "dispatched")
        to = words("to", to, needed="Say who is sent.", longest=200)
        ledger.update([(found, {"state": "dispatched", "dispatched_to": to})])
        _log(ledger, found, f"dispatched to {to}.")


def clear(
    *,
    trouble: int,
    cause: str,
    by: Actor,
    work_done: str = "",
    ended: datetime | str | None = None,
) -> None:
    """Clears the fault and the other reports that it explained, as of when it really `ended`."""
    if cause not in CAUSES:
        raise Refusal(f"Expected {listing(CAUSES, most=20, last='or')}.", column="cause")
    work_done = words("work_done", work_done)
    with writing(by, "Trouble cleared", whole_plant=True, fact="desk") as ledger:
        (found,) = _take([trouble], UNCLEARED, "cleared")
        fault = found.fault
        with refusing("ended"):
            ended = stated_time(ended, found.network, by.at)
            if ended and fault:
                check_ending(ended, start_of(fault, by.at), f"The fault “{fault}”", found.network)
            elif ended:
                check_ending(ended, found.start, str(found), found.network)
        _clear(ledger, found, cause, work_done, ended)
        if fault:
            ledger.update([(fault, {"ended": ended})])
            end_reports(ledger, fault, cause, work_done)
            ledger.remove([fault])


def _clear(
    ledger: Ledger, trouble: Trouble, cause: str, work_done: str, ended: datetime | None
) -> None:
    # A station may ring in after the repair, about what it saw before.
    ended = ended and max(ended, trouble.start)
    changes = {"state": "cleared", "cleared": ledger.by.at, "cause": cause, "work_done": work_done}
    ledger.update([(trouble, changes | {"fault": None, "stands": False, "ended": ended})])
    when = f" It ended {trouble.network.moment(ended)}." if ended else ""
    _log(ledger, trouble, f"cleared.{when} Cause: {cause}. {work_done}".strip())


def weigh_reports(ledger: Ledger, fault: Fault) -> None:
    """Note which of its reports a fault explains. Other faults and work in force do not count.

    It is noted now, since the station will have left the faulty part by the time that it matters.
    """
    reports = list(fault.troubles.filter(stands=True).select_related("station"))
    explained: set[int] = set()
    for prover in provers():
        if offices := {t.station.office_id for t in reports if t.station.kind in prover.kinds}:
            explained |= prover.explained_by(fault, offices, ledger.by.at)
    for trouble in reports:
        trouble.explained = trouble.pk in explained
    if reports:
        bulk.update(reports, ["explained"])  # worked out, so it is no part of their history


def end_reports(ledger: Ledger, fault: Fault, cause: str, work_done: str = "") -> None:
    """The fault is ending. A report that it did not explain goes on standing."""
    reports = list(fault.troubles.values_list("pk", flat=True))
    for trouble in _take(reports, UNCLEARED, "cleared") if reports else ():
        set_has_gone = cause == DISCONNECTED and trouble.station_id == fault.station_id
        if trouble.explained or set_has_gone or not trouble.stands:
            _clear(ledger, trouble, cause, work_done, fault.ended)
        else:
            ledger.update([(trouble, {"fault": None, "found": "", "state": "reported"})])
            _log(ledger, trouble, f"still stands: “{fault}” has ended, but did not explain it.")


def release_reports(ledger: Ledger, fault: Fault, station: int) -> None:
    """The station has been taken off the faulty part. Its reports stay open, for the repair.

    If the fault did not explain them, something else is wrong too, and they go on standing.
    """
    explained = fault.troubles.filter(station=station, stands=True, explained=True)
    reports = list(explained.values_list("pk", flat=True))
    for trouble in _take(reports, UNCLEARED, "released") if reports else ():
        ledger.update([(trouble, {"stands": False})])
        _log(ledger, trouble, f"no longer stands: the station is off the faulty plant ({fault}).")


def report_back(*, trouble: int, by: Actor) -> None:
    with writing(by, fact="desk") as ledger:
        (found,) = _take([trouble], ["cleared"], "reported back")
        ledger.update([(found, {"state": "closed"})])
        _log(ledger, found, "closed: the result was reported back to toll control.")


def routine_test(*, station: str, seen: Mapping[str, str], by: Actor) -> RoutineTest:
    """Post what a station saw on each test key. A failure opens a trouble report."""
    with writing(by, "Routine test", fact="desk") as ledger:
        with refusing("station"):
            found = find_working(station)
        sights = _sights(seen)
        if found.kind not in SETS or len(sights) < len(SIGNALS):
            raise Refusal(
                "A routine test is of a set, and gives the result of all four signals.",
                column="seen",
            )
        locks.lock_offices([found.office_id])
        passed = sights == expected_sights(found)
        outcome = "passed" if passed else f"failed ({describe_seen(sights)})"
        record(by, found.office.network, "routine test", f"Routine test of {found} {outcome}.")
        trouble = None if passed else _open(ledger, found, sights, False, "a routine test", "")
        test = RoutineTest(
            station=found, at=by.at, user=by.user, seen=sights, passed=passed, trouble=trouble
        )
        ledger.add([test])
        if passed:
            _outrank_reports(ledger, found)
        ledger.update([(found, {"last_tested": by.at})])
    return test


def _outrank_reports(ledger: Ledger, station: Station) -> None:
    """A good test ends what earlier reports said. They stay open, for the desk to clear."""
    locks.lock_proof()  # before the desk's lock, as in a trial that clears a report
    locks.lock_name("desk")
    earlier = station.troubles.filter(stands=True, reported__lte=ledger.by.at)
    for trouble in earlier.select_related(*STATION_RELATED):
        ledger.update([(trouble, {"stands": False})])
        _log(ledger, trouble, "no longer stands: the station has passed a routine test since.")
