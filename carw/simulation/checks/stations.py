"""What each station of an office received, against what was ordered for it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from carw.practice.equipment import MIN_DC_VOLTS, Kind
from carw.practice.limits import MAX_VOLTS, MIN_VOLTS, SIREN_MIN_VOLTS
from carw.practice.loads import EVEN, ODD
from carw.practice.options import straps_for
from carw.practice.signals import SIGNALS
from carw.practice.sirens import Timing
from carw.practice.wording import count, figure, listing, numbered, ohms
from carw.simulation.checks.findings import Finding, Ordered, Outcome
from carw.simulation.checks.reach import Reach
from carw.simulation.checks.service import Shortfall
from carw.simulation.warning.lines import Responses, flaw_of, ring_unit, sharing_of, working_range
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.snapshot import Office, Plant, Set, Unit

SIRENS = 2  # beside ODD and EVEN, the third lead of a unit
WARBLE = 3  # the signal
_DEFECTS = {"open": "open", "short": "shorted", "ground": "grounded"}
# By cause: what the set does, and the cure.
_IN_THE_SET = {
    "dead_tube": ("lights no lamp on {signals}: a tube is dead", "Replace the tube of {tubes}."),
    "open_ringer": (
        "stays silent on {signals}: its ringer is open, or its cut-off key sticks",
        "Mend the ringer, or free the key.",
    ),
    "no_ground": (
        "lights no lamp on {signals}: it has no local ground",
        "Connect the set to a good ground.",
    ),
}


def _leads() -> dict[int, frozenset[int]]:
    return dict.fromkeys((ODD, EVEN, SIRENS), frozenset())


@dataclass
class Heard:
    """The signals that one unit put on each of its leads, over every origin of a run."""

    rung: dict[int, frozenset[int]] = field(default_factory=_leads)
    meant: dict[int, frozenset[int]] = field(default_factory=_leads)
    warble: Timing | None = None
    deaf_to: set[str] = field(default_factory=set)  # the origins that it did not follow

    def add(self, record: UnitRecord, meant: UnitRecord) -> None:
        for leads, spells in ((self.rung, record.spells), (self.meant, meant.spells)):
            for spell in spells:
                for lead in (*spell.sides, SIRENS) if spell.sound else spell.sides:
                    if spell.signal not in leads[lead]:
                        leads[lead] |= {spell.signal}
        self.warble = next((spell.warble for spell in record.spells if spell.warble), self.warble)


@cache
def _within(signals: tuple[int, ...], lead: frozenset[int]) -> tuple[int, ...]:
    return tuple(signal for signal in signals if signal in lead)


def _shown(set_: Set, responses: Responses, rung: frozenset[int]) -> dict[int, int]:
    """Signal applied -> the signal that people at the station take it for."""
    if set_.has_lamps:
        return {signal: lamp for signal in rung if (lamp := responses[signal].lamp)}
    return {signal: signal for signal in rung if responses[signal].rings}


class _Seen(NamedTuple):
    shown: dict[int, int]
    due: tuple[int, ...]  # of what was rung
    received: tuple[int, ...]
    expected: tuple[int, ...]  # of what was meant to be


def _seen(set_: Set, responses: Responses, ordered: Ordered, heard: Heard, lead: int) -> _Seen:
    shown = _shown(set_, responses, heard.rung[lead])
    due, expected = (_within(ordered.signals, leads[lead]) for leads in (heard.rung, heard.meant))
    return _Seen(shown, due, tuple(sorted(set(shown.values()))), expected)


def _shortfall(responses: Responses, shown: dict[int, int], due: tuple[int, ...]) -> Shortfall:
    """A wrong lamp, or a lamp that no bell calls attention to, is a signal missed."""
    missed = [s for s in due if shown.get(s) != s or not responses[s].rings]
    return Shortfall(frozenset(missed), flawed=frozenset(shown.keys() - set(due)))


class StationCheck:
    def __init__(
        self,
        plant: Plant,
        office: Office,
        recorded: Office,
        ordered: Mapping[str, Ordered],
        reach: Reach,
    ) -> None:
        self.edition, self.office, self.recorded = plant.edition, office, recorded
        self.ordered, self.reach = ordered, reach
        # By station, where it falls short though its unit rings.
        self.shortfalls: dict[str, Shortfall] = {}
        self._found: list[Finding] = []
        self._shared: dict[str, list[Finding]] = defaultdict(list)  # causes in the office itself
        self._in_cables: dict[str, list[Finding]] = defaultdict(list)
        self._moved = {} if recorded is office else _moved_jumpers(recorded, office)

    def unit(self, unit: Unit, heard: Heard) -> list[Outcome]:
        responses = ring_unit(self.edition, self.office, unit)
        outcomes, mistimed, code, siren = [], [], self.office.code, Kind.BS
        seen: dict[tuple[object, ...], _Seen] = {}  # sets that respond alike share their Responses
        warbles = {heard.warble, *unit.disputed_timings} if heard.warble else set()
        for set_ in unit.sets:
            name, kind, line = set_[:3]
            ordered, response = self.ordered[name], responses[name]
            lead = SIRENS if kind == siren else line % 2
            if (alike := (id(response), lead, ordered.signals)) not in seen:
                seen[alike] = _seen(set_, response, ordered, heard, lead)
            shown, due, received, expected = seen[alike]
            if (set_.flaw or unit.defective) and (flaw := flaw_of(unit, set_)):
                self._found.append(self._defective(unit, set_, flaw))
            if received != due or set_.reversed or set_.damage.open_ringer or name in self._moved:
                self._compare(unit, set_, response, shown, due)
                self.shortfalls[name] = _shortfall(response, shown, due)
            if ordered.timing and WARBLE in shown and warbles - {ordered.timing}:
                mistimed.append(set_)
                so_far = self.shortfalls.get(name, Shortfall())
                self.shortfalls[name] = so_far._replace(flawed=so_far.flawed | {WARBLE})
            outcomes.append(Outcome(name, kind, code, unit.name, line, expected, received))
        if unit.wrong_cadence:
            self._check_cadence(unit, outcomes)
        if mistimed:
            wanted = self.ordered[mistimed[0].name].timing
            warble = heard.warble if heard.warble != wanted else min(warbles - {wanted})
            self._found.append(self._mistimed(unit, mistimed, warble))
        return outcomes

    def _check_cadence(self, unit: Unit, outcomes: list[Outcome]) -> None:
        """Lamps still tell the signal. A set without them has only the cadence to go by."""
        names = []
        for set_, outcome in zip(unit.sets, outcomes, strict=True):
            if set_.kind == Kind.BL and outcome.received:
                names.append(set_.name)
                so_far, rung = self.shortfalls.get(set_.name, Shortfall()), set(outcome.received)
                missed = so_far.missed if set_.has_lamps else so_far.missed | rung
                self.shortfalls[set_.name] = Shortfall(missed, so_far.flawed | rung)
        where = f"{self.office.code} unit {unit.name}"
        finding = Finding(
            "signal_missed",
            self.office.code,
            f"{where} rings its bells in the wrong cadence, so they do not tell the signal.",
            f"Mend the code generator of {where}.",
            cause="cadence",
            path=[*self.reach.path(self.office.code), f"unit {unit.name}", "code generator"],
            stations=names,
        )
        self._found += [finding] if names else []

    def findings(self, peak_ma: int) -> list[Finding]:
        found = [self._merged(cause, each) for cause, each in self._shared.items()]
        found += [_cut_cable(cable, each) for cable, each in self._in_cables.items()] + self._found
        code, supply = self.office.code, self.office.ringing_ma
        if supply is not None and peak_ma > supply:
            found.append(
                Finding(
                    "ringing_overload",
                    code,
                    f"{code} draws {peak_ma} mA while ringing, and its supply gives "
                    f"{figure(supply)} mA.",
                    f"Provide a ringing supply of at least {peak_ma} mA, or even the two phases.",
                    expected=f"at most {figure(supply)} mA",
                    happened=f"{peak_ma} mA",
                    path=[*self.reach.path(code), "ringing supply"],
                    stations=[s.name for u in self.office.units for s in u.sets if s.kind == "BL"],
                )
            )
        return found

    def _compare(
        self,
        unit: Unit,
        set_: Set,
        responses: Responses,
        shown: dict[int, int],
        due: tuple[int, ...],
    ) -> None:
        found = list(self._differences(unit, set_, responses, shown, due))
        if set_.name in self._moved:
            found = [self._wrong_line(set_, found)]
        for finding in found:
            finding.expected = numbered("signal", due)
            finding.happened = (
                listing(f"lamp {lamp} on signal {signal}" for signal, lamp in sorted(shown.items()))
                if finding.code == "wrong_lamp"
                else numbered("signal", set(shown.values()))
            )
            finding.stations = [set_.name]
            line = [f"unit {unit.name}", f"{set_.kind} line {set_.line}"]
            finding.path = [*self.reach.path(self.office.code), *line, *finding.path]
            if finding.cause in ("ringing_volts", "low_dc_volts", "no_positive_battery"):
                self._shared[finding.cause].append(finding)
            elif finding.cause == "open" and set_.cut_cable:
                self._in_cables[set_.cut_cable].append(finding)
            else:
                self._found.append(finding)

    def _differences(
        self,
        unit: Unit,
        set_: Set,
        responses: Responses,
        shown: dict[int, int],
        due: tuple[int, ...],
    ) -> Iterator[Finding]:
        name = set_.name
        missed: dict[str, list[int]] = defaultdict(list)
        for signal in due:
            if signal not in shown or not responses[signal].rings:
                missed[responses[signal].stopped_by].append(signal)
        unwanted = [signal for signal in shown if signal not in due]
        for cause, signals in missed.items():
            if cause == "loop":
                yield self._over_limit(unit, set_)
            elif cause == "strap":
                yield self._strap(
                    unit, set_, "signal_missed", f"misses {numbered('signal', signals)}"
                )
            elif cause == "flaw":
                continue  # it is named whether or not a signal came this far
            elif cause == "off":
                yield Finding(
                    "signal_missed",
                    name,
                    f"{name} receives nothing: its jumper is off.",
                    "Complete its disconnect order, or run the jumper again. Warn it by telephone "
                    "until then.",
                    cause="jumper_off",
                    path=["jumper (off)"],
                )
            elif cause in _DEFECTS:
                yield Finding(
                    "signal_missed",
                    name,
                    f"{name} receives nothing: its line is {_DEFECTS[cause]}.",
                    "Clear the pair, or transfer the station to a good one. Warn it by telephone "
                    "until then.",
                    cause=cause,
                    path=[f"loop ({_DEFECTS[cause]})"],
                )
            elif cause in _IN_THE_SET:
                yield _in_the_set(set_, cause, signals)
            else:
                yield Finding("signal_missed", name, "", "", cause=cause)
        if unwanted:
            what = f"receives restricted {numbered('signal', unwanted)}"
            yield self._strap(unit, set_, "restricted_signal_received", what)
        if wrong := sorted((signal, lamp) for signal, lamp in shown.items() if signal != lamp):
            yield Finding(
                "wrong_lamp",
                name,
                f"{name} shows {listing(f'lamp {lamp} for signal {s}' for s, lamp in wrong)}: tip "
                "and ring are reversed.",
                "Turn the pair over, at the frame or at the set.",
                cause="reversed",
                path=["loop (reversed)", name],
            )

    def _defective(self, unit: Unit, set_: Set, flaw: str) -> Finding:
        line = [f"unit {unit.name}", f"{set_.kind} line {set_.line}"]
        return Finding(
            "defective_plant",
            set_.name,
            f"{set_.name} cannot be relied on: {flaw}.",
            "Mend the plant and take the mark off, or move the station to sound plant by a change "
            "order. Warn it by telephone until then.",
            expected=numbered("signal", self.ordered[set_.name].signals),
            happened="no signal",
            path=[*self.reach.path(self.office.code), *line],
            stations=[set_.name],
        )

    def _strap(self, unit: Unit, set_: Set, code: str, what: str) -> Finding:
        wired = unit.straps.get(set_.line, ())
        denied = tuple(s for s in SIGNALS if s not in self.ordered[set_.name].signals)
        right = straps_for(unit.type, set_.line, denied)
        if right is None:
            cure = "This line cannot be wired so. Move it to one of lines 1–50 of a type 200 unit."
        else:
            steps = [f"wire strap {strap}" for strap in right if strap not in wired]
            steps += [f"remove strap {strap}" for strap in wired if strap not in right]
            cure = f"On line {set_.line}, {listing(steps) or 'check the straps by hand'}."
        straps = f"has {'straps' if len(wired) > 1 else 'strap'} {listing(wired)}"
        message = f"{set_.name} {what}: line {set_.line} {straps if wired else 'has no straps'}."
        return Finding(code, set_.name, message, cure, cause="strap", path=["straps"])

    def _over_limit(self, unit: Unit, set_: Set) -> Finding:
        office, loop = self.office, set_.loop_ohms or 0
        sharing = sharing_of(unit)[set_.kind, set_.line]
        limit = working_range(self.edition, office, unit, set_, sharing)
        on_record = working_range(self.edition, self.recorded, unit, set_, sharing)
        least = SIREN_MIN_VOLTS if set_.kind == Kind.BS else MIN_VOLTS
        if not least <= office.ac_volts <= MAX_VOLTS or (on_record and loop <= on_record):
            return Finding("over_limit", set_.name, "", "", cause="ringing_volts")
        if limit is None:
            message = (
                f"{set_.name} cannot be served at {figure(office.ac_volts)} V with "
                f"{figure(office.earth_volts)} V of earth potential: no limit applies to it."
            )
            cure = "Raise the ringing voltage, or take off the extension."
        else:
            message = f"{set_.name} has a loop of {ohms(loop)}; its limit is {limit} Ω."
            cure = (
                f"Take {ohms(loop - limit)} out of the loop with a coarser gauge, or serve it from "
                "a nearer office."
            )
        if sharing > 1:
            message = f"{message[:-1]}, with {sharing} sets bridged on its line."
            if set_.kind == Kind.BL:
                cure = f"Take the other jumper off line {set_.line}."
        return Finding("over_limit", set_.name, message, cure, cause="loop", path=["loop"])

    def _wrong_line(self, set_: Set, symptoms: list[Finding]) -> Finding:
        right = self._moved[set_.name]
        return Finding(
            symptoms[0].code if symptoms else "wrong_line",
            set_.name,
            f"The jumper of {set_.name} runs to line {set_.line}, and its record says line"
            f" {right}.",
            f"Move the jumper to line {right}.",
            cause="wrong_line",
            path=["jumper"],
        )

    def _mistimed(self, unit: Unit, sets: list[Set], warble: Timing | None) -> Finding:
        wanted = sorted({str(self.ordered[set_.name].timing) for set_ in sets})
        names = [set_.name for set_ in sets]
        timed = sum(s.kind == Kind.BS and bool(self.ordered[s.name].timing) for s in unit.sets)
        return Finding(
            "siren_timing",
            names[0] if len(names) == 1 else self.office.code,
            f"The sirens of {self.office.code} unit {unit.name} warble {warble}; "
            f"{listing(names)} ordered {' or '.join(wanted)}.",
            (
                f"Strap the siren control circuit for {wanted[0]}."
                if len(wanted) == 1 and timed == len(sets)
                else (
                    "One timing serves a whole circuit: move these sirens to one with their"
                    " setting."
                )
            ),
            expected=" or ".join(wanted),
            happened=str(warble),
            path=[*self.reach.path(self.office.code), f"unit {unit.name}", "siren control circuit"],
            stations=names,
        )

    def _merged(self, cause: str, each: list[Finding]) -> Finding:
        """One finding for a cause that lies in the office's power."""
        office, first = self.office, each[0]
        volts = self.recorded.ac_volts
        too_high_or_low = "fails to ring"
        if office.ac_volts > MAX_VOLTS:
            too_high_or_low = f"is too high: the tables end at {MAX_VOLTS} V, so none allows"
        message, cure = {
            "ringing_volts": (
                f"rings at {figure(office.ac_volts)} V, which {too_high_or_low}",
                (
                    f"Restore the ringing supply to {figure(volts)} V."
                    if volts != office.ac_volts
                    else f"Provide {MIN_VOLTS} to {MAX_VOLTS} V; sirens need {SIREN_MIN_VOLTS} V."
                ),
            ),
            "low_dc_volts": (
                (
                    f"superimposes {figure(office.dc_volts)} V d-c, so bells ring but no lamp"
                    " lights at"
                ),
                f"Bring the superimposing batteries up to {MIN_DC_VOLTS} V or more.",
            ),
            "no_positive_battery": (
                "has no positive battery, so lamps 2 and 4 stay dark at",
                "Provide the unit's own positive 48 V battery, or replace its fuse.",
            ),
        }[cause]
        names = [finding.subject for finding in each]
        return Finding(
            first.code,
            office.code,
            f"{office.code} {message} {count(len(names), 'station')}: {listing(names, 3)}.",
            cure,
            cause=cause,
            expected=first.expected,
            happened=first.happened,
            path=[*self.reach.path(office.code), "ringing supply"],
            stations=names,
        )


def _in_the_set(set_: Set, cause: str, signals: list[int]) -> Finding:
    what, cure = _IN_THE_SET[cause]
    tubes = numbered("lamp", set_.damage.dead_tubes)
    message = f"{set_.name} {what.format(signals=numbered('signal', signals))}."
    return Finding(
        "signal_missed",
        set_.name,
        message,
        f"{cure.format(tubes=tubes)} Warn it by telephone until then.",
        cause=cause,
        path=["loop", set_.name],
    )


def _cut_cable(cable: str, each: list[Finding]) -> Finding:
    names = [finding.subject for finding in each]
    return replace(
        each[0],
        subject=cable,
        message=(
            f"Cable {cable} is cut. Nothing reaches {count(len(names), 'station')}: "
            f"{listing(names, 3)}."
        ),
        cure="Splice the cable. Warn these stations by telephone until then.",
        cause="cable_cut",
        path=[*each[0].path[:-3], f"cable {cable} (cut)"],
        stations=names,
    )


def _moved_jumpers(recorded: Office, office: Office) -> dict[str, int]:
    """Stations whose jumper is not where the record has it -> the line on record."""
    lines = {set_.name: set_.line for unit in office.units for set_ in unit.sets}
    return {s.name: s.line for u in recorded.units for s in u.sets if lines[s.name] != s.line}
