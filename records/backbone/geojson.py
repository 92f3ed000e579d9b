"""Offices, links, stations and boxes as GeoJSON."""

import json
from typing import Any

from carw.tables.problems import Refusal
from carw.tables.writing import Grid, cell_text
from records.models import Office

KINDS = ("offices", "links", "stations", "boxes")


def as_geojson(grid: Grid) -> bytes:
    """A record without coordinates has no geometry."""
    if grid.name not in KINDS:
        raise Refusal(f"Only {', '.join(KINDS)} have a place on a map.", column="format")
    offices: dict[object, Any] = {}
    if grid.name == "links":
        offices = {each["code"]: _point(each) for each in Office.objects.values()}
    features = []
    for row in grid.objects():
        points = [offices[row[end]] for end in ("from", "to")] if offices else [_point(row)]
        kind, coordinates = ("LineString", points) if offices else ("Point", points[0])
        geometry = {"type": kind, "coordinates": coordinates} if all(points) else None
        features.append({"type": "Feature", "properties": row, "geometry": geometry})
    document = {"type": "FeatureCollection", "name": grid.name, "features": features}
    return json.dumps(document, default=cell_text, ensure_ascii=False).encode()


def _point(row: Any) -> Any:
    return None if row.get("latitude") is None else [row["longitude"], row["latitude"]]
