"""The unit that a cut-over goes to: as it is, or what must be ordered of it and of the supply."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

from carw.practice.equipment import (
    SIREN_SIZES,
    SIZES,
    Kind,
    UnitType,
    takes_sirens,
    unit_objections,
)
from carw.practice.limits import most_stations_per_siren_line
from carw.practice.loads import capacity_load, unit_capacity
from carw.practice.plant_work import PlantAction
from carw.practice.wording import count
from carw.simulation.warning.snapshot import Unit
from carw.tables.problems import Problem, Refusal
from orders.assigner.state import OfficeState, Request, UnitState
from orders.projects.proposing.cutover_lines import fit_of
from records.store.kinds import Values

SUPPLY_STEP_MA = 100
_OPTIONS = ("timeout", "single_digit", "continuous_4", "auto_stop", "relay_option")


def with_unit(office: OfficeState, spec: Unit) -> OfficeState:
    """A copy, in which the unit of this name is as given."""
    office = office.copy()
    for unit in office.units:
        if unit.name == spec.name:
            unit.spec = spec
            return office
    office.units.append(UnitState(spec))
    return office


def new_unit(
    office: OfficeState, old: Unit, name: str, asked: Values, requests: Sequence[Request]
) -> Unit:
    """Like the old one, and no smaller than its stations need, unless the options say otherwise."""
    unit_type = UnitType(asked["type"] or _type_for(office, old, asked["lines"], requests))
    like = old._replace(continuous_4=old.continuous_4 and unit_type != UnitType.FIVE)
    spec = Unit(name, unit_type, 0, **{option: getattr(like, option) for option in _OPTIONS})
    has_sirens = any(request.kind == Kind.BS for request in requests)
    if has_sirens or asked["siren_lines"]:
        timings = [request.timing for request in requests if request.timing]
        timing = old.timing if old.timing in timings or not timings else timings[0]
        # The d-c test shortens a line's limit, so it is bought only for the lines that had it.
        spec = spec._replace(timing=timing, dc_test_lines=old.dc_test_lines)
    # The new unit takes the old one's place, so it keeps its room for growth.
    if unit_type == old.type and len(requests) == _stations_on(office.unit(old.name)):
        spec = spec._replace(lines=old.lines, siren_lines=old.siren_lines if has_sirens else 0)
    spec = large_enough(with_unit(office, spec), spec, asked, requests)
    if not spec.siren_lines:
        spec = spec._replace(timing=None)
    return spec._replace(dc_test_lines=min(spec.dc_test_lines, spec.siren_lines))


def _stations_on(unit: UnitState) -> int:
    return len({occupant.station for occupant in unit.occupants()})


def _type_for(
    office: OfficeState, old: Unit, lines: int | None, requests: Sequence[Request]
) -> UnitType:
    """The old unit's, if it has the size that is asked for, or else room for the stations."""
    for unit_type in (UnitType(old.type), UnitType.LARGE, UnitType.EIGHT, UnitType.FIVE):
        sizes = SIZES[unit_type]
        if lines in sizes if lines else _lines_for(office, None, requests) <= sizes[-1]:
            return unit_type
    return UnitType.LARGE


def _lines_for(office: OfficeState, unit: UnitState | None, requests: Sequence[Request]) -> int:
    """The fewest BL lines with which the unit has both a line and the capacity for each."""
    bells = [request for request in requests if request.kind == Kind.BL]
    unusable = unit.spec.lines - len(unit.spare(Kind.BL)) if unit else 0
    draw = sum(capacity_load(request.extension) for request in bells)
    draw += unit.draw.total() if unit else 0
    return max(unusable + len(bells), ceil(draw / unit_capacity(office.edition, 1)))


def _siren_lines_for(office: OfficeState, unit: UnitState, requests: Sequence[Request]) -> int:
    sirens = [request for request in requests if request.kind == Kind.BS]
    if not sirens:
        return 0
    may_share = most_stations_per_siren_line(office.edition) > 1
    lines = len({request.present.line for request in sirens}) if may_share else len(sirens)
    return unit.spec.siren_lines - len(unit.spare(Kind.BS)) + lines


def large_enough(
    office: OfficeState, spec: Unit, asked: Values, requests: Sequence[Request]
) -> Unit:
    """The unit with the sizes that are asked for; else with those that its stations need."""
    sizes, unit = SIZES[UnitType(spec.type)], office.unit(spec.name)
    most_sirens = SIREN_SIZES[-1] if takes_sirens(office.edition, spec.type) else 0
    # No lines are bought for a station that could not have one, however many there were.
    largest = with_unit(office, spec._replace(lines=sizes[-1], siren_lines=most_sirens))
    able = [request for request in requests if not fit_of(largest, request).obstacles]
    lines = _size(sizes, max(_lines_for(office, unit, able), spec.lines))
    if spec.lines and not any(request.kind == Kind.BL for request in able):
        lines = spec.lines
    sirens = max(_siren_lines_for(office, unit, able), spec.siren_lines)
    sirens = _size(SIREN_SIZES, sirens) if sirens else 0
    sized = spec._replace(
        lines=asked["lines"] or lines,
        siren_lines=sirens if asked["siren_lines"] is None else asked["siren_lines"],
    )
    objections = unit_objections(
        edition=office.edition,
        unit_type=UnitType(sized.type),
        lines=sized.lines,
        siren_lines=sized.siren_lines,
        timing=None,
        continuous_4=False,
        auto_stop=False,
    )
    if problems := [Problem(reason, column) for column, reason in objections]:
        raise Refusal(problems)
    return sized


def _size(sizes: Sequence[int], needed: int) -> int:
    return next((size for size in sizes if size >= needed), sizes[-1])


def refuse_other_unit(office: OfficeState, unit: Unit, asked: Values) -> None:
    """The options describe a unit that is to be ordered. One that is there can only grow."""
    where = f"{office.code} unit {unit.name}"
    if asked["type"] and asked["type"] != unit.type:
        message = f"{where} is of type {unit.type}. Leave this blank, or name a new unit."
        raise Refusal(message, column="type")
    for column, noun in (("lines", "BL line"), ("siren_lines", "BS line")):
        has = getattr(unit, column)
        if asked[column] is not None and asked[column] < has:
            message = f"{where} has {count(has, noun)} already. Leave this blank, or ask for more."
            raise Refusal(message, column=column)


def unit_order(office: str, present: Unit | None, wanted: Unit) -> Values | None:
    """The row of a plant order, if anything is to be built."""
    row: Values = {"part": "unit", "office": office, "unit": wanted.name}
    sizes = {name: getattr(wanted, name) for name in ("lines", "siren_lines")}
    if present:
        more = {name: size for name, size in sizes.items() if size != getattr(present, name)}
        return row | {"action": PlantAction.CHANGE} | more if more else None
    row |= {"action": PlantAction.ADD, "type": wanted.type} | sizes
    if wanted.timing:
        row |= {"siren_on": wanted.timing.on, "siren_off": wanted.timing.off}
    if wanted.dc_test_lines:
        is_every_line = wanted.dc_test_lines == wanted.siren_lines
        row["dc_test"] = "yes" if is_every_line else wanted.dc_test_lines
    plain = Unit._field_defaults
    return row | {n: getattr(wanted, n) for n in _OPTIONS if getattr(wanted, n) != plain[n]}


def without_a_supply_limit(office: OfficeState) -> OfficeState:
    return replace(office, spec=office.spec._replace(ringing_ma=None))


def supply_order(before: OfficeState, after: OfficeState, unit: Unit) -> Values | None:
    """The row of a plant order, if the office's supply would not do."""
    stated: Values = {}
    supply = before.spec.ringing_ma
    if supply is not None and after.peak_ma > max(supply, before.peak_ma):
        stated["ringing_ma"] = ceil(after.peak_ma / SUPPLY_STEP_MA) * SUPPLY_STEP_MA
    if unit.type == UnitType.LARGE and not before.spec.positive_battery:
        stated["positive_battery"] = True
    return {"part": "supply", "office": before.code} | stated if stated else None
