"""The advice on a backbone, and what a map shows."""

from typing import TypedDict

Position = tuple[float, float]  # miles east and south of the map's middle
Degrees = tuple[float, float]  # latitude and longitude


class Piece(TypedDict):
    """Offices that live links join."""

    control_point: str
    has_dial: bool
    depth: int
    offices: int


class LinkOutOfRange(TypedDict):
    link: str
    reason: str


class AlternateDial(TypedDict):
    office: str
    protects: str


class Advice(TypedDict):
    network: str
    pieces: list[Piece]
    live_links: int
    standby_links: int
    out_of_range: list[LinkOutOfRange]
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
    unwarned: int  # of its stations


class MappedLink(TypedDict):
    ends: list[Position]
    standby: bool
    offices: list[str]


class MappedStation(TypedDict):
    name: str
    at: Position
    url: str
    margin: str  # good, thin, over or unknown
    office: Position | None
    point: Degrees
    label: str
    served_by: str
    state: str  # warned, unwarned, or ordered


class Chart(TypedDict):
    box: list[float]  # left, top, width and height
    to_scale: bool
    offices: list[MappedOffice]
    links: list[MappedLink]
    stations: list[MappedStation]
    left_out: int  # offices that could not be placed
    cut_short: bool  # there may be more stations than are shown
