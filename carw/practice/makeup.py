"""A loop's make-up, its resistance and its insulation class."""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from carw.practice.errors import BadValue
from carw.practice.quantities import plain, readings

REFERENCE_F = 68
RISE_PER_F = 0.0022
MEASURED_TOLERANCE = 0.05
# An assumption for plans and maps: miles of cable for each mile as the crow flies.
ROUTE_FACTOR = 1.3
LEAST_FEET = 500  # of an estimated loop
ROUND_FEET = 100


def _loop_ohms_per_kft(mils: float, conductivity: float) -> float:
    """Two conductors; annealed copper has 10.371 ohms per circular mil-foot."""
    return 2 * 1000 * 10.371 / (mils**2 * conductivity)


# Per thousand feet of loop at 68 °F, coarsest first (7 CFR 1755.403).
CABLE = {"19 ga": 16.1, "22 ga": 32.4, "24 ga": 51.9, "26 ga": 83.3}
# Estimates: 104-mil hard-drawn copper, 18 gauge copper-clad steel, 22 gauge copper.
ESTIMATED = {
    "open": _loop_ohms_per_kft(104, 0.97),
    "drop": _loop_ohms_per_kft(40.3, 0.30),
    "inside": CABLE["22 ga"],
}
# An estimate too: two windings of 175 ft of 24 gauge copper.
LOAD_COIL_OHMS = _loop_ohms_per_kft(20.1, 1) * 0.175
EXPOSED = ("open", "drop", "unknown")

FEET = {"ft": 1, "kft": 1000, "mi": 5280, "m": 1 / 0.3048, "km": 1000 / 0.3048}
_UNITS = {
    "kft": r"kft|kf|kilo ?f(?:ee|oo)t|k ?ft",
    "km": r"km|kilomet(?:re|er)s?",
    "ft": r"ft|feet|foot|'|′",
    "mi": r"miles?|mi",
    "m": r"met(?:re|er)s?|m",
}
_AMOUNT = r"[0-9.,]*[0-9](?: [0-9]{3}(?![0-9]))*(?:[.,][0-9]+)?"
_LENGTH = rf"(?P<length>{_AMOUNT}) ?(?P<unit>{'|'.join(_UNITS.values())})\.?"
_WIRE = (
    r"(?:#? ?(?P<gauge>[0-9]{2})[ -]?(?:gauge|gage|awg|ga|g)\.?(?: cable)?"
    r"|(?P<wire>open|drop|inside)(?:[ -]?wire)?)"
)
_OWN = rf"(?:[=@(] ?)?(?P<ohms>{_AMOUNT}) ?(?:ohms?|ω)\)?"
_SECTIONS = [
    re.compile(pattern)
    for pattern in (
        rf"{_LENGTH} ?(?:of )?{_WIRE}(?: ?{_OWN})?",
        rf"{_WIRE}[ :]+{_LENGTH}(?: ?{_OWN})?",
        rf"(?P<coils>[0-9]{{1,3}})? ?(?:load(?:ing)? )?coils?(?: ?{_OWN})?",
        _OWN,
    )
]
_USUAL = re.compile(r"([1-9][0-9]{0,5}) ft (.. ga)")  # read without trying every spelling
EXAMPLE = "6000 ft 24 ga + 1.5 mi 19 ga + 200 ft drop"


@dataclass(frozen=True)
class Section:
    """A length of one kind of wire; a number of `coil`s; or stated ohms of `unknown` wire."""

    wire: str
    length: float = 0
    unit: str = "ft"
    own_ohms: float | None = None

    def __str__(self) -> str:
        own = "" if self.own_ohms is None else f"{plain(self.own_ohms)} ohms"
        if self.wire == "unknown":
            return own
        if self.wire == "coil":
            text = f"{self.length:g} load coil{'s' * (self.length != 1)}"
        else:
            text = f"{plain(self.length)} {self.unit} {self.wire}"
        return f"{text} = {own}" if own else text

    @property
    def feet(self) -> float:
        return 0 if self.wire == "coil" else self.length * FEET[self.unit]

    @property
    def estimated(self) -> bool:
        return self.own_ohms is None and self.wire not in CABLE

    def ohms(self, temperature_f: float = REFERENCE_F) -> float:
        if self.own_ohms is not None:
            return self.own_ohms
        warmth = 1 + RISE_PER_F * (temperature_f - REFERENCE_F)
        if self.wire == "coil":
            return self.length * LOAD_COIL_OHMS * warmth
        return self.feet / 1000 * (CABLE.get(self.wire) or ESTIMATED[self.wire]) * warmth


Makeup = tuple[Section, ...]


class Loop(NamedTuple):
    """`ohms` is None where nothing is known of the loop."""

    ohms: float | None
    insulation: int
    computed: float | None
    sections: Makeup

    @property
    def disagrees(self) -> bool:
        """Whether the measurement is over 5 % off what the make-up gives."""
        if self.ohms is None or self.computed is None:
            return False
        return round(abs(self.ohms - self.computed) - MEASURED_TOLERANCE * self.computed, 6) > 0


def loop_of(sections: Makeup, measured: float | None, temperature_f: float = REFERENCE_F) -> Loop:
    """A measured value wins; a computed one is rounded to a tenth of an ohm."""
    if not sections:
        return Loop(measured, 15, None, ())
    computed = round(math.fsum(section.ohms(temperature_f) for section in sections), 1)
    exposed = any(section.wire in EXPOSED for section in sections)
    return Loop(
        computed if measured is None else measured, 15 if exposed else 50, computed, sections
    )


@lru_cache(maxsize=4096)
def stored_loop(cable: str, beyond: str, measured: float | None, temperature_f: float) -> Loop:
    """As loop_of, from two make-ups as they are stored, and without its sections."""
    if not (cable or beyond):
        return Loop(measured, 15, None, ())
    ohms: list[float] = []
    insulation = 50
    for text in (f"{cable} + {beyond}" if cable and beyond else cable or beyond).split(" + "):
        own, is_exposed = _figures(text, temperature_f)
        ohms.append(own)
        insulation = 15 if is_exposed else insulation
    computed = round(math.fsum(ohms), 1)
    return Loop(computed if measured is None else measured, insulation, computed, ())


@lru_cache(maxsize=2**15)
def _figures(text: str, temperature_f: float) -> tuple[float, bool]:
    section = _section(text)
    return section.ohms(temperature_f), section.wire in EXPOSED


def premises_wire(sections: Makeup) -> Makeup:
    """The part of a whole loop that stays with the set, whichever cable feeds it.

    That is its drop and inside wire, and any open wire after the last cable. Where no section says
    what lies at that end, the wire there is unknown, and so counts as exposed.
    """
    cabled = [place for place, each in enumerate(sections) if each.wire not in (*ESTIMATED, "coil")]
    last = max(cabled, default=-1)
    kept = tuple(
        each
        for place, each in enumerate(sections)
        if each.wire in ("drop", "inside") or (each.wire == "open" and place > last)
    )
    is_unknown = not sections or (last >= 0 and sections[last].wire == "unknown")
    if is_unknown and not any(each.wire in EXPOSED for each in kept):
        return (Section("unknown", own_ohms=0), *kept)
    return kept


def format_makeup(sections: Makeup) -> str:
    return " + ".join(map(str, sections))


@lru_cache(maxsize=4096)
def parse_makeup(text: str) -> Makeup:
    text = " ".join(text.lower().split())
    if len(text) > 1000:
        raise BadValue("A make-up may be up to 1,000 characters long.")
    return tuple(_section(part.strip()) for part in re.split(r"[+;]|, ", text)) if text else ()


@lru_cache(maxsize=4096)
def _section(text: str) -> Section:
    if (usual := _USUAL.fullmatch(text)) and usual[2] in CABLE:
        return Section(usual[2], float(usual[1]))
    match = next(filter(None, (form.fullmatch(text) for form in _SECTIONS)), None)
    if not match:
        what = f"Cannot read the section “{text}”." if text else "A section is empty."
        raise BadValue(f"{what} Give each a length, a unit and a wire, as in {EXAMPLE}.")
    parts = match.groupdict()
    own = _amount(parts["ohms"], large=True) if parts["ohms"] else None
    if "coils" in parts:
        return Section("coil", int(parts["coils"] or 1), own_ohms=own)
    if "length" not in parts:
        return Section("unknown", own_ohms=own)
    wire = parts["wire"] or f"{parts['gauge']} ga"
    if wire not in CABLE and wire not in ESTIMATED and own is None:
        raise BadValue(
            f"No resistance is known for {wire}. Use 19, 22, 24 or 26 gauge, or state the "
            f"section's own: {text} = 40 ohms."
        )
    unit = next(unit for unit, form in _UNITS.items() if re.fullmatch(form, parts["unit"]))
    section = Section(wire, _amount(parts["length"], large=unit in ("ft", "m")), unit, own)
    if not 0 < section.feet <= 1000 * FEET["mi"]:
        raise BadValue(f"The length in “{text}” must be above zero and under 1,000 miles.")
    return section


def _amount(text: str, *, large: bool) -> float:
    """Nobody measures to a thousandth of a foot, or runs a loop a thousand miles.

    So `6,000` and `6.000` are thousands in feet, metres and ohms, and decimals otherwise.
    """
    values = readings(text).values()
    if (amount := max(values) if large else min(values)) > 1e7:
        raise BadValue(f"{text} is too large for a make-up.")
    return amount


def route_feet(miles: float, route_factor: float) -> int:
    return max(math.ceil(miles * route_factor * FEET["mi"] / ROUND_FEET) * ROUND_FEET, LEAST_FEET)


def reach_miles(limit: float | None, route_factor: float) -> float:
    """How far a limit goes as the crow flies, on the coarsest cable, in whole hundreds of feet."""
    feet = (limit or 0) / min(CABLE.values()) * 1000 // 100 * 100
    return feet / FEET["mi"] / route_factor
