"""From what stations saw, back to the faults that would show just that.

What a station sees depends only on its own office, and on how pulses arrive there. So a fault in
an office is tried on that office alone. A fault of the backbone is tried by tracing the pulses
again, and an office is rung once for each way in which they can arrive.
"""

import math
import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from carw.practice.craft import Method, method_for
from carw.practice.equipment import Kind
from carw.practice.procedures import EVERY_SIGNAL
from carw.simulation.checks.findings import Ordered
from carw.simulation.checks.sights import what_is_seen
from carw.simulation.checks.suspects import (
    TESTS,
    Reach,
    Suspect,
    faults_at_office,
    faults_at_station,
)
from carw.simulation.faults import CABLE_CUT, Fault, inject
from carw.simulation.warning.alike import Arrival, arrival_at, record_of
from carw.simulation.warning.routes import Hop, dial_works, route_from, trace
from carw.simulation.warning.script import script_of
from carw.simulation.warning.snapshot import Office, Plant, Set

Seen = Mapping[int, str]  # signal -> a key of maintenance.SEEN
# A fault; how much it could affect; and its office, unless it is a fault of the backbone.
Candidate = tuple[Fault, Reach, str | None]

# A fault at one station shows there, and at most at the four that share its line.
MOST_ON_A_LINE = 5
_SCRIPT = script_of(EVERY_SIGNAL)


class Diagnosis:
    """`reports` may include stations that saw nothing wrong. Signals came from the primary dial.

    `plant` needs the sets of only those offices that the reports come from. After `seconds` no
    further fault is tried, and `is_complete` turns false.
    """

    def __init__(
        self,
        plant: Plant,
        ordered: Mapping[str, Ordered],
        reports: Mapping[str, Seen],
        cables: Mapping[str, Sequence[str]] | None = None,
        seconds: float = math.inf,
    ) -> None:
        self.deadline, self.is_complete = time.monotonic() + seconds, True
        self.whole, self.ordered, self.cables = plant, ordered, cables or {}
        self.homes = {
            set_.name: (office, unit, set_)
            for office in plant.offices.values()
            for unit in office.units
            for set_ in unit.sets
            if reports.get(set_.name)
        }
        self.reports = {name: seen for name, seen in reports.items() if name in self.homes}
        dials = [entry for entry in plant.dials() if dial_works(entry[1])]
        self.origin = dials[0][1].name if dials else ""
        self.route = trace(plant, dials[0][0].code) if dials else {}
        self.reporting = {office.code for office, _, _ in self.homes.values()}
        # Only the offices between the dial and the reports have any bearing on them.
        offices = self.reporting | self._on_the_way_to(self.reporting)
        offices |= {office.code for office, _ in dials[:1]}
        self.plant = plant._replace(
            offices={code: self._bearing(plant.offices[code]) for code in offices},
            links=tuple(k for k in plant.links if k.source in offices and k.target in offices),
        )
        self._rung: dict[tuple[str, Arrival], frozenset[str]] = {}
        self.explained = self._matching_by(self.route)
        self.unexplained = self.reports.keys() - self.explained

    def explaining_all(self) -> list[Suspect]:
        """The faults that match every report, simplest first. The narrowest are tried first."""
        candidates = sorted(self._candidates(), key=lambda each: each[1].lines)
        enough = (each for each in candidates if each[1].reports == len(self.unexplained))
        return [each for each in self._suspects(enough) if each.explains >= self.reports.keys()]

    def groups(self) -> list[Suspect]:
        """Causes that are likely behind several reports, each report under one cause at most.

        A dead dial would explain any two silent stations. So a cause counts only if reports have
        come from at least half of the offices that it would affect, and no station that is in order
        would have felt it. The faults with most reports within their reach are tried first.
        """
        candidates = [
            (fault, reach, office)
            for fault, reach, office in self._candidates()
            if reach.reports > 1 and 2 * reach.reporting_offices >= reach.offices
        ]
        candidates.sort(key=lambda each: -each[1].reports)
        suspects = [each for each in self._suspects(candidates) if each.explains >= self.explained]
        left = frozenset(self.unexplained)
        groups: list[Suspect] = []
        while True:
            narrowed = (each._replace(explains=each.explains & left) for each in suspects)
            suspects = list(filter(self._is_likely, narrowed))
            if not suspects:
                return groups
            groups.append(max(suspects, key=lambda suspect: len(suspect.explains)))
            left -= groups[-1].explains

    def _is_likely(self, suspect: Suspect) -> bool:
        offices = {self.homes[name][0].code for name in suspect.explains}
        return len(suspect.explains) > 1 and 2 * len(offices) >= suspect.reach.offices

    def _suspects(self, candidates: Iterable[Candidate]) -> list[Suspect]:
        """Those that match a report which the records do not explain; simplest first."""
        found: dict[tuple[str, str], Suspect] = {}
        for fault, reach, office in candidates:
            if time.monotonic() >= self.deadline:
                self.is_complete = False
                break
            explains = self._tried_at(office, fault) if office else self._tried_on_backbone(fault)
            best = found.get(fault[:2])
            if explains & self.unexplained and (not best or len(explains) > len(best.explains)):
                at_the_bay = self._is_at_the_bay(fault.subject)
                found[fault[:2]] = Suspect(fault, explains, reach, at_the_bay)
        order = list(TESTS)
        return sorted(
            found.values(), key=lambda s: (s.reach.lines, order.index(s.fault.kind), s.fault)
        )

    def _is_at_the_bay(self, station: str) -> bool:
        if station not in self.homes:
            return False
        _, unit, set_ = self.homes[station]
        return method_for(set_.kind, unit.lines) == Method.BAY

    # Trying a fault. Each of these gives the stations whose reports then match.

    def _tried_at(self, code: str, fault: Fault) -> frozenset[str]:
        faults = [fault]
        if fault.kind == CABLE_CUT:
            on_cable = self.cables[fault.subject]
            faults = [Fault("open", name) for name in on_cable if name in self.reports]
        alone = self.plant._replace(offices={code: self.plant.offices[code]}, links=())
        faulty, hop = inject(alone, faults, self.ordered).offices[code], self.route.get(code)
        elsewhere = self.explained - self._matching_as_it_stands(code, hop)
        return elsewhere | self._matching(faulty, arrival_at(self.plant.edition, faulty, hop))

    def _tried_on_backbone(self, fault: Fault) -> frozenset[str]:
        return self._matching_by(route_from(inject(self.plant, [fault]), self.origin, ()))

    def _matching_by(self, route: Mapping[str, Hop]) -> frozenset[str]:
        by_office = (self._matching_as_it_stands(code, route.get(code)) for code in self.reporting)
        return frozenset().union(*by_office)

    def _matching_as_it_stands(self, code: str, hop: Hop | None) -> frozenset[str]:
        office = self.plant.offices[code]
        arrival = arrival_at(self.plant.edition, office, hop)
        if (code, arrival) not in self._rung:
            self._rung[code, arrival] = self._matching(office, arrival)
        return self._rung[code, arrival]

    def _matching(self, office: Office, arrival: Arrival) -> frozenset[str]:
        edition, matching = self.plant.edition, set()
        for unit, pulse_error in zip(office.units, arrival, strict=True):
            record = record_of(edition, unit, _SCRIPT, pulse_error)
            sights = what_is_seen(edition, office, unit, record, self.ordered)
            for name in sights.keys() & self.reports.keys():
                if self.reports[name].items() <= sights[name].items():
                    matching.add(name)
        return frozenset(matching)

    def _bearing(self, office: Office) -> Office:
        """Without the sets that can make no difference to a report."""

        def matters(set_: Set) -> bool:
            faulty = bool(set_.defect) or set_.jumper_off
            return set_.name in self.reports or set_.kind == Kind.BS or faulty

        units = (unit._replace(sets=tuple(filter(matters, unit.sets))) for unit in office.units)
        return office._replace(units=tuple(units))

    # The faults that are worth trying

    def _on_the_way_to(self, offices: Iterable[str]) -> set[str]:
        """Those of them that pulses reach, and every office that the pulses pass before."""
        passed: set[str] = set()
        for last in offices:
            code: str | None = last
            while code is not None and code in self.route and code not in passed:
                passed.add(code)
                code = self.route[code].previous
        return passed

    def _candidates(self) -> Iterator[Candidate]:
        troubled = defaultdict(list)
        for name in sorted(self.unexplained):
            troubled[self.homes[name][0].code].append(name)
        for code, names in troubled.items():
            yield from self._in_office(self.plant.offices[code], names)
        for cable, stations in self.cables.items():
            if self.unexplained.intersection(stations):
                code = cable.partition("/")[0]
                yield Fault(CABLE_CUT, cable), Reach(len(stations), 1, len(troubled[code]), 1), code
        yield from self._on_backbone(troubled)

    def _in_office(self, office: Office, troubled: list[str]) -> Iterator[Candidate]:
        here = Reach(0, 1, len(troubled), 1)
        for name in troubled if len(troubled) <= MOST_ON_A_LINE else ():
            _, unit, set_ = self.homes[name]
            for fault in faults_at_station(unit, set_):
                yield fault, here, office.code
        for fault in faults_at_office(office):
            unit_name = fault.subject.partition("/")[2]
            lines = sum(unit.lines for unit in office.units if unit_name in ("", unit.name))
            yield fault, here._replace(lines=lines), office.code

    def _on_backbone(self, troubled: Mapping[str, list[str]]) -> Iterator[Candidate]:
        beyond = self._reach_beyond_each(troubled)
        between = Counter(frozenset((link.source, link.target)) for link in self.whole.links)
        for code in sorted(self._on_the_way_to(troubled)):
            yield Fault("dead", code), beyond[code], None
            link = self.route[code].link
            if link is None:
                yield Fault("open", f"{self.origin} dial"), beyond[code], None
                continue
            subject = link.name
            if between[frozenset((link.source, link.target))] > 1 and "#" not in subject:
                subject += "#1"  # without a number, the name would mean all of the parallel links
            for kind in ("cut", "lost-pulse", "added-pulse"):
                yield Fault(kind, subject), beyond[code], None

    def _reach_beyond_each(self, troubled: Mapping[str, list[str]]) -> dict[str, Reach]:
        """By office: itself, and all that get their pulses through it."""
        beyond: dict[str, Reach] = defaultdict(Reach)
        for code, hop in reversed(self.route.items()):  # the farthest first
            units, reports = self.whole.offices[code].units, len(troubled.get(code, ()))
            lines = sum(unit.lines for unit in units)
            own = Reach(lines, 1 if units else 0, reports, 1 if reports else 0)
            beyond[code] = beyond[code].plus(own)
            if hop.previous is not None:
                beyond[hop.previous] = beyond[hop.previous].plus(beyond[code])
        return beyond
