"""How far a closing office's stations and neighbours are from other offices, by cable."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

import networkx

from carw.planning.geodesy import Point, miles, point_of
from carw.practice.makeup import CABLE, FEET, Makeup, Section, parse_makeup, route_feet
from carw.simulation.warning.snapshot import Link
from orders.kinds import premises
from records.models import Circuit, Office


class Distances:
    """In miles of route. None is a distance of which the records tell nothing."""

    def __init__(
        self, offices: Mapping[str, Office], links: Sequence[Link], route_factor: float
    ) -> None:
        self.route_factor = route_factor
        self.points = {code: point_of(o.latitude, o.longitude) for code, o in offices.items()}
        self.links: networkx.MultiGraph[str] = networkx.MultiGraph()
        self.links.add_nodes_from(offices)
        for link in links:
            if (length := _length_of(link)) is not None:
                self.links.add_edge(link.source, link.target, weight=length)
        self.between = cache(self._between)

    def _between(self, one: str, other: str) -> float | None:
        here, there = self.points[one], self.points[other]
        if here and there:
            return miles(here, there) * self.route_factor
        try:
            return float(networkx.dijkstra_path_length(self.links, one, other))
        except networkx.NetworkXNoPath:
            return None

    def nearness(self, one: str, other: str) -> tuple[bool, float, str, str]:
        """For sorting. One of unknown length comes last."""
        length = self.between(one, other)
        return length is None, length or 0, one, other

    def new_loop(self, circuit: Circuit, place: Point | None, office: str) -> "NewLoop | None":
        """From `office` to the station that is on `circuit` now, and stands at `place`."""
        if place and (there := self.points[office]):
            wire = premises.wire_that_stays(premises.facts_of(circuit), circuit.office)
            return NewLoop(route_feet(miles(place, there), self.route_factor), parse_makeup(wire))
        length = self.between(circuit.office.code, office)
        if length is None or circuit.loop.ohms is None:
            return None
        return NewLoop(route_feet(length, 1), _whole_loop(circuit))


class NewLoop:
    """New cable of a gauge that is yet to be chosen, and then the wire that stays."""

    def __init__(self, feet: int, kept: Makeup) -> None:
        self.feet, self.kept = feet, kept

    def makeups(self) -> Iterator[Makeup]:
        """The finest gauge first."""
        return ((Section(gauge, self.feet), *self.kept) for gauge in reversed(CABLE))

    @property
    def least_ohms(self) -> float:
        *_, coarsest = self.makeups()
        return sum(section.ohms() for section in coarsest)


def _whole_loop(circuit: Circuit) -> Makeup:
    """With bare ohms for what was measured, and no section explains."""
    loop = circuit.loop
    excess = round((loop.ohms or 0) - (loop.computed or 0), 1)
    if not loop.sections or (loop.disagrees and excess > 0):
        return (Section("unknown", own_ohms=excess), *loop.sections)
    return loop.sections


def _length_of(link: Link) -> float | None:
    """Where only ohms are known, they are taken to be of the coarsest cable, the longest."""
    if link.miles is not None or link.ohms is None:
        return link.miles
    return link.ohms / min(CABLE.values()) * 1000 / FEET["mi"]
