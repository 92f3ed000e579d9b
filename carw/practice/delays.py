"""The causes of a P-102, the delayed order report, and who must act on each."""

from enum import StrEnum


class Cause(StrEnum):
    NO_CALL_NUMBER = "no_call_number"
    MISSING_DETAILS = "missing_details"
    FIRST_IN_AREA = "first_in_area"
    OVER_LIMIT = "over_limit"
    NO_PAIRS = "no_pairs"
    NO_LINE = "no_line"
    NO_TIMING = "no_timing"
    SIMULATION = "simulation"


COMMERCIAL = "Commercial"
TOLL_WIRE_CHIEF = "Toll wire chief"
PLANT_ENGINEER = "Plant engineer"

TITLES = {
    Cause.NO_CALL_NUMBER: "No telephone near the set",
    Cause.MISSING_DETAILS: "Details missing from the order",
    Cause.FIRST_IN_AREA: "First order in its office",
    Cause.OVER_LIMIT: "Loop over its limit",
    Cause.NO_PAIRS: "No cable pair",
    Cause.NO_LINE: "No line circuit",
    Cause.NO_TIMING: "No circuit with that siren timing",
    Cause.SIMULATION: "Refused by the simulation",
}


def department(cause: str) -> str:
    if cause in (Cause.NO_CALL_NUMBER, Cause.MISSING_DETAILS):
        return COMMERCIAL
    return TOLL_WIRE_CHIEF if cause == Cause.FIRST_IN_AREA else PLANT_ENGINEER
