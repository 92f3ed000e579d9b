"""Weaknesses in how a network is laid out, whatever is dialled."""

from collections.abc import Iterator, Mapping

from carw.practice.backbone import MOST_LINKS, beyond_range
from carw.practice.equipment import Apparatus, Kind, UnitType
from carw.practice.loads import balanced, capacity_load, side_loads, unit_capacity
from carw.practice.wording import count, listing, numbered
from carw.simulation.checks.findings import Finding
from carw.simulation.checks.links import out_of_range
from carw.simulation.checks.reach import Reach
from carw.simulation.warning.routes import path_to
from carw.simulation.warning.snapshot import Plant, Unit

Loads = Mapping[tuple[str, str], tuple[int, int]]  # by office and unit: odd and even


def findings(plant: Plant, reach: Reach, loads: Loads | None = None) -> list[Finding]:
    found = [
        out_of_range(plant, link)
        for link in plant.links
        if beyond_range(plant.edition, link.facility, link.ohms, link.miles)
    ]
    if len(plant.offices) > 1 and len(reach.dials) == 1:
        found.append(
            Finding(
                "one_control_point",
                plant.name,
                f"{plant.name} has one control point, {next(iter(reach.dials))}. If it is lost, "
                "nobody can send a warning.",
                "Order a CARW BL CONT D ALT in another office, joined by two-way links.",
            )
        )
    found += [*_second_primaries(plant), *_unwatched(plant), *_rung_alike(plant)]
    return [*found, *_too_deep(reach), *rings(plant), *_loads(plant, loads or {})]


def clash(dials: list[str]) -> Finding:
    return Finding(
        "mutilated_digits",
        dials[0],
        f"{listing(dials)} were dialled at once, and their pulses ran together.",
        "Dial STOP, then send the signal from one control point only.",
    )


def incomplete_cycle(origin: str) -> Finding:
    return Finding(
        "incomplete_cycle",
        origin,
        f"What was dialled from {origin} does not end in STOP, which is an abnormal condition.",
        "End every cycle with STOP. An office releases the guard alarm only when toll control "
        "tells it to.",
        expected="STOP as the last digit",
        happened="no STOP",
    )


def cut_short(origin: str, offices: list[str]) -> Finding:
    return Finding(
        "cut_short",
        origin,
        f"A signal from {origin} ended before every line had been rung, at "
        f"{listing(dict.fromkeys(offices))}. The run proves nothing of those lines.",
        "Let each signal run until both the odd and the even lines have rung.",
    )


def long_timeout(office: str, unit: Unit, signals: set[int]) -> Finding:
    return Finding(
        "long_timeout",
        office,
        f"{office} unit {unit.name} did not take {numbered('signal', signals)}, because its "
        f"time-out is {unit.timeout} s. No other unit did either.",
        "Dial STOP before each new signal, or shorten the unit's time-out.",
    )


def _second_primaries(plant: Plant) -> Iterator[Finding]:
    primaries = [dial.name for _, dial in plant.dials() if not dial.alternate]
    for name in primaries[1:]:
        yield Finding(
            "second_primary_dial",
            name,
            f"The dial at {name} is a primary one, as is that at {primaries[0]}. A network has "
            "one; two that are used at once mutilate each other's digits.",
            "Change one of them to a CARW BL CONT D ALT.",
        )


def _unwatched(plant: Plant) -> Iterator[Finding]:
    """A dial shares the number of the set beside it. For sirens alone a bell will do (GD 5.10)."""
    units = [unit for office in plant.offices.values() for unit in office.units]
    has_lights = any(set_.kind == Kind.BL for unit in units for set_ in unit.sets)
    enough = {Apparatus.INDICATOR} if has_lights else {Apparatus.INDICATOR, Apparatus.BELL}
    for office, dial in plant.dials():
        sets = (set_ for unit in office.units for set_ in unit.sets if set_.apparatus in enough)
        if dial.name.removeprefix("4") not in {set_.name.removeprefix("4") for set_ in sets}:
            yield Finding(
                "no_indicator",
                dial.name,
                f"The dial at {dial.name} has no indicator beside it, so its attendant cannot see "
                "that a signal has gone out.",
                "Order a CARW BL REC with the dial's number, in the attendant's sight.",
            )


def _rung_alike(plant: Plant) -> Iterator[Finding]:
    """A 5-line unit has no codes (GD 3.06), so only lamps tell its signals apart."""
    for office in plant.offices.values():
        for unit in office.units:
            for set_ in unit.sets if unit.type == UnitType.FIVE else ():
                if set_.kind == Kind.BL and not set_.has_lamps:
                    yield Finding(
                        "signals_alike",
                        set_.name,
                        f"{set_.name} has no lamps, and {office.code} unit {unit.name} rings every "
                        "signal alike, so nobody there can tell one signal from another.",
                        "Move it to a coded unit by a change order, or give it an indicator.",
                    )


def _too_deep(reach: Reach) -> Iterator[Finding]:
    """One finding for each branch, at the first office that is too far."""
    seen = set()
    for dial in reach.dials:
        route = reach.route(dial)
        branches: dict[str, list[str]] = {}
        for code, hop in route.items():
            if hop.depth > MOST_LINKS:
                branches.setdefault(path_to(route, code)[MOST_LINKS + 1], []).append(code)
        for first, offices in branches.items():
            if first not in seen:
                seen.add(first)
                yield Finding(
                    "too_many_links",
                    first,
                    f"More than {MOST_LINKS} links lie between the dial at {dial} and "
                    f"{listing(offices)}; the farthest is {route[offices[-1]].depth} links away.",
                    f"Link {first} to an office nearer the dial, or divide the network.",
                    path=reach.path(first, dial),
                )


def rings(plant: Plant) -> Iterator[Finding]:
    joined = {code: {code} for code in plant.offices}  # each office, with those joined to it
    for link in plant.links:
        if link.two_way and not link.standby and not link.cut:
            fewer, more = sorted((joined[link.source], joined[link.target]), key=len)
            if fewer is more:
                yield Finding(
                    "ring",
                    link.name,
                    f"Link {link.name} closes a ring of live two-way links, round which pulses "
                    "can circulate.",
                    "Make one link of the ring a standby.",
                )
            else:
                more |= fewer
                joined.update(dict.fromkeys(fewer, more))


def _loads(plant: Plant, loads: Loads) -> Iterator[Finding]:
    bell = Kind.BL
    for code, office in plant.offices.items():
        for unit in office.units:
            lines = [(set_.line, set_.extension) for set_ in unit.sets if set_.kind == bell]
            odd, even = loads.get((code, unit.name)) or side_loads(lines)
            used = sum([capacity_load(extension) for _, extension in lines])
            if unit.type != UnitType.FIVE and not balanced(odd, even):
                yield Finding(
                    "unbalanced",
                    code,
                    f"{code} unit {unit.name} carries {odd} on odd lines and {even} on "
                    "even; they should differ by at most one.",
                    f"Even the loads by the fewest change orders (carw rebalance {code}).",
                )
            if used > unit_capacity(plant.edition, unit.lines):
                yield Finding(
                    "over_capacity",
                    code,
                    f"With its extensions {code} unit {unit.name} serves the load of {used} lines, "
                    f"and it has {unit.lines}.",
                    f"Equip more lines, or move {count(used - unit.lines, 'station')} elsewhere.",
                )
