"""The chosen faults, simulated all at once: whom each explains, and what could take its place."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carw.simulation.checks.evidence import on_the_way_to
from carw.simulation.checks.fewest.at_stations import UnitLines
from carw.simulation.checks.fewest.case import Case
from carw.simulation.checks.fewest.on_backbone import Backbone, harmed
from carw.simulation.checks.suspects import faults_at_office
from carw.simulation.faults import CABLE_CUT, Fault
from carw.simulation.warning.routes import Hop
from carw.simulation.warning.snapshot import Office

WITNESSES = 4  # on whom a fault is tried, before it is tried on their whole office


class Found(NamedTuple):
    fault: Fault
    stations: list[str]
    alternatives: list[Fault]  # the likeliest first


class Fewest(NamedTuple):
    causes: list[Found]  # that with the most stations first
    unexplained: list[str]
    is_proved: bool


def fewest_faults(case: Case) -> Fewest:
    """Failures that the plant as it stands predicts need no fault, and are under no cause."""
    together = _Together(case, _search(case))
    return Fewest(together.causes(), sorted(together.unexplained), case.is_complete)


def _search(case: Case) -> Sequence[Fault]:
    """A cable that carries pulses joins an office to the backbone, so each such is tried apart."""
    best = Backbone(case).fewest()
    assert best, "the plant as it stands contradicts no pass"
    given: list[Fault] = []
    for cable in sorted(case.in_cables):
        cut = Fault(CABLE_CUT, cable)
        # Unless it takes more than one link or dial with it, that one's own fault does as well.
        has_failures = not case.failed.isdisjoint(case.cables.get(cable, ()))
        if not (has_failures or len(case.in_cables[cable]) > 1) or case.is_out_of_time():
            continue
        wrong = case.wrong_with([cut], case.reporting)
        if not wrong <= case.failed:
            continue
        other = Backbone(case, [*given, cut]).fewest()
        if other and other < best:
            best, given = other, [*given, cut]
    return best.faults


class _Together:
    def __init__(self, case: Case, faults: Sequence[Fault]) -> None:
        self.case, self.faults = case, faults
        self.unexplained = case.wrong_with(faults, case.reporting)

    def _felt_in(self, *faults: Fault) -> set[str]:
        if any(map(self.case.on_backbone, faults)):
            return self.case.reporting
        return set(self.case.by_office(faults))

    def causes(self) -> list[Found]:
        case, found = self.case, []
        to_explain = self.case.wrong_with((), case.troubled) - self.unexplained
        for fault in self.faults:
            rest = [other for other in self.faults if other != fault]
            needing = self.case.wrong_with(rest, self._felt_in(fault)) - self.unexplained
            alternatives = self._alternatives(fault, rest, needing) if needing else []
            found.append(Found(fault, sorted(needing & case.failed), alternatives))
        # A station that two of the faults would each leave dark needs neither, and goes under both.
        doubly = to_explain.difference(*(each.stations for each in found))
        for each in found if doubly else ():
            each.stations.extend(doubly - self.case.wrong_with([each.fault], case.troubled))
            each.stations.sort()
        return sorted(found, key=lambda each: (-len(each.stations), case.answer([each.fault])))

    def _alternatives(
        self, fault: Fault, rest: Sequence[Fault], needing: frozenset[str]
    ) -> list[Fault]:
        if self.case.is_out_of_time():
            return []
        fitting = list(self._of_stations(rest, needing))
        for other in self._wider(rest, needing):
            if (
                self.case.wrong_with([*rest, other], self._felt_in(fault, other))
                <= self.unexplained
            ):
                fitting.append(other)
        alternatives = {_sameness(fault): fault}
        for other in sorted(fitting, key=lambda each: self.case.answer([each])):
            alternatives.setdefault(_sameness(other), other)
        return list(alternatives.values())[1:]

    def _as_left(self, rest: Sequence[Fault], station: str) -> tuple[Office, Hop | None]:
        """A station's office with the other faults, and how pulses then arrive there."""
        case, code = self.case, self.case.office_of(station)
        office = case.faulty(case.whole.offices[code], case.by_office(rest).get(code, ()))
        return office, case.route_with(rest).get(code)

    def _of_stations(self, rest: Sequence[Fault], needing: frozenset[str]) -> Iterator[Fault]:
        first = min(needing)
        office, hop = self._as_left(rest, first)
        unit = next(u for u in office.units if u.name == self.case.homes[first][1].name)
        lines = UnitLines(self.case, office, unit, hop, needing | self.unexplained)
        if not needing <= lines.sets.keys():
            return
        placed = {each.subject for each in rest if each.kind in ("strap", "jumper")}
        for name in sorted(needing)[:WITNESSES]:
            for other in lines.faults_for(name, every_stranger=True):
                if other.kind in ("strap", "jumper") and other.subject in placed:
                    continue
                if needing <= lines.explained_by([other]):
                    yield other

    def _wider(self, rest: Sequence[Fault], needing: frozenset[str]) -> Iterator[Fault]:
        """Of offices, cables and the backbone: those that fit a few stations of one office."""
        case, first = self.case, min(needing)
        office, hop = self._as_left(rest, first)
        sample = _sample(case, office, first)

        def fits(tried: Office, by: Hop | None) -> bool:
            return case.wrong(tried, by) <= self.unexplained

        route = case.route_with(rest)
        on_the_way = [
            fault
            for code in sorted(on_the_way_to(route, [office.code]))
            for fault in case.faults_of_hop(code, route[code])
        ]
        kinds = {fault.kind for fault in on_the_way}
        fitting = {kind for kind in kinds if hop and fits(sample, harmed(hop, kind))}
        yield from (fault for fault in on_the_way if fault.kind in fitting)
        for cable, faults in case.in_cables.items():
            if case.cable_of.get(first) == cable or any(each in on_the_way for each in faults):
                yield Fault(CABLE_CUT, cable)
        if any(case.office_of(name) != office.code for name in needing):
            return
        within = list(faults_at_office(office))
        if first in case.cable_of:
            within.append(Fault(CABLE_CUT, case.cable_of[first]))
        yield from (fault for fault in within if fits(case.faulty(sample, [fault]), hop))


def _sample(case: Case, office: Office, station: str) -> Office:
    """With only the line of one station, and a few lines of each unit where something was seen."""
    units = []
    for unit in office.units:
        lit = [s for s in unit.sets if {*case.reports.get(s.name, {}).values()} - {"nothing"}]
        chosen = lit[:WITNESSES] + [set_ for set_ in unit.sets if set_.name == station]
        lines = {(set_.kind, set_.line) for set_ in chosen}
        units.append(unit._replace(sets=tuple(s for s in unit.sets if (s.kind, s.line) in lines)))
    return office._replace(units=tuple(units))


def _sameness(fault: Fault) -> Fault:
    """The test finds how low the volts are, or where a jumper runs. So one figure will do."""
    return fault if fault.kind in ("tube", "strap") else fault._replace(value="")
