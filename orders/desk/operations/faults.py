"""A fault follows its subject through every change, and ends when the subject cannot have it."""

from collections.abc import Mapping, Sequence

from carw.practice.maintenance import DISCONNECTED, PLANT_CHANGED
from orders.desk.models import Authorization
from orders.desk.operations.authorizations import lapse
from orders.desk.operations.log import record
from orders.desk.operations.troubles import clear_reports
from records.models import Link, Office, Station, Unit
from records.proof.models import FAULT_RELATED, Fault
from records.proof.picture import StandingFault
from records.store.ledger import Ledger, Touch
from records.store.reading import among


def _changed(touched: Sequence[Touch], model: type, field: str) -> list[Touch]:
    return [t for t in touched if field in t.before and isinstance(t.record, model)]


def follow_subjects(ledger: Ledger, touched: Sequence[Touch]) -> None:
    """Faults go to the office where their subject now is; work that waits takes its new name."""
    faults = Fault.objects.select_related(*FAULT_RELATED)
    moved = (touch.record.pk for touch in _changed(touched, Station, "office"))
    for fault in among(faults, "station", moved):
        assert fault.station
        ledger.update([(fault, {"office": fault.station.office})])
    for fault in among(faults, "link", (t.record.pk for t in _changed(touched, Link, "source"))):
        assert fault.link
        ledger.update([(fault, {"office": fault.link.source})])
    offices = {t.was("code"): str(t.record) for t in _changed(touched, Office, "code")}
    units = _changed(touched, Unit, "name")
    if offices or units:
        for work in Authorization.objects.filter(state__in=["requested", "granted", "in force"]):
            ledger.update([(work, {"subject": _renamed(work, offices, units)})])


def _renamed(work: Authorization, offices: Mapping[str, str], units: Sequence[Touch]) -> str:
    """Its subject is `A`, `A/UNIT`, `A:B` or `A:B#2`."""
    ends, slash, unit = work.subject.partition("/")
    ends, mark, circuit = ends.partition("#")
    for touch in units:
        assert isinstance(touch.record, Unit)
        if (touch.record.office_id, touch.was("name")) == (work.office_id, unit):
            unit = touch.record.name
            break
    codes = ":".join(offices.get(code, code) for code in ends.split(":"))
    return f"{codes}{mark}{circuit}{slash}{unit}"


def end_faults(
    ledger: Ledger, touched: Sequence[Touch], unfit: Mapping[StandingFault, str]
) -> None:
    faults = Fault.objects.select_related("office__network", *FAULT_RELATED)
    gone = [
        t.record.pk for t in _changed(touched, Station, "status") if t.was("status") == "working"
    ]
    for fault in among(faults, "station", gone):
        _end(ledger, fault, DISCONNECTED, "The station is disconnected.")
    reasons = {fault.id: why for fault, why in unfit.items()}
    for fault in among(faults, "pk", reasons):
        _end(ledger, fault, PLANT_CHANGED, reasons[fault.pk].partition(": ")[2])


def _end(ledger: Ledger, fault: Fault, cause: str, why: str) -> None:
    text = f"The fault “{fault}” has ended, as its subject can no longer have it. {why}"
    record(ledger.by, fault.office.network, "fault", text)
    clear_reports(ledger, fault, cause)
    for work in fault.authorizations.select_related("office__network"):
        lapse(ledger, work)
    ledger.remove([fault])
