"""Trouble reports, from the first call to the word back to toll control."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from django.db.models import Min

from carw.moved import moved_from
from carw.practice.equipment import SETS
from carw.practice.maintenance import (
    CAUSES,
    DISCONNECTED,
    PLANT_CHANGED,
    REPEAT_DAYS,
    SEEN,
    describe_seen,
)
from carw.practice.signals import SIGNALS
from carw.practice.wording import listing
from carw.simulation.faults import is_worse, parse_fault
from carw.simulation.in_words import ALL_KINDS, fault_in_words
from carw.tables.problems import Conflict, Missing, Problem, Refusal, refusing
from orders.desk.models import UNCLEARED, Trouble
from orders.desk.operations.log import record, record_many, words
from orders.desk.operations.outages import lost_by_faults, without_warning
from orders.desk.parts import accounts_for
from orders.desk.queries import TROUBLE_RELATED, not_as_ordered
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
from records.store.reading import among
from records.store.saving import save_cells

SAY_SOMETHING = "Say what was seen on a signal, or describe the trouble."

if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)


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
        sights, remarks = read_sights(seen or {}), words("remarks", remarks)
        if not (sights or false_signal or remarks):
            raise Refusal(SAY_SOMETHING, column="remarks")
        reporter = words("reporter", reporter, longest=200)
        with refusing("began"):
            began = stated_time(began, found.office.network, by.at)
        trouble = new_report(
            found,
            sights,
            false_signal=false_signal,
            reporter=reporter,
            remarks=remarks,
            began=began,
        )
        open_reports(ledger, [trouble])
    return trouble


def read_sights(seen: Mapping[str, str]) -> dict[str, str]:
    sights = {str(signal): saw for signal, saw in seen.items() if saw}
    if not sights.keys() <= set(map(str, SIGNALS)) or not set(sights.values()) <= SEEN.keys():
        raise Refusal(
            f"For signals 1 to 4, expected {listing(SEEN, most=9, last='or')}.", column="seen"
        )
    return sights


def new_report(station: Station, seen: Mapping[str, str], **fields: Any) -> Trouble:
    """One that `open_reports` can take. It stands unless all that it tells of is as ordered."""
    trouble = Trouble(station=station, state="reported", seen=dict(seen), **fields)
    is_a_set = station.kind in SETS
    if is_a_set:
        trouble.failed = not_as_ordered(station, seen)
    trouble.stands = bool(trouble.failed or trouble.false_signal or trouble.remarks or not is_a_set)
    return trouble


def open_reports(ledger: Ledger, troubles: Sequence[Trouble]) -> None:
    """Save new reports, each with its entry in the log."""
    by = ledger.by
    recent = Trouble.objects.filter(reported__gte=by.at - timedelta(REPEAT_DAYS)).order_by("pk")
    earlier = among(recent, "station", {each.station_id for each in troubles if each.station_id})
    earlier += among(recent, "office", {each.office_id for each in troubles if each.office_id})
    latest = {_subject_of(each): each for each in earlier}
    for trouble in troubles:
        trouble.reported, trouble.repeat_of = by.at, latest.get(_subject_of(trouble))
    ledger.add(troubles)
    record_many(
        by,
        (
            (each.network, "abnormal" if each.false_signal else "trouble", _as_reported(each))
            for each in troubles
        ),
    )


def _subject_of(trouble: Trouble) -> tuple[str, int | None]:
    return trouble.about, getattr(trouble, f"{trouble.about}_id")


def _as_reported(trouble: Trouble) -> str:
    parts = [
        "False signal: an abnormal plant condition" if trouble.false_signal else "",
        describe_seen(trouble.seen),
        trouble.remarks,
        "" if trouble.station_id or trouble.stands else "It does not count against service",
        f"It began {trouble.network.moment(trouble.began)}" if trouble.began else "",
        f"Repeat of trouble {trouble.repeat_of_id}" if trouble.repeat_of_id else "",
    ]
    sentences = ". ".join(part[0].upper() + part[1:].rstrip(".") for part in parts if part)
    who = f" by {trouble.reporter}" if trouble.reporter else ""
    return f"{trouble} reported{who}. {sentences}."


def stand_down(ledger: Ledger, troubles: Sequence[Trouble], why: str) -> None:
    """They no longer count against their stations. They stay open, for the desk to clear."""
    ledger.update((trouble, {"stands": False}) for trouble in troubles)
    record_many(
        ledger.by,
        ((each.network, "trouble", f"{each} no longer stands: {why}") for each in troubles),
    )


def _take(troubles: Collection[int], states: Sequence[str], doing: str) -> list[Trouble]:
    locks.lock_name("desk")
    found = list(
        Trouble.objects.filter(pk__in=troubles).select_related(*TROUBLE_RELATED).order_by("pk")
    )
    if not found or len(found) < len(set(troubles)):
        raise Missing("There is no such trouble report.")
    if others := [trouble for trouble in found if trouble.state not in states]:
        raise Conflict([Problem(f"{t} is {t.state}, so it cannot be {doing}.") for t in others])
    return found


def _log(ledger: Ledger, trouble: Trouble, text: str) -> None:
    record(ledger.by, trouble.network, "trouble", f"{trouble} {text}")


def confirm(
    *,
    troubles: Collection[int],
    fault: str,
    by: Actor,
    began: datetime | str | None = None,
    as_one: bool = False,
) -> None:
    """Post the test of one or more reports. A `fault` stands in every dry run until cleared.

    It takes the place of an earlier one that did not explain a report, which goes on standing.
    It really `began` when that says; by default, when the reports that it explains say they did.
    With `as_one`, the first report stands for the others from now on, and is followed alone.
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
        if as_one and standing:
            _join(ledger, standing, found)
        record_many(by, ((t.network, "trouble", f"{t} tested: {wording}.{effect}") for t in found))


def _join(ledger: Ledger, fault: Fault, troubles: Sequence[Trouble]) -> None:
    """A report that the fault does not explain by itself needs work of its own, and stays apart."""
    explained = set(fault.troubles.filter(explained=True).values_list("pk", flat=True))
    first, *others = [each for each in troubles if each.pk in explained] or troubles[:1]
    ledger.update((each, {"part_of": first}) for each in others)


def _with_its_parts(trouble: Trouble, states: Sequence[str]) -> list[Trouble]:
    return [trouble, *trouble.parts.filter(state__in=states).select_related(*TROUBLE_RELATED)]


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
        sent = {"state": "dispatched", "dispatched_to": to}
        ledger.update((each, sent) for each in _with_its_parts(found, UNCLEARED))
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
    standing = list(fault.troubles.filter(stands=True).select_related("station"))
    # That of a part ceases to count once it is explained, so the trial must know of the change.
    ledger.update((t, {"explained": accounts_for(fault, t)}) for t in standing if not t.station)
    reports = [trouble for trouble in standing if trouble.station]
    stations = [trouble.station for trouble in standing if trouble.station]
    explained: set[int] = set()
    for prover in provers():
        if offices := {each.office_id for each in stations if each.kind in prover.kinds}:
            explained |= prover.explained_by(fault, offices, ledger.by.at)
    for trouble in reports:
        trouble.explained = trouble.pk in explained
    if reports:
        bulk.update(reports, ["explained"])  # worked out, so it is no part of their history


def end_reports(ledger: Ledger, fault: Fault, cause: str, work_done: str = "") -> None:
    """The fault is ending. A report that it did not explain goes on standing."""
    reports = list(fault.troubles.values_list("pk", flat=True))
    for trouble in _take(reports, UNCLEARED, "cleared") if reports else ():
        set_has_gone = cause == DISCONNECTED and trouble.station_id == (fault.station_id or 0)
        if trouble.explained or set_has_gone or not trouble.stands:
            _clear(ledger, trouble, cause, work_done, fault.ended)
        else:
            untested = {"fault": None, "found": "", "state": "reported", "part_of": None}
            ledger.update([(trouble, untested)])
            _log(ledger, trouble, f"still stands: “{fault}” has ended, but did not explain it.")


def end_with_their_part(ledger: Ledger, troubles: Collection[int]) -> None:
    """A fault that was found elsewhere goes on standing, with no trouble of its own."""
    for trouble in _take(troubles, UNCLEARED, "cleared") if troubles else ():
        _clear(ledger, trouble, PLANT_CHANGED, f"The {trouble.about} is taken out.", None)


def release_reports(ledger: Ledger, fault: Fault, station: int) -> None:
    """The station has been taken off the faulty part. Its reports stay open, for the repair.

    If the fault did not explain them, something else is wrong too, and they go on standing.
    """
    explained = fault.troubles.filter(station=station, stands=True, explained=True)
    reports = list(explained.values_list("pk", flat=True))
    if reports:
        released = _take(reports, UNCLEARED, "released")
        stand_down(ledger, released, f"the station is off the faulty plant ({fault}).")


def report_back(*, trouble: int, by: Actor) -> None:
    with writing(by, fact="desk") as ledger:
        (found,) = _take([trouble], ["cleared"], "reported back")
        ledger.update((each, {"state": "closed"}) for each in _with_its_parts(found, ["cleared"]))
        _log(ledger, found, "closed: the result was reported back to toll control.")
