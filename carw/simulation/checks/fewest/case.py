"""A round's results, and how one explanation of them is weighed against another."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from carw.simulation.checks.evidence import Evidence, Seen
from carw.simulation.checks.findings import Ordered
from carw.simulation.checks.sights import seen_in_office
from carw.simulation.checks.suspects import TESTS, lines_behind
from carw.simulation.faults import CABLE_CUT, KINDS, Fault, amount, find_links, inject
from carw.simulation.warning.alike import Arrival, arrival_at
from carw.simulation.warning.routes import Route, route_from
from carw.simulation.warning.snapshot import Plant

# Where a whole office is dark, its link is a likelier cause than anything in it.
_COMMONEST_FIRST = list(dict.fromkeys(["cut", *TESTS]))


class Answer(NamedTuple):
    """Faults for some part of the plant. Of two answers, the lesser is the better."""

    unexplained: int = 0
    size: int = 0
    # A jumper can darken any two long loops of a unit, but seldom does. So it is named last.
    jumpers: int = 0
    lines: int = 0  # that the faults could affect
    rarity: float = 0
    faults: tuple[Fault, ...] = ()

    def plus(self, other: "Answer") -> "Answer":
        return Answer(
            self.unexplained + other.unexplained,
            self.size + other.size,
            self.jumpers + other.jumpers,
            self.lines + other.lines,
            self.rarity + other.rarity,
            self.faults + other.faults,
        )


def _rarity(fault: Fault) -> float:
    """Of two low voltages, the higher darkens fewer stations that nobody has asked."""
    place = _COMMONEST_FIRST.index(fault.kind)
    return place + 1 / amount(fault.value) if fault.kind == "ac-volts" else place


class Cables(NamedTuple):
    """Both are by the cable's name, as a fault gives it."""

    stations: Mapping[str, Sequence[str]] = {}
    backbone: Mapping[str, Sequence[Fault]] = {}  # what a cut does to the links and dials in it


class Case(Evidence):
    def __init__(
        self,
        plant: Plant,
        ordered: Mapping[str, Ordered],
        failures: Mapping[str, Seen],
        passes: Mapping[str, Seen],
        cables: Cables,
        seconds: float = math.inf,
    ) -> None:
        super().__init__(plant, ordered, {**passes, **failures}, cables.stations, seconds)
        self.in_cables = cables.backbone
        self.failed = frozenset(failures.keys() & self.reports.keys())
        self.troubled = {self.office_of(name) for name in self.failed}
        self.cable_of = {name: cable for cable, names in self.cables.items() for name in names}
        self._beyond = self.reach_beyond_each({})
        self._answers: dict[Fault, Answer] = {}
        self._routes: dict[tuple[Fault, ...], Route] = {(): self.route}
        self._wrong: dict[tuple[str, tuple[Fault, ...], Arrival], frozenset[str]] = {}
        self._drop_contradicted_passes()

    def _drop_contradicted_passes(self) -> None:
        """Such a pass was made before the fault that now stands, or shows a record to be wrong."""
        edition = self.whole.edition
        for code in self.reporting:
            office, hop = self.whole.offices[code], self.route.get(code)
            for name, would_see in seen_in_office(edition, office, hop, self.ordered).items():
                if name in self.reports and name not in self.failed:
                    self.reports[name] = dict(self.reports[name].items() & would_see.items())

    def answer(self, faults: Iterable[Fault]) -> Answer:
        total = Answer()
        for fault in faults:
            if fault not in self._answers:
                self._answers[fault] = Answer(
                    size=1,
                    jumpers=1 if fault.kind == "jumper" else 0,
                    lines=self._lines_behind(fault),
                    rarity=_rarity(fault),
                    faults=(fault,),
                )
            total = total.plus(self._answers[fault])
        return total

    def _lines_behind(self, fault: Fault) -> int:
        if fault.kind == CABLE_CUT:
            on_backbone = self.answer(self.in_cables.get(fault.subject, ()))
            return len(self.cables.get(fault.subject, ())) + on_backbone.lines
        if fault.subject in self.homes:
            return 0
        if code := self.place_of(fault):
            return lines_behind(self.whole.offices[code], fault)
        if KINDS[fault.kind].subject == "link":
            link = find_links(self.whole, fault.subject)[0]
            return min(self._beyond[end].lines for end in (link.source, link.target))
        if fault.kind == "dead":
            return self._beyond[fault.subject].lines
        return max((reach.lines for reach in self._beyond.values()), default=0)

    def place_of(self, fault: Fault) -> str | None:
        """The office on whose stations it acts. None, if it only stops or mutilates pulses."""
        if fault.subject in self.homes:
            return self.office_of(fault.subject)
        if fault.kind == CABLE_CUT or KINDS[fault.kind].subject in ("office", "unit"):
            return None if fault.kind == "dead" else fault.subject.partition("/")[0]
        return None

    def by_office(self, faults: Iterable[Fault]) -> dict[str, list[Fault]]:
        found = defaultdict(list)
        for fault in faults:
            if code := self.place_of(fault):
                found[code].append(fault)
        return found

    def on_backbone(self, fault: Fault) -> Sequence[Fault]:
        """What it does to the pulses."""
        if fault.kind == CABLE_CUT:
            return self.in_cables.get(fault.subject, ())
        return () if self.place_of(fault) else (fault,)

    def route_with(self, faults: Iterable[Fault]) -> Route:
        on_backbone = tuple(each for fault in faults for each in self.on_backbone(fault))
        if on_backbone not in self._routes:
            self._routes[on_backbone] = route_from(inject(self.whole, on_backbone), self.origin, ())
        return self._routes[on_backbone]

    def wrong_with(self, faults: Sequence[Fault], offices: Iterable[str]) -> frozenset[str]:
        """The stations of these offices whose reports all the faults together do not give."""
        wrong: set[str] = set()
        route, by_office = self.route_with(faults), self.by_office(faults)
        for code in offices:
            office, hop, own = self.whole.offices[code], route.get(code), by_office.get(code, [])
            key = (code, tuple(own), arrival_at(self.whole.edition, office, hop))
            if key not in self._wrong:
                self._wrong[key] = self.wrong(self.faulty(office, own), hop)
            wrong |= self._wrong[key]
        return frozenset(wrong)
