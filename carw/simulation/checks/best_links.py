"""The search for the further links that would buy most.

Pairs of offices are ranked by an estimate from the dominator tree, which is exact where the links
make a tree. Only the best are then traced, so every figure that is offered is a true one.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from carw.simulation.checks.cover import TRACING, Bought, Cover, spoils
from carw.simulation.checks.resilience import Node, dominators
from carw.simulation.warning.routes import trace
from carw.simulation.warning.snapshot import Link, Plant

OFFERED = 3
MOST_PAIRS = 40_000  # that are estimated: all those of 280 offices
MOST_STEPS = 12  # up the tree from an office, in links; a sound network has at most ten
MOST_TRACED = 24
FEW_PAIRS = 300
MOST_DARK = 500  # offices; past that, each is taken to bring in only its own stations


class Search(NamedTuple):
    best: list[tuple[Link, Bought]]
    cut_short: bool  # a better link may have been passed over


class _Tree:
    """With every standby link patched in, so that no link is offered for what one covers."""

    def __init__(self, cover: Cover) -> None:
        sound = tuple(link for link in cover.patched.links if not spoils(cover.patched, link))
        plant = cover.patched._replace(links=sound)
        self.above = dominators(plant)
        self.own: Counter[str] = Counter()
        for (code, _), stations in cover.stations.items():
            self.own[code] += stations
        self.behind = Counter({("office", code): number for code, number in self.own.items()})
        for node, above in reversed(self.above.items()):
            self.behind[above] += self.behind[node]
        self.one_way = {("link", link.name) for link in plant.links if not link.two_way}
        alive = [code for code, office in plant.offices.items() if not office.dead]
        self.dark = self._dark(plant, {c for c in alive if ("office", c) not in self.above})
        self.needs = {code: self._needs(code) for code in alive}

    def _dark(self, plant: Plant, offices: set[str]) -> dict[str, int]:
        """Those that no dial reaches, each with the stations that a link to it would bring in."""
        if len(offices) > MOST_DARK:
            return {code: self.own[code] for code in offices}
        inside = tuple(link for link in plant.links if {link.source, link.target} <= offices)
        island = plant._replace(links=inside)
        return {code: sum(self.own[each] for each in trace(island, code)) for code in offices}

    def _needs(self, code: str) -> dict[Node, int]:
        """The elements that an office depends on, each with what a link to it would then save."""
        node: Node = ("office", code)
        needs, saved, climbs = {node: 0}, self.behind[node], True
        while self.above.get(node) in self.above and len(needs) <= 2 * MOST_STEPS:
            node = self.above[node]
            needs[node] = saved
            # Pulses that enter here go back up the tree only over two-way links.
            climbs = climbs and node not in self.one_way
            if climbs and node[0] == "office":
                saved = self.behind[node]
        return needs

    def most_for(self, code: str) -> tuple[int, int]:
        return self.dark.get(code, 0), sum(self.needs[code].values())

    def estimate(self, one: str, other: str) -> tuple[int, int]:
        """The stations reached, and those saved, summed over the failures."""
        if one in self.dark and other in self.dark:
            return 0, 0
        if one in self.dark or other in self.dark:
            return self.dark.get(one, 0) + self.dark.get(other, 0), 0
        saved = 0
        for near, far in ((one, other), (other, one)):
            for node, stations in self.needs[far].items():
                if node in self.needs[near]:
                    break
                saved += stations
        return 0, saved


def worth(bought: Bought) -> tuple[int, int]:
    return bought.reaches.stations, sum(each.beyond_standbys for each in bought.covers)


def best_links(
    cover: Cover,
    partners: Callable[[str], Sequence[str]],
    link_between: Callable[[str, str], Link | None],
) -> Search:
    """`partners` are the offices that a link from one may span, the nearest first."""
    tree = _Tree(cover)
    pairs = _pairs(tree, partners)
    estimates = {pair: tree.estimate(*pair) for pair in islice(pairs, MOST_PAIRS)}
    cut_short = next(pairs, None) is not None or len(tree.dark) > MOST_DARK
    # The sort keeps the nearer of two partners that are as good.
    hopeful = sorted(
        (p for p in estimates if any(estimates[p])), key=estimates.__getitem__, reverse=True
    )
    most = min(max(6000 // max(len(tree.needs), 1), OFFERED), MOST_TRACED)
    traced: list[tuple[Link, Bought]] = []
    hoped_for: list[set[Node]] = []
    # Among many pairs, those next to the best would use up the tracing and offer nothing new.
    alike = 1 if len(hopeful) <= FEW_PAIRS else 0.5
    for one, other in hopeful:
        relieved = _relieved(tree, one, other)
        if any(len(relieved & earlier) >= alike * len(relieved) for earlier in hoped_for):
            continue
        if len(traced) == most:
            # Those that are left matter only if they promise as much as one that is offered.
            offered = _distinct(traced)
            is_beaten = len(offered) == OFFERED and estimates[one, other] <= worth(offered[-1][1])
            cut_short = cut_short or not is_beaten
            break
        if link := link_between(one, other):
            bought = cover.bought_by(link, TRACING // 3)
            traced.append((link, bought))
            # Pulses may keep to a shorter route that spoils them. Then another partner is tried.
            if bought.reaches.stations >= estimates[one, other][0]:
                hoped_for.append(relieved)
    best = _distinct(traced)
    return Search(best, cut_short or any(bought.cut_short for _, bought in best))


def _pairs(tree: _Tree, partners: Callable[[str], Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Each once, beginning with the offices that have most to gain."""
    done = set()
    for code in sorted(sorted(tree.needs), key=tree.most_for, reverse=True):
        if not any(tree.most_for(code)):
            return
        done.add(code)
        for other in partners(code):
            if other in tree.needs and other not in done:
                yield other, code


def _relieved(tree: _Tree, one: str, other: str) -> set[Node]:
    """The elements that only one of the two depends on. Of a dark office, just that office."""
    if dark := tree.dark.keys() & {one, other}:
        return {("dark", code) for code in dark}
    ends = {("office", one), ("office", other)}
    return (tree.needs[one].keys() ^ tree.needs[other].keys()) | ends


def _distinct(traced: list[tuple[Link, Bought]]) -> list[tuple[Link, Bought]]:
    """The best few, each of which helps in some way that none before it does."""
    offered: list[tuple[Link, Bought]] = []
    helped: set[tuple[str, str, str]] = set()
    for link, bought in sorted(traced, key=lambda each: worth(each[1]), reverse=True):
        helps = {("", "", code) for code in bought.reaches.offices}
        for each in bought.covers:
            if each.beyond_standbys:
                helps |= {(each.element, each.subject, code) for code in each.saved.offices}
        if not helps <= helped:
            offered.append((link, bought))
            helped |= helps
    return offered[:OFFERED]
