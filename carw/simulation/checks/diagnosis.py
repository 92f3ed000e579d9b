"""From what stations saw, back to the faults that would show just that."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from carw.practice.craft import Method, method_for
from carw.practice.equipment import FIRST_GROUP, MIN_DC_VOLTS, Apparatus, Kind, UnitType
from carw.practice.limits import VOLTAGE_STEPS
from carw.practice.procedures import EVERY_SIGNAL
from carw.practice.signals import SIGNALS
from carw.practice.sirens import SETTINGS
from carw.simulation.checks.findings import Ordered
from carw.simulation.faults import CABLE_CUT, KINDS, OF_A_CABLE, Fault, inject
from carw.simulation.warning.lines import ring_unit
from carw.simulation.warning.network import Run, play
from carw.simulation.warning.routes import dial_works, path_to, trace
from carw.simulation.warning.script import dialled_from, script_of
from carw.simulation.warning.snapshot import Office, Plant, Set, Unit

Seen = Mapping[int, str]  # signal -> a key of maintenance.SEEN

# The test that tells each fault from its look-alikes. Among faults of the same reach, those that
# stand earlier here are the commoner.
TESTS = {
    "reversed": "Ring key 1 from the bay: lamp 3 lights.",
    "open": "Test the pair from the frame: it tests open, with no set at its end.",
    "short": "Ring the line: its resistance lamp lights, and tip tests short to ring.",
    "ground": "Ring the line: its resistance lamp lights, and one side tests to ground.",
    "strap": "Look at the straps of the line circuit.",
    "jumper": "Ring from the line's bridging jack: nothing happens at the station.",
    "loop": "Short the pair at the station and measure it: the loop is over its limit.",
    "tube": "Ring each key: the bell rings on all, and one lamp stays dark. Try a new tube.",
    "no-ground": "Ring the line: the bell rings and no lamp lights. Measure the set's ground.",
    "ringer": "Ring the line: the lamps light and the bell is silent. Try the cut-off key first.",
    CABLE_CUT: "Test a spare pair of the same cable: it is open too.",
    "timing": "Look at the straps of the siren control circuit.",
    "cadence": "Ring the bay's own indicator, and time its bell against the code.",
    "rco": "Look at the bay: its CO lamp is lit, and the unit counts digits but rings nothing.",
    "no-battery": "Measure the positive battery: it is absent.",
    "dc-volts": f"Measure the superimposed d-c: it is under {MIN_DC_VOLTS} V.",
    "ac-volts": "Measure the ringing supply under load.",
    "cut": "Look for a line alarm at the far office; test 9 lights no lamp there.",
    "lost-pulse": "Make a pulsing test of the link: the far end counts a pulse too few.",
    "added-pulse": "Make a pulsing test of the link: the far end counts a pulse too many.",
    "dead": "Call the switch room: the bay's fuse alarm is in.",
}
# Where a line cannot be rung from the bay, these take their place.
_WITHOUT_RINGING = {
    "reversed": "Trace tip and ring from the frame to the set: they change places.",
    "short": "Test the pair on M.D.F. shoes, without ringing it: tip tests short to ring.",
    "ground": "Test the pair on M.D.F. shoes, without ringing it: one side tests to ground.",
    "tube": "Put a new tube in the dark lamp's place, and have the signal sent again.",
    "ringer": "At the set, try the cut-off key, then test the ringer's coils: they are open.",
    "jumper": "Trace the jumper at the frame: it runs to another line circuit.",
}
_BACKBONE = ("cut", "lost-pulse", "added-pulse", "dead", "rco", "timing")


class Suspect(NamedTuple):
    fault: Fault
    explains: frozenset[str]  # the stations whose reports it matches
    offices: frozenset[str]  # that it affects
    reach: int  # how many stations it could affect
    at_the_bay: bool = True  # whether its subject's line can be rung from the bay's test panel

    @property
    def test(self) -> str:
        return (TESTS if self.at_the_bay else TESTS | _WITHOUT_RINGING)[self.fault.kind]

    @property
    def wording(self) -> str:
        label = {"strap": "wired:", "tube": "lamp"}.get(self.fault.kind)
        found = f" ({label} {self.fault.value})" if label else ""
        kind = KINDS.get(self.fault.kind, OF_A_CABLE)
        return f"{kind.naming(self.fault.subject)}: {kind.meaning}{found}"


class Diagnosis:
    """`reports` may include stations that saw nothing wrong. Signals came from the primary dial.

    `plant` needs the sets of only those offices that the reports come from.
    """

    def __init__(
        self,
        plant: Plant,
        ordered: Mapping[str, Ordered],
        reports: Mapping[str, Seen],
        cables: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self.whole, self.ordered, self.cables = plant, ordered, cables or {}
        self.homes = {
            set_.name: (office, unit, set_)
            for office in plant.offices.values()
            for unit in office.units
            for set_ in unit.sets
            if set_.name in reports
        }
        self.reports = {name: seen for name, seen in reports.items() if name in self.homes and seen}
        dials = [entry for entry in plant.dials() if dial_works(entry[1])]
        self.origin = dials[0][1].name if dials else ""
        self.route = trace(plant, dials[0][0].code) if dials else {}
        # Only the offices between the dial and the reports have any bearing on them.
        offices = {self.homes[name][0].code for name in self.reports}
        offices |= {on for code in offices & self.route.keys() for on in path_to(self.route, code)}
        offices |= {office.code for office, _ in dials[:1]}
        self.plant = plant._replace(
            offices={code: self._bearing(plant.offices[code]) for code in offices},
            links=tuple(k for k in plant.links if k.source in offices and k.target in offices),
        )
        self._run = self._play(self.plant)
        self.unexplained = self.reports.keys() - self._matching(self.plant, self._run)

    def _bearing(self, office: Office) -> Office:
        """Without the sets that can make no difference to a report."""

        def matters(set_: Set) -> bool:
            faulty = bool(set_.defect) or set_.jumper_off
            return set_.name in self.reports or set_.kind == Kind.BS or faulty

        units = (unit._replace(sets=tuple(filter(matters, unit.sets))) for unit in office.units)
        return office._replace(units=tuple(units))

    def suspects(self) -> list[Suspect]:
        """Every fault that matches a report which the records do not explain; simplest first."""
        found: dict[tuple[str, str], Suspect] = {}
        for fault in dict.fromkeys(self._candidates()):
            plant = inject(self.plant, self._expanded(fault), self.ordered)
            on_dial = fault.subject.endswith(" dial")
            run = self._play(plant) if fault.kind in _BACKBONE or on_dial else self._run
            explains = frozenset(self._matching(plant, run))
            best = found.get(fault[:2])
            if explains & self.unexplained and (not best or len(explains) > len(best.explains)):
                found[fault[:2]] = Suspect(
                    fault, explains, *self._reach(fault), self._is_at_the_bay(fault.subject)
                )
        order = list(TESTS)
        return sorted(found.values(), key=lambda s: (s.reach, order.index(s.fault.kind), s.fault))

    def _is_at_the_bay(self, station: str) -> bool:
        if station not in self.homes:
            return False
        _, unit, set_ = self.homes[station]
        return method_for(set_.kind, unit.lines) == Method.BAY

    def explaining_all(self) -> list[Suspect]:
        return [suspect for suspect in self.suspects() if suspect.explains >= self.reports.keys()]

    def groups(self) -> list[Suspect]:
        """Causes that are likely behind several reports, each report under one cause at most.

        A dead dial would explain any two silent stations. So a cause counts only if reports have
        come from at least half of the offices that it would affect, and no station that is in order
        would have felt it.
        """
        left, witnesses = set(self.unexplained), self.reports.keys() - self.unexplained
        groups: list[Suspect] = []
        suspects = [suspect for suspect in self.suspects() if suspect.explains >= witnesses]
        while True:
            likely = [
                suspect._replace(explains=shared)
                for suspect in suspects
                if len(shared := suspect.explains & left) > 1
                and 2 * len({self.homes[name][0].code for name in shared}) >= len(suspect.offices)
            ]
            if not likely:
                return groups
            groups.append(max(likely, key=lambda suspect: len(suspect.explains)))
            left -= groups[-1].explains

    def _play(self, plant: Plant) -> Run:
        return play(
            plant, dialled_from(script_of(EVERY_SIGNAL), self.origin) if self.origin else ()
        )

    def _matching(self, plant: Plant, run: Run) -> Iterator[str]:
        by_unit = defaultdict(list)
        for name in self.reports:
            office, unit, _ = self.homes[name]
            by_unit[office.code, unit.name].append(name)
        for (code, unit_name), names in by_unit.items():
            office = plant.offices[code]
            unit = next(unit for unit in office.units if unit.name == unit_name)
            sights = what_is_seen(plant, office, unit, run, self.ordered)
            for name in names:
                if all(sights[name][signal] == saw for signal, saw in self.reports[name].items()):
                    yield name

    def _expanded(self, fault: Fault) -> list[Fault]:
        if fault.kind != CABLE_CUT:
            return [fault]
        return [Fault("open", name) for name in self.cables[fault.subject] if name in self.reports]

    def _candidates(self) -> Iterator[Fault]:
        by_office = defaultdict(list)
        for name in sorted(self.unexplained):
            by_office[self.homes[name][0].code].append(name)
        for code, names in by_office.items():
            # A fault at one station shows there, and at most at the four that share its line.
            for name in names if len(names) <= 5 else ():
                yield from _at_station(*self.homes[name][1:])
            yield from _at_office(self.plant.offices[code])
            for on_the_way in path_to(self.route, code) if code in self.route else ():
                yield Fault("dead", on_the_way)
                if link := self.route[on_the_way].link:
                    subject = link.name if "#" in link.name else f"{link.name}#1"
                    parallel = sum(
                        {k.source, k.target} == {link.source, link.target} for k in self.whole.links
                    )
                    for kind in ("cut", "lost-pulse", "added-pulse"):
                        yield Fault(kind, subject if parallel > 1 else link.name)
        for cable, stations in self.cables.items():
            if self.unexplained & set(stations):
                yield Fault(CABLE_CUT, cable)
        if self.origin and self.unexplained:
            yield Fault("open", f"{self.origin} dial")

    def _reach(self, fault: Fault) -> tuple[frozenset[str], int]:
        about = "cable" if fault.kind == CABLE_CUT else KINDS[fault.kind].subject
        code, _, unit_name = fault.subject.partition("/")
        if about == "cable":
            return frozenset([code]), len(self.cables[fault.subject])
        if about == "station" and fault.subject in self.homes:
            return frozenset([self.homes[fault.subject][0].code]), 0
        offices = {code}
        if about in ("link", "station") or fault.kind == "dead":
            offices = set(self.route) if about == "station" else {code} & self.route.keys()
            for other, hop in self.route.items():
                if hop.previous in offices or (
                    hop.link and hop.link.name == fault.subject.removesuffix("#1")
                ):
                    offices.add(other)
        units = [(c, unit) for c in offices for unit in self.whole.offices[c].units]
        reach = sum(unit.lines for _, unit in units if unit_name in ("", unit.name))
        return frozenset(c for c, _ in units), reach


def seen_from_primary(plant: Plant, ordered: Mapping[str, Ordered]) -> dict[str, dict[int, str]]:
    """By station: what its people would say of each signal from the primary dial."""
    dials = [dial.name for _, dial in plant.dials()]
    run = play(plant, dialled_from(script_of(EVERY_SIGNAL), dials[0]) if dials else ())
    seen: dict[str, dict[int, str]] = {}
    for office in plant.offices.values():
        for unit in office.units:
            if unit.sets:
                seen |= what_is_seen(plant, office, unit, run, ordered)
    return seen


def what_is_seen(
    plant: Plant, office: Office, unit: Unit, run: Run, ordered: Mapping[str, Ordered]
) -> dict[str, dict[int, str]]:
    """What the people at each station of a unit would say of each signal of a run."""
    spells = {spell.signal: spell for spell in run.units[office.code, unit.name].spells}
    responses = ring_unit(plant.edition, office, unit)

    def sight(set_: Set, signal: int) -> str:
        spell, response = spells.get(signal), responses[set_.name][signal]
        if not spell or not (spell.sound if set_.kind == Kind.BS else spell.sides):
            return "nothing"
        if not response.rings:
            return "lamp" if response.lamp else "nothing"
        if (
            set_.kind == Kind.BS
            and spell.warble
            and ordered[set_.name].timing not in (None, spell.warble)
        ):
            return "mistimed"
        if set_.kind == Kind.BL and unit.wrong_cadence:
            return "cadence"
        return str(response.lamp or "bell")

    return {set_.name: {signal: sight(set_, signal) for signal in SIGNALS} for set_ in unit.sets}


def _at_station(unit: Unit, set_: Set) -> Iterator[Fault]:
    if set_.apparatus != Apparatus.RELAY:
        yield Fault("ringer", set_.name)
    if set_.has_lamps:
        yield from (Fault("tube", set_.name, str(lamp)) for lamp in SIGNALS)
    if set_.has_lamps and unit.type == UnitType.LARGE:
        yield Fault("no-ground", set_.name)
    for kind in ("reversed", "open", "short", "ground"):
        yield Fault(kind, set_.name)
    yield Fault("loop", set_.name, "9999")
    if set_.kind == Kind.BS:
        lines = range(1, unit.siren_lines + 1)
        yield from (Fault("jumper", set_.name, str(line)) for line in lines if line != set_.line)
    elif unit.type == UnitType.LARGE:
        for straps in ("none", "N", "Q", "N Q") if set_.line <= FIRST_GROUP else ("V", "W"):
            yield Fault("strap", set_.name, straps)
        others = [line for line in range(unit.lines, 0, -1) if line != set_.line]
        for line in {unit.straps.get(line, ()): line for line in others}.values():
            yield Fault("jumper", set_.name, str(line))


def _at_office(office: Office) -> Iterator[Fault]:
    yield Fault("no-battery", office.code)
    yield Fault("dc-volts", office.code, str(MIN_DC_VOLTS - 1))
    for step in reversed(VOLTAGE_STEPS):
        if step <= office.ac_volts:
            yield Fault("ac-volts", office.code, str(step - 1))
    for unit in office.units:
        where = f"{office.code}/{unit.name}"
        yield Fault("rco", where)
        yield Fault("cadence", where)
        if unit.siren_lines:
            wrong = SETTINGS[-1] if unit.timing != SETTINGS[-1] else SETTINGS[0]
            yield Fault("timing", where, f"{wrong.on}/{wrong.off}")
