"""Where the pulses of a dial or a hand test set go over the backbone, and where they stop."""

from collections import defaultdict, deque
from collections.abc import Container
from typing import NamedTuple

from carw.practice.backbone import beyond_range, is_plain_pair
from carw.practice.equipment import RELAY_OHMS
from carw.practice.limits import DIAL_OHMS
from carw.simulation.warning.snapshot import Dial, Link, Plant, Unit


class Hop(NamedTuple):
    """How pulses arrive at an office: over `link` from `previous`, or from its own dial."""

    previous: str | None = None
    link: Link | None = None
    depth: int = 0
    pulse_error: int = 0


Route = dict[str, Hop]
DIGIT_9 = "digit-9"  # the jack on the one-way receiving circuit of a dial
_AT_JACK = ", jack "


def dial_works(dial: Dial) -> bool:
    return not dial.defect and not dial.flaw and (dial.loop_ohms or 0) <= DIAL_OHMS


def carries(plant: Plant, link: Link) -> bool:
    """Whether pulses cross a link once it is patched in."""
    return not link.cut and not beyond_range(plant.edition, link.facility, link.ohms, link.miles)


def relay_follows(edition: str, unit: Unit, link: Link | None) -> bool:
    """A one-way pair ends on the unit's own relay; anything else ends on a repeater."""
    if link is None or link.two_way or not is_plain_pair(edition, link.facility):
        return True
    return (link.ohms or 0) <= RELAY_OHMS[unit.relay_option]


def directions(link: Link) -> list[tuple[str, str]]:
    forward = (link.source, link.target)
    return [forward, (link.target, link.source)] if link.two_way else [forward]


def trace(plant: Plant, origin: str, cut: Container[str] = ()) -> Route:
    """The offices that pulses reach from `origin`, nearest first, each with its last hop."""
    onward = defaultdict(list)
    for link in plant.links:
        if not link.standby and link.name not in cut and carries(plant, link):
            for near, far in directions(link):
                onward[near].append((far, link))
    if plant.offices[origin].dead:
        return {}
    route = {origin: Hop()}
    waiting = deque([origin])
    while waiting:
        near = waiting.popleft()
        for far, link in onward[near]:
            if far not in route and not plant.offices[far].dead:
                hop = route[near]
                route[far] = Hop(near, link, hop.depth + 1, _pulse_error(hop, link))
                waiting.append(far)
    return route


def _pulse_error(before: Hop, link: Link) -> int:
    """A link that adds a pulse cannot be trusted to make up for one that loses it."""
    if before.pulse_error * link.pulse_error < 0:
        return before.pulse_error
    return before.pulse_error + link.pulse_error


def counts_rightly(plant: Plant, route: Route, office: str, unit: Unit) -> bool:
    """Whether a unit gets the pulses that come by this route, just as they were dialled."""
    hop = route.get(office)
    if hop is None or hop.pulse_error:
        return False
    return relay_follows(plant.edition, unit, hop.link)


def soundly_reached(plant: Plant) -> set[str]:
    """The offices where every unit gets every dial's pulses, just as they were dialled."""
    dials = plant.dials()
    sound = set(plant.offices) if dials else set()
    for home, dial in dials:
        route = trace(plant, home.code) if dial_works(dial) else {}
        sound = {
            code
            for code in sound & route.keys()
            if not route[code].pulse_error
            and all(counts_rightly(plant, route, code, unit) for unit in plant.offices[code].units)
        }
    return sound


class HandSet(NamedTuple):
    """A hand test set, and the jack that it is plugged into (GD 5.13, 7.01)."""

    office: str
    jack: str = ""  # the units' own, by default; DIGIT_9; or the far office of a one-way link

    def __str__(self) -> str:
        """As the origin of a script."""
        return f"{self.office}{_AT_JACK}{self.jack}" if self.jack else self.office

    @classmethod
    def at(cls, origin: str) -> "HandSet":
        office, _, jack = origin.partition(_AT_JACK)
        return cls(office, jack)

    def sends_on(self, link: Link) -> bool:
        return not link.two_way and (link.source, link.target) == self

    def trace(self, plant: Plant, cut: Container[str] = ()) -> Route:
        if plant.offices[self.office].dead:
            return {}
        if not self.jack:
            return {self.office: Hop()}
        if self.jack == DIGIT_9:
            return trace(plant, self.office, cut)
        leg = tuple(
            link
            for link in plant.links
            if self.sends_on(link) or self.office not in (link.source, link.target)
        )
        route = trace(plant._replace(links=leg), self.office, cut)
        del route[self.office]  # a sending repeater feeds its own leg only
        if self.jack in route:
            route[self.jack] = route[self.jack]._replace(previous=None)
        return route


def path_to(route: Route, office: str) -> list[str]:
    """The offices passed on the way, from the origin to `office`."""
    path = [office]
    while (previous := route[path[-1]].previous) is not None:
        path.append(previous)
    return path[::-1]


def route_from(plant: Plant, origin: str, cut: Container[str]) -> Route:
    for office, dial in plant.dials():
        if dial.name == origin:
            return trace(plant, office.code, cut) if dial_works(dial) else {}
    return HandSet.at(origin).trace(plant, cut)
