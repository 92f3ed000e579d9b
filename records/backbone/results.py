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


class TriedLink(TypedDict):
    """A link that is not on record."""

    link: str
    source: str
    target: str
    type: str
    facility: str
    miles: float | None
    miles_estimated: bool  # from the positions of its offices
    ohms: float | None
    standby: bool


class CoveredFailure(TypedDict):
    element: str  # link, office or dial
    subject: str
    stations_lost: int  # today
    stations_saved: int
    offices_saved: list[str]
    beyond_standbys: int  # of the saved: those that no present standby link would restore


class Drawback(TypedDict):
    code: str  # as the finding of a dry run
    message: str


class LinkUse(TypedDict):
    """What the link does if it is live, or if it is a standby."""

    summary: str
    worse: list[Drawback]


class LinkTrial(TypedDict):
    link: TriedLink
    covers: list[CoveredFailure]  # at once if it is live; else once it has been patched in
    stations_reached: int  # that no dial reaches today
    offices_reached: list[str]
    as_live: LinkUse
    as_standby: LinkUse
    notices: list[str]
    cut_short: bool  # it may cover further failures


class BestLinks(TypedDict):
    network: str
    links: list[LinkTrial]  # each as if it were the only one to be added
    cut_short: bool  # a better link may have been passed over
