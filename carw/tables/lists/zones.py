"""Telling a map's zones and routes from its places, which may be outlines too."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from carw.practice.wording import count, listing
from carw.tables.geography.shapes import Extent
from carw.tables.headers import words_of
from carw.tables.lists.vocabulary import Words

ZONE_OR_ROUTE = Words(
    "zone zones zona zonas boundary border limit limits limite grenze perimeter perimetre coverage "
    "radius buffer catchment route routes ruta rota itineraire itinerario percorso parcours trajet "
    "recorrido trasa",
    "floodplain directionsfrom gebiet bereich strecke route 区域 範囲 経路 ルート 구역 경로",
)
# These are in the names of many places too, such as the Iron Range Mall.
DISTRICT_OR_PATH = Words(
    "area sector secteur settore district distrito bezirk ward quartier barrio region range line "
    "ligne linea linie path trail track",
    "地区",
)
INSTITUTION = Words(
    "school elementary primary secondary kindergarten college academy institute university campus "
    "hospital clinic medical station airport centre center hall library museum church prison "
    "factory depot mall hotel stadium ecole lycee escuela colegio escola scuola universidad "
    "universite hopital ospedale clinica clinique centro estacion",
    "schule gymnasium universitat krankenhaus klinik rathaus 学校 大学 病院 医院 학교 병원",
)
# What Google Earth, My Maps and the like call a shape until someone names it.
_DEFAULT_NAME = re.compile(r"(?i)(untitled|unnamed|new|) ?(polygon|path|line|shape|layer) ?[0-9]*")
MOST_NAMED = 20  # in a notice, which gives the rows of the rest

# In miles from corner to corner.
BUILDING = 0.25
GROUNDS = 0.75  # of a hospital or a school
LONGEST_LINE, WIDEST_OUTLINE = 2, 5  # of any one place, such as a pier or an airport


class Drawn(NamedTuple):
    """A feature that has a position."""

    row: int
    name: str  # blank if it has none
    cells: frozenset[str]
    extent: Extent | None

    @property
    def is_shape(self) -> bool:
        return bool(self.extent and self.extent.miles)

    @property
    def is_named(self) -> bool:
        return bool(self.name) and not _DEFAULT_NAME.fullmatch(self.name)

    def has(self, *vocabularies: Words) -> bool:
        return any(each.within(words_of(self.name)) for each in vocabularies)


def is_large(extent: Extent | None) -> bool:
    return bool(extent and extent.miles > GROUNDS)


def zones_and_routes(features: Sequence[Drawn]) -> set[int]:
    """Their rows. Where all would be, none is: they must then be what is meant."""
    points = [each for each in features if not each.is_shape]
    said_of_points = frozenset[str]().union(*(each.cells for each in points)) - {""}

    def is_one(feature: Drawn, extent: Extent) -> bool:
        if feature.is_named:
            return _is_one_by_name(feature, extent, among_points=bool(points))
        if extent.is_line or not points:
            return extent.is_line or is_large(extent)
        # A building without a name is tagged as the points are, say with amenity=school.
        return extent.miles > BUILDING or said_of_points.isdisjoint(feature.cells)

    shapes = [each for each in features if each.is_shape]
    rows = {each.row for each in shapes if each.extent and is_one(each, each.extent)}
    return rows if len(rows) < len(features) else set()


def _is_one_by_name(feature: Drawn, extent: Extent, *, among_points: bool) -> bool:
    is_so_named = feature.has(ZONE_OR_ROUTE, DISTRICT_OR_PATH)
    is_vast = extent.miles > (LONGEST_LINE if extent.is_line else WIDEST_OUTLINE)
    if extent.is_line:
        return is_so_named or (is_vast and among_points)
    if feature.has(INSTITUTION):
        return is_so_named and is_vast  # as is a school's catchment
    if is_so_named:
        return extent.miles > (BUILDING if feature.has(ZONE_OR_ROUTE) else GROUNDS)
    return is_vast and among_points


def doubts(planned: Sequence[Drawn]) -> Iterator[str]:
    """Notices of the shapes that were taken for places, and may be something else."""
    shapes = [each for each in planned if each.is_shape]
    has_names = any(each.is_named for each in planned)

    def is_suspect(feature: Drawn) -> bool:
        if is_large(feature.extent) or (feature.extent and feature.extent.is_line):
            return True
        return feature.has(ZONE_OR_ROUTE, DISTRICT_OR_PATH) if feature.is_named else has_names

    is_among_points = len(shapes) < len(planned)
    doubted = [each for each in shapes if is_among_points or is_suspect(each)]
    if doubted and len(planned) > 1:  # a shape that stands alone is what is meant
        doubted.sort(key=is_suspect, reverse=True)
        yield (
            f"Lines or outlines, planned at their centres: {told(doubted)}. Take out any that is a"
            " zone or a route."
        )


def told(features: Sequence[Drawn]) -> str:
    """Every one can be found by this: the first by their names, and the rest by their rows."""
    named = [each for each in features if each.name][:MOST_NAMED]
    parts = [f"{each.name} (row {each.row})" for each in named]
    if rest := sorted({each.row for each in features} - {each.row for each in named}):
        noun = "other shape" if len(named) == MOST_NAMED else "unnamed shape"
        parts.append(f"{count(len(rest), noun)} ({_rows(rest)})")
    return listing(parts, len(parts))


def _rows(rows: Sequence[int]) -> str:
    """`rows 1 to 40, 43 and 44`."""
    spans = []
    for _, pairs in groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0]):
        run = [str(row) for _, row in pairs]
        spans += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return f"{'rows' if len(rows) > 1 else 'row'} {listing(spans, len(spans))}"
