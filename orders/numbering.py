"""Order numbers and station numbers for a batch of orders, which holds the locks on them."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from carw.practice.equipment import WARNING_KINDS, Kind
from carw.practice.errors import BadValue
from carw.practice.numbers import block_of, next_free, parse_station_number
from carw.tables.rows import Row
from orders.models import Order
from records.kinds.offices import OFFICES
from records.kinds.on_order import refuse_joining
from records.models import Office, Station
from records.models.stations import LIVE
from records.store.batch import AlreadyReported, Batch, RowError, blame


def next_order_names(rows: Sequence[Row]) -> Iterator[str]:
    numbered = Order.objects.filter(
        sort_key__range=("so-0000000000", "so-9999999999"), sort_key__startswith="so-"
    )
    names = [*numbered.order_by("-sort_key").values_list("name", flat=True)[:1]]
    names += [row.values.get("order") or "" for row in rows]
    found = (re.match(r"(?i)SO-([0-9]+)", name) for name in names)
    for number in count(max((int(match[1]) for match in found if match), default=0) + 1):
        yield f"SO-{number}"


class Numbering:
    def __init__(self, batch: Batch, rows: Sequence[Row]) -> None:
        self._batch = batch
        self._holders: dict[str, dict[tuple[int, bool], tuple[Any, int]]] = {}
        self._taken: dict[str, set[int]] = {}
        self._cursors: dict[tuple[str, range], int] = {}
        # A number that a later row asks for is never given to an earlier one.
        self._asked: dict[str, set[int]] = defaultdict(set)
        for row in rows:
            with suppress(KeyError, AttributeError, BadValue, RowError, AlreadyReported):
                number = parse_station_number(row.values["station"]).number
                office = batch.find(OFFICES, "office", row.values["office"])
                self._asked[office.numbering_area].add(number)

    def _in(self, area: str) -> dict[tuple[int, bool], tuple[Any, int]]:
        """(number, is a dial) -> its station's id, or its row until there is one; its office."""
        if area not in self._holders:
            live = Station.objects.filter(
                status__in=LIVE, kind__in=WARNING_KINDS, numbering_area=area
            )
            rows = live.order_by().values_list("number", "kind", "pk", "office")
            self._holders[area] = {
                (number, kind == Kind.DIAL): (pk, office) for number, kind, pk, office in rows
            }
        return self._holders[area]

    def next_free(self, office: Office, sector: str) -> int:
        area = office.numbering_area
        if area not in self._taken:
            self._taken[area] = {number for number, _ in self._in(area)} | self._asked[area]
        cursor = (area, block_of(sector))
        with blame("station"):
            number = next_free(sector, self._taken[area], self._cursors.get(cursor, 0))
        self._cursors[cursor] = number + 1
        return number

    def has_companion(self, station: Station) -> bool:
        """Whether a dial and a set share its number."""
        return (station.number, station.kind != Kind.DIAL) in self._in(station.numbering_area)

    def claim(self, order: Order, row: Row) -> None:
        holders, me = self._in(order.office.numbering_area), order.station_id or row
        mine, is_dial = (me, order.office_id), order.ordered.kind == Kind.DIAL
        holder, _ = holders.get((order.number, is_dial), mine)
        companion, beside = holders.get((order.number, not is_dial), mine)
        if companion != me and beside != order.office_id:
            holder = companion
        if holder is not me and holder != order.station_id:
            in_batch = isinstance(holder, Row)
            where = holder.problem("").place if in_batch else Station.objects.get(pk=holder)
            message = f"Number {order.number:04d} is taken: {where}."
            raise RowError("station", message, conflict=True)
        if companion != me and not isinstance(companion, Row):
            refuse_joining(self._batch, companion, order.number)
        holders[order.number, is_dial] = mine
