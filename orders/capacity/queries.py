"""The stock of a network's offices, and what of it will run out first."""

import math
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from carw.practice.wording import count
from carw.tables.writing import Grid
from orders.assigner.pairs import free_pairs
from orders.capacity.results import Capacity, Filling, OfficeCapacity
from orders.capacity.trend import METHOD, YEAR, Thing, Trend, What, trends
from orders.models import Order
from orders.queries.snapshots import office_states
from records.capacity.queries import stock_of
from records.capacity.stock import OfficeStock, load_of
from records.models import Network, Terminal
from records.store import clock
from records.store.models import page_of
from records.store.reading import chunks, consistent_read

TITLES = {
    What.LINES: "BL lines",
    What.RESTRICTABLE: "Restrictable lines",
    What.SIRENS: "Siren lines",
    What.SUPPLY: "Ringing supply",
    What.PAIRS: "Pairs",
}
HORIZON_YEARS = 25
OFFICES_AT_ONCE = 600  # so that memory does not grow with the plant


class Level(NamedTuple):
    """How full one thing is today."""

    thing: Thing
    where: str
    url: str
    size: float
    used: float
    spare: int


def capacity(network: Network, now: datetime, what: str = "") -> Capacity:
    """With `what`, only things of that kind are ranked."""
    today = clock.today(network, now)
    offices: list[OfficeCapacity] = []
    levels: list[Level] = []
    restrictable = set()
    with consistent_read():
        codes = dict(network.offices.values_list("pk", "code"))
        for some in chunks(list(codes), OFFICES_AT_ONCE):
            for pk, stock in stock_of(some).items():
                offices.append(_office(codes[pk], stock))
                levels += _levels(codes[pk], stock)
                restrictable |= {(pk, unit.spec.name) for unit in stock.units if unit.restrictable}
            if what in ("", What.PAIRS):
                levels += _pairs(some, codes)
        found = trends(network, {code: pk for pk, code in codes.items()}, restrictable, now)
    rows = [
        _filling(level, codes[level.thing.office], found.get(level.thing, Trend()), today)
        for level in levels
        if what in ("", level.thing.what)
    ]
    return {
        "network": network.name,
        "as_of": today,
        "method": METHOD,
        "offices": offices,
        "fills_first": sorted(rows, key=_urgency),
    }


def as_grid(rows: Sequence[Filling]) -> Grid:
    names = [name for name in Filling.__annotations__ if name != "url"]
    return Grid("capacity", names, ([dict(row)[name] for name in names] for row in rows))


def _office(code: str, stock: OfficeStock) -> OfficeCapacity:
    return {
        "office": code,
        **stock.load,
        "ringing_ma": stock.supply_ma,
        "units": [{"unit": unit.spec.name, **load_of([unit])} for unit in stock.units],
    }


def _levels(code: str, stock: OfficeStock) -> Iterator[Level]:
    """A BL order may go to any unit of its office. A siren's needs one that has its timing."""
    load, url = stock.load, page_of("offices", stock.pk)
    restrictable = sum(unit.restrictable for unit in stock.units)
    for what, size, spare in (
        (What.LINES, load["lines"], load["spare"]),
        (What.RESTRICTABLE, restrictable, load["restrictable_spare"]),
    ):
        if size:
            yield Level(Thing(what, stock.pk), code, url, size, size - spare, spare)
    room = stock.supply_room()
    if room is not None:
        supply = Thing(What.SUPPLY, stock.pk)
        yield Level(supply, code, url, stock.supply_ma or 0, load["ringing_load_ma"], room)
    for unit in stock.units:
        size, spare, name = unit.sirens.size, len(unit.sirens.empty), unit.spec.name
        if size:
            sirens, url = Thing(What.SIRENS, stock.pk, name), page_of("units", unit.pk)
            yield Level(sirens, f"{code} unit {name}", url, size, size - spare, spare)


def _pairs(offices: Sequence[int], codes: Mapping[int, str]) -> Iterator[Level]:
    """The assigner is asked what it would find for an order at each terminal."""
    terminals = Terminal.objects.filter(office__in=offices)
    rows = list(terminals.values_list("pk", "office", "name"))
    one_of_each = {office: pk for pk, office, _ in rows}
    # It reads an office's cable only for an order that names a terminal. These are never saved.
    supposed = [
        Order(office_id=office, terminal_id=terminal, item="CARW BL REC")
        for office, terminal in one_of_each.items()
    ]
    states = office_states(list(one_of_each), supposed) if rows else {}
    for pk, office, name in rows:
        terminal = states[office].terminals[name]
        size, spare = len(terminal.pairs), len(list(free_pairs(states[office], terminal)))
        where, url = f"{codes[office]} terminal {name}", page_of("terminals", pk)
        yield Level(Thing(What.PAIRS, office, name), where, url, size, size - spare, spare)


def _filling(level: Level, office: str, trend: Trend, today: date) -> Filling:
    per_day = trend.per_day(today)
    full_by, outlook = _outlook(level.spare, per_day, trend.orders, today)
    return {
        "what": level.thing.what.value,
        "office": office,
        "where": level.where,
        "url": level.url,
        "size": level.size,
        "used": level.used,
        "spare": level.spare,
        "orders": trend.orders,
        "net_per_year": None if per_day is None else round(per_day * YEAR, 1),
        "full_by": full_by,
        "outlook": outlook,
    }


def _outlook(
    spare: int, per_day: float | None, orders: int, today: date
) -> tuple[date | None, str]:
    if not spare:
        return None, "Full now"
    if per_day is None:
        if not orders:
            return None, "Too few orders to tell"
        return (
            None,
            f"Too few orders to tell: {count(orders, 'order')}, on too few or too recent days",
        )
    if per_day <= 0:
        return None, "Not growing"
    days = math.ceil(round(spare / per_day, 6))
    if days > HORIZON_YEARS * YEAR:
        return None, f"Not full within {HORIZON_YEARS} years"
    full_by = today + timedelta(days=days)
    return full_by, f"Full by about {full_by.isoformat()}"


def _urgency(row: Filling) -> tuple[bool, date, float, int]:
    """What is full; then what has a date; then the rest, the fullest first."""
    share = row["used"] / row["size"] if row["size"] else 1
    # Of what is full, restrictable lines hold fewest orders, and are full in any busy office.
    if not row["spare"]:
        return False, date.min, row["what"] == What.RESTRICTABLE, 0
    return True, row["full_by"] or date.max, -share, row["spare"]
