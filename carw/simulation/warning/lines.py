"""From a unit's line connector, through straps and loop, to the bell and lamps of a set."""

from collections import Counter
from collections.abc import Mapping
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from carw.practice.equipment import FIRST_GROUP, MIN_DC_VOLTS, Kind, UnitType, wires
from carw.practice.limits import siren_limit, station_limit
from carw.practice.loads import SIDE_NAMES
from carw.practice.signals import SIGNALS
from carw.simulation.warning.snapshot import Damage, Office, Set, Unit

NEGATIVE, POSITIVE = "negative", "positive"

# Signal -> the conductor that is rung, the one that it is rung against, and the polarity.
# On two wires G is the station's own ground; on four it is the second pair.
RINGING = {
    2: {1: ("R", "G", NEGATIVE), 2: ("R", "G", POSITIVE),
        3: ("T", "G", NEGATIVE), 4: ("T", "G", POSITIVE)},
    4: {1: ("R", "G", NEGATIVE), 2: ("G", "R", NEGATIVE),
        3: ("T", "G", NEGATIVE), 4: ("G", "T", NEGATIVE)},
}  # fmt: skip

# Each tube fires when its first terminal is driven negative against its second.
_TUBES = {("R", "G"): 1, ("G", "R"): 2, ("T", "G"): 3, ("G", "T"): 4}
_LINE_OF = attrgetter("kind", "line")
_TURNED_OVER = {"T": "R", "R": "T", "G": "G"}


class Response(NamedTuple):
    """What a set does while its line is rung, and what kept it from doing more."""

    rings: bool = False
    lamp: int | None = None
    stopped_by: str = ""


Responses = Mapping[int, Response]


def lead_of(set_: Set) -> str:
    """Which of its unit's three leads rings a set's line: odd, even or siren."""
    return "siren" if set_.kind == Kind.BS else SIDE_NAMES[set_.line % 2]


def connector_passes(unit: Unit, line: int) -> tuple[int, ...]:
    """The signals that reach a BL line. Signals 3 and 4 go by no strap."""
    return _passes(unit.type, line <= FIRST_GROUP, unit.straps.get(line, ()))


@cache
def _passes(unit_type: str, in_first_group: bool, straps: tuple[str, ...]) -> tuple[int, ...]:
    if unit_type != UnitType.LARGE:
        return SIGNALS
    if in_first_group:
        return (1,) * ("N" in straps) + (2,) * ("Q" in straps) + (3, 4)
    return SIGNALS if "W" in straps else (3, 4)


def working_range(edition: str, office: Office, unit: Unit, set_: Set, sharing: int) -> int | None:
    """The longest loop over which the office's ringing still works this set."""
    if set_.kind == Kind.BS:
        tested = set_.line <= unit.dc_test_lines
        return siren_limit(volts=office.ac_volts, stations=sharing, dc_test=tested)
    # No limit is given for two sets on a BL line. The second loads it as an extension would.
    limits = [
        station_limit(
            edition=edition,
            wires=wires(unit.type),
            volts=office.ac_volts,
            earth=office.earth_volts,
            insulation=set_.insulation,
            extension=extension,
        )
        for extension in ((set_.extension, "indicator") if sharing > 1 else (set_.extension,))
    ]
    return min(limit.ohms for limit in limits if limit) if all(limits) else None


def sharing_of(unit: Unit) -> Counter[tuple[str, int]]:
    """How many sets are bridged on each line, by its kind and number."""
    sharing = Counter(map(_LINE_OF, unit.jumpered()))
    sharing.update(unit.strays)
    return sharing


def flaw_of(unit: Unit, set_: Set) -> str:
    """What is marked as wrong between the unit and the set. Such plant is taken to pass nothing."""
    if unit.defective and (set_.kind, set_.line) in unit.defective:
        return f"{set_.kind} line {set_.line} of unit {unit.name} is marked defective"
    return set_.flaw


def ring_unit(edition: str, office: Office, unit: Unit) -> dict[str, Responses]:
    """How each set on a unit responds to each signal that is applied to its line."""
    sharing = sharing_of(unit)
    # A short or a ground takes the ringing from everything bridged on the line.
    shunted = {
        (s.kind, s.line): s.defect for s in unit.jumpered() if s.defect in ("short", "ground")
    }
    power = (office.dc_volts < MIN_DC_VOLTS, office.positive_battery)
    wire_count, bell = wires(unit.type), Kind.BL
    ranges: dict[tuple[object, ...], int | None] = {}  # of sets that are alike in all that counts
    responses = {}
    for set_ in unit.sets:
        kind, line = place = _LINE_OF(set_)
        obstacle = "off" if set_.jumper_off else set_.defect or shunted.get(place, "")
        if not obstacle and (set_.flaw or place in unit.defective):
            obstacle = "flaw"
        if not obstacle:
            bridged = sharing[place]
            alike = (kind, line <= unit.dc_test_lines, set_.insulation, set_.extension, bridged)
            if alike not in ranges:
                ranges[alike] = working_range(edition, office, unit, set_, bridged)
            if (reach := ranges[alike]) is None or (set_.loop_ohms or 0) > reach:
                obstacle = "loop"
        passed = connector_passes(unit, line) if kind == bell else SIGNALS
        responses[set_.name] = _respond(
            passed, obstacle, set_.has_lamps, wire_count, set_.reversed, set_.damage, *power
        )
    return responses


@cache
def _respond(
    passed: tuple[int, ...],
    obstacle: str,
    has_lamps: bool,
    wire_count: int,
    turned_over: bool,
    damage: Damage,
    weak_dc: bool,
    positive_battery: bool,
) -> Responses:
    def lamp_on(signal: int) -> tuple[int | None, str]:
        """The lamp that lights; or None, and why."""
        rung, against, polarity = RINGING[wire_count][signal]
        if weak_dc:
            return None, "low_dc_volts"
        if polarity == POSITIVE and not positive_battery:
            return None, "no_positive_battery"
        if damage.no_ground:
            return None, "no_ground"
        if turned_over:
            rung, against = _TURNED_OVER[rung], _TURNED_OVER[against]
        tube = _TUBES[(rung, against) if polarity == NEGATIVE else (against, rung)]
        return (None, "dead_tube") if tube in damage.dead_tubes else (tube, "")

    def response(signal: int) -> Response:
        if signal not in passed:
            return Response(stopped_by="strap")
        if obstacle:
            return Response(stopped_by=obstacle)
        lamp, dark_for = lamp_on(signal) if has_lamps else (None, "")
        if damage.open_ringer:
            return Response(False, lamp, dark_for or "open_ringer")
        return Response(True, lamp, dark_for)

    return {signal: response(signal) for signal in SIGNALS}
