"""Laying out a backbone: its live tree, its control points and its repeaters."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

import networkx as nx

from carw.practice.backbone import BALANCED_TO_AN_OFFICE, End, Facility

SENDING_CIRCUITS_PER_UNIT = 3


class Span(Protocol):
    """A link, as far as repeaters go."""

    @property
    def source(self) -> str: ...
    @property
    def target(self) -> str: ...
    @property
    def two_way(self) -> bool: ...
    @property
    def facility(self) -> str: ...


class Tree(NamedTuple):
    """One connected piece."""

    root: str
    depth: int
    offices: int
    live: list[int]  # by place in the list of edges


def office_code(name: str, taken: Collection[str]) -> str:
    """`Moses Lake` gives MOSES.LAKE, and a second one MOSES.LAKE.2."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().upper()
    stem = ".".join(re.findall(r"[A-Z0-9]+", plain))[:16].strip(".") or "OFFICE"
    codes = (stem if n == 1 else f"{stem}.{n}" for n in range(1, len(taken) + 2))
    return next(code for code in codes if code not in taken)


def live_trees(
    offices: Iterable[str],
    edges: Sequence[tuple[str, str, float | None]],
    dials: Sequence[str] = (),
) -> list[Tree]:
    """For each piece, a tree of least depth, from its dial or else from its centre; largest first.

    Among the links that keep an office at its least depth, the shortest is made live.
    """
    graph = nx.MultiGraph()
    graph.add_nodes_from(offices)
    for index, (one, other, miles) in enumerate(edges):
        graph.add_edge(one, other, index, miles=math.inf if miles is None else miles)
    trees = []
    for members in nx.connected_components(graph):
        piece = nx.Graph(graph.subgraph(members))
        root = next((office for office in dials if office in members), None) or max(
            sorted(nx.center(piece, usebounds=len(piece) > 1)), key=piece.degree
        )
        depth = nx.single_source_shortest_path_length(piece, root)
        live = [
            min(
                (data["miles"], index)
                for _, other, index, data in graph.edges(office, keys=True, data=True)
                if depth[other] == depth[office] - 1
            )[1]
            for office in members - {root}
        ]
        trees.append(Tree(root, max(depth.values()), len(members), sorted(live)))
    return sorted(trees, key=lambda tree: (-tree.offices, tree.root))


def worth_making_live(
    edges: Sequence[tuple[str, str, float | None]], carries: Callable[[float | None], bool]
) -> list[int]:
    """The edges that carry pulses, by place; and of the others, the shortest that are needed."""
    pieces, kept = nx.utils.UnionFind(), []
    for index in sorted(
        range(len(edges)), key=lambda n: (not carries(edges[n][2]), edges[n][2] or 0)
    ):
        one, other, miles = edges[index]
        if carries(miles) or pieces[one] != pieces[other]:
            pieces.union(one, other)
            kept.append(index)
    return sorted(kept)


def alternates(
    parents: Mapping[str, str | None],
    stations: Mapping[str, int],
    dials: Collection[str],
    most: int = 3,
) -> list[tuple[str, int]]:
    """The offices where a further dial protects most, each with the stations that it protects.

    `parents` is the tree of two-way links, nearest first. Cutting a link loses the stations beyond
    it unless a dial is there too, so a dial protects every link between it and the nearest other.
    Offices are ranked by the sum of those losses; a dial is worth most at the end of such a run.
    """
    beyond = Counter({office: stations.get(office, 0) for office in parents})
    for office, parent in reversed(list(parents.items())):
        if parent:
            beyond[parent] += beyond[office]
    safe: set[str] = set()

    def protect(office: str | None) -> list[str]:
        run = []
        while office and office in parents and office not in safe:
            safe.add(office)
            run.append(office)
            office = parents[office]
        return run

    for office in [*dials, *list(parents)[:1]]:
        protect(office)
    proposed = []
    for _ in range(most):
        worth: dict[str | None, int] = {None: 0}
        for office, parent in parents.items():
            worth[office] = 0 if office in safe else worth[parent] + beyond[office]
        best = max(parents, key=worth.__getitem__, default=None)
        if best is None or not worth[best]:
            break
        proposed.append((best, beyond[protect(best)[-1]]))
    return proposed


def ends_of(links: Iterable[Span]) -> list[tuple[End | None, End | None]]:
    """For each link, what is at its source and its target (GD 4.19, 4.20).

    Only a one-way pair needs no repeaters: it ends on the far unit's own relay.
    """
    two_way = Counter[str]()

    def repeater_at(office: str) -> End:
        two_way[office] += 1
        return End.BALANCED if two_way[office] <= BALANCED_TO_AN_OFFICE else End.OPEN_AND_CLOSED

    return [
        (repeater_at(link.source), repeater_at(link.target))
        if link.two_way or link.facility != Facility.PAIR
        else (End.SENDING, None)
        for link in links
    ]


def repeaters(links: Iterable[Span], dials: Mapping[str, int]) -> dict[str, dict[str, int]]:
    """What each office needs for its links and dials."""
    links, ends, converters = list(links), Counter[tuple[str, End]](), Counter[str]()
    for link, its_ends in zip(links, ends_of(links), strict=True):
        offices = (link.source, link.target)
        ends.update((office, end) for office, end in zip(offices, its_ends, strict=True) if end)
        if link.facility == Facility.TELEGRAPH:
            converters.update(offices)
    needs = {}
    for office in sorted({*(office for office, _ in ends), *dials}):
        counts = {
            End.BALANCED.value: ends[office, End.BALANCED],
            End.OPEN_AND_CLOSED.value: ends[office, End.OPEN_AND_CLOSED],
            "one-way sending unit": math.ceil(
                ends[office, End.SENDING] / SENDING_CIRCUITS_PER_UNIT
            ),
            End.RECEIVING.value: dials.get(office, 0),
            "telegraph converter": converters[office],
        }
        needs[office] = {name: number for name, number in counts.items() if number}
    return needs
