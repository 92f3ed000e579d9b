"""What a further link would buy: the single failures that it covers, and what it makes worse.

Dominators tell which failures can matter. Each of those is then traced with the link and without
it, since pulses take the shortest route, even where that one mutilates them.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from carw.practice.backbone import MOST_LINKS
from carw.simulation.checks.layout import rings
from carw.simulation.checks.resilience import Node, dominators, with_standbys_patched
from carw.simulation.warning.routes import (
    carries,
    counts_rightly,
    dial_works,
    directions,
    relay_follows,
    trace,
)
from carw.simulation.warning.snapshot import Link, Plant

UnitKey = tuple[str, str]  # office and unit
TRACING = 120_000  # failures times offices, for one link: a few seconds at worst


class Group(NamedTuple):
    stations: int = 0
    offices: tuple[str, ...] = ()


class Covered(NamedTuple):
    element: str
    subject: str
    lost: int  # the stations that this failure costs today
    saved: Group
    beyond_standbys: int  # of the saved: those that no present standby link would restore
    too_deep: tuple[str, ...]  # of their offices: those that are then too many links from a dial


class Bought(NamedTuple):
    """With the link live, or patched in, which is the same to the pulses."""

    covers: list[Covered]  # those that save most first
    reaches: Group  # that no dial reaches today
    loses: Group  # at once, by a shorter route that does not pass pulses as they were dialled
    too_deep: list[str]  # offices that it puts too many links from some dial
    closes_a_ring: bool  # of two-way links
    leads_back: bool  # pulses could return to where they came from, by links of any type
    cut_short: bool  # further failures may be covered


class _Pulsed(NamedTuple):
    units: set[UnitKey]  # that get some dial's pulses as they were dialled
    too_deep: set[str]


class Cover:
    """One plant, of which many links can be asked.

    `stations` counts those of each unit that would be warned if the unit got its pulses.
    """

    def __init__(self, plant: Plant, stations: Mapping[UnitKey, int]) -> None:
        self.plant, self.stations = plant, stations
        self.patched = with_standbys_patched(plant)
        self.today = _pulsed(plant)
        self._above = dominators(plant)
        self._behind = self._stations_behind()
        self._after: dict[Node, tuple[set[UnitKey], set[UnitKey]]] = {}

    def bought_by(self, link: Link, tracing: int = TRACING) -> Bought:
        link = link._replace(standby=False)
        linked = self.plant._replace(links=(*self.plant.links, link))
        suspects = self._suspects(linked, link) if carries(linked, link) else []
        most = max(tracing // len(linked.offices), 8)
        covers = filter(None, (self._covered(linked, node) for node in suspects[:most]))
        pulsed = _pulsed(linked)
        return Bought(
            sorted(covers, key=lambda each: (-each.saved.stations, each.subject)),
            self._group(pulsed.units - self.today.units),
            self._group(self.today.units - pulsed.units),
            sorted(pulsed.too_deep - self.today.too_deep),
            any(each.subject == link.name for each in rings(linked)),
            any(near in trace(self.plant, far) for near, far in directions(link)),
            len(suspects) > most,
        )

    def _stations_behind(self) -> Counter[Node]:
        """Of the stations that are warned today: how many depend on each element."""
        behind: Counter[Node] = Counter()
        for unit in self.today.units:
            behind["office", unit[0]] += self.stations.get(unit, 0)
        for node, above in reversed(self._above.items()):
            behind[above] += behind[node]
        return behind

    def _needed_by(self, office: str) -> set[Node]:
        node, needed = ("office", office), set()
        while node in self._above:
            needed.add(node)
            node = self._above[node]
        return needed

    def _suspects(self, linked: Plant, link: Link) -> list[Node]:
        """The elements whose failure the link may cover, the likeliest first."""
        ends = {link.source, link.target}
        entries = {code for code in ends if ("office", code) in self._above}
        for code in ends - entries:  # a dark office may lead on to those that are not
            entries |= {each for each in trace(self.plant, code) if ("office", each) in self._above}
        needs = list(map(self._needed_by, entries))
        # No link gets round an element that all its ways in and out depend on.
        likely = set().union(*needs) - set(self._above).intersection(*needs)
        # A failure can also turn pulses onto a link that spoils them. No dominator tells of that.
        is_spoilt = any(spoils(linked, each) for each in linked.links if not each.standby)
        elements = self._above if is_spoilt else likely
        return sorted(elements, key=lambda node: (node not in likely, -self._behind[node], node))

    def _covered(self, linked: Plant, node: Node) -> Covered | None:
        if node not in self._after:
            lost = self.today.units - _pulsed(_without(self.plant, node)).units
            self._after[node] = lost, lost - _pulsed(_without(self.patched, node)).units
        lost, lost_though_patched = self._after[node]
        pulsed = _pulsed(_without(linked, node))
        saved = self._group(lost & pulsed.units)
        if not saved.stations:
            return None
        return Covered(
            *node,
            self._group(lost).stations,
            saved,
            self._group(lost_though_patched & pulsed.units).stations,
            tuple(code for code in saved.offices if code in pulsed.too_deep),
        )

    def _group(self, units: Iterable[UnitKey]) -> Group:
        served = [unit for unit in units if self.stations.get(unit)]
        offices = tuple(sorted({code for code, _ in served}))
        return Group(sum(self.stations[unit] for unit in served), offices)


def spoils(plant: Plant, link: Link) -> bool:
    """Whether some unit would not count the pulses that cross it as they were dialled."""
    units = plant.offices[link.target].units
    is_followed = all(relay_follows(plant.edition, unit, link) for unit in units)
    return bool(link.pulse_error) or not is_followed


def _pulsed(plant: Plant) -> _Pulsed:
    pulsed = _Pulsed(set(), set())
    for origin in {office.code for office, dial in plant.dials() if dial_works(dial)}:
        route = trace(plant, origin)
        for code, hop in route.items():
            if hop.depth > MOST_LINKS:
                pulsed.too_deep.add(code)
            for unit in plant.offices[code].units:
                if counts_rightly(plant, route, code, unit):
                    pulsed.units.add((code, unit.name))
    return pulsed


def _without(plant: Plant, node: Node) -> Plant:
    element, name = node
    if element == "link":
        return plant._replace(links=tuple(link for link in plant.links if link.name != name))
    if element == "office":
        office = plant.offices[name]._replace(dead=True)
    else:
        office = next(home for home, dial in plant.dials() if dial.name == name)
        office = office._replace(dials=tuple(dial for dial in office.dials if dial.name != name))
    return plant._replace(offices={**plant.offices, office.code: office})
