"""What stations saw, and the trying of faults against it.

What a station sees depends only on its own office, and on how pulses arrive there. So a fault in
an office is tried on that office alone. A fault of the backbone is tried by tracing the pulses
again, and an office is rung once for each way in which they can arrive.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from carw.practice.craft import Method, method_for
from carw.simulation.checks.findings import Ordered
from carw.simulation.checks.sights import seen_in_office
from carw.simulation.checks.suspects import Reach, link_subjects
from carw.simulation.faults import CABLE_CUT, Fault, inject
from carw.simulation.warning.routes import Hop, dial_works, trace
from carw.simulation.warning.snapshot import Office, Plant

Seen = Mapping[int, str]  # signal -> a key of maintenance.SEEN

# A fault at one station shows there, and at most at the four that share its line.
MOST_ON_A_LINE = 5


class Evidence:
    """`reports` may include stations that saw nothing wrong.

    Signals came from the first dial that works. `plant` needs the sets of only those offices that
    the reports come from, and `cables` names the stations on each cable. After `seconds` no further
    fault is tried, and `is_complete` turns false.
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
        }
        self.reports = {name: seen for name, seen in reports.items() if seen and name in self.homes}
        self.reporting = {self.office_of(name) for name in self.reports}
        dials = [entry for entry in plant.dials() if dial_works(entry[1])]
        self.origin = dials[0][1].name if dials else ""
        self.route = trace(plant, dials[0][0].code) if dials else {}
        self._link_subjects = link_subjects(plant)

    def office_of(self, station: str) -> str:
        return self.homes[station][0].code

    def is_out_of_time(self) -> bool:
        if time.monotonic() < self.deadline:
            return False
        self.is_complete = False
        return True

    def is_at_the_bay(self, station: str) -> bool:
        if station not in self.homes:
            return False
        _, unit, set_ = self.homes[station]
        return method_for(set_.kind, unit.lines) == Method.BAY

    def faulty(self, office: Office, faults: Iterable[Fault]) -> Office:
        """An office, or a part of one, with faults of its own."""
        applied: list[Fault] = []
        # A wrong strap lies on its station's own line, wherever the jumper then runs.
        for fault in sorted(faults, key=lambda fault: fault.kind != "strap"):
            if fault.kind != CABLE_CUT:
                applied.append(fault)
                continue
            here = {set_.name for unit in office.units for set_ in unit.sets}
            on_cable = here.intersection(self.cables[fault.subject])
            applied += [Fault("open", name) for name in on_cable if name in self.reports]
        alone = Plant(self.whole.name, self.whole.edition, {office.code: office})
        return inject(alone, applied, self.ordered).offices[office.code]

    def wrong(self, office: Office, hop: Hop | None) -> frozenset[str]:
        """The stations of an office that would not have seen what they reported."""
        sights = seen_in_office(self.whole.edition, office, hop, self.ordered)
        return frozenset(
            name
            for name, would_see in sights.items()
            if name in self.reports and not self.reports[name].items() <= would_see.items()
        )

    def faults_of_hop(self, code: str, hop: Hop) -> Iterator[Fault]:
        """Those of an office itself, and of the link or dial that brings it pulses."""
        if hop.link is None:
            yield Fault("open", f"{self.origin} dial")
        else:
            subject = self._link_subjects[hop.link.name]
            yield from (Fault(kind, subject) for kind in ("cut", "lost-pulse", "added-pulse"))
        yield Fault("dead", code)

    def reach_beyond_each(self, troubled: Mapping[str, Sequence[str]]) -> dict[str, Reach]:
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


def on_the_way_to(route: Mapping[str, Hop], offices: Iterable[str]) -> set[str]:
    """Those of them that pulses reach, and every office that the pulses pass before."""
    passed: set[str] = set()
    for last in offices:
        code: str | None = last
        while code is not None and code in route and code not in passed:
            passed.add(code)
            code = route[code].previous
    return passed
