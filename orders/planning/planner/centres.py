"""What the planner works on: its assumptions, the places, and the offices."""

from dataclasses import dataclass, field
from typing import NamedTuple

from carw.planning.geodesy import Point
from carw.practice.makeup import ROUTE_FACTOR
from carw.simulation.warning.snapshot import Unit
from orders.assigner.state import OfficeState, Request


class Assumptions(NamedTuple):
    route_factor: float = ROUTE_FACTOR
    growth: float = 20  # per cent
    volts: float = 75  # of a new office
    earth: float = 5
    new_offices: bool = True


@dataclass
class Site:
    point: Point
    request: Request
    office: str = ""
    miles: float | None = None
    limit: int | None = None
    reason: str = ""  # why no office that exists can serve it
    no_office: str = ""  # why no new one could
    served: bool = False
    # The offices from which it has failed in a rehearsal, and why. With "" among them: from any.
    barred: dict[str, str] = field(default_factory=dict)


@dataclass
class Bank:
    """A concentrator, existing or proposed."""

    name: str
    groups: int = 0
    room: int = -1  # its test line takes one
    groups_before: int = 0
    can_grow: bool = True
    boxes: int = 0  # of this plan


@dataclass
class Centre:
    """An office, existing or proposed."""

    state: OfficeState
    point: Point | None
    new: bool = False
    waiting: list[Request] = field(default_factory=list)  # earlier orders, which lack a line
    unassigned: set[int] = field(default_factory=set)  # the stations of all earlier orders
    is_needed_by_list: bool = False  # an earlier order of this list waits for assignment here
    banks: list[Bank] = field(default_factory=list)
    units_before: dict[str, Unit] = field(default_factory=dict)
    supply_before: float | None = None
    served: list[Request] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.units_before = {unit.name: unit.spec for unit in self.state.units}
        self.supply_before = self.state.spec.ringing_ma
        self.state.spec = self.state.spec._replace(ringing_ma=None)  # it is sized afterwards

    @property
    def code(self) -> str:
        return self.state.code

    @property
    def supply_is_short(self) -> bool:
        """Of an office on record, for the places that the plan gives it."""
        if not (self.served or self.is_needed_by_list) or self.supply_before is None:
            return False
        return self.supply_needed > self.supply_before

    @property
    def lacks_equipment(self) -> bool:
        units = {unit.name: unit.spec for unit in self.state.units}
        return self.supply_is_short or units != self.units_before

    @property
    def supply_needed(self) -> int:
        return self.state.peak_ma
