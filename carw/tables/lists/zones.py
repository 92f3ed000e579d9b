"""Telling a map's zones and routes from its places, which may be outlines too."""

from collections.abc import Sequence
from typing import NamedTuple

from carw.tables.geography.shapes import Extent
from carw.tables.headers import words_of
from carw.tables.lists.vocabulary import Words

ZONE_OR_ROUTE = Words(
    "zone zones zona zonas boundary border limit limits limite grenze perimeter perimetre coverage "
    "radius buffer catchment route routes ruta rota itineraire itinerario percorso parcours trajet "
    "recorrido trasa",
    "gebiet bereich strecke route 区域 範囲 経路 ルート 구역 경로",
)
# Of a zone or a route too, unless it is of an institution, such as a District Hospital.
DISTRICT_OR_PATH = Words(
    "area sector secteur settore district distrito bezirk ward quartier barrio region range line "
    "ligne linea linie path trail track",
    "地区",
)
INSTITUTION = Words(
    "school college academy university campus hospital clinic station airport centre center ecole "
    "escuela escola scuola hopital ospedale",
    "schule krankenhaus klinik 学校 病院 医院",
)

# In miles from corner to corner.
BUILDING = 0.25
GROUNDS = 0.75  # of a hospital or a school
LONGEST_LINE, WIDEST_OUTLINE = 2, 5  # of any one place, such as a pier or an airport


class Drawn(NamedTuple):
    """A feature that has a position."""

    name: str  # blank if it has none
    cells: frozenset[str]
    extent: Extent | None


def is_large(extent: Extent | None) -> bool:
    return bool(extent and extent.miles > GROUNDS)


def zones_and_routes(features: Sequence[Drawn]) -> list[bool]:
    """For each, whether it is one. Where all would be, none is: they must then be what is meant."""
    points = [each for each in features if not each.extent]
    said_of_points = frozenset[str]().union(*(each.cells for each in points)) - {""}

    def is_one(feature: Drawn) -> bool:
        extent = feature.extent
        if not extent:
            return False
        if extent.miles > (LONGEST_LINE if extent.is_line else WIDEST_OUTLINE):
            return bool(points) or not feature.name or _is_so_named(feature)
        if feature.name:
            return _is_so_named(feature) and (extent.is_line or extent.miles > BUILDING)
        if not points:
            return is_large(extent)
        # A building without a name is tagged as the points are, say with amenity=school.
        is_alike = not said_of_points.isdisjoint(feature.cells)
        return extent.is_line or extent.miles > BUILDING or not is_alike

    found = [is_one(each) for each in features]
    return [False] * len(found) if all(found) else found


def _is_so_named(feature: Drawn) -> bool:
    words = words_of(feature.name)
    is_district = DISTRICT_OR_PATH.within(words) and not INSTITUTION.within(words)
    return is_district or ZONE_OR_ROUTE.within(words)
