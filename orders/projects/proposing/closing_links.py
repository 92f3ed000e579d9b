"""The links that take the place of a closing office's, and of its dials' way out."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import networkx
from networkx.utils import UnionFind

from carw.practice.backbone import Facility, beyond_range, facility_for
from carw.simulation.warning.routes import directions
from carw.simulation.warning.snapshot import Link, Plant
from orders.projects.proposing.closing_distances import Distances

Need = tuple[str, str]  # pulses must get from the first office to the second


def live_links(plant: Plant) -> list[Link]:
    """By the records. One that is merely cut counts, since it will be mended."""
    return [
        link
        for link in plant.links
        if not link.standby
        and not beyond_range(plant.edition, link.facility, link.ohms, link.miles)
    ]


def graph_of(offices: Iterable[str], links: Iterable[Link]) -> "networkx.DiGraph[str]":
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    graph.add_nodes_from(offices)
    graph.add_edges_from(way for link in links for way in directions(link))
    return graph


def reach(graph: "networkx.DiGraph[str]", office: str) -> set[str]:
    return {office, *networkx.descendants(graph, office)}


@dataclass
class Relinking:
    plant: Plant  # as the records have it
    distances: Distances
    closing: str
    goes: bool  # else it keeps its links, and still passes pulses on
    unsound: Collection[str]  # the links that nothing new should depend on
    dead: Collection[str]  # and the offices
    added: list[Link] = field(default_factory=list)
    replaced: list[Link] = field(default_factory=list)  # one-way links, by two-way ones
    unmet: list[Need] = field(default_factory=list)
    dropped: list[Link] = field(default_factory=list)  # standbys that have nothing left to cover

    def __post_init__(self) -> None:
        self.before = graph_of(self.plant.offices, live_links(self.plant))
        self.senders = sorted(self.before.predecessors(self.closing))
        self.fed = sorted(self.before.successors(self.closing))
        self.homes: list[str] = []

    def plan(self, dial_homes: Collection[str], receivers: Collection[str]) -> None:
        """`dial_homes` are those of the receivers that get one of its dials."""
        homes = self.homes = sorted(dial_homes)
        if self.goes:
            # Whatever came to it must still get to whatever it fed. A dial's new office must both
            # send and receive, so it needs a two-way link even if it had a one-way.
            self._join([office for office in self.fed if office in (*self.senders, *homes)])
            needs = [(near, far) for near in (*self.senders, *homes) for far in self.fed]
        else:
            needs = [(home, self.closing) for home in homes]
        self._meet(needs)
        # Then the receivers, which may have been out of some dial's reach.
        needs = []
        for office in dict.fromkeys(office.code for office, _ in self.plant.dials()):
            reached = reach(self.before, office)
            if self.closing in reached:
                origins = [office]
                if office == self.closing:
                    origins = homes if self.goes else [office, *homes]
                needs += [
                    (near, far) for near in origins for far in receivers if far not in reached
                ]
        self._meet(sorted(set(needs)))
        if self.goes:
            self._rehome_standbys()

    @property
    def _sources(self) -> set[str]:
        """The offices that have first the pulses that it passed on."""
        return {*self.senders, *self.homes}

    def _links(self) -> list[Link]:
        """The live ones, in the end."""
        kept = [
            link
            for link in live_links(self.plant)
            if link not in self.replaced and not (self.goes and self._is_its_own(link))
        ]
        return kept + [link for link in self.added if not link.standby]

    def _is_its_own(self, link: Link) -> bool:
        return self.closing in (link.source, link.target)

    def _spans(self, one: str, other: str) -> bool:
        return bool(facility_for(self.plant.edition, None, self._miles(one, other)))

    def _miles(self, one: str, other: str) -> float | None:
        length = self.distances.between(one, other)
        return None if length is None else max(round(length, 1), 0.1)

    def _add(self, source: str, target: str, *, two_way: bool, standby: bool = False) -> None:
        length = self._miles(source, target)
        facility = facility_for(self.plant.edition, None, length) or Facility.PHANTOM
        if length is None:  # so it gets the facility that goes furthest in every edition
            facility = Facility.PHANTOM
        self.added.append(Link("", source, target, two_way, facility, None, length, standby))

    def _joined(self) -> "UnionFind[str]":
        joined: UnionFind[str] = UnionFind()
        for link in self._links():
            if link.two_way:
                joined.union(link.source, link.target)
        return joined

    def _join(self, offices: list[str]) -> None:
        """By the shortest two-way links that make no ring."""
        joined = self._joined()
        ways = sorted(combinations(offices, 2), key=lambda way: self._cost(*way))
        for one, other in ways:
            if joined[one] != joined[other] and self._spans(one, other):
                joined.union(one, other)
                self._add(one, other, two_way=True)

    def _cost(self, one: str, other: str) -> tuple[object, ...]:
        return one in self.dead or other in self.dead, self.distances.nearness(one, other)

    def _meet(self, needs: list[Need]) -> None:
        while True:
            links = self._links()
            whole = graph_of(self.plant.offices, links)
            sound = [k for k in links if k.name not in self.unsound]
            graph = graph_of(self.plant.offices, sound)
            reached = {near: reach(graph, near) for near in {near for near, _ in needs}}
            needs = [(near, far) for near, far in needs if far not in reached[near]]
            if not needs:
                return
            if ways := list(self._one_way_links(needs, reached, whole)):
                self._add(*min(ways)[-2:], two_way=False)
                continue
            near, far = needs.pop(0)
            if not networkx.has_path(whole, near, far) and not self._turn_round(near, far, whole):
                self.unmet.append((near, far))

    def _one_way_links(
        self, needs: list[Need], reached: dict[str, set[str]], whole: "networkx.DiGraph[str]"
    ) -> Iterator[tuple[int, bool, tuple[object, ...], str, str]]:
        """Those that would meet a need, each after its rank.

        The best meets the most needs. Next, it puts no further office in the way. Then it is short.
        """
        for far in {far for _, far in needs}:
            origins = [near for near, target in needs if target == far]
            # A link from an office that this one feeds would send pulses round and round.
            sources = set().union(*(reached[near] for near in origins)) - reach(whole, far)
            for source in sources - {self.closing}:
                if self._spans(source, far):
                    left = sum(source not in reached[near] for near in origins)
                    yield left, source not in self._sources, self._cost(source, far), source, far

    def _turn_round(self, near: str, far: str, whole: "networkx.DiGraph[str]") -> bool:
        """Where `far` feeds `near`: make that way two-way. A new link goes in beside each old."""
        if not networkx.has_path(whole, far, near):
            return False
        path = networkx.shortest_path(whole, far, near)
        ways = [way for way in pairwise(path) if not networkx.has_path(whole, way[1], way[0])]
        for link in [k for k in self._links() if (k.source, k.target) in ways]:
            if link in self.added:
                self.added.remove(link)
            else:
                self.replaced.append(link)
            if (link.source, link.target) in ways:
                ways.remove((link.source, link.target))
                self.added.append(link._replace(name="", two_way=True, cut=False))
        return True

    def _rehome_standbys(self) -> None:
        """Each goes to an office that now has, or wants, the pulses that passed through."""
        for link in self.plant.links:
            if not link.standby or not self._is_its_own(link):
                continue
            sends = link.source == self.closing
            far = link.target if sends else link.source
            peers = self._sources if sends else set(self.fed)
            if link.two_way:
                peers = self._sources.intersection(self.fed) or {*self.senders, *self.fed}
            pairs = [{k.source, k.target} for k in self._links()]
            standbys = [{k.source, k.target} for k in (*self.plant.links, *self.added) if k.standby]
            # One beside a live link covers that link alone, so it is the last choice.
            choices = [
                ({peer, far} in pairs, self._cost(peer, far), peer)
                for peer in peers - {far}
                if self._spans(peer, far) and {peer, far} not in standbys
            ]
            if not choices:
                self.dropped.append(link)
                continue
            peer = min(choices)[-1]
            ends = (peer, far) if sends else (far, peer)
            self._add(*ends, two_way=link.two_way, standby=True)
