"""A map's shapes in degrees, light enough to be drawn in a browser."""

import json
from collections.abc import Sequence

from carw.practice.errors import BadValue
from carw.tables.geography.layers import Geometry, Layer
from carw.tables.geography.shapes import cut_at_180, shape_of
from carw.tables.geography.systems import WGS_84, system_of

MOST_POINTS = 200_000
TOLERANCES = (0.00001, 0.00005, 0.0002, 0.001, 0.005)  # degrees; the first is about a metre


def outlines(layers: Sequence[Layer], system: str = "") -> list[Geometry]:
    """`system` is that of a layer that states none."""
    import numpy as np  # slow to import
    import shapely

    shapes = []
    for layer in layers:
        stated = system_of(layer.system or system or WGS_84)
        found = [shape_of(each.geometry) for each in layer.features if each.geometry]
        shapes += [*shapely.transform(found, stated.transform, interleaved=False)] if found else []
    shapes = [cut_at_180(shape) for shape in shapes]
    points = shapely.get_coordinates(shapes)
    if not len(points):
        raise BadValue("The file has no shapes.")
    if not (np.abs(points) <= (180, 90)).all():
        raise BadValue("Its coordinates are not degrees. State their coordinate system.")
    for tolerance in TOLERANCES:
        simple = shapely.simplify(shapes, tolerance)
        if shapely.get_num_coordinates(simple).sum() <= MOST_POINTS:
            rounded = shapely.transform(simple, lambda points: points.round(6))
            return [json.loads(shapely.to_geojson(each)) for each in rounded if not each.is_empty]
    raise BadValue(f"It has over {MOST_POINTS:,} points, even simplified. Leave some of it out.")
