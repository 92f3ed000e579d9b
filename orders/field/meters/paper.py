"""A meter sheet on paper, to be filled in and entered afterwards."""

from carw.practice import craft
from carw.practice.maintenance import SEEN
from carw.printing.document import Block, Box, Boxes, Caution, Form, Heading, Note, Table
from orders.field.meters.queries import Reading, latest_readings
from orders.field.meters.sheets import Part, Sheet, key_name, sheet_of
from records.queries.installations import as_installed
from records.store import clock


def how_to_ring(sheet: Sheet) -> str:
    station = sheet.station and as_installed(sheet.station)
    return craft.ringing_each_key(station) if station and sheet.keys else ""


def meter_sheet(part: Part) -> Form:
    sheet = sheet_of(part)
    latest = latest_readings(sheet)
    whose = sheet.station.customer if sheet.station else sheet.office.name
    head = [
        [Box("Of", sheet.name), Box("Customer" if sheet.station else "Name", whose, 2)],
        [Box("Date", ""), Box("Time", ""), Box("Initials", "")],
    ]
    rows = [
        [f"{c.title}\n{c.name}", c.where, c.expect, _last(latest.get(c.name)), ""]
        for c in sheet.checks
    ]
    header = ["Measure", "Where", "Expect", "Last read", "Reading"]
    blocks: list[Block] = [
        Boxes(head),
        *map(Caution, sheet.cautions),
        Table(header, rows, [2.7, 5.4, 3.4, 1.7, 1.6]),
    ]
    if sheet.keys:
        keys = [Box(f"{key_name(n)}: {SEEN[saw]}?", "") for n, saw in sheet.keys.items()]
        blocks += [
            Heading("Ring each key"),
            Note(how_to_ring(sheet)),
            Boxes([keys]),
            Table(["If you see", "Suspect", "To confirm it"], sheet.signs, [3, 2.4, 7]),
        ]
    return Form(f"Meter sheet: {sheet.name}", "Leave blank what was not measured", blocks)


def _last(reading: Reading | None) -> str:
    if not reading:
        return ""
    return f"{reading.figure}\n{clock.local(reading.observation.at, reading.observation).date()}"
