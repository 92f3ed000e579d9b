"""What is asked of a proposer, and what it answers. A proposer reads, and writes nothing."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

from carw.tables.columns import Layout
from orders.models.projects import Purpose
from records.store.kinds import Values


class Sheet(NamedTuple):
    name: str
    content: bytes


@dataclass(frozen=True)
class Asked:
    values: Values  # as read by the proposer's `options`
    stations: Collection[int] | None = None  # a selection; else all that the work concerns
    sheet: Sheet | None = None


class LeftOut(TypedDict):
    """A station that the work concerns, and for which no order could be proposed."""

    station: str
    id: int
    customer: str
    reason: str  # with what to do about it


@dataclass
class Proposal:
    """Rows of three tables. Their `order` cells are filled in on entry."""

    remarks: str  # what the project is for, in a sentence
    plant_orders: list[Values] = field(default_factory=list)
    circuit_orders: list[Values] = field(default_factory=list)
    orders: list[Values] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


class Proposer(NamedTuple):
    name: str  # of its command, page and route
    purpose: Purpose
    title: str
    about: str
    options: Layout  # its form, and its command's options
    propose: Callable[[Asked], Proposal]  # raises Refusal for what cannot be asked
    takes_a_sheet: bool = False
    takes_stations: bool = False
    # The id of the one office that its work is in. Without this, the whole plant is locked.
    works_in: Callable[[Asked], int] | None = None
