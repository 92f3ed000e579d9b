"""Putting an order on its line in the snapshot, and saying why it went there."""

from carw.practice import options
from carw.practice.equipment import FIRST_GROUP, Kind, UnitType
from carw.practice.limits import DIAL_OHMS, most_stations_per_siren_line
from carw.practice.loads import SIDE_NAMES, lighter_side
from carw.practice.pairs import pair_colours
from carw.practice.steps import Action
from carw.practice.wording import count, figure, listing, numbered, ohms
from carw.simulation.warning.snapshot import Set
from orders.assigner import boxes
from orders.assigner.fits import bell_limit, neighbours_on, siren_line_limit
from orders.assigner.pairs import in_use_unrecorded
from orders.assigner.state import Choice, Occupant, OfficeState, Placement, Request, UnitState


def place(
    office: OfficeState, request: Request, choice: Choice, *, arranged: bool = False
) -> Placement:
    """`arranged` where the choice was made for a whole batch, not by rotation."""
    placed = Placement(choice)
    _PLACERS[request.kind](office, request, placed, arranged)
    if placed.limit is not None and request.loop.ohms is not None:
        margin = ohms(placed.limit - request.ohms)
        placed.reasons.insert(1, f"The loop is {ohms(request.ohms)}, which leaves {margin}.")
    if choice.pairs:
        terminal = office.terminals[request.terminal]
        office.held_pairs |= {(terminal.cable, pair): request.station for pair in choice.pairs}
        if office.named_pairs:
            office.pair_holders[request.station] = request.name
        named = listing(f"{pair} ({pair_colours(pair)})" for pair in choice.pairs)
        placed.reasons.append(
            f"Cable {terminal.cable}, pair{'s' * (len(choice.pairs) > 1)} {named}, at terminal "
            f"{terminal.name}; special service."
            + " It is clear of taps, and the terminal takes SSM treatment."
            * (request.kind == Kind.DIAL)
        )
        if others := in_use_unrecorded(office, request):
            placed.notices.append(
                f"The pairs of {count(others, 'station')} at this terminal are not recorded. See "
                f"that {numbered('pair', choice.pairs)} is spare before the jumper is run."
            )
    if request.action != Action.CHANGE:
        placed.notices += [
            f"See that it does not get this pair, which no record names: {fault}."
            for station, fault in office.loop_faults
            if station in (None, request.station)
        ]
    return placed


def _dial(office: OfficeState, request: Request, placed: Placement, arranged: bool) -> None:
    placed.limit = DIAL_OHMS
    placed.reasons.append(f"A control dial's loop may be {DIAL_OHMS} Ω.")


def _line(office: OfficeState, request: Request, placed: Placement, arranged: bool) -> None:
    unit = office.unit(placed.choice.unit)
    kind, line = request.kind, placed.choice.line
    assert line is not None
    placed.unit_type = unit.spec.type
    before, kept = unit.sides(kind), request.own_line(unit.name) == line
    seats = {occupant.seat for occupant in unit.lines.get((kind, line), ())}
    placed.seat = None if kept else min(set(range(1, 7)) - seats)
    (_bell if kind == Kind.BL else _siren)(office, unit, request, placed, line)
    loop = request.loop
    set_ = Set(
        request.name,
        kind,
        line,
        request.item.apparatus,
        request.extension,
        loop.ohms,
        loop.insulation,
    )
    unit.add(
        Occupant(
            request.station, set_, placed.straps, request.item.denied, request.timing,
            reserved=True, seat=placed.seat, on_order=True,
        )
    )  # fmt: skip
    after, lighter = unit.sides(kind), lighter_side(*before)
    placed.loads = {"before": [*before], "after": [*after]}
    if kept:
        why = "the station keeps the line that it has"
    elif request.line is not None:
        why = "the order names it"
    elif seats:
        why = "shared, as the order asks"
    elif arranged:
        why = "chosen with the rest of its batch, as plain rotation would have held an order"
    elif line % 2 == lighter:
        side = (
            "odd goes first on a tie"
            if before[0] == before[1]
            else f"{SIDE_NAMES[lighter]} is lighter"
        )
        why = f"{side}, and this is its lowest spare line that can be wired as ordered"
    else:
        why = f"the lighter side, {SIDE_NAMES[lighter]}, has no line that can serve"
        placed.notices.append(
            f"No {SIDE_NAMES[lighter]} line could serve, so an {SIDE_NAMES[line % 2]} one was"
            " taken: service comes before balance."
        )
    placed.reasons += [
        f"{kind} line {line} of unit {unit.name}: {why}.",
        f"Load, odd to even: {before[0]} to {before[1]} before, {after[0]} to {after[1]} after.",
    ]
    if kind == Kind.BL and not kept and not unit.spare(kind):
        placed.notices.append(
            f"This is the last spare line of unit {unit.name}: the bay's own indicator has none"
            " left."
        )


def _bell(
    office: OfficeState, unit: UnitState, request: Request, placed: Placement, line: int
) -> None:
    limit, denied = bell_limit(office, unit, request), request.item.denied
    straps = options.straps_for(unit.spec.type, line, denied)
    assert limit and straps is not None
    placed.limit, placed.straps = limit.ohms, straps
    column = "no extension" if request.extension == "none" else f"extension: {request.extension}"
    placed.reasons.append(
        f"The limit is {limit.ohms} Ω, from the {limit.table} table ({limit.row}; {column}). "
        f"{office.code} rings at {figure(office.spec.ac_volts)} V with "
        f"{figure(office.spec.earth_volts)} V of earth potential."
    )
    if request.needs_a_code and unit.spec.type == UnitType.FIVE:
        placed.notices.append(
            f"Unit {unit.name} rings every signal alike, and this set has no lamps to tell them "
            "apart. A coded unit would serve it better."
        )
    if unit.spec.type == UnitType.LARGE:
        left_out = [s for s in ("NQ" if line <= FIRST_GROUP else "W") if s not in straps]
        steps = [f"wire {listing(straps)}"] * bool(straps)
        steps += [f"leave out {listing(left_out)}"] * bool(left_out)
        effect = f"withhold {numbered('signal', denied)}" if denied else "pass every signal"
        placed.reasons.append(f"To {effect}, {'; '.join(steps)}.")


def _siren(
    office: OfficeState, unit: UnitState, request: Request, placed: Placement, line: int
) -> None:
    stations = len(neighbours_on(unit, line, request)) + 1
    placed.limit = siren_line_limit(office, unit, line, stations)
    tested = "with" if line <= unit.spec.dc_test_lines else "without"
    placed.reasons.append(
        f"The limit is {placed.limit} Ω, for {count(stations, 'station')} on a siren line {tested} "
        "the d-c test."
    )
    if request.timing:
        placed.restrap = request.timing != unit.spec.timing
        placed.reasons.append(
            f"The siren control circuit {'is to be' if placed.restrap else 'is already'} strapped "
            f"for {request.timing}."
        )
    if request.share and most_stations_per_siren_line(office.edition) == 1:
        placed.notices.append(
            "The 1959 edition allows one station to a siren line; it is not shared."
        )


_PLACERS = {
    Kind.BL: _line,
    Kind.BS: _line,
    Kind.DIAL: _dial,
    Kind.BOX: boxes.place,
    Kind.DIRECT: boxes.place,
}
