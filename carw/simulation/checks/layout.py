"""Weaknesses in how a network is laid out, whatever is dialled."""

from collections.abc import Iterator, Mapping

import networkx as nx

from carw.practice.backbone import MOST_LINKS, beyond_range
from carw.practice.equipment import Kind, UnitType
from carw.practice.loads import balanced, capacity_load, side_loads
from carw.practice.wording import count, listing
from carw.simulation.checks.findings import Finding
from carw.simulation.checks.links import out_of_range
from carw.simulation.checks.reach import Reach
from carw.simulation.warning.routes import path_to
from carw.simulation.warning.snapshot import Plant

Loads = Mapping[tuple[str, str], tuple[int, int]]  # by office and unit: odd and even


def findings(plant: Plant, reach: Reach, loads: Loads | None = None) -> list[Finding]:
    found = [
        out_of_range(plant, link)
        for link in plant.links
        if beyond_range(plant.edition, link.facility, link.ohms, link.miles)
    ]
    if len(plant.offices) > 1 and len(reach.dials) == 1:
        found.append(
            Finding(
                "one_control_point",
                plant.name,
                f"{plant.name} has one control point, {next(iter(reach.dials))}. If it is lost, "
                "nobody can send a warning.",
                "Order a CARW BL CONT D ALT in another office, joined by two-way links.",
            )
        )
    return [*found, *_too_deep(reach), *_rings(plant), *_loads(plant, loads or {})]


def clash(dials: list[str]) -> Finding:
    return Finding(
        "mutilated_digits",
        dials[0],
        f"{listing(dials)} were dialled at once, and their pulses ran together.",
        "Dial STOP, then send the signal from one control point only.",
    )


def _too_deep(reach: Reach) -> Iterator[Finding]:
    """One finding for each branch, at the first office that is too far."""
    seen = set()
    for dial in reach.dials:
        route = reach.route(dial)
        branches: dict[str, list[str]] = {}
        for code, hop in route.items():
            if hop.depth > MOST_LINKS:
                branches.setdefault(path_to(route, code)[MOST_LINKS + 1], []).append(code)
        for first, offices in branches.items():
            if first not in seen:
                seen.add(first)
                yield Finding(
                    "too_many_links",
                    first,
                    f"More than {MOST_LINKS} links lie between the dial at {dial} and "
                    f"{listing(offices)}; the farthest is {route[offices[-1]].depth} links away.",
                    f"Link {first} to an office nearer the dial, or divide the network.",
                    path=reach.path(first, dial),
                )


def _rings(plant: Plant) -> Iterator[Finding]:
    joined = nx.utils.UnionFind()
    for link in plant.links:
        if link.two_way and not link.standby and not link.cut:
            if joined[link.source] == joined[link.target]:
                yield Finding(
                    "ring",
                    link.name,
                    f"Link {link.name} closes a ring of live two-way links, round which pulses "
                    "can circulate.",
                    "Make one link of the ring a standby.",
                )
            joined.union(link.source, link.target)


def _loads(plant: Plant, loads: Loads) -> Iterator[Finding]:
    for code, office in plant.offices.items():
        for unit in office.units:
            lines = [(set_.line, set_.extension) for set_ in unit.sets if set_.kind == Kind.BL]
            odd, even = loads.get((code, unit.name)) or side_loads(lines)
            used = sum(capacity_load(extension) for _, extension in lines)
            if unit.type != UnitType.FIVE and not balanced(odd, even):
                yield Finding(
                    "unbalanced",
                    code,
                    f"{code} unit {unit.name} carries {odd} on odd lines and {even} on "
                    "even; they should differ by at most one.",
                    f"Even the loads by the fewest change orders (carw rebalance {code}).",
                )
            if used > unit.lines:
                yield Finding(
                    "over_capacity",
                    code,
                    f"With its extensions {code} unit {unit.name} serves the load of {used} lines, "
                    f"and it has {unit.lines}.",
                    f"Equip more lines, or move {count(used - unit.lines, 'station')} elsewhere.",
                )
