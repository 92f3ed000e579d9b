"""JSON: a list of objects, or an object that holds such lists by name."""

import json
import re
from typing import Any

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.sheet import Sheet, check_extent

_TOKEN = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"|[][{}]')


def parse_json(text: str) -> Any:
    depth = rows = 0
    for token in _TOKEN.finditer(text):
        if token[0] in "[{":
            depth += 1
            rows += depth <= 3
            check_extent(rows - 50, 0, 0)
            if depth > limits.JSON_DEPTH:
                raise BadValue(f"The JSON is nested over {limits.JSON_DEPTH} levels deep.")
        elif token[0] in "]}":
            depth -= 1
    try:
        return json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" and text.lstrip().startswith("{"):
            return [parse_json(line) for line in text.splitlines() if line.strip()]
        raise BadValue(
            f"Bad JSON at line {error.lineno}, column {error.colno}: {error.msg}."
        ) from None
    except BadValue:
        raise
    except ValueError:
        raise BadValue("The JSON holds a number of too many digits.") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        keys = [key for key, _ in pairs]
        doubled = next(key for key in keys if keys.count(key) > 1)
        raise BadValue(f"The key “{doubled}” stands twice in one object.")
    return found


def read_json(text: str, file: str) -> list[Sheet]:
    document = parse_json(text)
    if isinstance(document, dict):
        if document.get("type") == "FeatureCollection":
            return [sheet_of(file, "", _features(document.get("features")))]
        tables = {name: rows for name, rows in document.items() if _is_table(rows)}
        if tables:
            return [sheet_of(file, name, rows) for name, rows in tables.items()]
        document = [document]
    if not _is_table(document):
        raise BadValue("Expected a JSON list with one object for each row.")
    return [sheet_of(file, "", document)]


def _is_table(rows: Any) -> bool:
    return isinstance(rows, list) and all(isinstance(row, dict) for row in rows)


def sheet_of(file: str, name: str, objects: list[dict[str, Any]]) -> Sheet:
    """A key that an object leaves out gives None: no opinion, unlike a blank."""
    keys = list(dict.fromkeys(key for entry in objects for key in entry))
    sheet = Sheet(file, name, keyed=True)
    sheet.add(0, list(keys))
    for number, entry in enumerate(objects, 1):
        sheet.add(number, [_cell(entry[key]) if key in entry else None for key in keys])
    return sheet


def _cell(value: Any) -> Any:
    if isinstance(value, list) and all(isinstance(part, str | int) for part in value):
        return ", ".join(map(str, value))
    if isinstance(value, list | dict):
        return json.dumps(value)
    return "" if value is None else value


def _features(features: Any) -> list[dict[str, Any]]:
    """GeoJSON: each feature's properties, with the middle of its geometry."""
    if not _is_table(features):
        raise BadValue("Expected GeoJSON with a list of features.")
    rows = []
    for number, feature in enumerate(features, 1):
        properties, geometry = feature.get("properties"), feature.get("geometry")
        points = _points(geometry.get("coordinates")) if isinstance(geometry, dict) else []
        row: dict[str, Any] = {"feature": number} | (
            properties if isinstance(properties, dict) else {}
        )
        if points:
            row = {
                k: v for k, v in row.items() if not re.fullmatch(r"(?i)lat\w*|lo?ng?(itude)?", k)
            }
            for axis, key in enumerate(("longitude", "latitude")):
                row[key] = (min(p[axis] for p in points) + max(p[axis] for p in points)) / 2
        rows.append(row)
    return rows


def _points(coordinates: Any) -> list[list[float]]:
    if not isinstance(coordinates, list):
        return []
    if len(coordinates) >= 2 and all(
        isinstance(n, int | float) and abs(n) < 1e9 for n in coordinates
    ):
        return [coordinates]
    return [point for part in coordinates for point in _points(part)]
