"""What each station of an office received, against what was ordered for it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from carw.practice.equipment import Kind
from carw.practice.loads import EVEN, ODD
from carw.practice.sirens import Timing
from carw.practice.wording import figure, listing, numbered
from carw.simulation.checks.causes import Causes, cut_cable
from carw.simulation.checks.findings import Finding, Ordered, Outcome
from carw.simulation.checks.reach import Reach
from carw.simulation.checks.service import Shortfall
from carw.simulation.warning.lines import Responses, flaw_of, ring_unit
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.snapshot import Office, Plant, Set, Unit

SIRENS = 2  # beside ODD and EVEN, the third lead of a unit
WARBLE = 3  # the signal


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
        self.edition, self.office = plant.edition, office
        self.ordered, self.reach = ordered, reach
        self._causes = Causes(plant.edition, office, recorded, ordered, reach)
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
                self._found.append(self._causes.defective(unit, set_, flaw))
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
            self._found.append(self._causes.mistimed(unit, mistimed, warble))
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
        found = [self._causes.merged(cause, each) for cause, each in self._shared.items()]
        found += [cut_cable(cable, each) for cable, each in self._in_cables.items()] + self._found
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
        found = list(self._causes.differences(unit, set_, responses, shown, due))
        if set_.name in self._moved:
            found = [self._causes.wrong_line(set_, self._moved[set_.name], found)]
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


def _moved_jumpers(recorded: Office, office: Office) -> dict[str, int]:
    """Stations whose jumper is not where the record has it -> the line on record."""
    lines = {set_.name: set_.line for unit in office.units for set_ in unit.sets}
    return {s.name: s.line for u in recorded.units for s in u.sets if lines[s.name] != s.line}
