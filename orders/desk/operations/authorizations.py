"""Toll control's leave to work on a bay, a repeater, a backbone pair or a whole network."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from carw.practice.errors import BadValue
from carw.practice.maintenance import EVERY_WORK, PROJECT, WORK
from carw.practice.wording import count, listing
from carw.simulation.faults import KINDS
from carw.tables.problems import Conflict, Refusal, refusing
from orders.desk.models import Authorization
from orders.desk.operations.log import record, words
from orders.desk.operations.outages import lost_by_work
from orders.desk.parts import in_office
from orders.desk.project_outages import stations_still_out
from orders.desk.silencing import silenced_by
from orders.models import Project
from records.models import Link, Office, Unit
from records.models.stations import OPEN
from records.proof.models import Fault
from records.queries.finding import find_link, find_network, find_office
from records.store import bulk
from records.store.ledger import Actor, Ledger, writing


def subject_of(office: Office, unit: Unit | None, link: Link | None) -> str:
    return f"{office}/{unit.name}" if unit else str(link or office)


def _part_named(work: str, subject: str) -> dict[str, Any]:
    """The fields that say what an authorization is for."""
    if work not in WORK:
        raise Refusal(f"Expected {listing(WORK, most=9, last='or')}.", column="work")
    subject = words("subject", subject, needed="Say where the work is.")
    with refusing("subject"):
        if WORK[work].is_of_a_network:
            network = find_network(subject)
            return {"network": network, "subject": network.name}
        office, unit, link = _in_an_office(work, subject)
    name = subject_of(office, unit, link)
    return {"office": office, "unit": unit, "link": link, "subject": name}


def _in_an_office(work: str, subject: str) -> tuple[Office, Unit | None, Link | None]:
    acts_as = WORK[work].fault
    about = KINDS[acts_as].subject if acts_as else "office"
    if about == "link":
        link = find_link(subject)
        if work == "patch" and not link.standby:
            raise BadValue(f"{link} is live, not a standby.")
        return link.source, None, link
    code, _, name = subject.partition("/")
    office = find_office(code)
    return office, _unit_named(office, name.strip()) if about == "unit" else None, None


def _unit_named(office: Office, name: str) -> Unit | None:
    """With no name, the work is on every unit of the office."""
    if not (name or office.units.exists()):
        raise BadValue(f"{office} has no unit.")
    return in_office(office, "unit", name) if name else None


def _fault_on_its_part(work: Authorization) -> Fault | None:
    if not work.office:
        return None
    of_the_bay = [kind for kind, about in KINDS.items() if about.subject in ("office", "unit")]
    on_it = Q(office=work.office, kind__in=of_the_bay)
    if work.link or work.unit:
        on_it = Q(link=work.link) if work.link else Q(unit=work.unit)
    return Fault.objects.filter(on_it).first()


def _log(by: Actor, found: Authorization, text: str) -> None:
    record(by, found.area, "authorization", f"{found}: {text}")


def _told(when: str, who: str) -> str:
    """A sentence for the log, with the space before it; none if nobody is named."""
    return f" Told {when}: {who.rstrip('.')}." if who else ""


def request(*, work: str, subject: str, reason: str, by: Actor) -> Authorization:
    """`work` is a key of maintenance.WORK; `subject` is `A`, `A/UNIT`, `A:B` or a network."""
    reason = words("reason", reason, needed="Say what is to be done.")
    with writing(by, whole_plant=True, fact="desk") as ledger:
        found = Authorization(
            work=work, reason=reason, state="requested", requested=by.at, requested_by=by.user,
            **_part_named(work, subject),
        )  # fmt: skip
        found.fault, found.lost = _fault_on_its_part(found), silenced_by(found)
        ledger.add([found])
        whom = count(len(found.lost), "station")
        _log(by, found, f"requested. {whom} would lose warning. {reason}")
    return found


def request_outage(
    ledger: Ledger,
    project: Project,
    office: Office,
    reason: str,
    stations: list[str],
    orders: list[str],
) -> Authorization:
    """While it is in force, the project's plant orders may take signals from these stations."""
    by = ledger.by
    found = Authorization(
        office=office, project=project, work=PROJECT, subject=office.code, reason=reason,
        lost=stations, orders=orders, state="requested", requested=by.at, requested_by=by.user,
    )  # fmt: skip
    ledger.add([found])
    _log(by, found, f"requested. {count(len(stations), 'station')} would lose signals. {reason}")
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
    with writing(by, whole_plant=True, fact="desk") as ledger:
        found = _take(authorization, ["requested"] + ["granted"] * (not granted), state)
        decided = {"lost": silenced_by(found), "state": state, "decided_by": by.user}
        ledger.update([(found, decided)])
        _log(by, found, f"{state} by toll control.")


def begin(*, authorization: int, by: Actor, told: str = "") -> None:
    """`told` is who has been told that the work is about to begin."""
    told = words("told", told, longest=500)
    with writing(
        by, f"Authorization {authorization} begun", whole_plant=True, fact="desk"
    ) as ledger:
        found = _take(authorization, ["granted"], "begun")
        if found.part_has_gone:
            raise Conflict(f"{found.subject} has been taken out, so this work cannot be begun.")
        same = {name: getattr(found, name) for name in ("work", "office", "unit", "link")}
        same["network"] = found.network
        if EVERY_WORK[found.work].fault and (
            other := Authorization.objects.filter(state="in force", **same).first()
        ):
            raise Conflict(f"The same work is in force already: {other}. Restore that first.")
        begun = {"state": "in force", "began": by.at, "fault": _fault_on_its_part(found)}
        ledger.update([(found, begun | {"lost": silenced_by(found), "told_before": told})])
        ledger.try_out()
        if found.project_id:
            effect = f"{count(len(found.lost), 'station')} may lose signals."
        else:
            effect = f"{count(len(lost_by_work(found.pk)), 'station')} without warning for it."
        _log(by, found, f"in force. {effect}{_told('before', told)}")


def restore(*, authorization: int, by: Actor, told: str = "") -> None:
    """This ends no fault. One that the work has repaired is cleared as any other is.

    `told` is who has been told that the work is over.
    """
    told = words("told", told, longest=500)
    with writing(
        by, f"Authorization {authorization} restored", whole_plant=True, fact="desk"
    ) as ledger:
        found = _take(authorization, ["in force"], "restored")
        out = stations_still_out(found.project) if found.project else []
        if out and found.project and _has_open_orders(found.project):
            raise Conflict(
                f"Service is not back at {listing(out)}. Finish the work of project "
                f"{found.project} first."
            )
        ledger.update([(found, {"state": "restored", "restored": by.at, "told_after": told})])
        ledger.try_out()
        if found.project_id:
            still = f" Signals are still lacking at {listing(out)}." if out else ""
            ended = "ended. The project's orders may take no further signals."
            _log(by, found, f"{ended}{still}{_told('after', told)}")
            return
        found.lost = lost_by_work(found.pk)
        bulk.update([found], ["lost"])
        fault = _fault_on_its_part(found) if not found.part_has_gone else None
        whom = (
            f" It left {count(len(found.lost), 'station')} without warning." if found.lost else ""
        )
        still = f" A fault still stands there: {fault}." if fault else ""
        _log(by, found, f"restored to normal.{whom}{still}{_told('after', told)}")


def _has_open_orders(project: Project) -> bool:
    plant = (project.circuitorders, project.equipmentorders)
    is_plant_open = any(orders.filter(status="open").exists() for orders in plant)
    return is_plant_open or project.orders.filter(status__in=OPEN).exists()
