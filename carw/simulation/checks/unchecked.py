"""What a dry run cannot prove, because a figure is not on record or no rule covers it."""

from collections.abc import Iterator

from carw.practice.backbone import Facility, is_plain_pair
from carw.practice.equipment import MAX_DC_VOLTS, MIN_DC_VOLTS, Apparatus, Kind
from carw.practice.sirens import UNSTRAPPED
from carw.practice.wording import figure
from carw.simulation.checks.findings import Unchecked
from carw.simulation.warning.lines import sharing_of
from carw.simulation.warning.snapshot import Link, Plant, Set, Unit

NO_LOOP = "No loop is recorded, so it was not checked against its limit."
NO_DIAL_LOOP = "No loop is recorded for the dial, so it was not checked against its limit."
SECOND_JUMPER = "Another jumper runs to its line, and the practices give no limit for that."
NO_TIMING = f"No timing is recorded for its unit, which was taken to warble {UNSTRAPPED}."
LONG_PAIR = (
    "It is a long pair, and the practices give no range for its repeaters' balancing networks."
)
NO_SUPPLY = "No ringing supply is recorded (ringing_ma), so it was not checked."


def unchecked(plant: Plant) -> Iterator[Unchecked]:
    for office in plant.offices.values():
        sets = [set_ for unit in office.units for set_ in unit.sets]
        if office.ringing_ma is None and any(set_.kind == Kind.BL for set_ in sets):
            yield Unchecked(subject=office.code, reason=NO_SUPPLY)
        if _is_beyond_the_tables(office.dc_volts, sets):
            reason = (
                f"It superimposes {figure(office.dc_volts)} V d-c, and the loop tables hold only "
                f"for {MIN_DC_VOLTS} to {MAX_DC_VOLTS} V."
            )
            yield Unchecked(subject=office.code, reason=reason)
        for dial in office.dials:
            if dial.loop_ohms is None:
                yield Unchecked(subject=dial.name, reason=NO_DIAL_LOOP)
        for set_ in sets:
            if set_.loop_ohms is None:
                yield Unchecked(subject=set_.name, reason=NO_LOOP)
        for unit in office.units:
            yield from _assumed(unit)
    for link in plant.links:
        if link.standby:
            continue
        is_plain = is_plain_pair(plant.edition, link.facility)
        if link.facility == Facility.LONG_PAIR and not is_plain:
            yield Unchecked(subject=link.name, reason=LONG_PAIR)
        elif lacking := _lacking(link):
            reason = f"No {lacking} are recorded, so the link's range was not fully checked."
            yield Unchecked(subject=link.name, reason=reason)


def _is_beyond_the_tables(dc_volts: float, sets: list[Set]) -> bool:
    if dc_volts < MIN_DC_VOLTS:
        # Lamps stay dark, which is a finding. No rule says what becomes of a plain bell's limit.
        return any(set_.kind == Kind.BL and not set_.has_lamps for set_ in sets)
    return dc_volts > MAX_DC_VOLTS and bool(sets)


def _assumed(unit: Unit) -> Iterator[Unchecked]:
    sharing = sharing_of(unit)
    if unit.timing and max(sharing.values(), default=0) < 2:
        return
    for set_ in unit.sets:
        if set_.kind == Kind.BL and sharing[set_.kind, set_.line] > 1:
            yield Unchecked(subject=set_.name, reason=SECOND_JUMPER)
        if not unit.timing and set_.apparatus == Apparatus.RELAY:
            yield Unchecked(subject=set_.name, reason=NO_TIMING)


def _lacking(link: Link) -> str:
    lacking = []
    if link.facility in (Facility.PAIR, Facility.LONG_PAIR) and link.ohms is None:
        lacking.append("ohms")
    if link.facility != Facility.TELEGRAPH and link.miles is None:
        lacking.append("miles")
    return " or ".join(lacking)
