"""From what stations saw, back to the single faults that would show just that."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from carw.practice.equipment import Kind
from carw.simulation.checks.evidence import MOST_ON_A_LINE, Evidence, Seen, on_the_way_to
from carw.simulation.checks.findings import Ordered
from carw.simulation.checks.suspects import (
    TESTS,
    Reach,
    Suspect,
    faults_at_office,
    faults_at_station,
    lines_behind,
)
from carw.simulation.faults import CABLE_CUT, Fault, inject
from carw.simulation.warning.alike import Arrival, arrival_at
from carw.simulation.warning.routes import Hop, route_from
from carw.simulation.warning.snapshot import Office, Plant, Set

# A fault; how much it could affect; and its office, unless it is a fault of the backbone.
Candidate = tuple[Fault, Reach, str | None]


class Diagnosis(Evidence):
    def __init__(
        self,
        plant: Plant,
        ordered: Mapping[str, Ordered],
        reports: Mapping[str, Seen],
        cables: Mapping[str, Sequence[str]] | None = None,
        seconds: float = math.inf,
    ) -> None:
        super().__init__(plant, ordered, reports, cables, seconds)
        # Only the offices between the dial and the reports have any bearing on them.
        offices = self.reporting | on_the_way_to(self.route, self.reporting)
        offices |= {office.code for office, dial in plant.dials() if dial.name == self.origin}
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
        offices = {self.office_of(name) for name in suspect.explains}
        return len(suspect.explains) > 1 and 2 * len(offices) >= suspect.reach.offices

    def _suspects(self, candidates: Iterable[Candidate]) -> list[Suspect]:
        """Those that match a report which the records do not explain; simplest first."""
        found: dict[tuple[str, str], Suspect] = {}
        for fault, reach, office in candidates:
            if self.is_out_of_time():
                break
            explains = self._tried_at(office, fault) if office else self._tried_on_backbone(fault)
            best = found.get(fault[:2])
            if explains & self.unexplained and (not best or len(explains) > len(best.explains)):
                at_the_bay = self.is_at_the_bay(fault.subject)
                found[fault[:2]] = Suspect(fault, explains, reach, at_the_bay)
        order = list(TESTS)
        return sorted(
            found.values(), key=lambda s: (s.reach.lines, order.index(s.fault.kind), s.fault)
        )

    # Trying a fault. Each of these gives the stations whose reports then match.

    def _tried_at(self, code: str, fault: Fault) -> frozenset[str]:
        faulty, hop = self.faulty(self.plant.offices[code], [fault]), self.route.get(code)
        elsewhere = self.explained - self._matching_as_it_stands(code, hop)
        return elsewhere | self._matching(faulty, hop)

    def _tried_on_backbone(self, fault: Fault) -> frozenset[str]:
        return self._matching_by(route_from(inject(self.plant, [fault]), self.origin, ()))

    def _matching_by(self, route: Mapping[str, Hop]) -> frozenset[str]:
        by_office = (self._matching_as_it_stands(code, route.get(code)) for code in self.reporting)
        return frozenset().union(*by_office)

    def _matching_as_it_stands(self, code: str, hop: Hop | None) -> frozenset[str]:
        office = self.plant.offices[code]
        arrival = arrival_at(self.plant.edition, office, hop)
        if (code, arrival) not in self._rung:
            self._rung[code, arrival] = self._matching(office, hop)
        return self._rung[code, arrival]

    def _matching(self, office: Office, hop: Hop | None) -> frozenset[str]:
        here = (set_.name for unit in office.units for set_ in unit.sets)
        return frozenset(name for name in here if name in self.reports) - self.wrong(office, hop)

    def _bearing(self, office: Office) -> Office:
        """Without the sets that can make no difference to a report."""

        def matters(set_: Set) -> bool:
            faulty = bool(set_.defect) or set_.jumper_off
            return set_.name in self.reports or set_.kind == Kind.BS or faulty

        units = (unit._replace(sets=tuple(filter(matters, unit.sets))) for unit in office.units)
        return office._replace(units=tuple(units))

    # The faults that are worth trying

    def _candidates(self) -> Iterator[Candidate]:
        troubled = defaultdict(list)
        for name in sorted(self.unexplained):
            troubled[self.office_of(name)].append(name)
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
            yield fault, here._replace(lines=lines_behind(office, fault)), office.code

    def _on_backbone(self, troubled: Mapping[str, list[str]]) -> Iterator[Candidate]:
        beyond = self.reach_beyond_each(troubled)
        for code in sorted(on_the_way_to(self.route, troubled)):
            for fault in self.faults_of_hop(code, self.route[code]):
                yield fault, beyond[code], None
