"""Where offices stand in a picture: as a tree for diagrams, and on the ground for maps."""

import math
from collections.abc import Iterable, Mapping, Sequence

import networkx as nx

from carw.planning.geodesy import Point

MILES_PER_DEGREE = 69.1
Edges = Iterable[tuple[str, str]]


def tree_layout(
    offices: Sequence[str], live: Edges, roots: Sequence[str]
) -> dict[str, tuple[int, int]]:
    """Column (links from the root) and row. A first branch continues its parent's row."""
    graph = nx.Graph()
    graph.add_nodes_from(offices)
    graph.add_edges_from(live)
    places: dict[str, tuple[int, int]] = {}
    row = -1
    for root in [*roots, *offices]:
        if root in places:
            continue
        row += 1
        places[root] = (0, row)
        started = set()
        for parent, child in nx.dfs_edges(nx.bfs_tree(graph, root), root):
            row += parent in started
            started.add(parent)
            places[child] = (places[parent][0] + 1, row)
    return places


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
