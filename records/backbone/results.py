"""The advice on a backbone, and what a map shows."""

from datetime import datetime
from typing import NotRequired, TypedDict

Position = tuple[float, float]  # miles east and south of the map's middle
Degrees = tuple[float, float]  # latitude and longitude


class Piece(TypedDict):
    """Offices that live links join."""

    control_point: str
    has_dial: bool  # a working one
    dial_on_order: bool
    depth: int
    offices: int


class LinkOutOfRange(TypedDict):
    link: str
    reason: str


class FaultyLink(TypedDict):
    """A link that does not pass pulses as they were dialled, for whatever cause."""

    link: str
    standby: bool
    problem: str
    url: str


class AlternateDial(TypedDict):
    office: str
    protects: str


class Advice(TypedDict):
    network: str
    pieces: list[Piece]
    live_links: int
    standby_links: int
    out_of_range: list[LinkOutOfRange]
    faulty_links: list[FaultyLink]  # those out of range too
    alternates: list[AlternateDial]
    repeaters: dict[str, dict[str, int]]  # by office, then by type


class MappedOffice(TypedDict):
    name: str
    at: Position
    url: str
    new: bool
    placed: bool  # by its own coordinates
    reach: float
    point: Degrees
    unwarned: int  # of its stations, drawn or not
    not_as_ordered: int  # though they would be warned
    boxes_failing: int


class MappedLink(TypedDict):
    ends: list[Position]
    standby: bool
    offices: list[str]
    name: str
    problem: str  # blank where it is sound
    url: str  # of one that is not


class MappedStation(TypedDict):
    name: str
    at: Position
    url: str
    margin: str  # good, thin, over or unknown
    office: Position | None
    point: Degrees
    label: str
    served_by: str
    is_box: bool
    # Of a station: warned, not-as-ordered, unwarned or ordered.
    # Of a box: passing, failing, unchecked or ordered.
    state: str


class NotDrawn(TypedDict):
    """The stations and boxes that the map leaves out."""

    stations: int
    boxes: int
    without_coordinates: int  # of both
    no_room: int  # the rest
    unwarned: int
    not_as_ordered: int
    boxes_failing: int
    url: str  # of the page that lists them


class DialReport(TypedDict):
    """An uncleared trouble of a control dial. While it stands, no warning is proved."""

    name: str
    url: str


class Past(TypedDict):
    """The moment that a map is of. Offices and links are drawn as they are today."""

    at: datetime
    on_record: bool  # if not, it has no stations, and its counts of 0 mean that nothing is known


class Chart(TypedDict):
    box: list[float]  # left, top, width and height
    to_scale: bool
    offices: list[MappedOffice]
    links: list[MappedLink]
    stations: list[MappedStation]
    left_out: int  # offices that could not be placed
    cut_short: bool  # there was no room for some stations
    not_drawn: NotDrawn
    faulty_links: list[FaultyLink]  # drawn or not
    dial_reports: list[DialReport]
    past: NotRequired[Past]
