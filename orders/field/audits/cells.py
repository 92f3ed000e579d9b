"""The columns of an audit sheet, and what the rows of one line say."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from carw.practice.equipment import Kind, UnitType
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.options import check_straps_exist, parse_straps
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Parsed, squash
from orders.field.audits.results import NOT_READ, OPTIONS, PAIRS, SPARE, WORKING
from orders.field.sheets import AT, INITIALS, REMARKS
from records import columns as shared
from records.proof.picture import LineKey
from records.store.batch import RowError, blame

RESERVED = "reserved"  # as the E-4052 has it. It tells nothing of the wiring.
TIMING = "timing"  # the E-4052 gives a siren line's under options
_STATES = (
    dict.fromkeys(["in use", "in service", "used", "wired", "unmarked", "w"], WORKING)
    | dict.fromkeys(["free", "vacant", "unused", "idle", "empty", "s"], SPARE)
    | dict.fromkeys(["defective", "bay indicator"], SPARE)
)
_IN_PLACE_OF_A_STATION = {squash(word): state for word, state in _STATES.items()}
_IN_PLACE_OF_A_STATION |= {WORKING: WORKING, SPARE: SPARE, "none": SPARE}
_BETWEEN_STATIONS = re.compile(r"(?i)[,;/&+\n]|\band\b|(?<=[0-9]) +(?=[0-9])| (?=4?B[LS]\W*[0-9])")


def _straps(text: str) -> str:
    if squash(text) == squash(NOT_READ):
        return NOT_READ
    if re.fullmatch(r"[0-9.]+ s on, [0-9.]+ s off", text):
        return TIMING
    return " ".join(parse_straps(text))


STATE = Column(
    "state",
    Choice([WORKING, SPARE, RESERVED], _STATES),
    "Working, if a jumper runs to it; else spare.",
    aliases="status, working or spare",
)
STATION = Column(
    "station",
    Parsed(str),
    "As the jack is marked; blank if it is not.",
    aliases=f"{shared.STATION_ALIASES}, stations, jack, jack marking",
)
STRAPS = Column(
    OPTIONS,
    Parsed(_straps, blank=""),
    f"The straps that are in: N Q, Q, N, W, V or none; or {NOT_READ}.",
    aliases="straps, option, wiring options",
    label="Straps",
)
CABLE_PAIRS = replace(shared.PAIRS, help="Blank if they were not read.")
LAYOUT = Layout(
    "audit",
    [
        shared.OFFICE,
        replace(shared.UNIT, required=True),
        Column("kind", Choice([Kind.BL, Kind.BS]), required=True, aliases="line kind, line type"),
        replace(shared.LINE, required=True),
        STATE,
        STATION,
        STRAPS,
        CABLE_PAIRS,
        AT,
        INITIALS,
        REMARKS,
    ],
)
READ_OFF_THE_BAY = ("state", "station", OPTIONS, PAIRS)


def has_straps(unit_type: str, kind: str) -> bool:
    return kind == Kind.BL and unit_type == UnitType.LARGE


def is_marked(row: Row) -> bool:
    return any(letter.isdigit() for letter in row.values.get("station") or "")


def stations_in(text: str, office: str) -> list[int]:
    """A shared siren line has several."""
    try:
        return [_one_station(text, office)]
    except BadValue:
        parts = [part.strip() for part in _BETWEEN_STATIONS.split(text)]
        parts = [part for part in parts if part and squash(part) != squash(office)]
        if len(parts) < 2:
            raise
    return [_one_station(part, office) for part in parts]


def _one_station(text: str, office: str) -> int:
    number, suffix, _ = parse_station_number(text)
    if suffix not in (None, office):
        raise BadValue(f"This line is at {office}, not at {suffix}. Give the number alone.")
    return number


def seen_on(row: Row, line: LineKey, unit_type: str) -> dict[str, Any]:
    """What one row says in so many words. It is empty if the row is not filled in."""
    values = row.values
    state, mark = values.get("state") or "", values.get("station") or ""
    options, pairs = values.get(OPTIONS), values.get(PAIRS) or []
    if state == RESERVED:
        return {}
    word = _IN_PLACE_OF_A_STATION.get(squash(mark), "")
    with blame("station"):
        stations = stations_in(mark, values["office"]) if mark and not word else []
    if options == TIMING and line.kind == Kind.BL:
        raise RowError(OPTIONS, "Only a siren line has a timing. Give the straps that are in.")
    straps = "" if options in (None, NOT_READ, TIMING) else str(options)
    with blame(OPTIONS):
        check_straps_exist(line.kind, unit_type, line.number, tuple(straps.split()))
    if word == SPARE and state == WORKING and squash(mark) != "none":
        raise RowError("station", "The state says working. Correct one of the two.")
    if (state or word) == SPARE:
        # Straps may be left in a spare line, but nothing else.
        if stations or pairs or word == WORKING:
            column = PAIRS if pairs else "station"
            raise RowError(column, "A spare line has none. Leave this blank, or say working.")
        return {"state": SPARE}
    seen: dict[str, Any] = {"stations": stations, PAIRS: pairs}
    seen = {fact: value for fact, value in seen.items() if value}
    if state or word or stations or pairs or straps:
        seen["state"] = WORKING
    is_read = OPTIONS in values and options != NOT_READ and (seen or options is not None)
    if is_read and has_straps(unit_type, line.kind):
        seen[OPTIONS] = straps
    return seen


def joined(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """Two rows of one line, as of two sirens that share it."""
    if not (first and second):
        return first or second
    if {first.get("state"), second.get("state")} == {WORKING, SPARE}:
        raise RowError("line", "Another row has this line too, and only one says that it is spare.")
    straps = {first.get(OPTIONS), second.get(OPTIONS)} - {None, ""}
    if len(straps) > 1:
        raise RowError(OPTIONS, "Another row gives this line other straps. Correct one of the two.")
    both = first | second
    if straps:
        both[OPTIONS] = straps.pop()
    # Pairs are matched to stations in their order, so the stations that have some come first.
    rows: Sequence[dict[str, Any]] = sorted([first, second], key=lambda seen: PAIRS not in seen)
    for fact in both.keys() & {"stations", PAIRS}:
        both[fact] = list(dict.fromkeys(each for seen in rows for each in seen.get(fact, ())))
    return both
