"""Changes that may give an order a line circuit, or its siren timing."""

from collections.abc import Iterator
from dataclasses import replace

from carw.practice import options
from carw.practice.equipment import FIRST_GROUP, SIREN_SIZES, SIZES, Kind, UnitType, takes_sirens
from carw.practice.limits import most_stations_per_siren_line
from carw.practice.loads import INDICATOR_MA, capacity_load, in_rotation
from carw.practice.sirens import SETTINGS, nearest_settings
from carw.practice.wording import count
from orders.assigner import boxes
from orders.assigner.state import OfficeState, Request, UnitState
from orders.assigner.trial import (
    Trial,
    edit,
    edit_order,
    refitted,
    with_new_unit,
    with_power,
    with_unit,
)


def trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    if request.unit or request.line is not None:
        text = "Clear the unit and line that the order names."
        yield Trial(
            "any_line",
            text,
            office,
            replace(request, unit="", line=None),
            edit_order(unit="", line=""),
        )
    own = {
        Kind.BL: _bell_trials,
        Kind.BS: _siren_trials,
        Kind.BOX: boxes.concentrator_trials,
        Kind.DIRECT: boxes.direct_trials,
    }
    if request.kind in own:
        yield from own[request.kind](office, request)


def _bell_trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    for unit in office.units:
        where, have = f"{office.code} unit {unit.name}", unit.spec.lines
        wanted = have + max(capacity_load(request.extension) - office.room_in(unit), 1)
        if size := next((size for size in SIZES[UnitType(unit.spec.type)] if size >= wanted), None):
            text = f"Equip {where} with {count(size - have, 'more line')}, {size} in all."
            edits = edit("units", office=office.code, unit=unit.name, lines=size)
            yield Trial("more_lines", text, refitted(office, unit, lines=size), request, edits)
        yield from _free_low_line(office, unit, request)
    if office.spec.ringing_ma is not None:
        needed = office.peak_ma + INDICATOR_MA * capacity_load(request.extension)
        if needed > office.spec.ringing_ma:
            text = f"Raise the ringing supply of {office.code} to {needed} mA."
            fork = with_power(office, ringing_ma=needed)
            edits = edit("offices", office=office.code, ringing_ma=needed)
            yield Trial("ringing_supply", text, fork, request, edits)


def _free_low_line(office: OfficeState, unit: UnitState, request: Request) -> Iterator[Trial]:
    high = [line for line in unit.spare(Kind.BL) if line > FIRST_GROUP]
    if not high or options.straps_for(unit.spec.type, high[0], request.item.denied) is not None:
        return
    to = in_rotation(high, *unit.sides(Kind.BL))[0]
    movable = [
        occupant
        for occupant in unit.occupants()
        if occupant.set.kind == Kind.BL
        and occupant.set.line <= FIRST_GROUP
        and unit.is_sound(Kind.BL, occupant.set.line)
        and not occupant.on_order
        and options.straps_for(unit.spec.type, to, occupant.denied) is not None
    ]
    if not movable:
        return
    moved = min(movable, key=lambda o: (capacity_load(o.set.extension), -o.set.line))
    after = UnitState(unit.spec, unit.defective, unit.faulty)
    for occupant in unit.occupants():
        after.add(
            moved._replace(set=moved.set._replace(line=to)) if occupant is moved else occupant
        )
    text = (
        f"Free line {moved.set.line}: move {moved.set.name} to line {to} of unit {unit.name} by a "
        "change order, and complete that first."
    )
    change = {"action": "change", "station": moved.set.name, "unit": unit.name, "line": to}
    edits = edit(
        "orders", office=office.code, remarks=f"Frees a line for {request.order}.", **change
    )
    yield Trial("free_low_line", text, with_unit(office, after), request, edits)


def _siren_trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    for unit in office.units:
        size = next((size for size in SIREN_SIZES if size > unit.spec.siren_lines), None)
        if size and takes_sirens(office.edition, unit.spec.type):
            text = f"Equip {office.code} unit {unit.name} with {size} siren lines."
            fork = refitted(office, unit, siren_lines=size)
            edits = edit("units", office=office.code, unit=unit.name, siren_lines=size)
            yield Trial("more_siren_lines", text, fork, request, edits)
    if not request.share and most_stations_per_siren_line(office.edition) > 1:
        text = "Let the order share a siren line."
        yield Trial(
            "share_line", text, office, replace(request, share=True), edit_order(share=True)
        )


def timing_trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    assert request.timing
    wanted = request.timing
    strapped = [unit.timing for unit in office.units if unit.timing and not unit.sirens_idle]
    near = [] if wanted in SETTINGS else nearest_settings(wanted)
    for timing in dict.fromkeys(near + strapped):
        text = f"Order the siren for {timing}, if its motor allows."
        edits = edit_order(siren_on=timing.on, siren_off=timing.off)
        yield Trial("nearest_timing", text, office, replace(request, timing=timing), edits)
    for unit in office.units:
        others = [o for o in unit.occupants() if o.timing and o.station != request.station]
        if wanted in SETTINGS and not unit.sirens_idle and not others:
            text = (
                f"Strap the siren control circuit of {office.code} unit {unit.name} for {wanted} "
                "by hand; no other siren on it states a timing."
            )
            seconds = {"siren_on": wanted.on, "siren_off": wanted.off}
            edits = edit("units", office=office.code, unit=unit.name, **seconds)
            yield Trial("restrap", text, refitted(office, unit, timing=wanted), request, edits)


def another_unit(office: OfficeState, request: Request) -> Trial:
    fork = with_new_unit(office, sirens=request.kind == Kind.BS)
    unit = fork.units[-1].spec
    text = f"Install unit {unit.name} at {office.code}: type {unit.type} with {unit.lines} lines"
    text += f" and {unit.siren_lines} siren lines." if unit.siren_lines else "."
    sizes = {"type": str(unit.type), "lines": unit.lines, "siren_lines": unit.siren_lines}
    edits = edit("units", office=office.code, unit=unit.name, **sizes)
    return Trial("another_unit", text, fork, request, edits)


def grown(office: OfficeState, request: Request) -> OfficeState:
    """The office with the least addition that gives such an order a line."""
    for unit in office.units:
        spec = unit.spec
        if request.kind == Kind.BS:
            suits = request.timing in (None, unit.timing) or unit.sirens_idle
            size = next((size for size in SIREN_SIZES if size > spec.siren_lines), None)
            if suits and size and takes_sirens(office.edition, spec.type):
                return refitted(office, unit, siren_lines=size)
        elif spec.type == UnitType.LARGE:
            size = next((size for size in SIZES[UnitType.LARGE] if size > spec.lines), None)
            if size and len(request.item.denied) != 1:
                return refitted(office, unit, lines=size)
    return with_new_unit(office, sirens=request.kind == Kind.BS)
