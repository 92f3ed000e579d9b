"""Lists of places for tests, and plans of them."""

import io

from carw.tables.places import read_places, sheet_of_places
from carw.tables.reading import read_sheets
from orders.planning.brief import DETAILS, Brief
from orders.planning.operations import plan
from tests.helpers import BY, csv_bytes

STATED = {"call_number": "5-0100", "mounting": "desk", "key_holder": "Duty officer"}
MILE = 1 / 68.7077  # of latitude, in degrees, at the equator


def stream_of(content):
    content = csv_bytes(content) if isinstance(content, list) else content
    return io.BytesIO(content.encode() if isinstance(content, str) else content)


def planned(content, apply=False, file="places.csv", **brief):
    brief = Brief(**{"network": "Town", "defaults": STATED} | brief)
    return plan(file=file, stream=stream_of(content), brief=brief, by=BY, apply=apply)


def read(content, file="places", columns=None, **options):
    sheet, _ = sheet_of_places(read_sheets(stream_of(content), file), "", file)
    return read_places(sheet, DETAILS, columns or {}, **options)


def north(*distances):
    return "name,lat,lon\n" + "".join(f"P{n},{d * MILE},10\n" for n, d in enumerate(distances))
