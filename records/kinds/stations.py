"""Working warning stations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from django.db.models import Q, QuerySet

from carw.practice.equipment import WARNING_KINDS, Apparatus, Kind
from carw.practice.items import parse_item
from carw.practice.numbers import parse_station_number
from carw.practice.options import check_straps_exist, parse_straps
from carw.tables.columns import Column, Layout
from carw.tables.own import Own
from carw.tables.rows import Row
from carw.tables.values import Parsed
from records import columns as shared
from records.columns import LINE, STATION_ALIASES, UNIT
from records.kinds.offices import OFFICES
from records.kinds.on_order import refuse_joining
from records.kinds.station_pasts import StationRecall
from records.kinds.station_rows import exported_rows, not_as_stored
from records.kinds.taken_in import TakenIn
from records.kinds.terms import (
    check_suffix,
    note_dropped,
    note_side_effects,
    read_terms,
    with_exchange_implied,
)
from records.kinds.units import UNITS
from records.models import Circuit, Office, Station
from records.models.stations import OPEN, TERMS
from records.store.batch import Batch, Key, RowError, blame
from records.store.kinds import Draft, Values
from records.store.ledger import Ledger, Touch

MANY_ROWS = 500  # a file with more is saved a numbering area at a time


class Stations(TakenIn):
    kinds = WARNING_KINDS
    recall = StationRecall
    noun = "station"
    about = "A station is a set, siren or control dial on a customer's premises."
    layout = Layout(
        "stations",
        [
            Column(
                "station", Parsed(parse_station_number), "Such as BL-3220.", required=True,
                aliases=STATION_ALIASES,
            ),
            shared.ITEM,
            shared.CUSTOMER,
            shared.OFFICE,
            shared.blankable(UNIT),
            shared.blankable(LINE),
            Column(
                "options", Parsed(lambda text: " ".join(parse_straps(text)), blank=""),
                "The straps as they are wired: N Q, Q, N, W, V or none.", required=True,
                may_be_blank=True, aliases="straps, option, wiring options",
            ),
            shared.flag("reversed", "Tip and ring are turned over.", label="Pair reversed"),
            *shared.LOOP,
            shared.PAIRS,
            *shared.DESCRIPTION,
            shared.JUMPER,
        ],
        has_own=True,
    )  # fmt: skip

    def key_of(self, record: Station) -> Key:
        return (record.numbering_area, record.number, record.kind == Kind.DIAL)

    def key_for(self, batch: Batch, values: Values) -> Key:
        office = batch.find(OFFICES, "office", values["office"])
        is_dial = parse_item(values["item"]).kind == Kind.DIAL
        return (office.numbering_area, values["station"].number, is_dial)

    def narrow(self, key: Key) -> Q:
        return Q(numbering_area=key[0], number=key[1])

    def part_of(self, key: Key) -> Any:
        return key[0]

    def every_findable(self, part: Any = None) -> list[Station]:
        live = self.findable().order_by()
        return self.in_bulk(live if part is None else live.filter(numbering_area=part))

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        """Numbers, lines and pairs are each one area's, so no area's rows bear on another's."""
        if not batch.from_files or len(rows) <= MANY_ROWS:
            return super().save(batch, rows)
        done = 0
        for offices, part in _by_area(batch, rows):
            batch.progress(f"Checking {self.name}", done, len(rows))
            doubtful, since = not_as_stored(part, self.layout, offices), len(batch.ledger.touched)
            self.save_part(batch, doubtful, done, len(rows))
            batch.let_go(self)
            batch.unlisted[self.name, "unchanged"] += len(part) - len(doubtful)
            _keep_few_touches(batch.ledger, since)
            done += len(part)
        return super().save(batch, [])

    def rows(self, chosen: QuerySet[Station]) -> Iterator[tuple[list[Any], Own | None]]:
        return exported_rows(chosen, self.layout)

    def read(self, batch: Batch, row: Row, old: Station | None) -> Values:
        fields = super().read(batch, row, old)
        check_companion(batch, row, fields["office"], fields["number"], fields["kind"], old)
        return fields

    def fields(self, batch: Batch, values: Values, old: Station | None) -> Values:
        office = batch.find(OFFICES, "office", values["office"])
        check_suffix(values["station"], office, *([old.office] if old else []))
        standing = {name: getattr(old, name) for name in TERMS} if old else {}
        terms = read_terms(batch, values, office, values["station"].number, standing)
        item = parse_item(terms["item"])
        if item.apparatus == Apparatus.TELEPHONE:
            raise RowError("item", "Call boxes are loaded from the boxes table.")
        if (terms["siren_on"] is None) != (terms["siren_off"] is None):
            raise RowError("siren_on", "Give both seconds on and seconds off, or neither.")
        status = old.status if old else "working"
        return terms | {
            "kind": item.kind,
            "status": status,
            "numbering_area": office.numbering_area,
        }

    def wiring(self, batch: Batch, draft: Draft[Station], old: Circuit | None) -> Values:
        station, values = draft.record, draft.row.values
        note_dropped(batch, draft.row, station)
        if draft.old and draft.changes:
            note_side_effects(batch, draft.row, draft.old, station)
        wiring: Values = {
            "line": None,
            "options": values.get("options") or "",
            "reversed": bool(values.get("reversed", old and old.reversed)),
        }
        if station.kind == Kind.DIAL:
            if values.get("line") is not None or wiring["options"]:
                raise RowError("line", "A dial has no line circuit or straps; leave them blank.")
            return wiring
        for column in ("unit", "line"):
            if values.get(column) is None:
                raise RowError(column, "This needs a value: only a dial has no unit and line.")
        unit = batch.find(UNITS, "unit", values["unit"], station.office)
        line = self.line(batch, unit, station.kind, values["line"])
        with blame("options"):
            check_straps_exist(
                station.kind, unit.type, line.number, tuple(wiring["options"].split())
            )
        return wiring | {"line": line}

    def values(self, record: Station) -> Values:
        line = record.wired.line if record.wired else None
        return super().values(record) | {
            "station": str(record),
            "unit": line.unit if line else None,
        }

    def editable(self, record: Station) -> Values:
        return with_exchange_implied(self.cells(record), record)


def _by_area(batch: Batch, rows: Sequence[Row]) -> list[tuple[set[int], list[Row]]]:
    """Each with the offices that its rows name. Rows that name none on record go together."""
    areas: dict[str | None, tuple[set[int], list[Row]]] = defaultdict(lambda: (set(), []))
    known = batch.index(OFFICES)
    for row in rows:
        office = known.get((str(row.values.get("office")).casefold(),))
        offices, part = areas[office.numbering_area if office else None]
        part.append(row)
        if office:
            offices.add(office.pk)
    return list(areas.values())


def _keep_few_touches(ledger: Ledger, since: int) -> None:
    """Of new stations, the trial needs only the ids, and a touch for each office."""
    recent = ledger.touched[since:]
    firsts: dict[int, Touch] = {}
    for touch in recent:
        if touch.action == "added" and isinstance(station := touch.record, Station):
            ledger.arrived[station.pk] = station.customer
            firsts.setdefault(station.office_id, touch)
    others = [
        t for t in recent if t.action != "added" or t.record.history_station not in ledger.arrived
    ]
    ledger.touched[since:] = [*others, *firsts.values()]


def check_companion(
    batch: Batch, row: Row, office: Office, number: int, kind: str, old: Station | None
) -> None:
    """A dial and a set share a number only where they stand side by side."""
    area = office.numbering_area
    other = batch.index(STATIONS).get((area, number, kind != Kind.DIAL))
    if other == old:  # a set that is corrected to a dial, or the reverse
        other = None
    is_beside = old and STATIONS.key_of(old) == (area, number, kind == Kind.DIAL)
    if other and not is_beside:
        refuse_joining(batch, other.pk, number)
    there = other.office if other else batch.scratch.setdefault((area, number), office)
    if there != office:
        # An export may hold the two apart, and then its orders bring them together.
        batch.require(row, partial(_check_they_will_meet, number, office, there))


def _check_they_will_meet(number: int, office: Office, there: Office) -> None:
    """One has moved, and the other has an open order to follow it."""
    both = Station.objects.filter(status="working", number=number, kind__in=WARNING_KINDS)
    following = Q(office=office, orders__office=there) | Q(office=there, orders__office=office)
    if not both.filter(following, orders__status__in=OPEN).exists():
        raise RowError(
            "station",
            f"Number {number:04d} is in use at {there}. Only a dial and the set beside it share"
            " one.",
            conflict=True,
        )


STATIONS = Stations()
