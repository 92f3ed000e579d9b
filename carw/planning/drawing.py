"""Where offices stand in a picture: as a tree for diagrams, and on the ground for maps."""

import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import networkx as nx

from carw.planning.geodesy import Point

MILES_PER_DEGREE = 69.1
Edges = Iterable[tuple[str, str]]
Places = dict[str, tuple[int, int]]  # office -> column and row


def _trees(offices: Sequence[str], live: Edges, roots: Sequence[str]) -> Iterator[tuple[str, Any]]:
    """Each piece's root, and its tree of least depth from there."""
    graph = nx.Graph()
    graph.add_nodes_from(offices)
    graph.add_edges_from(live)
    seen: set[str] = set()
    for root in [*roots, *offices]:
        if root not in seen:
            seen.update(tree := nx.bfs_tree(graph, root))
            yield root, tree


def tree_layout(offices: Sequence[str], live: Edges, roots: Sequence[str]) -> Places:
    """Column (links from the root) and row. A first branch continues its parent's row."""
    places: Places = {}
    row = -1
    for root, tree in _trees(offices, live, roots):
        row += 1
        places[root] = (0, row)
        started = set()
        for parent, child in nx.dfs_edges(tree, root):
            row += parent in started
            started.add(parent)
            places[child] = (places[parent][0] + 1, row)
    return places


def tree_sheets(
    offices: Sequence[str], live: Edges, roots: Sequence[str], columns: int, rows: int
) -> list[list[Places]]:
    """The tree in parts that fit a sheet; and as many parts to each sheet as it holds.

    An office whose branches do not fit stands again at the head of a later part, so every link of
    the tree is whole in one.
    """
    children: dict[str, list[str]] = {}
    waiting: deque[tuple[str, list[str]]] = deque()

    def put_off(head: str) -> None:
        branches = children[head]
        waiting.extend((head, branches[n : n + rows]) for n in range(0, len(branches) or 1, rows))

    for root, tree in _trees(offices, live, roots):
        children |= nx.to_dict_of_lists(tree)
        put_off(root)

    sheets: list[list[Places]] = []
    free: list[int] = []
    while waiting:
        head, branches = waiting.popleft()
        edges, height = [(head, child) for child in branches], max(len(branches), 1)
        frontier = deque((child, 1) for child in branches)
        while frontier:
            office, column = frontier.popleft()
            if not (below := children[office]):
                continue
            if column + 1 < columns and height + len(below) - 1 <= rows:
                edges += [(office, child) for child in below]
                frontier.extend((child, column + 1) for child in below)
                height += len(below) - 1
            else:
                put_off(office)
        sheet = next((n for n, room in enumerate(free) if room >= height), len(free))
        if sheet == len(free):
            sheets.append([])
            free.append(rows)
        top, part = rows - free[sheet], tree_layout([head], edges, [head])
        sheets[sheet].append({code: (column, top + row) for code, (column, row) in part.items()})
        free[sheet] -= height
    return sheets


class Projection:
    """Miles east and south of the middle of some points; true enough over one warning area."""

    def __init__(self, points: Sequence[Point]) -> None:
        self.middle = sorted(points)[len(points) // 2] if points else Point(0, 0)

    def __call__(self, point: Point) -> tuple[float, float]:
        east = (point.longitude - self.middle.longitude + 180) % 360 - 180
        squeeze = math.cos(math.radians(self.middle.latitude))
        return (
            round(east * squeeze * MILES_PER_DEGREE, 3),
            round((self.middle.latitude - point.latitude) * MILES_PER_DEGREE, 3),
        )

    def back(self, at: tuple[float, float]) -> Point:
        squeeze = max(math.cos(math.radians(self.middle.latitude)), 0.01)
        return Point(
            round(self.middle.latitude - at[1] / MILES_PER_DEGREE, 6),
            round(self.middle.longitude + at[0] / squeeze / MILES_PER_DEGREE, 6),
        )


def beside_neighbours(
    known: Mapping[str, tuple[float, float]], offices: Iterable[str], edges: Edges
) -> dict[str, tuple[float, float]]:
    """Places for offices without coordinates: among those that they are linked to."""
    graph = nx.Graph(list(edges))
    places, waiting = (
        dict(known),
        [office for office in offices if office not in known and office in graph],
    )
    while ready := [
        office for office in waiting if any(other in places for other in graph[office])
    ]:
        for turn, office in enumerate(ready):
            near = [places[other] for other in graph[office] if other in places]
            x, y = (sum(axis) / len(near) for axis in zip(*near, strict=True))
            places[office] = (round(x + 2 * math.cos(turn), 3), round(y + 2 * math.sin(turn), 3))
        waiting = [office for office in waiting if office not in places]
    return places
