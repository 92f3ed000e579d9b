"""Every single failure in turn: which stations would no control point reach?

An element cuts an office off exactly when it dominates it in the graph of live links, so one
dominator tree answers for all failures at once, with no further simulation.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, NotRequired, TypedDict

from carw.practice.wording import count, listing
from carw.simulation.checks.findings import Finding, Report
from carw.simulation.checks.links import standby_cure
from carw.simulation.warning.routes import carries, dial_works, directions
from carw.simulation.warning.snapshot import Plant

Node = tuple[str, str]  # link, office or dial, and its name
_ANY_DIAL: Node = ("", "")


class FailureJson(TypedDict):
    element: str
    subject: str
    stations_lost: int
    offices_lost: list[str]
    cure: str
    # Those of `offices_lost` that patching in every standby link would bring back. A run that an
    # earlier release stored does not say.
    offices_restored: NotRequired[list[str]]


class Failure(NamedTuple):
    element: str
    subject: str
    stations_lost: int
    offices_lost: list[str]
    cure: str
    offices_restored: Sequence[str] = ()

    def as_json(self) -> FailureJson:
        return FailureJson(
            element=self.element,
            subject=self.subject,
            stations_lost=self.stations_lost,
            offices_lost=self.offices_lost,
            cure=self.cure,
            offices_restored=list(self.offices_restored),
        )


def _graph(plant: Plant) -> Any:
    import networkx as nx  # slow to import

    graph = nx.DiGraph()
    graph.add_node(_ANY_DIAL)
    for office, dial in plant.dials():
        if dial_works(dial):
            nx.add_path(graph, [_ANY_DIAL, ("dial", dial.name), ("office", office.code)])
    for link in plant.links:
        if not link.standby and carries(plant, link):
            for near, far in directions(link):
                nx.add_path(graph, [("office", near), ("link", link.name), ("office", far)])
    graph.remove_nodes_from(("office", o.code) for o in plant.offices.values() if o.dead)
    return graph


def with_standbys_patched(plant: Plant) -> Plant:
    return plant._replace(links=tuple(link._replace(standby=False) for link in plant.links))


def dominators(plant: Plant) -> dict[Node, Node]:
    """Each element that some dial reaches -> the nearest one that all its pulses come through.

    An element comes after the one that it names. The first ones name no element of the plant.
    """
    import networkx as nx

    graph = _graph(plant)
    above = nx.immediate_dominators(graph, _ANY_DIAL)
    return {node: above[node] for _, node in nx.bfs_edges(graph, _ANY_DIAL)}


def _cut_off(graph: Any, start: Node) -> dict[Node, set[str]]:
    """Each element -> the offices that `start` reaches through it alone."""
    import networkx as nx

    above = nx.immediate_dominators(graph, start)
    lost: dict[Node, set[str]] = defaultdict(set)
    for node in above:
        step = node
        while node[0] == "office" and step != start:
            lost[step].add(node[1])
            step = above[step]
    lost[start] = {name for kind, name in above if kind == "office"}
    return lost


def failures(plant: Plant, report: Report) -> list[Failure]:
    """Every live link, office and control point, those that lose most stations first."""
    served = Counter(outcome.office for outcome in report.stations if outcome.received)
    graph = _graph(plant)
    lost = _cut_off(graph, _ANY_DIAL)
    dials = [dial.name for _, dial in plant.dials() if ("dial", dial.name) in graph]
    by_dial = {name: _cut_off(graph, ("dial", name)) for name in dials}
    lost_though_patched = lost
    if any(link.standby for link in plant.links):
        lost_though_patched = _cut_off(_graph(with_standbys_patched(plant)), _ANY_DIAL)
    elements = [("link", link.name) for link in plant.links if not link.standby]
    elements += [("office", code) for code in plant.offices] + [("dial", name) for name in dials]

    def cure(node: Node) -> str:
        own = {node[1]} if node[0] == "office" else set()
        beyond = lost[node] - own
        if not any(served[code] for code in beyond):
            return _alternate(node, own, by_dial, served)
        if patch := standby_cure(plant, lost[_ANY_DIAL] - lost[node], beyond):
            restored = sum(served[code] for code in patch[1])
            return (
                f"Patch standby link {patch[0].name}, which restores {count(restored, 'station')}."
            )
        largest = max(sorted(beyond), key=served.__getitem__)
        if beyond | own == lost[_ANY_DIAL]:
            return "Provide an alternate dial in another office, joined by two-way links."
        return f"No standby link restores it. Provide one to {largest}, or an alternate dial there."

    ranked = [
        Failure(
            *node,
            sum(served[code] for code in lost[node]),
            sorted(lost[node]),
            cure(node),
            sorted(lost[node] - lost_though_patched[node]),
        )
        for node in elements
    ]
    return sorted(ranked, key=lambda failure: (-failure.stations_lost, failure.subject))


def _alternate(
    node: Node, own: set[str], by_dial: dict[str, dict[Node, set[str]]], served: Counter[str]
) -> str:
    """Nobody beyond is lost. Does that take an alternate dial?"""
    primary, *alternates = [*by_dial, ""]
    dark = {code for code in by_dial.get(primary, {}).get(node, set()) - own if served[code]}
    needed = []
    for name in filter(None, alternates):
        if restored := dark & by_dial[name]["dial", name] - by_dial[name].get(node, set()):
            needed.append(name)
            dark -= restored
    if needed:
        return f"Send each signal from the alternate dial at {listing(needed)}."
    return "Warn its own stations by telephone." if any(served[code] for code in own) else ""


def single_points(plant: Plant, report: Report, ranked: list[Failure]) -> Iterator[Finding]:
    """An office always takes its own stations with it; it is a finding if it takes others."""
    stations = defaultdict(list)
    for outcome in report.stations:
        if outcome.received:
            stations[outcome.office].append(outcome.station)
    homes = {dial.name: office.code for office, dial in plant.dials()}
    for element, subject, lost, offices, cure, _ in ranked:
        if lost > (len(stations[subject]) if element == "office" else 0):
            yield Finding(
                "single_point_of_failure",
                homes[subject] if element == "dial" else subject,
                f"If {element} {subject} fails, no control point reaches {count(lost, 'station')} "
                f"at {listing(code for code in offices if stations[code])}.",
                cure,
                cause=element,
            )
