"""GeoPackages: their tables of features, their views, and plain tables, which may list places."""

import sqlite3
from typing import Any

from carw.practice.errors import BadValue
from carw.tables import limits
from carw.tables.geography.layers import Geometry, Layer, tell_of_unread
from carw.tables.geography.well_known import from_wkb

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)  # by the code in a geometry's flags
# A view is a query, and may never end. All of a file's together get so many of SQLite's steps.
VIEW_STEPS, VIEW_STEPS_PER_BYTE = 1_000_000, 5
_STEPS_AT_A_TIME = 1000
# How the names begin of the tables that SQLite, the format and QGIS keep for themselves.
_NO_DATA = ("sqlite_", "rtree_", "gpkg", "layer_styles", "qgis_")


def geopackage_layers(content: bytes) -> list[Layer]:
    database = _opened(content)
    tables = "SELECT lower(name) FROM sqlite_master WHERE type = 'table' AND rootpage > 0"
    stored = {name for (name,) in database.execute(tables)}
    if not stored >= {"gpkg_geometry_columns", "gpkg_spatial_ref_sys"}:
        raise BadValue("This is a database, but no GeoPackage with features.")
    listed = database.execute(
        "SELECT table_name, column_name, organization, organization_coordsys_id, definition "
        "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id)"
    ).fetchall()
    layers = [_layer(database, *each) for each in listed if each[0].lower() in stored]
    views = [each for each in listed if each[0].lower() not in stored]
    plain = stored - {each[0].lower() for each in listed}
    views += [(name, "", "", "", "") for name in sorted(plain) if not name.startswith(_NO_DATA)]
    _limit_steps(database, VIEW_STEPS + VIEW_STEPS_PER_BYTE * len(content))
    unread = []
    for view in views:
        try:
            layers.append(_layer(database, *view))
        except (sqlite3.Error, BadValue, ValueError) as error:
            is_endless = getattr(error, "sqlite_errorname", "") == "SQLITE_INTERRUPT"
            why = "it takes too long" if is_endless else str(error).rstrip(".")
            kind = "view" if view[1] else "table"
            unread.append(f"The {kind} “{view[0]}” was not read ({why}). Export it as a layer.")
    return tell_of_unread(layers, unread)


def _opened(content: bytes) -> sqlite3.Connection:
    database = sqlite3.connect(":memory:")
    if not hasattr(database, "deserialize"):
        raise BadValue(
            "A GeoPackage needs SQLite 3.36 or newer, and this Python has"
            f" {sqlite3.sqlite_version}. Save the layer as GeoJSON."
        )
    database.deserialize(content[:18] + b"\1\1" + content[20:])  # no write-ahead log
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, len(content))  # no stored value is longer
    database.execute("PRAGMA trusted_schema = OFF")
    database.execute("PRAGMA temp_store = MEMORY")  # which is limited, as the disk is not
    return database


def _limit_steps(database: sqlite3.Connection, steps: int) -> None:
    def is_spent() -> bool:
        nonlocal steps
        steps -= _STEPS_AT_A_TIME
        return steps < 0

    database.set_progress_handler(is_spent, _STEPS_AT_A_TIME)


def _layer(
    database: sqlite3.Connection, table: str, column: str, authority: Any, code: Any, wkt: Any
) -> Layer:
    """`column` holds its geometry; a plain table has none."""
    system = f"EPSG:{code}" if str(authority).upper() == "EPSG" else wkt
    layer = Layer(table, "" if not system or "undefined" in system.lower()[:30] else system)
    quoted = table.replace('"', '""')
    rows = database.execute(f'SELECT * FROM "{quoted}"')
    names = [each[0] for each in rows.description]
    geometry = next((name for name in names if name.lower() == column.lower()), None)
    if column and geometry is None:
        raise ValueError(f"{table} has no column {column}")
    for row in rows:
        fields = dict(zip(names, row, strict=True))
        shape = _unpacked(fields.pop(geometry)) if geometry else None
        texts = (cell for cell in row if isinstance(cell, str))
        if not geometry and any(len(text) > limits.CELL_CHARACTERS for text in texts):
            raise BadValue("a cell is too long")  # later, it would have the whole file refused
        layer.add({name: v for name, v in fields.items() if not isinstance(v, bytes)}, shape)
    return layer


def _unpacked(blob: Any) -> Geometry | None:
    """None for one that is damaged, so that only its own row is without a position."""
    if not isinstance(blob, bytes):
        return None
    try:
        start = 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]
        return from_wkb(blob[start:])[0]
    except (IndexError, ValueError):
        return None
