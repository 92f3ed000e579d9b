"""Order numbers and station numbers for a batch of orders, which holds the locks on them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import count
from typing import Any

from django.db import connection
from django.db.models import QuerySet
from django.db.models.functions import Left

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
from records.store.compiled import Compiled, Slot
from records.store.constants import literal

SINGLE_LOOKUPS = 10
NUMBERS = 10_000  # of four digits


@Compiled
def _last_numbered(prefixes: Slot) -> QuerySet[Order, Any]:
    numbered = Order.objects.filter(sort_key__range=("so-0000000000", "so-9999999999"))
    begun = numbered.alias(prefix=Left("sort_key", 3)).filter(prefix__in=prefixes)
    return begun.order_by("-sort_key").values_list("name", flat=True)[:1]


def _live() -> QuerySet[Station]:
    return Station.objects.filter(status__in=LIVE, kind__in=WARNING_KINDS).order_by()


@Compiled
def _holders_of(areas: Slot, numbers: Slot) -> QuerySet[Station, Any]:
    live = _live().filter(numbering_area__in=areas, number__in=numbers)
    return live.values_list("number", "kind", "pk", "office")


def _first_free(area: str, block: range) -> int:
    """No number of the block below this one is free. The database stops at the first gap."""
    statuses, kinds = (", ".join(map(literal, words)) for words in (LIVE, WARNING_KINDS))
    live = f"numbering_area = %s AND status IN ({statuses}) AND kind IN ({kinds})"
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT expected FROM (SELECT number, dense_rank() OVER (ORDER BY number) + %s - 1"
            " AS expected, lead(number) OVER (ORDER BY number) AS following FROM records_station"
            f" WHERE {live} AND number >= %s) AS taken"
            " WHERE number <> expected OR following IS NULL LIMIT 1",
            [block.start, area, block.start],
        )
        return next((int(first) for (first,) in cursor.fetchall()), block.start)


def next_order_names(rows: Sequence[Row]) -> Iterator[str]:
    names = _last_numbered(["so-"])
    names += [row.values.get("order") or "" for row in rows]
    found = (re.match(r"(?i)SO-([0-9]+)", name) for name in names)
    for number in count(max((int(match[1]) for match in found if match), default=0) + 1):
        yield f"SO-{number}"


class Numbering:
    def __init__(self, batch: Batch, rows: Sequence[Row]) -> None:
        self._batch = batch
        # By area and number, for a set (False) and a dial (True): its station's id, or its row
        # until there is one; and its office.
        self._holders: dict[tuple[str, int], dict[bool, tuple[Any, int]]] = {}
        self._whole: set[str] = set()  # the areas that have been read whole
        self._in_use: dict[str, bytearray] = {}  # by area: a byte for each number
        self._cursors: dict[tuple[str, range], int] = {}
        # A number that a later row asks for is never given to an earlier one.
        self._asked: dict[str, set[int]] = defaultdict(set)
        for row in rows:
            with suppress(KeyError, AttributeError, BadValue, RowError, AlreadyReported):
                number = parse_station_number(row.values["station"]).number
                office = batch.find(OFFICES, "office", row.values["office"])
                self._asked[office.numbering_area].add(number)

    def _of(self, area: str, number: int) -> dict[bool, tuple[Any, int]]:
        """After a few numbers, it is quicker to read their whole area."""
        if (area, number) not in self._holders and area not in self._whole:
            rows: Iterable[Any] = ()
            if len(self._holders) < SINGLE_LOOKUPS:
                rows = _holders_of([area], [number])
            elif self._was_in_use(area, number):
                self._whole.add(area)
                live = _live().filter(numbering_area=area)
                rows = live.values_list("number", "kind", "pk", "office")
            for taken, kind, pk, office in rows:
                known = self._holders.setdefault((area, taken), {})
                known.setdefault(kind == Kind.DIAL, (pk, office))
        return self._holders.setdefault((area, number), {})

    def _was_in_use(self, area: str, number: int) -> bool:
        """Before this batch. New orders in every area need only this, which takes little memory."""
        if area not in self._in_use:
            self._in_use[area] = bytearray(NUMBERS)
            for taken in _live().filter(numbering_area=area).values_list("number", flat=True):
                self._in_use[area][taken] = True
        return bool(self._in_use[area][number])

    def _is_taken(self, area: str, number: int) -> bool:
        if (area, number) in self._holders or len(self._holders) < SINGLE_LOOKUPS:
            return bool(self._of(area, number))
        return self._was_in_use(area, number)

    def next_free(self, office: Office, sector: str) -> int:
        area, block = cursor = (office.numbering_area, block_of(sector))
        start = self._cursors.get(cursor) or _first_free(area, block)
        untaken = (
            number
            for number in range(start, block.stop)
            if number not in self._asked[area] and not self._is_taken(area, number)
        )
        with blame("station"):
            number = next(untaken, None) or next_free(sector, block)  # which refuses
        self._cursors[cursor] = number + 1
        return number

    def companion(self, station: Station) -> int | None:
        """The id of the dial or set that shares its number."""
        holders = self._of(station.numbering_area, station.number)
        holder, _ = holders.get(station.kind != Kind.DIAL, (None, 0))
        if isinstance(holder, Row):  # of this batch, which has written it since
            others = _live().filter(numbering_area=station.numbering_area, number=station.number)
            return others.exclude(pk=station.pk).values_list("pk", flat=True).first()
        return int(holder) if holder else None

    def claim(self, order: Order, row: Row) -> None:
        holders, me = self._of(order.office.numbering_area, order.number), order.station_id or row
        mine, is_dial = (me, order.office_id), order.ordered.kind == Kind.DIAL
        holder, _ = holders.get(is_dial, mine)
        companion, beside = holders.get(not is_dial, mine)
        if companion != me and beside != order.office_id:
            holder = companion
        if holder is not me and holder != order.station_id:
            in_batch = isinstance(holder, Row)
            where = holder.problem("").place if in_batch else Station.objects.get(pk=holder)
            message = f"Number {order.number:04d} is taken: {where}."
            raise RowError("station", message, conflict=True)
        if companion != me and not isinstance(companion, Row):
            refuse_joining(self._batch, companion, order.number)
        holders[is_dial] = mine
