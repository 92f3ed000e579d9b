"""GeoJSON, Esri JSON, and the JSON of OpenStreetMap's Overpass service."""

from typing import Any

from carw.practice.errors import BadValue
from carw.tables.geography.esri import esri_geometry, esri_system, grid_of
from carw.tables.geography.layers import XY, Geometry, Layer, collection, line_or_outline, point
from carw.tables.geography.systems import WGS_84
from carw.tables.paging import STOPPED_EARLY, paging_notices

Json = dict[str, Any]


def json_layer(document: Any) -> Layer | None:
    """None where the document is of none of these forms."""
    if isinstance(document, list) and document and _object(document[0]).get("type") == "Feature":
        document = {"type": "FeatureCollection", "features": document}
    if not isinstance(document, dict):
        return None
    if document.get("type") == "Feature":
        return _geojson(document | {"features": [document]})
    if document.get("type") == "FeatureCollection":
        return _geojson(document)
    if any("attributes" in each for each in _objects(document.get("features"))[:1]):
        return _esri(document)
    kinds = [each.get("type") for each in _objects(document.get("elements"))[:1]]
    return _overpass(document) if kinds in (["node"], ["way"], ["relation"]) else None


def _object(value: Any) -> Json:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _objects(value: Any) -> list[Json]:
    return [_object(each) for each in _list(value)]


def _geojson(document: Json) -> Layer:
    features = document.get("features")
    if not isinstance(features, list) or not all(isinstance(each, dict) for each in features):
        raise BadValue("Expected GeoJSON with a list of features.")
    stated = _object(_object(document.get("crs")).get("properties"))
    layer = Layer(system=str(stated.get("name") or stated.get("code") or ""))
    for feature in features:
        properties = _object(feature.get("properties"))
        if isinstance(feature.get("id"), str):  # a number is mostly just the feature's place
            properties = {"id": feature["id"]} | properties
        layer.add(properties, _object(feature.get("geometry")))
    if document["type"] == "FeatureCollection":  # a lone feature's properties are its own
        layer.notices += paging_notices(document, len(features))
    return layer


def _esri(document: Json) -> Layer:
    layer = Layer(system=esri_system(document.get("spatialReference")))
    grid = grid_of(document.get("transform"))
    for feature in _objects(document["features"]):
        shape = _object(feature.get("geometry") or feature.get("centroid"))
        layer.system = layer.system or esri_system(shape.get("spatialReference"))
        layer.add(_object(feature.get("attributes")), esri_geometry(shape, grid))
    layer.notices += paging_notices(document, len(layer.features))
    return layer


def _overpass(document: Json) -> Layer:
    """An element without tags is only a part of another."""
    elements = _objects(document["elements"])
    known = {(str(each.get("type")), str(each.get("id"))): each for each in elements}
    layer = Layer(system=WGS_84)
    tagged = {f"{e.get('type')}/{e.get('id')}": e for e in elements if e.get("tags")}
    for key, element in tagged.items():
        layer.add({"id": key} | _object(element["tags"]), _osm_geometry(element, known))
    if "error" in str(document.get("remark")):
        layer.notices.append(STOPPED_EARLY)
    return layer


def _osm_geometry(element: Json, known: dict[tuple[str, str], Json]) -> Geometry | None:
    if "lat" in element:
        return point(element.get("lon"), element["lat"])
    parts = []
    for member in _objects(element.get("members")) or [element]:
        member = known.get((str(member.get("type")), str(member.get("ref"))), {}) | member
        nodes = [known.get(("node", str(node)), {}) for node in _list(member.get("nodes"))]
        points = _points(_objects(member.get("geometry")) or nodes)
        if member.get("role") != "inner" and (part := line_or_outline(points)):
            parts.append(part)
    middle, box = _object(element.get("center")), _object(element.get("bounds"))
    corners = [{"lat": box.get(f"{end}lat"), "lon": box.get(f"{end}lon")} for end in ("min", "max")]
    return (
        collection(parts)
        or point(middle.get("lon"), middle.get("lat"))
        or line_or_outline(_points(corners))
    )


def _points(nodes: list[Json]) -> list[XY]:
    found = (point(node.get("lon"), node.get("lat")) for node in nodes)
    return [tuple(each["coordinates"]) for each in found if each]
