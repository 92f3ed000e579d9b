"""Which links on order an office must wait for. Nothing here needs Django."""

from collections.abc import Iterable, Mapping
from itertools import pairwise

import networkx

from carw.simulation.warning.snapshot import Link


def links_awaited_in(
    built: Iterable[Link], ordered: Mapping[str, Link], dials: Iterable[tuple[str, bool]]
) -> dict[str, list[str]]:
    """By office that no built link leads to from a dial: the orders that will bring pulses there.

    `ordered` are by order. Each dial is its office, and whether it is working yet. Faults have no
    part in this: they are mended, and not waited for.
    """
    ordered = {order: link for order, link in ordered.items() if not link.standby}
    if not ordered:
        return {}
    live = [link for link in built if not link.standby]
    graph: networkx.DiGraph[str] = networkx.DiGraph()
    # A built link comes last, and so takes the place of an order between the same offices.
    for order, link in [*reversed(ordered.items()), *(("", link) for link in live)]:
        ends = (link.source, link.target)
        for way in (ends, ends[::-1]) if link.two_way else (ends,):
            graph.add_edge(*way, order=order, weight=1 if order else 0)
    every_dial = list(dials)
    origins = {office for office, is_working in every_dial if is_working}
    origins = origins or {office for office, _ in every_dial}
    graph.add_nodes_from(origins)
    paths = networkx.multi_source_dijkstra_path(graph, sorted(origins)) if origins else {}
    found = {}
    for office, path in paths.items():
        on_the_way = (graph.edges[way]["order"] for way in pairwise(path))
        if orders := list(filter(None, on_the_way)):
            found[office] = orders
    # Where no dial is known to lead, an office at least waits for its first link.
    settled = paths.keys() | {end for link in live for end in (link.source, link.target)}
    for order, link in ordered.items():
        for office in {link.source, link.target} - settled:
            found.setdefault(office, [order])
    return found
