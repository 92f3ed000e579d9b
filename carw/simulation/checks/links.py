"""Links that are out of range, and standby links that would restore service."""

from collections.abc import Set

from carw.practice.backbone import beyond_range, facility_for
from carw.simulation.checks.findings import Finding
from carw.simulation.warning.routes import carries, directions, trace
from carw.simulation.warning.snapshot import Link, Plant


def out_of_range(plant: Plant, link: Link) -> Finding:
    why = beyond_range(plant.edition, link.facility, link.ohms, link.miles)
    better = facility_for(plant.edition, link.ohms, link.miles)
    code = "standby_over_limit" if link.standby else "link_over_limit"
    return Finding(
        code,
        link.name,
        f"{'Standby link' if link.standby else 'Link'} {link.name} carries no pulses: {why}.",
        f"Put it on a {better} circuit with two-way repeaters."
        if better
        else "No facility of this edition spans it: route it through an office on the way.",
        cause=code,
        expected="a link within the range of its facility",
        happened=why,
        path=[f"link {link.name}"],
    )


def standby_cure(plant: Plant, reached: Set[str], dark: Set[str]) -> tuple[Link, set[str]] | None:
    """The standby link that brings back most of the `dark` offices, and which ones."""
    entries = [
        (link, far)
        for link in plant.links
        if link.standby
        for near, far in directions(link)
        if near in reached and far in dark and carries(plant, link)
    ]
    if not entries:
        return None
    inside = plant._replace(
        links=tuple(link for link in plant.links if link.source in dark and link.target in dark)
    )
    best: tuple[Link, set[str]] | None = None
    for link, far in entries:
        restored = set(trace(inside, far))
        if len(restored) > (len(best[1]) if best else 0):
            best = (link, restored)
        if len(restored) == len(dark):
            break
    return best
