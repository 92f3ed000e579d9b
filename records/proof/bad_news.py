"""Reading into the picture what stands against the records: faults, work and trouble reports.

Authorizations and troubles belong to the desk, which is further up, so they are known by label.
"""

from collections.abc import Mapping
from typing import Any

from django.apps import apps
from django.db.models import BigIntegerField, OuterRef, Q, QuerySet
from django.db.models.functions import Coalesce

from carw.practice.maintenance import EVERY_WORK
from carw.simulation.checks.field import PartReport, Sighting
from carw.simulation.faults import SET
from records.models import Circuit
from records.proof.models import FAULT_RELATED, Fault
from records.proof.picture import LineKey, OfficePicture, StandingFault, WorkInForce
from records.store.compiled import Compiled, Slot
from records.store.reading import chunks

Pictures = Mapping[int, OfficePicture]
WORK_RELATED = ("office", "unit", "link__source", "link__target")
PART_RELATED = ("office__network", "unit__office", "link__source", "link__target", "cable__office")


def work_in_force() -> QuerySet[Any]:
    found: QuerySet[Any] = apps.get_model("orders.Authorization").objects.filter(state="in force")
    return found


def standing_reports() -> QuerySet[Any]:
    found: QuerySet[Any] = apps.get_model("orders.Trouble").objects.filter(stands=True)
    return found


def reported_in(network: Any) -> Q:
    """Troubles. That of a station has no office of its own, as the station may move."""
    return Q(station__office__network=network) | Q(office__network=network)


@Compiled
def _faults(offices: Slot) -> QuerySet[Any]:
    reserved = Circuit.objects.filter(station=OuterRef("station"), state=Circuit.RESERVED)
    faults = Fault.objects.annotate(coming_to=reserved.values("office")[:1])
    here = faults.filter(Q(office__in=offices) | Q(coming_to__in=offices))
    return here.select_related(*FAULT_RELATED)


@Compiled
def _work(offices: Slot) -> QuerySet[Any]:
    place = Coalesce("office", "network__offices", output_field=BigIntegerField())
    here: QuerySet[Any] = work_in_force().annotate(place=place).filter(place__in=offices)
    return here.order_by("pk").select_related(*WORK_RELATED)


@Compiled
def _reports(offices: Slot) -> QuerySet[Any]:
    here = standing_reports().filter(Q(station__office__in=offices) | Q(office__in=offices))
    return here.order_by("pk").values_list(
        "pk", "station__office", "station", "failed", "false_signal", "fault", "explained",
        "fault__station", "found_by", named=True,
    )  # fmt: skip


@Compiled
def _part_reports(troubles: Slot) -> QuerySet[Any]:
    return standing_reports().filter(pk__in=troubles).order_by("pk").select_related(*PART_RELATED)


def read_faults(pictures: Pictures) -> None:
    """A set goes with its station, so its fault is also seen from the office that it moves to."""
    for some in chunks(list(pictures)):
        for fault in _faults(some):
            offices = {fault.office_id}
            if fault.lies_on == SET:
                offices.add(fault.coming_to)
            for office in offices.intersection(some):
                pictures[office].faults.append(as_standing(fault))


def as_standing(fault: Fault) -> StandingFault:
    named = fault.cable or fault.concentrator or fault.terminal
    name = named.name if named else str(fault.link or "")
    line = None
    if fault.line:
        home = fault.line.unit or fault.line.concentrator
        assert home
        line = LineKey(home.name, fault.line.kind, fault.line.number)
    return StandingFault(
        fault.pk, fault.kind, fault.subject, fault.value, fault.office_id, fault.lies_on,
        fault.station_id, name, tuple(fault.pairs), line,
    )  # fmt: skip


def read_work(pictures: Pictures) -> None:
    for authorization in _work(list(pictures)):
        if work := as_in_force(authorization):
            office = pictures[authorization.place]
            office.work.append(work.at(office.code))


def as_in_force(authorization: Any) -> WorkInForce | None:
    """None for work during which service goes on, or whose unit or link has been taken out."""
    acts_as = EVERY_WORK[authorization.work].fault
    if not acts_as or authorization.part_has_gone:
        return None
    subject = str(authorization.link or authorization.office or "")
    if authorization.unit:
        subject += f"/{authorization.unit.name}"
    return WorkInForce(authorization.pk, authorization.title, acts_as, subject)


def read_sightings(pictures: Pictures) -> None:
    of_parts = []
    for row in _reports(list(pictures)):
        if not row.station:
            of_parts.append(row.pk)
            continue
        sighting = Sighting(
            row.pk,
            row.failed,
            row.false_signal,
            has_fault=row.fault is not None,
            ends_on_moving=row.explained and row.fault__station == row.station,
            by_audit=row.found_by == "audit",
        )
        pictures[row.station__office].sightings.setdefault(row.station, []).append(sighting)
    for trouble in _part_reports(of_parts):
        if report := as_part_report(trouble):
            pictures[trouble.office_id].part_reports.append(report)


def as_part_report(trouble: Any) -> PartReport | None:
    """None once a fault has been found for it. From then on the simulation speaks."""
    if trouble.fault_id and trouble.explained:
        return None
    in_the_office = trouble.unit or trouble.cable
    name = in_the_office.name if in_the_office else str(trouble.link or trouble.office)
    title = f"Link {name}" if trouble.link else trouble.subject
    return PartReport(trouble.pk, trouble.about, name, title)
