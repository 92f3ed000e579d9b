"""What a proposal answers. It is also the JSON of its command and its route."""

from typing import TypedDict

from orders.projects.proposing.proposal import LeftOut
from orders.projects.results import Member, OrderOfWork
from records.store.trial import ImpactJson


class Place(TypedDict):
    """Where a station is wired, or is to be."""

    office: str
    unit: str | None
    kind: str
    line: int | None
    options: list[str]
    terminal: str | None
    cable: str | None
    pairs: list[int]


class ProposedOrder(Member):
    action: str
    status: str  # assigned or held
    station: str
    customer: str
    old: Place | None  # None for a new station
    new: Place | None  # None for a disconnect, and while it is held
    held_for: list[str]  # each reason, with its first cure
    waits_for: list[str]  # plant orders
    notices: list[str]


class ProposedWork(Member):
    """A plant order or a circuit order."""

    title: str
    details: str  # what it states


class Proposed(TypedDict):
    """In a preview the ids stand for nothing."""

    project: str
    id: int | None  # once it is written
    purpose: str
    remarks: str
    written: bool
    whole: bool  # there is work to do, and no station is left out or held
    orders: list[ProposedOrder]
    plant_orders: list[ProposedWork]
    left_out: list[LeftOut]
    notices: list[str]
    order_of_work: OrderOfWork | None  # None where nothing could be ordered
    fingerprint: str  # with this, applying does just what was shown, or is refused
    impact: ImpactJson
    changeset: int | None
