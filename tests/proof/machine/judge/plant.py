"""The whole plant: every network and concentrator, and what a station test would find."""

from tests.proof.machine.judge import boxes
from tests.proof.machine.judge.bay import NOTHING, Bay, dial_works
from tests.proof.machine.judge.network import Network
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of


def rulings(tables):
    """By table and name."""
    found = {}
    for row in tables["networks"]:
        found["networks", row["network"]] = Network(tables, row).ruling()
    for row in tables["concentrators"]:
        found["concentrators", row["concentrator"]] = boxes.ruling(tables, row)
    return found


def sound_at_the_bay(tables, code):
    """The ids of an office's sets, dials and boxes that are as ordered, but for the backbone.

    The ringing supply is left to `overload`.
    """
    bay = Bay(tables, row_of(tables, "offices", office=code))
    got = {}
    for unit in bay.in_service():
        got |= unit.ring()
    sound = set()
    for station in rows_of(tables, "stations", office=code):
        if kind_of(station) == "dial":
            works = dial_works(tables, station)
        else:
            works = got.get(station["id"], NOTHING).as_ordered
        if works:
            sound.add(station["id"])
    for concentrator in rows_of(tables, "concentrators", office=code):
        ruling = boxes.ruling(tables, concentrator)
        sound |= ruling.stations - ruling.failed
    return sound


def peak_and_supply(tables, code):
    """Milliamps; the supply is None where it is not recorded."""
    bay = Bay(tables, row_of(tables, "offices", office=code))
    return bay.peak(bay.in_service()), bay.supply
