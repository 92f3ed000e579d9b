"""Service orders as a kind of table: entering them, and correcting them."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q, QuerySet

from carw.practice.blanks import is_lacking
from carw.practice.equipment import WARNING_KINDS
from carw.practice.items import parse_item
from carw.practice.steps import Action
from carw.practice.wording import natural
from carw.tables import own
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from orders.assigner.state import must_state
from orders.columns import LAYOUT, NO_TERMINAL
from orders.kinds.callboxes import CALL_BOXES
from orders.kinds.changes import (
    cleared_by,
    note_what_is_left,
    standing_service,
    stated_in,
    without_other_names,
)
from orders.kinds.companions import check_companions
from orders.kinds.loops import NEEDS_A_LOOP, note_loop, read_order_loop
from orders.kinds.named_pairs import check_named_pairs
from orders.kinds.needless import check_change
from orders.kinds.pasts import OrderRecall
from orders.kinds.plant import Home, Plant
from orders.kinds.warning import WARNING_PLANT
from orders.models import DelayReport, Order
from orders.models.orders import ORDER_RELATED
from orders.numbering import Numbering, next_order_names
from orders.plant.chosen import units_on_order
from orders.queries import primary_dial
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS
from records.kinds.offices import OFFICES
from records.kinds.terms import DESCRIPTIVE, note_dropped, note_side_effects, with_exchange_implied
from records.kinds.units import UNITS
from records.models import Office, Station
from records.models.stations import LIVE, LOOP_FACTS, OPEN, TERMS, Terms
from records.queries.finding import every_station
from records.store import locks
from records.store.batch import Batch, Entry, Key, RowError, blame
from records.store.kinds import Draft, RecordKind, Values
from records.store.own import names_in
from records.store.reading import among

# A row is for the first that recognises it.
PLANTS = (CALL_BOXES, WARNING_PLANT)
_PLANT_OF: dict[str, Plant] = {
    kind: plant for plant in PLANTS for family in plant.families for kind in family
}
# What may still be corrected once a line has been reserved.
CORRECTABLE = DESCRIPTIVE | {"name", "sort_key", "due", "remarks"}


class Orders(RecordKind[Order]):
    model = Order
    noun = "order"
    recall = OrderRecall
    about = "A service order asks for a station to be installed, changed, moved or disconnected."
    related = ORDER_RELATED
    stored_as = {"order": "name", "station": "number"}
    fixed = ("action",)
    whole_plant = False
    layout = LAYOUT

    def narrow(self, key: Key) -> Q:
        return Q(sort_key=natural(key[0]))

    def lock(self, batch: Batch, rows: Sequence[Row]) -> None:
        if any(not row.values.get("order") for row in rows):
            locks.lock_name("order numbers")
        offices, claiming = list[Office](), list[Office]()
        for row in rows:
            named = batch.index(OFFICES).get((str(row.values.get("office")).casefold(),))
            its_offices = [each for each in (row.target and row.target.office, named) if each]
            offices += its_offices
            # A change claims no number, so it need not hold up the rest of its numbering area.
            if row.values.get("action") != Action.CHANGE:
                claiming += its_offices
        for plant in PLANTS:
            plant.lock_before_offices(claiming)
        locks.lock_offices(office.pk for office in offices)
        for plant in PLANTS:
            plant.lock_after_offices(rows)

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        names = next_order_names(rows)
        for row in rows:
            if not row.unreadable and not row.values.get("order"):
                with batch.reading(row):
                    if row.file or row.target:
                        raise RowError("order", "This needs a value.")
                    row.values["order"] = next(names)
        batch.scratch["numbering"] = Numbering(batch, rows)
        super().save(batch, rows)

    def read(self, batch: Batch, row: Row, old: Order | None) -> Values:
        values = row.values
        action = values.get("action") or (old.action if old else Action.NEW)
        office = batch.find(OFFICES, "office", values["office"])
        standing: Values = {n: getattr(old, n) for n in (*TERMS, *LOOP_FACTS)} if old else {}
        station = old.station if old else None
        if action != Action.NEW and not values.get("closed"):
            values = stated_in(row)
            if not old:
                station = _working_station(batch, row, values, office)
                standing = standing_service(station, action, values.get("address"))
            if action == Action.DISCONNECT and station:
                values = without_other_names(batch, row, values, station, standing)
        if not values.get("item", standing.get("item")):
            raise RowError("item", "This needs a value.")
        item = parse_item(values.get("item") or standing["item"])
        plant = _PLANT_OF[item.kind]
        # A working box may have no customer, and an order that is only history may name none.
        needs_customer = action == Action.NEW or (
            plant is WARNING_PLANT and not values.get("closed")
        )
        if needs_customer and not values.get("customer", standing.get("customer")):
            raise RowError("customer", "This needs a value.")
        if old and item.kind != old.ordered.kind:  # the line that was chosen is of another kind
            values = values | dict.fromkeys(row.resent & {"unit", "line"})
        with blame("station"):
            number = plant.read_number(values, office, station, old)
        fields = plant.read_terms(batch, values, office, number, standing)
        is_open = old.is_open if old else not values.get("closed")
        working = station.wired if station and is_open and action == Action.CHANGE else None
        fields |= read_order_loop(batch, row, values, office, standing, old, working)
        fields |= plant.home(batch, item, office, _named_home(batch, values, standing))._asdict()
        if number is None:
            number = batch.scratch["numbering"].next_free(office, fields["sector"])
        for name in ("line", "due", "remarks"):
            if name in values or not old:
                value = values.get(name)
                fields[name] = self.layout.by_name[name].empty if value is None else value
        fields["unit"] = _unit_name(batch, values, office, old)
        fields |= {"name": values["order"], "action": action, "number": number}
        if not old:
            status = values.get("closed") or "entered"
            fields |= {"status": status, "entered": batch.ledger.by.at, "station": station}
        return fields

    def check(self, batch: Batch, draft: Draft[Order]) -> None:
        order, old = draft.record, draft.old
        if not draft.changes:
            return
        if old and not old.is_open:
            raise RowError("order", f"{old} is {old.status}, and cannot be changed.", conflict=True)
        if old and old.status == "assigned":
            self._check_correction(draft, old)
        note_dropped(batch, draft.row, order)
        note_loop(batch, draft)
        if not order.is_open:
            return
        if before := old or order.station:
            note_side_effects(batch, draft.row, before, order)
        if order.action in (Action.NEW, Action.MOVE) and not (
            order.terminal or order.makeup or order.loop_ohms is not None
        ):
            raise RowError("makeup", NEEDS_A_LOOP)
        plant = _PLANT_OF[order.ordered.kind]
        if order.ordered.kind == plant.without_line and (order.unit or order.line is not None):
            raise RowError("line", "This item has no line circuit; leave unit and line blank.")
        check_named_pairs(batch, draft)
        if order.action == Action.NEW:
            draft.extra = self._claim_number(batch, draft, plant)
        else:
            self._check_against_station(batch, draft, plant)
            note_what_is_left(batch, draft)
            check_change(batch, draft)

    def _check_correction(self, draft: Draft[Order], assigned: Order) -> None:
        """Nothing may change that bears on its line, or for the lack of which it would be held."""
        withdraw = f"{assigned} is assigned. Withdraw its assignment before"
        if fixed := draft.changes.keys() - CORRECTABLE:
            columns = [
                name for name in self.layout.by_name if self.stored_as.get(name, name) in fixed
            ]
            column = columns[0] if columns else ""
            raise RowError(column, f"{withdraw} changing this.", conflict=True)
        item = assigned.ordered
        if assigned.action == Action.DISCONNECT or item.kind not in WARNING_KINDS:
            return
        for name in ("call_number", *must_state(item)):
            if name in draft.changes and is_lacking(draft.changes[name]):
                raise RowError(name, f"{withdraw} clearing this, which it needs.", conflict=True)

    def _claim_number(self, batch: Batch, draft: Draft[Order], plant: Plant) -> Values:
        """The fields of the order's station, whose row is what holds the number."""
        order = draft.record
        area = plant.claim_number(batch, order, draft.row)
        terms = {name: getattr(order, name) for name in TERMS}
        return terms | {"kind": order.ordered.kind, "numbering_area": area}

    def _check_against_station(self, batch: Batch, draft: Draft[Order], plant: Plant) -> None:
        order, station = draft.record, draft.record.station
        assert station
        if station.kind not in plant.family_of(order.ordered.kind):
            raise RowError("item", f"{station} is a {station.item}. Disconnect it and order anew.")
        homes = {(terms.concentrator_id or terms.headquarters_id) for terms in (order, station)}
        if len(homes) > 1 and not draft.old:
            column = "concentrator" if order.concentrator_id else "headquarters"
            raise RowError(column, f"A box stays with its {column}. Disconnect it and order anew.")
        if order.number != station.number or len(homes) > 1:
            raise RowError(
                "station", "An order stays with its station. Cancel it and enter another."
            )
        if order.office != station.office:
            if order.action != Action.MOVE:
                raise RowError(
                    "office", f"{station} is served from {station.office}; order a move."
                )
            plant.claim_move(batch, order, station)
        if "open" not in batch.scratch:
            changing = Order.objects.filter(status__in=OPEN).exclude(action=Action.NEW)
            batch.scratch["open"] = dict(changing.values_list("station", "name"))
        mine = draft.old.name if draft.old else order.name
        if (other := batch.scratch["open"].setdefault(station.pk, mine)) != mine:
            raise RowError(
                "station", f"{station} already has an open order, {other}.", conflict=True
            )

    def write(self, batch: Batch, drafts: list[Draft[Order]]) -> None:
        fresh = [draft for draft in drafts if draft.extra and not draft.old]
        stations = batch.ledger.add(
            [Station.made({"status": "ordered", **draft.extra}) for draft in fresh]
        )
        for draft, station in zip(fresh, stations, strict=True):
            draft.record.station = station
        batch.ledger.update(
            (draft.old.station, draft.extra)
            for draft in drafts
            if draft.extra and draft.old and draft.old.station
        )
        _find_stations_of(
            [d.record for d in drafts if not d.old and d.record.status == "completed"]
        )
        super().write(batch, drafts)

    def entry(self, draft: Draft[Order]) -> Entry:
        entry = super().entry(draft)
        entry.changes.pop("superseded", None)  # a notice tells it in words
        return entry

    def saved(self, batch: Batch, drafts: list[Draft[Order]]) -> None:
        check_companions(batch, drafts)
        for draft in drafts:
            if not draft.old:
                for words in primary_dial.on_order(draft.record):
                    batch.notice(draft.row, words)
        # What was reported of one office says nothing of another.
        elsewhere = [draft.old for draft in drafts if draft.old and "office" in draft.changes]
        batch.ledger.update((order, {"status": "entered", "assignment": {}}) for order in elsewhere)
        reports = among(DelayReport.objects.filter(closed=None), "order", (o.pk for o in elsewhere))
        batch.ledger.update((report, {"closed": batch.ledger.by.at}) for report in reports)

    def put_back(self, batch: Batch, drafts: list[Draft[Order]]) -> None:
        batch.scratch["numbering"] = Numbering(batch, [])
        for draft in drafts:
            if draft.record.is_open:  # a row that changes nothing would not be checked
                draft.changes.setdefault("remarks", draft.record.remarks)
        self.check_again(batch, [draft for draft in drafts if draft.changes])
        check_companions(batch, drafts)
        self.refuse_twins(batch, drafts)

    def values(self, record: Order) -> Values:
        return super().values(record) | {
            "station": _PLANT_OF[record.ordered.kind].exported_name(record),
            "closed": None if record.is_open else record.status,
        }

    def cells(self, record: Order) -> Values:
        cells = super().cells(record)
        if record.action == Action.CHANGE and "terminal" in record.superseded:
            cells["terminal"] = NO_TERMINAL
        return cells

    def editable(self, record: Order) -> Values:
        return with_exchange_implied(self.cells(record), record)

    def cleared(self, chosen: QuerySet[Order]) -> dict[int, list[str]]:
        return cleared_by(chosen)

    def own_names(self, *, recent: bool = False) -> list[str]:
        """An order hands its fields to its station, so those of stations count too."""
        of_stations = names_in(Station.objects.all(), recent=recent)
        return own.in_order([*super().own_names(recent=recent), *of_stations])

    def remove(self, batch: Batch, record: Order) -> None:
        raise Conflict("An order is never removed. Cancel it.")


def _working_station(batch: Batch, row: Row, values: Values, office: Office) -> Station:
    if row.about:  # read again, now that it is locked
        found = list(every_station().filter(pk=row.about.pk))
        if not found or found[0].status not in LIVE:
            raise RowError("", f"{row.about} is no longer in service.", conflict=True)
    else:
        found = _stations_named(batch, values, office)
    if found[0].status != "working":
        message = f"{found[0]} is not working yet. Correct or cancel its open order instead."
        raise RowError("station", message, conflict=True)
    return found[0]


def _stations_named(batch: Batch, values: Values, office: Office) -> list[Station]:
    if not values.get("station"):
        raise RowError("station", "Name the station that this order concerns.")
    plant = next(plant for plant in PLANTS if plant.recognises(values))
    with blame("station"):
        found = plant.stations_named(batch, values, office)
    if not found:
        what = plant.noun(parse_item(values["item"])) if "item" in values else "such station"
        raise RowError("station", f"There is no {what} with this number where {office} is.")
    return found


def _find_stations_of(history: Sequence[Order]) -> None:
    """Orders up to a disconnect were for an earlier station than the one that has the number."""
    working = Station.objects.filter(status="working")
    stations = among(working, "office", (order.office_id for order in history))
    known = {_identity(station): station for station in stations}
    for order in reversed(history):
        if order.action == Action.DISCONNECT:
            known.pop(_identity(order), None)
        order.station = known.get(_identity(order))


def _identity(terms: Terms) -> Key:
    kind = terms.ordered.kind
    home = terms.concentrator_id or terms.headquarters_id
    return (terms.office_id, home, terms.number, _PLANT_OF[kind].family_of(kind))


def _unit_name(batch: Batch, values: Values, office: Office, old: Order | None) -> str:
    """A closed order keeps the name that it gave, whatever has become of the unit."""
    kept = old.unit if old else ""
    name: str = values.get("unit", kept) or ""
    if old and old.office == office and name.casefold() == kept.casefold():
        return kept
    is_closed = not old.is_open if old else values.get("closed")
    if not name or is_closed:
        return name
    if not batch.index(UNITS).get((office.pk, name.casefold())):
        key = ("units on order", office.pk)
        if key not in batch.scratch:
            batch.scratch[key] = list(units_on_order(office))
        for ordered in batch.scratch[key]:
            if ordered.casefold() == name.casefold():
                return str(ordered)
    return batch.find(UNITS, "unit", name, office).name


def _named_home(batch: Batch, values: Values, standing: Values) -> Home:
    def named(column: str, kind: RecordKind[Any]) -> Any:
        if column not in values:
            return standing.get(column)
        return batch.find(kind, column, values[column]) if values[column] else None

    return Home(named("concentrator", CONCENTRATORS), named("headquarters", HEADQUARTERS))


ORDERS = Orders()
