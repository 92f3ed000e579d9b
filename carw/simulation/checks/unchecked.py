"""What a dry run cannot prove, because a figure is not on record."""

from collections.abc import Iterator

from carw.practice.backbone import Facility
from carw.practice.equipment import Kind
from carw.simulation.checks.findings import Unchecked
from carw.simulation.warning.snapshot import Link, Plant

NO_LOOP = "No loop is recorded, so it was not checked against its limit."
NO_DIAL_LOOP = "No loop is recorded for the dial, so it was not checked against its limit."
NO_SUPPLY = "No ringing_ma is recorded, so the ringing supply was not checked."


def unchecked(plant: Plant) -> Iterator[Unchecked]:
    for office in plant.offices.values():
        sets = [set_ for unit in office.units for set_ in unit.sets]
        if office.ringing_ma is None and any(set_.kind == Kind.BL for set_ in sets):
            yield Unchecked(subject=office.code, reason=NO_SUPPLY)
        for dial in office.dials:
            if dial.loop_ohms is None:
                yield Unchecked(subject=dial.name, reason=NO_DIAL_LOOP)
        for set_ in sets:
            if set_.loop_ohms is None:
                yield Unchecked(subject=set_.name, reason=NO_LOOP)
    for link in plant.links:
        if not link.standby and (lacking := _lacking(link)):
            reason = f"No {lacking} are recorded, so the link's range was not fully checked."
            yield Unchecked(subject=link.name, reason=reason)


def _lacking(link: Link) -> str:
    lacking = []
    if link.facility == Facility.PAIR and link.ohms is None:
        lacking.append("ohms")
    if link.facility != Facility.TELEGRAPH and link.miles is None:
        lacking.append("miles")
    return " or ".join(lacking)
