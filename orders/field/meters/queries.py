"""The readings on record: the latest of each, their trend, and what stands against the part."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import QuerySet

from carw.practice import creep
from carw.practice.meters import LOOP, Check, Judged
from carw.practice.wording import figure
from orders.desk.models import Observation
from orders.field.meters.results import (
    CreepingLoop,
    MeterCheck,
    MeterReading,
    MeterSheet,
    PastSheet,
)
from orders.field.meters.sheets import Sheet, key_name, lines_of, loop_readings
from records.models import Network, Station
from records.models.stations import NAMED_BY
from records.proof.causes import Cause, of_fault, of_report, without_repeats
from records.proof.models import FAULT_RELATED
from records.proof.reading import read_offices
from records.store import clock
from records.store.reading import among, consistent_read

_OF_THE_SUPPLY = ("ac-volts", "dc-volts", "no-battery")


class Reading(NamedTuple):
    check: Check
    observation: Observation
    judged: Judged

    @property
    def value(self) -> float | str:
        found: float | str = self.observation.seen[self.check.name]
        return found

    @property
    def figure(self) -> str:
        return with_unit(self.value, self.check.unit)

    def __str__(self) -> str:
        return f"{self.check.label} {self.figure}"

    def as_json(self) -> MeterReading:
        return MeterReading(
            name=self.check.name,
            value=self.value,
            at=self.observation.at,
            state=self.judged.state.value,
            why=self.judged.why,
        )


def with_unit(value: float | str, unit: str) -> str:
    return value if isinstance(value, str) else f"{figure(value)} {unit}".strip()


def latest_readings(sheet: Sheet) -> dict[str, Reading]:
    """By name, judged by the records as they are now."""
    past, found = list(sheet.observations()), {}
    for check in sheet.checks:
        taken = [each for each in past if check.name in each.seen]
        if check.name == LOOP:  # of the loop that it has now
            taken = loop_readings(Station.objects.filter(pk=sheet.part.pk))[sheet.part.pk][::-1]
        if last := next(iter(taken), None):
            found[check.name] = Reading(check, last, check.judge(last.seen[check.name]))
    return found


def standing(sheet: Sheet) -> list[Cause]:
    """Each with the button that ends it."""
    faults = sheet.part.faults.select_related(*FAULT_RELATED)
    if not sheet.station:
        return [of_fault(fault) for fault in faults.filter(kind__in=_OF_THE_SUPPLY)]
    reports = sheet.station.troubles.filter(stands=True).order_by("pk")
    return without_repeats([*map(of_fault, faults), *map(of_report, reports)])


def creeping_loops(network: Network) -> list[CreepingLoop]:
    """The soonest to reach its limit comes first."""
    with consistent_read():
        found = _creeping(Station.objects.filter(office__network=network, status="working"))
        return sorted(found, key=lambda each: (each["reaches_limit"], each["station"]))


def creep_of(sheet: Sheet) -> CreepingLoop | None:
    if not sheet.station:
        return None
    return next(_creeping(Station.objects.filter(pk=sheet.station.pk)), None)


def _creeping(stations: QuerySet[Station]) -> Iterator[CreepingLoop]:
    rises = {}
    for pk, readings in loop_readings(stations).items():
        if rise := creep.rise_of((each.at, each.seen[LOOP]) for each in readings):
            rises[pk] = rise
    rising = among(Station.objects.select_related(*NAMED_BY, "office__network"), "pk", rises)
    pictures = read_offices({station.office_id for station in rising})
    offices = {pk: lines_of(picture) for pk, picture in pictures.items()}
    for station in rising:
        rise, (lines, volts) = rises[station.pk], offices[station.office_id]
        # A supply that serves nobody is a fault of its own, and must not hide this one.
        line = lines[station.pk]
        limit = line.limit_at(volts) or line.limit_at(station.office.ac_volts)
        if limit and (reached := rise.reaches(limit)):
            yield CreepingLoop(
                id=station.pk,
                station=station.fault_subject,
                customer=station.customer,
                loop_ohms=rise.last[1],
                read=rise.last[0],
                limit_ohms=limit,
                ohms_a_year=round(rise.ohms_a_year, 1),
                readings=rise.readings,
                reaches_limit=clock.local(reached, station).date(),
                method=creep.METHOD,
            )


def as_json(sheet: Sheet) -> MeterSheet:
    latest = {name: reading.as_json() for name, reading in latest_readings(sheet).items()}
    return MeterSheet(
        subject=sheet.name,
        caution=" ".join(sheet.cautions),
        checks=[
            MeterCheck(
                name=check.name,
                label=check.label,
                unit=check.unit,
                where=check.where,
                expect=check.expect,
                latest=latest.get(check.name),
            )
            for check in sheet.checks
        ],
        keys={key_name(signal): saw for signal, saw in sheet.keys.items()},
        history=[
            PastSheet(
                id=each.pk,
                at=each.at,
                initials=each.initials,
                readings=each.seen,
                out_of_bounds=sorted(each.failed),
                remarks=each.remarks,
            )
            for each in sheet.observations()
        ],
        creeping=creep_of(sheet),
        standing=[f"{cause.record}{cause.words}" for cause in standing(sheet)],
    )
