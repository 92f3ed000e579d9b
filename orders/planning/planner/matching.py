"""Which places of a list are stations already: by the list's own id, else by name and nearness."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping
from typing import NamedTuple

from carw.tables.lists.locating import MILES_PER_DEGREE, Degrees, miles_apart
from carw.tables.values import squash

NEAR_MILES = 0.3
SAME_SPOT_MILES = 0.03


class Sighting(NamedTuple):
    """A place of the list, or a station."""

    kind: str
    name: str  # blank where it has only a number of ours
    address: str
    position: Degrees | None
    id: str  # of a box, its number
    is_on_the_list: bool = True  # that is in hand
    is_listed: bool = False  # a station that some list on record has
    alias: str = ""  # what the records now call a station


def is_numbered(name: str) -> bool:
    """As a place is called whose list gives it no name."""
    return bool(re.fullmatch(r"Site \S+", name))


def match(
    places: Mapping[int, Sighting],
    stations: Mapping[int, Sighting],
    known: Mapping[int, int],
    *,
    only_near: bool = False,
) -> dict[int, int]:
    """The station of each place that has one. `known` are settled already.

    With `only_near`, a station that is not on the list in hand is never taken to have moved.
    """
    matcher = _Matcher(places, stations, dict(known))

    def may_have_moved(sighting: Sighting) -> bool:
        return sighting.is_on_the_list or not only_near

    # Each town numbers its own boxes, so a number means little beyond its own list.
    matcher.pair(lambda s: s.kind == "box" and s.id, NEAR_MILES)
    matcher.pair(lambda s: s.kind == "box" and s.is_on_the_list and s.id)
    matcher.pair(lambda s: s.kind == "box" and may_have_moved(s) and not s.is_listed and s.id)
    matcher.pair(lambda s: s.kind != "box" and s.id and (s.id, squash(s.name)), NEAR_MILES)
    matcher.pair(lambda s: s.kind != "box" and squash(s.name), NEAR_MILES)
    matcher.pair(lambda s: s.kind != "box" and squash(s.alias or s.name), NEAR_MILES)
    matcher.pair(
        lambda s: (
            s.kind != "box"
            and may_have_moved(s)
            and s.name
            and s.address
            and (squash(s.name), squash(s.address))
        )
    )
    matcher.pair(lambda s: s.kind != "box" and s.id, SAME_SPOT_MILES)
    # With neither name nor id, a place has nothing else to be known by.
    matcher.pair(lambda s: s.kind != "box" and (not s.name or is_numbered(s.name)), SAME_SPOT_MILES)
    if not matcher.is_renumbered():
        # An id means something only within its own list.
        matcher.pair(lambda s: s.kind != "box" and s.is_on_the_list and s.id)
    # A row whose coordinates have been spoilt has not left the list.
    unplaced = {squash(place.name) for place in places.values() if not place.position} - {""}
    matcher.pair(
        lambda s: (
            s.kind != "box"
            and s.is_on_the_list
            and (s.is_listed or not s.position)
            and squash(s.name) in unplaced
            and squash(s.name)
        )
    )
    return matcher.found


class _Matcher:
    def __init__(
        self,
        places: Mapping[int, Sighting],
        stations: Mapping[int, Sighting],
        found: dict[int, int],
    ) -> None:
        self.places, self.stations, self.found = places, stations, found

    def pair(self, key: Callable[[Sighting], Hashable], within: float | None = None) -> None:
        """Those of one kind that have the same key, unless it is false; the nearest first."""
        taken = set(self.found.values())
        alike = defaultdict(list)
        for pk, station in self.stations.items():
            if pk not in taken and key(station) and (station.position or not within):
                alike[station.kind, key(station), _band(station, within)].append(pk)
        pairs = []
        for index, place in self.places.items():
            if index in self.found or not key(place):
                continue
            band = _band(place, within)
            for near in (band - 1, band, band + 1):
                for pk in alike.get((place.kind, key(place), near), ()):
                    pairs.append((_apart(place, self.stations[pk]), index, pk))
        for miles, index, pk in sorted(pairs):
            if index not in self.found and pk not in taken and (not within or miles <= within):
                self.found[index] = pk
                taken.add(pk)

    def is_renumbered(self) -> bool:
        """Whether the ids merely count the rows, and some place has got another."""
        ids = [place.id for place in self.places.values()]
        counts_rows = all(
            each.isdecimal() and len(each) < 9 and int(each) <= len(ids) for each in ids
        )
        return counts_rows and any(
            self.stations[pk].is_on_the_list
            and self.stations[pk].id not in ("", self.places[index].id)
            for index, pk in self.found.items()
        )


def _band(sighting: Sighting, within: float | None) -> int:
    """Of latitude, so that only neighbours need be measured."""
    if not within or not sighting.position:
        return 0
    return int(sighting.position[0] * MILES_PER_DEGREE // within)


def _apart(one: Sighting, other: Sighting) -> float:
    return miles_apart(one.position, other.position) if one.position and other.position else 1e9
