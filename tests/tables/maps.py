"""Small files of the map formats, written from their specifications."""

import sqlite3
import struct


def packed(wkb):
    """A GeoPackage's geometry: little-endian, with no envelope."""
    return b"GP\0\1" + struct.pack("<i", 4326) + wkb


POINT = packed(struct.pack("<BIdd", 1, 1, -122.3, 47.6))


def geopackage(*statements, geometry=POINT, name="School", system=("EPSG", 4326, "")):
    """One feature in the table `places`; and then whatever the statements make of it."""
    database = sqlite3.connect(":memory:")
    database.executescript("""
        PRAGMA page_size = 512;
        CREATE TABLE gpkg_spatial_ref_sys (
            srs_id, organization, organization_coordsys_id, definition);
        CREATE TABLE gpkg_geometry_columns (table_name, column_name, srs_id);
        INSERT INTO gpkg_geometry_columns VALUES ('places', 'geom', 1);
        CREATE TABLE places (geom BLOB, name TEXT);
    """)
    database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (1, ?, ?, ?)", system)
    database.execute("INSERT INTO places VALUES (?, ?)", (geometry, name))
    database.executescript(";".join(statements))
    content = database.serialize()
    database.close()
    return content


def kml(inside):
    return f"<kml><Placemark><name>School</name>{inside}</Placemark></kml>".encode()
