"""Which columns say where the places are, and what they say in degrees."""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from statistics import median, median_low

from carw.practice.errors import BadValue
from carw.tables.degrees import LATITUDES, LONGITUDES, Angle, AnyAngle
from carw.tables.geography.shapes import MILES_PER_DEGREE as MILES_PER_DEGREE
from carw.tables.geography.systems import System, system_of
from carw.tables.lists.fields import Field, Fields
from carw.tables.lists.positions import Position, is_position, of_angles, parse_position
from carw.tables.lists.regrouping import ROW_PROBLEM, restored
from carw.tables.lists.vocabulary import BOTH_AXES, axis_of, north_first

Degrees = tuple[float, float]  # latitude, longitude
NO_COORDINATES = "It has no coordinates."
ASK_FOR_SYSTEM = "State their coordinate system, such as EPSG:25832 (--crs)."
_PAIRS = (("latitude", "longitude"), ("y", "x"))
_FINE = re.compile(r"[-－]?\d{1,3}[.,．]\d{4,}|.*°.*")
STRAY_MILES = 100


class Source:
    """Two columns, the northward first; or one that holds both. `assumed` is said of the order."""

    def __init__(self, *fields: Field, assumed: bool = False) -> None:
        self.fields, self.assumed = fields, assumed

    @cached_property
    def positions(self) -> list[Position | str]:
        """Or, for a row, why there is none."""
        return [self._read(at) for at in range(len(self.fields[0].cells))]

    def _read(self, at: int) -> Position | str:
        if not all(field.texts[at].strip("—") for field in self.fields):
            return NO_COORDINATES
        angles, field = [], self.fields[0]
        try:
            if len(self.fields) == 1:
                found = _as_headed(parse_position(field.texts[at]), field.header)
            else:
                for field in self.fields:
                    angles.append(AnyAngle().read(field.cells[at]) or Angle(0))
                found = of_angles(angles[0], angles[1], "text" if self.assumed else "stated")
        except BadValue as error:
            return f"{field.header}: {error}"
        return found if found.east or found.north else NO_COORDINATES

    @property
    def read(self) -> list[Position]:
        return [each for each in self.positions if isinstance(each, Position)]

    @cached_property
    def is_projected(self) -> bool:
        return 2 * sum(map(_is_projected, self.read)) > len(self.read)

    def worth(self, system: System | None) -> tuple[bool, bool, float, bool]:
        read = self.read
        is_usable = self.is_projected == bool(system and system.is_projected)
        is_usable |= bool(read and read[0].system)
        is_plain = bool(read) and read[0].order == "stated"
        varies = 2 * len(set(read)) > len(read)  # those of a place's district would not
        filled = round(len(read) / max(len(self.positions), 1), 1)
        return is_usable and bool(read), varies and filled > 0.5, filled, is_plain


def _as_headed(found: Position, header: str) -> Position:
    is_north_first = north_first(header)
    if found.order == "stated" or is_north_first is None:
        return found
    as_read = is_north_first == (found.order == "text")
    return (found if as_read else _swapped(found))._replace(order="stated")


def _swapped(position: Position) -> Position:
    return position._replace(east=position.north, north=position.east)


def _is_projected(position: Position) -> bool:
    sizes = sorted([abs(position.east), abs(position.north)])
    return sizes[1] > LONGITUDES.most or sizes[0] > LATITUDES.most


def sources_of(fields: Fields, system: System | None = None) -> list[Source]:
    """The best first."""
    found = []
    for north, east in _PAIRS:
        norths, easts = ([f for f in fields.columns if _is_of(f, a)] for a in (north, east))
        for one, other in zip(norths, easts, strict=False):
            found.append(Source(one, other))
    for field in fields.columns:
        is_headed = BOTH_AXES.within(field.words) and not axis_of(field.header)
        if field.share(is_position) >= 0.5 or (is_headed and field.share(_can_be_read) >= 0.5):
            found.append(Source(field))
    fine = [field for field in fields.columns if field.share(_FINE.fullmatch) > 0.7]
    if not found and len(fine) == 2:
        found.append(Source(*fine, assumed=True))
    return sorted(found, key=lambda source: source.worth(system), reverse=True)


def _is_of(field: Field, axis: str) -> bool:
    return axis_of(field.header) == axis and (not field.sample or field.share(_is_a_figure) >= 0.5)


def _is_a_figure(text: str) -> bool:
    """Even one that cannot be read, so that its row is told why."""
    return sum(map(str.isalpha, text)) < 3 * sum(map(str.isdigit, text))


def _can_be_read(text: str) -> bool:
    with suppress(BadValue):
        return bool(parse_position(text))
    return False


def chosen_source(fields: Fields, chosen: Mapping[str, Field | None]) -> Source | None:
    """Where only one of two columns is named, the other is found."""
    if both := chosen.get("coordinates"):
        return Source(both)
    for axes in _PAIRS:
        if any(map(chosen.get, axes)):
            others = [field for field in fields.columns if field not in chosen.values()]
            found = [chosen.get(a) or next((f for f in others if _is_of(f, a)), None) for a in axes]
            return Source(*filter(None, found)) if all(found) else None
    return None


def locate(source: Source, system: System | None, notices: list[str]) -> list[Degrees | str]:
    """For each row its position, or why it has none."""
    positions = source.positions
    if not (system and system.is_projected):
        positions = restored(positions, source.fields, notices)
    elif source.read and not source.is_projected:
        notices.append(f"The coordinates are in degrees already, so {system.name} was not applied.")
        system = None
    found = [_in_degrees(each, system) for each in positions]
    turned = [_in_degrees(p if isinstance(p, str) else _swapped(p), system) for p in positions]
    names = " and ".join(f"“{field.header}”" for field in source.fields)
    if _count(turned) > 0 == _count(found):
        notices.append(
            f"The coordinates in {names} make sense only the other way round, and were so read."
        )
        found = turned
    elif source.is_projected and not _count(found) and not system:
        if ROW_PROBLEM not in found:
            notices.append(f"The coordinates in {names} are not degrees. {ASK_FOR_SYSTEM}")
    else:
        notices += _orders_assumed(source, names)
    _find_swapped(found)
    return found


def _orders_assumed(source: Source, names: str) -> list[str]:
    orders = {position.order for position in source.read}
    said = {
        "text": f"Nothing tells the order in {names}, so latitude is taken to come first.",
        "array": f"Nothing tells the order in {names}, so GeoJSON's is assumed: longitude first.",
    }
    notices = [notice for order, notice in said.items() if order in orders]
    if [axis_of(field.header) for field in source.fields] == ["y", "x"]:
        north, east = (field.header for field in source.fields)
        notices.append(f"“{east}” is taken to run east, and “{north}” north.")
    return notices


def _count(found: Sequence[Degrees | str]) -> int:
    return sum(not isinstance(each, str) for each in found)


def _in_degrees(position: Position | str, system: System | None) -> Degrees | str:
    if isinstance(position, str):
        return position
    east, north = position.east, position.north
    try:
        system = system_of(position.system) if position.system else system
    except BadValue as error:
        return str(error)
    if system and not system.is_plain:
        degrees = system.to_degrees((east, north))
        if degrees and system.covers(degrees):
            return degrees[1], degrees[0]
        return f"{east:.10g}, {north:.10g} lie outside the area of {system.name}."
    if _is_projected(position):
        return f"{east:.10g}, {north:.10g} are not degrees; they look projected. {ASK_FOR_SYSTEM}"
    if abs(north) > LATITUDES.most:
        return f"Latitude and longitude look swapped: no latitude is {north:g}."
    return north, east


def miles_apart(one: Degrees, other: Degrees) -> float:
    """On a sphere, which is near enough to tell what belongs together."""
    lat_1, lon_1, lat_2, lon_2 = map(math.radians, (*one, *other))
    across = math.cos(lat_1) * math.cos(lat_2) * math.sin((lon_2 - lon_1) / 2) ** 2
    half = math.asin(min(math.sqrt(math.sin((lat_2 - lat_1) / 2) ** 2 + across), 1))
    return math.degrees(2 * half) * MILES_PER_DEGREE


def _middle(good: Sequence[Degrees]) -> Degrees:
    """One place's own longitude, since halfway between 179 and -179 is not 0."""
    return median(each[0] for each in good), median_low(each[1] for each in good)


def _find_swapped(found: list[Degrees | str]) -> None:
    """A place far from the others, which would be among them the other way round."""
    good = [each for each in found if not isinstance(each, str)]
    if len(good) < 3:
        return
    middle, far = _middle(good), 3 * STRAY_MILES
    for at, each in enumerate(found):
        if isinstance(each, str) or abs(each[1]) > LATITUDES.most:
            continue
        if miles_apart(each, middle) > far > 2 * miles_apart((each[1], each[0]), middle):
            found[at] = (
                "Latitude and longitude look swapped: the other way round it is among the rest."
            )


def strays(found: Sequence[Degrees | str]) -> dict[int, float]:
    """The few places that lie far from all the rest, with the miles to the nearest of those."""
    good = {at: each for at, each in enumerate(found) if not isinstance(each, str)}
    if len(good) < 3:
        return {}
    middle = _middle([*good.values()])
    out = {at: miles_apart(each, middle) for at, each in good.items()}
    far = max(STRAY_MILES, 8 * median(out.values()))
    outer = sorted((at for at in good if out[at] > far), key=lambda at: -out[at])
    rest = [each for at, each in good.items() if out[at] <= far]
    if 3 * len(outer) > len(good) or not rest:
        return {}
    nearest = {at: min(miles_apart(good[at], each) for each in rest) for at in outer[:50]}
    return {at: miles for at, miles in nearest.items() if miles > STRAY_MILES}
