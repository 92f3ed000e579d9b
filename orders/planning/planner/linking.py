"""The links that a plan adds to the backbone, and where its control dial goes."""

import math
from collections.abc import Collection, Mapping, Sequence

import networkx as nx

from carw.planning.geodesy import miles
from carw.practice.backbone import MILES, Facility, beyond_range, facility_for, link_name
from carw.practice.signals import Edition
from carw.simulation.warning.routes import directions
from carw.simulation.warning.snapshot import Link
from orders.planning.planner.centres import Centre


def circuit_of(link: Link) -> int:
    return int(link.name.partition("#")[2] or 1)


class Backbone:
    """By the records. A link that is merely cut still counts, and the rehearsal tells of it."""

    def __init__(
        self,
        edition: Edition,
        centres: Mapping[str, Centre],
        links: Sequence[Link],
        route_factor: float,
    ) -> None:
        self.edition, self.centres, self.route_factor = edition, centres, route_factor
        self.existing, self.added = links, list[Link]()

    def _graph(self) -> nx.DiGraph:
        graph = nx.DiGraph()
        graph.add_nodes_from(self.centres)
        for link in (*self.existing, *self.added):
            if not link.standby and not beyond_range(
                self.edition, link.facility, link.ohms, link.miles
            ):
                graph.add_edges_from(directions(link))
        return graph

    def upstream_of(self, dial: str) -> set[str]:
        """The offices that only send to the dial's. A link back to one would close a loop."""
        graph = self._graph()
        return set(nx.ancestors(graph, dial) - nx.descendants(graph, dial))

    def length(self, one: str, other: str) -> float | None:
        here, there = self.centres[one].point, self.centres[other].point
        return round(miles(here, there) * self.route_factor, 1) if here and there else None

    def link(self, source: str, target: str, *, two_way: bool = True) -> None:
        length, ends = self.length(source, target), {source, target}
        parallel = [k for k in (*self.existing, *self.added) if {k.source, k.target} == ends]
        name = link_name(source, target, two_way, max(map(circuit_of, parallel), default=0) + 1)
        facility = facility_for(self.edition, None, length) or Facility.PHANTOM
        self.added.append(Link(name, source, target, two_way, facility, None, length))

    def _shortest(self, ways: list[tuple[str, str]]) -> tuple[str, str] | None:
        """That a facility spans. One of unknown length comes last."""
        lengths = {way: self.length(*way) for way in ways}
        spanned = [way for way in ways if facility_for(self.edition, None, lengths[way])]
        return min(
            spanned, key=lambda way: (lengths[way] is None, lengths[way] or 0, way), default=None
        )

    def best_control_point(self, wanted: Collection[str]) -> str:
        """The office that reaches most of those wanted, and of all others, by the fewest links."""
        graph = self._graph()

        def worth(office: str) -> tuple[float, ...]:
            depths = nx.single_source_shortest_path_length(graph, office)
            reached = len(depths.keys() & wanted)
            is_equipped = bool(self.centres[office].state.units)
            return reached, len(depths), -max(depths.values()), graph.degree(office), is_equipped

        return max(sorted(self.centres), key=worth)

    def reach(self, dial: str, wanted: Collection[str]) -> None:
        """Add the shortest links that bring the dial's pulses to these offices, where any can."""
        while True:
            graph = self._graph()
            reached = {dial, *nx.descendants(graph, dial)}
            entries = {e for o in set(wanted) - reached for e in (o, *nx.ancestors(graph, o))}
            ways = [(near, far) for far in entries for near in reached - nx.descendants(graph, far)]
            if not (way := self._shortest(ways)):
                break
            # Between offices that links join already, a two-way one would make a ring.
            self.link(*way, two_way=not nx.has_path(graph.to_undirected(), *way))
        # An office's orders are held while it has no link, in a network of several.
        is_alone = not self.centres[dial].state.on_network and not graph.degree(dial)
        others = [(dial, other) for other in self.centres if other != dial and is_alone]
        if way := self._shortest(others):
            self.link(*way)

    def idle_ends(self, idle: Collection[str]) -> list[str]:
        """Take away the links to those of these offices that lead nowhere. Gives the offices."""
        gone: list[str] = []
        while True:
            degree = nx.Graph([(link.source, link.target) for link in self.added]).degree
            ends = [o for o in idle if o not in gone and dict(degree).get(o, 0) < 2]
            if not ends:
                return gone
            gone.append(ends[0])
            self.added = [k for k in self.added if ends[0] not in (k.source, k.target)]


def longest_link(edition: Edition, route_factor: float) -> float:
    """As the crow flies."""
    return math.inf if edition == Edition.CDW else 0.999 * MILES[Facility.PHANTOM] / route_factor
