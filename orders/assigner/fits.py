"""What each unit or concentrator of an office can offer an order."""

from collections.abc import Iterator
from functools import cache

from carw.practice import options
from carw.practice.delays import Cause
from carw.practice.equipment import FIRST_GROUP, Kind, UnitType, wires
from carw.practice.limits import (
    DIAL_OHMS,
    MAX_VOLTS,
    SIREN_MIN_VOLTS,
    Limit,
    most_stations_per_siren_line,
    siren_limit,
    station_limit,
)
from carw.practice.loads import INDICATOR_MA, MOMENTS, capacity_load, in_rotation
from carw.practice.sirens import SETTINGS, nearest_settings
from carw.practice.wording import figure, listing, numbered, ohms
from orders.assigner import boxes, pairs
from orders.assigner.state import (
    Choice,
    Fit,
    Obstacle,
    Offers,
    OfficeState,
    Request,
    UnitState,
    no_line,
)


def fits(office: OfficeState, request: Request) -> Iterator[Fit]:
    """In the order in which plain rotation tries them."""
    for fit, unit_type in _OFFERS[request.kind](office, request):
        fit.pairs_needed = pairs.wanted(office, request, unit_type)
        fit.obstacles += pairs.obstacles(office, request, fit.pairs_needed)
        yield fit


def rotate(office: OfficeState, request: Request) -> Choice | list[Obstacle]:
    """The plain choice; else what stands in the way at the unit that comes closest."""
    refused = []
    for fit in fits(office, request):
        if not fit.obstacles:
            return Choice(fit.home, fit.lines[0], pairs.choose(office, request, fit.pairs_needed))
        refused.append(fit.obstacles)
    return min(
        refused, key=lambda found: (len(found), any(o.cause == Cause.NO_LINE for o in found))
    )


def _dial_fits(office: OfficeState, request: Request) -> Offers:
    yield Fit("", [None], obstacles=_over(request, DIAL_OHMS, "a control dial's")), None


def _unit_fits(office: OfficeState, request: Request) -> Offers:
    is_bell = request.kind == Kind.BL
    units = [u for u in office.units if u.size(request.kind) and request.unit in ("", u.name)]
    if not units:
        what = "receiving unit" if is_bell else "siren control circuit"
        which = f" on unit {request.unit}" if request.unit else ""
        yield no_line("", f"{office.code} has no {what}{which}."), None
    fit_of = _bell if is_bell else _siren
    for unit in sorted(units, key=lambda unit: _preference(unit, request)):
        yield fit_of(office, unit, request), unit.spec.type


_OFFERS = {
    Kind.BL: _unit_fits,
    Kind.BS: _unit_fits,
    Kind.DIAL: _dial_fits,
    Kind.BOX: boxes.concentrator_fits,
    Kind.DIRECT: boxes.direct_fits,
}


def _preference(unit: UnitState, request: Request) -> tuple[bool, ...]:
    """A coded unit for a set that needs one; then its own unit; then one that is built.

    A siren spares the idle circuits, which can still take any timing.
    """
    suits = unit.timing == request.timing if request.timing else not unit.sirens_idle
    return (
        request.needs_a_code and unit.spec.type == UnitType.FIVE,
        request.own_line(unit.name) is None,
        unit.has_only_ordered_lines(request.kind),
        request.kind == Kind.BS and not suits,
    )


def _over(request: Request, limit: int, whose: str) -> list[Obstacle]:
    if request.ohms <= limit:
        return []
    message = (
        f"The loop is {ohms(request.ohms)}, which is {ohms(request.ohms - limit)} over {whose} "
        f"limit of {limit} Ω."
    )
    return [Obstacle(Cause.OVER_LIMIT, message, limit)]


def bell_limit(office: OfficeState, unit: UnitState, request: Request) -> Limit | None:
    return station_limit(
        edition=office.edition,
        wires=wires(unit.spec.type),
        volts=office.spec.ac_volts,
        earth=office.spec.earth_volts,
        insulation=request.loop.insulation,
        extension=request.extension,
    )


def added_draw(unit: UnitState, request: Request, line: int) -> int:
    return max(capacity_load(request.extension) - unit.weights(Kind.BL, line)[1], 0)


def _bell(office: OfficeState, unit: UnitState, request: Request) -> Fit:
    fit, spec = Fit(unit.name), office.spec
    if limit := bell_limit(office, unit, request):
        fit.obstacles += _over(request, limit.ohms, f"unit {unit.name}'s")
    else:
        extension = (
            "" if request.extension == "none" else f" with an extension ({request.extension})"
        )
        message = (
            f"At {figure(spec.ac_volts)} V ringing and {figure(spec.earth_volts)} V of earth "
            f"potential, the tables allow no {wires(unit.spec.type)}-wire station{extension}."
        )
        fit.obstacles.append(Obstacle(Cause.OVER_LIMIT, message))
    lines = _bell_lines(office, unit, request)
    if isinstance(lines, str):
        fit.obstacles.append(Obstacle(Cause.NO_LINE, lines))
    else:
        fit.lines = [*lines]
    return fit


def _candidates(unit: UnitState, request: Request, others: list[int]) -> list[int]:
    own = request.own_line(unit.name)
    lines = [own] if own is not None and (request.kind, own) not in unit.defective else []
    lines += unit.built_first(request.kind, others)
    return [line for line in lines if line and request.line in (None, line)]


def _bell_lines(office: OfficeState, unit: UnitState, request: Request) -> list[int] | str:
    """The lines that can serve, best first; or why none can."""
    where, denied, own = (
        f"{office.code} unit {unit.name}",
        request.item.denied,
        request.own_line(unit.name),
    )
    lines = _candidates(unit, request, in_rotation(unit.spare(Kind.BL), *unit.sides(Kind.BL)))
    if denied and unit.spec.type != UnitType.LARGE:
        return f"{where} is a type {unit.spec.type} unit, which has no restriction wiring."
    if not lines:
        if request.line is not None:
            return f"Line {request.line}, which the order names, is not a spare line of {where}."
        return f"{where} has no spare line."
    lines = [n for n in lines if options.straps_for(unit.spec.type, n, denied) is not None]
    if not lines:
        return (
            f"Only lines 1–{FIRST_GROUP} can withhold {numbered('signal', denied)} alone, and "
            + (f"line {request.line} was chosen." if request.line else f"none is spare on {where}.")
        )
    # Every spare line of a side draws the same, so the station's own and one of each side tell all.
    draws = {line: added_draw(unit, request, line) for line in lines if line == own}
    draw = capacity_load(request.extension)
    lines = [line for line in lines if draws.get(line, draw) <= max(office.room_in(unit), 0)]
    if not lines:
        return f"Extensions leave {where} no capacity for this station; it takes {draw}."
    if (supply := office.spec.ringing_ma) is not None:
        left = {moment: supply - office.drawn_ma(moment) for moment in MOMENTS}

        @cache
        def is_carried(side: int, added: int) -> bool:
            return all(
                office.further_draw(request.station, unit, added, moment) * INDICATOR_MA
                <= max(left[moment], 0)
                for moment in unit.moments(side)
            )

        lines = [line for line in lines if is_carried(line % 2, draws.get(line, draw))]
    if not lines:
        return f"The ringing supply of {office.code}, {figure(supply or 0)} mA, cannot carry it."
    return lines[:1] if lines[0] == own else lines


def siren_line_limit(office: OfficeState, unit: UnitState, line: int, stations: int) -> int | None:
    tested = line <= unit.spec.dc_test_lines
    return siren_limit(volts=office.spec.ac_volts, stations=stations, dc_test=tested)


def siren_places(office: OfficeState, unit: UnitState, line: int, loop_ohms: float) -> int:
    """How many stations a line may carry if one of them has this loop."""
    counts = range(1, most_stations_per_siren_line(office.edition) + 1)
    limits = {n: siren_line_limit(office, unit, line, n) for n in counts}
    return max((n for n, limit in limits.items() if limit and loop_ohms <= limit), default=0)


def neighbours_on(unit: UnitState, line: int, request: Request) -> dict[int, float]:
    """The other stations on a BS line, and their loops."""
    others: dict[int, float] = {}
    for other in unit.lines.get((Kind.BS, line), ()):
        if other.station != request.station:
            others[other.station] = max(other.set.loop_ohms or 0, others.get(other.station, 0))
    return others


def _siren(office: OfficeState, unit: UnitState, request: Request) -> Fit:
    fit, where = Fit(unit.name), f"{office.code} unit {unit.name}"
    timing = request.timing
    if timing and not (timing in SETTINGS and (unit.timing == timing or unit.sirens_idle)):
        fit.obstacles.append(Obstacle(Cause.NO_TIMING, _timing_message(office, request)))
    sharing = request.share and most_stations_per_siren_line(office.edition) > 1
    in_use = sorted(line for kind, line in unit.lines if sharing and kind == Kind.BS)
    shared = [line for line in in_use if unit.is_sound(Kind.BS, line)]
    spare = in_rotation(unit.spare(Kind.BS), *unit.sides(Kind.BS))
    own = request.own_line(unit.name)
    offered = _candidates(unit, request, shared + spare)
    for line in offered:
        others = neighbours_on(unit, line, request)
        longest = request.ohms if line == own else max([request.ohms, *others.values()])
        if len(others) < siren_places(office, unit, line, longest):
            fit.lines.append(line)
    if fit.lines:
        fit.lines = fit.lines[:1] if fit.lines[0] == own else fit.lines
        return fit
    alone = [line for line in offered if not neighbours_on(unit, line, request)]
    if not alone:
        which = "spare BS line" if request.line is None else f"spare BS line {request.line}"
        sharable = ", and none that can be shared within its limit" * sharing
        message = f"{where} has no {which}{sharable}."
        faulty = [n for n in in_use if (Kind.BS, n) in unit.faulty and request.line in (None, n)]
        if faulty:
            message += f" A standing fault or stray jumper is on {numbered('line', faulty)}."
        fit.obstacles.append(Obstacle(Cause.NO_LINE, message))
    if limit := siren_line_limit(office, unit, max(alone, default=unit.spec.siren_lines), 1):
        fit.obstacles += _over(request, limit, "a siren line's")
    else:
        message = (
            f"Sirens need {SIREN_MIN_VOLTS} to {MAX_VOLTS} V of ringing, and {office.code} gives "
            f"{figure(office.spec.ac_volts)} V."
        )
        fit.obstacles.append(Obstacle(Cause.OVER_LIMIT, message))
    return fit


def _timing_message(office: OfficeState, request: Request) -> str:
    assert request.timing
    working = [
        f"unit {unit.name} ({unit.timing or 'no timing strapped'})"
        for unit in office.units
        if not unit.sirens_idle
    ]
    in_use = f" In use at {office.code}: {listing(working)}." if working else ""
    if request.timing in SETTINGS:
        return (
            f"No siren control circuit has {request.timing}, and a working one is never retimed by "
            f"an assignment.{in_use}"
        )
    nearest = "; ".join(map(str, nearest_settings(request.timing)))
    return f"No strapping gives {request.timing}. The nearest settings: {nearest}.{in_use}"
