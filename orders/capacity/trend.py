"""How fast completed orders have been using each thing up."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import Any, NamedTuple

from carw.practice.equipment import FIRST_GROUP, Kind
from carw.practice.items import parse_item
from carw.practice.loads import capacity_load
from carw.practice.signals import Edition
from carw.practice.steps import Action, Step
from orders.models import WorkStep
from records.models import Circuit, Network
from records.store.models import Change

YEAR = 365
FEWEST_DAYS = 3  # on which orders were completed
SHORTEST_SPAN = 28  # days
METHOD = (
    f"A trend is what the orders completed in the last {YEAR} days took, less what changes, moves "
    "and disconnects gave back, spread over the days since the first of them. That first day only "
    f"marks the start. It needs orders on {FEWEST_DAYS} different days, the first at least "
    f"{SHORTEST_SPAN} days ago. Stations and closed orders that were loaded from files have no "
    "real date, and do not count."
)
# As the history names them.
_LINE = re.compile(r"\S+ unit (.+), B[LS] line ([0-9]+)")
_TERMINAL = re.compile(r"\S+ terminal (.+)")


class What(StrEnum):
    LINES = "lines"
    RESTRICTABLE = "restrictable"
    SIRENS = "sirens"
    SUPPLY = "supply"
    PAIRS = "pairs"


class Thing(NamedTuple):
    what: What
    office: int
    name: str = ""  # of its unit or terminal


class Held(NamedTuple):
    """What one station has of the plant."""

    office: int
    kind: str
    unit: str
    line: int | None
    extension: str
    terminal: str
    pairs: int


@dataclass
class Trend:
    net: Counter[date] = field(default_factory=Counter)  # by each day on which it changed
    orders: int = 0

    def per_day(self, today: date) -> float | None:
        """None where there are too few orders to tell.

        The first day is left out, or a plant that was put in at one go would seem to be racing.
        """
        if len(self.net) < FEWEST_DAYS:
            return None
        first = min(self.net)
        span = (today - first).days
        return (self.net.total() - self.net[first]) / span if span >= SHORTEST_SPAN else None


def trends(
    network: Network, offices: Mapping[str, int], restrictable: set[tuple[int, str]], now: datetime
) -> dict[Thing, Trend]:
    """`offices` are the network's, by code. `restrictable` are its 200-line units."""
    found: dict[Thing, Trend] = defaultdict(Trend)
    zone = network.zone
    for at, taken, given_back in _completions(offices, now):
        net = _uses(taken, network.edition, restrictable)
        net.subtract(_uses(given_back, network.edition, restrictable))
        for thing, change in net.items():
            if change:
                found[thing].net[at.astimezone(zone).date()] += change
                found[thing].orders += 1
    return dict(found)


def _uses(held: Held | None, edition: str, restrictable: set[tuple[int, str]]) -> Counter[Thing]:
    uses: Counter[Thing] = Counter()
    if held is None:
        return uses
    if held.terminal:
        uses[Thing(What.PAIRS, held.office, held.terminal)] = held.pairs
    if held.kind == Kind.BS:
        uses[Thing(What.SIRENS, held.office, held.unit)] = 1
    if held.kind == Kind.BL and held.line:
        draw = capacity_load(held.extension)
        uses[Thing(What.SUPPLY, held.office)] = draw
        uses[Thing(What.LINES, held.office)] = draw if edition == Edition.PACIFIC_1959 else 1
        if held.line <= FIRST_GROUP and (held.office, held.unit) in restrictable:
            uses[Thing(What.RESTRICTABLE, held.office)] = 1
    return uses


def _completions(
    offices: Mapping[str, int], now: datetime
) -> Iterator[tuple[datetime, Held | None, Held | None]]:
    """When each order was completed, what it took, and what it gave back.

    Only a posting has a real date. The order knows what it took; what went is in the history.
    """
    since = now - timedelta(days=YEAR)
    postings = WorkStep.objects.filter(
        step=Step.COMPLETE, order__status="completed", at__gt=since, at__lte=now
    )
    # One that moved a station to another network gave back a line here.
    here = postings.filter(order__office__in=list(offices.values()))
    rows = (here | postings.filter(order__action=Action.MOVE)).order_by()
    altered = rows.exclude(order__action=Action.NEW).values("order__station")
    gone = Change.objects.filter(station__in=altered, model="circuit", action="removed").order_by()
    former = {
        (station, at): was
        for station, at, was in gone.filter(at__gt=since).values_list("station", "at", "before")
        if was.get("state") == Circuit.WIRED
    }
    facts = ("station", "action", "office", "item", "extension", "terminal__name", "assignment")
    for at, *order in rows.values_list("at", *(f"order__{name}" for name in facts)).iterator():
        station, action, office, item, extension, terminal, assignment = order
        taken = given_back = None
        if action != Action.NEW and (was := former.get((station, at))):
            # The order's own office is known even if it has been renamed since.
            given_back = _former(
                was, offices.get(was["office"], 0) if action == Action.MOVE else office
            )
        if action != Action.DISCONNECT:
            pairs = len(assignment.get("pairs") or ())
            unit, line = assignment.get("unit") or "", assignment.get("line")
            kind = parse_item(item).kind
            taken = Held(office, kind, unit, line, extension, terminal or "", pairs or 1)
        yield at, taken, given_back


def _former(was: Mapping[str, Any], office: int) -> Held:
    line, terminal = (
        _LINE.fullmatch(was.get("line", "")),
        _TERMINAL.fullmatch(was.get("terminal", "")),
    )
    return Held(
        office,
        was["kind"],
        line[1] if line else "",
        int(line[2]) if line else None,
        was.get("extension", "none"),
        terminal[1] if terminal else "",
        len(was.get("pairs", ())) or 1,  # a working station uses one, recorded or not
    )
