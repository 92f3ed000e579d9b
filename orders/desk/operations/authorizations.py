"""Toll control's leave to work on a bay, a repeater or a backbone pair."""

from collections.abc import Sequence

from django.db import transaction

from carw.practice.maintenance import WIRING, WORK
from carw.practice.wording import count, listing
from carw.tables.problems import Conflict, Problem, Refusal, refusing
from orders.desk.models import Authorization
from orders.desk.operations.log import record, words
from orders.desk.queries import unwarned
from records.models import Office
from records.proof.kinds import FAULTS
from records.proof.models import Fault
from records.proof.queries import unwarned_in
from records.queries.finding import find_office
from records.store import locks
from records.store.batch import Batch
from records.store.ledger import Actor, Ledger, writing
from records.store.saving import save_cells


def _stand(ledger: Ledger, work: str, subject: str, remarks: str) -> Fault:
    if work not in WORK:
        raise Refusal(f"Expected {listing(WORK, last='or')}.", column="work")
    row = {"fault": WORK[work].fault, "subject": subject, "remarks": remarks}
    try:
        fault = save_cells(Batch(ledger, only_new=True), FAULTS, [row]).record
    except Refusal as refusal:
        raise type(refusal)([Problem(refusal.problems[0].message, "subject")]) from None
    if fault.link and work == "patch" and not fault.link.standby:
        raise Refusal(f"{fault.link} is live, not a standby.", column="subject")
    return fault


def _would_lose(by: Actor, work: str, subject: str) -> tuple[Office, str, list[str]]:
    """Where the work is, its subject as the records name it, and who would lose warning."""
    if work == WIRING:
        with refusing("subject"):
            office = find_office(subject)
        return office, office.code, []
    with transaction.atomic():
        locks.lock_proof()
        ledger = Ledger(Actor(by.user, by.at))
        fault = _stand(ledger, work, subject, "")
        network = fault.office.network
        already = set(unwarned_in(network).values_list("station", flat=True))
        ledger.try_out()
        lost = [each["station"] for each in unwarned(network) if each["id"] not in already]
        transaction.set_rollback(True)
    return fault.office, fault.subject.removesuffix("#1"), lost


def _log(by: Actor, found: Authorization, text: str) -> None:
    record(by, found.office.network, "authorization", f"{found}: {text}")


def request(*, work: str, subject: str, reason: str, by: Actor) -> Authorization:
    """`work` is a key of maintenance.WORK; `subject` an office, `OFFICE/UNIT`, or a link `A:B`."""
    reason = words("reason", reason, needed="Say what is to be done.")
    with writing(by, whole_plant=True) as ledger:
        office, subject, lost = _would_lose(by, work, subject)
        found = Authorization(
            office=office, work=work, subject=subject, reason=reason,
            state="requested", lost=lost, requested=by.at, requested_by=by.user,
        )  # fmt: skip
        ledger.add([found])
        _log(by, found, f"requested. {count(len(lost), 'station')} would lose warning. {reason}")
    return found


def _take(pk: int, states: Sequence[str], doing: str) -> Authorization:
    found = Authorization.objects.select_related("office__network").filter(pk=pk).first()
    if not found or found.state not in states:
        raise Conflict(
            f"{found or 'That'} is {found.state if found else 'not known'}, so it cannot be"
            f" {doing}."
        )
    return found


def decide(*, authorization: int, granted: bool, by: Actor) -> None:
    """A grant can be taken back until the work has begun."""
    state = "granted" if granted else "refused"
    with writing(by, whole_plant=True) as ledger:
        found = _take(authorization, ["requested"] + ["granted"] * (not granted), state)
        ledger.update([(found, {"state": state, "decided_by": by.user})])
        _log(by, found, f"{state} by toll control.")


def begin(*, authorization: int, by: Actor) -> None:
    with writing(by, f"Authorization {authorization} begun", whole_plant=True) as ledger:
        found = _take(authorization, ["granted"], "begun")
        *_, lost = _would_lose(by, found.work, found.subject)
        fault = None
        if found.work != WIRING:
            fault = _stand(ledger, found.work, found.subject, f"Authorization {found.pk}")
        ledger.update(
            [(found, {"state": "in force", "began": by.at, "fault": fault, "lost": lost})]
        )
        _log(by, found, f"in force. {count(len(lost), 'station')} without warning for it.")


def restore(*, authorization: int, by: Actor) -> None:
    with writing(by, whole_plant=True) as ledger:
        found = _take(authorization, ["in force"], "restored")
        fault = found.fault
        ledger.update([(found, {"state": "restored", "restored": by.at, "fault": None})])
        ledger.remove([fault] if fault else [])
        _log(by, found, "restored to normal.")


def lapse(ledger: Ledger, work: Authorization) -> None:
    """For work in force on plant that is no longer there."""
    ledger.update([(work, {"state": "restored", "restored": ledger.by.at, "fault": None})])
    _log(ledger.by, work, "ended, as the plant that it concerns has gone.")
