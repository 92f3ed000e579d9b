"""Service orders as a kind of table: entering them, and correcting them."""

from collections.abc import Sequence
from typing import Any

from carw.practice.concentrators import parse_box_number
from carw.practice.equipment import BOXES, Kind
from carw.practice.items import Item, parse_item
from carw.practice.numbers import block_of, parse_station_number
from carw.practice.steps import Action
from carw.tables.problems import Conflict
from carw.tables.rows import Row
from orders.columns import LAYOUT
from orders.models import DelayReport, Order
from orders.models.orders import ORDER_RELATED
from orders.numbering import Numbering, next_order_names
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS, check_box_number
from records.catalog import PLANT_KINDS
from records.kinds.offices import OFFICES
from records.kinds.stations import STATIONS
from records.kinds.terms import DESCRIPTIVE, check_suffix, note_dropped, read_loop, read_terms
from records.kinds.units import UNITS
from records.models import Office, Station
from records.models.stations import LIVE, LOOP_FACTS, OPEN, TERMS
from records.queries.finding import every_station
from records.store import locks
from records.store.batch import Batch, RowError, blame
from records.store.kinds import Draft, RecordKind, Values
from records.store.reading import among

# What may still be corrected once a line has been reserved.
CORRECTABLE = DESCRIPTIVE | {"name", "sort_key", "due", "remarks"}


class Orders(RecordKind[Order]):
    model = Order
    noun = "order"
    about = "A service order asks for a station to be installed, changed, moved or disconnected."
    related = ORDER_RELATED
    stored_as = {"order": "name", "station": "number"}
    fixed = ("action",)
    whole_plant = False
    layout = LAYOUT

    def lock(self, batch: Batch, rows: Sequence[Row]) -> None:
        if any(not row.values.get("order") for row in rows):
            locks.lock_name("order numbers")
        offices = [row.target.office for row in rows if row.target]
        for row in rows:
            if office := batch.index(OFFICES).get((str(row.values.get("office")).casefold(),)):
                offices.append(office)
        locks.lock_areas(office.numbering_area for office in offices)
        locks.lock_offices(office.pk for office in offices)
        if any(row.values.get("item", "") and "BOX" in row.values["item"] for row in rows):
            locks.lock_boxes()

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

    def fields(self, batch: Batch, values: Values, old: Order | None) -> Values:
        action = values.get("action") or (old.action if old else Action.NEW)
        office = batch.find(OFFICES, "office", values["office"])
        standing: Values = {n: getattr(old, n) for n in (*TERMS, *LOOP_FACTS)} if old else {}
        station = old.station if old else None
        if action != Action.NEW and not values.get("closed"):
            # A blank cell leaves that part of the service as it is.
            values = {name: value for name, value in values.items() if value is not None}
            if not old:
                station = self._working_station(batch, values, office)
                standing = _standing_service(station, action, values)
        for column in ("item", "customer") if action == Action.NEW else ("item",):
            if not values.get(column, standing.get(column)):
                raise RowError(column, "This needs a value.")
        item = parse_item(values.get("item") or standing["item"])
        number = _number(values, item, office, standing, station)
        is_box = item.kind in BOXES
        fields = read_terms(batch, values, office, None if is_box else number, standing)
        fields |= read_loop(batch, values, office, standing)
        fields |= _box_home(batch, values, item, office, standing)
        if number is None:
            number = batch.scratch["numbering"].next_free(office, fields["sector"])
        for name in ("unit", "line", "due", "remarks"):
            if name in values or not old:
                value = values.get(name)
                fields[name] = self.layout.by_name[name].empty if value is None else value
        if fields.get("unit"):
            fields["unit"] = batch.find(UNITS, "unit", fields["unit"], office).name
        fields |= {"name": values["order"], "action": action, "number": number}
        if not old:
            status = values.get("closed") or "entered"
            fields |= {"status": status, "entered": batch.ledger.by.at, "station": station}
        return fields

    @staticmethod
    def _working_station(batch: Batch, values: Values, office: Office) -> Station:
        if "station" not in values:
            raise RowError("station", "Name the station that this order concerns.")
        kind = parse_item(values["item"]).kind if "item" in values else None
        with blame("station"):
            if (
                kind in BOXES
                or values["station"].lower().startswith("box")
                or "concentrator" in values
            ):
                boxes = every_station().filter(kind__in=BOXES, status__in=LIVE, office=office)
                if "concentrator" in values:
                    boxes = boxes.filter(concentrator__name__iexact=values["concentrator"])
                found = list(boxes.filter(number=parse_box_number(values["station"])))
                if len(found) > 1:
                    raise RowError(
                        "concentrator", "Two boxes have this number: name the concentrator."
                    )
            else:
                number = parse_station_number(values["station"]).number
                dials = [kind == Kind.DIAL] if kind else [False, True]
                keys = [(office.numbering_area, number, dial) for dial in dials]
                found = [s for key in keys if (s := batch.index(STATIONS).get(key))]
        if not found:
            what = (
                "such station" if kind is None else f"{'dial' if kind == Kind.DIAL else 'station'}"
            )
            raise RowError("station", f"There is no {what} with this number where {office} is.")
        if found[0].status != "working":
            message = f"{found[0]} is not working yet. Correct or cancel its open order instead."
            raise RowError("station", message, conflict=True)
        return found[0]

    def check(self, batch: Batch, draft: Draft[Order]) -> None:
        order, old = draft.record, draft.old
        if not draft.changes:
            return
        if old and not old.is_open:
            raise RowError("order", f"{old} is {old.status}, and cannot be changed.", conflict=True)
        if (
            old
            and old.status == "assigned"
            and (fixed := sorted(draft.changes.keys() - CORRECTABLE))
        ):
            column = "station" if fixed[0] == "number" else fixed[0]
            message = f"{old} is assigned. Withdraw its assignment before changing this."
            raise RowError(column, message, conflict=True)
        note_dropped(batch, draft.row, order)
        if not order.is_open:
            return
        if order.action in (Action.NEW, Action.MOVE) and not (
            order.terminal or order.makeup or order.loop_ohms is not None
        ):
            raise RowError("makeup", "Give a terminal, a make-up or a measured loop.")
        if order.ordered.kind in (Kind.DIAL, Kind.DIRECT) and (
            order.unit or order.line is not None
        ):
            raise RowError("line", "This item has no line circuit; leave unit and line blank.")
        if order.action == Action.NEW:
            draft.extra = self._claim_number(batch, draft)
        else:
            self._check_against_station(batch, draft)

    def _claim_number(self, batch: Batch, draft: Draft[Order]) -> Values:
        """The fields of the order's station, whose row is what holds the number."""
        order = draft.record
        kind = order.ordered.kind
        area = "" if kind in BOXES else order.office.numbering_area
        fields = {name: getattr(order, name) for name in TERMS} | {
            "kind": kind,
            "numbering_area": area,
        }
        if kind in BOXES:
            check_box_number(batch, Station(pk=order.station_id, **fields), "station")
            return fields
        batch.scratch["numbering"].claim(order, draft.row)
        return fields

    def _check_against_station(self, batch: Batch, draft: Draft[Order]) -> None:
        order, station = draft.record, draft.record.station
        assert station
        families = [{Kind.BL, Kind.BS}, {Kind.DIAL}, {Kind.BOX}, {Kind.DIRECT}]
        if not any({station.kind, order.ordered.kind} <= family for family in families):
            raise RowError("item", f"{station} is a {station.item}. Disconnect it and order anew.")
        homes = {(terms.concentrator_id or terms.headquarters_id) for terms in (order, station)}
        if order.number != station.number or len(homes) > 1:
            raise RowError(
                "station", "An order stays with its station. Cancel it and enter another."
            )
        if order.office != station.office:
            if order.action != Action.MOVE:
                raise RowError(
                    "office", f"{station} is served from {station.office}; order a move."
                )
            if order.office.numbering_area != station.numbering_area:
                raise RowError(
                    "office", "A number stays in its area. Disconnect it and order anew."
                )
            if batch.scratch["numbering"].has_companion(station):
                raise RowError("office", "A dial and its set share a number, so share an office.")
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
        stations = batch.ledger.add([Station(status="ordered", **draft.extra) for draft in fresh])
        for draft, station in zip(fresh, stations, strict=True):
            draft.record.station = station
        batch.ledger.update(
            (draft.old.station, draft.extra)
            for draft in drafts
            if draft.extra and draft.old and draft.old.station
        )
        history = [d.record for d in drafts if not d.old and d.record.status == "completed"]
        working = Station.objects.filter(status="working")
        known = {
            (s.office_id, s.number, s.kind): s
            for s in among(working, "office", (o.office_id for o in history))
        }
        for order in history:
            order.station = known.get((order.office_id, order.number, order.ordered.kind))
        super().write(batch, drafts)

    def saved(self, batch: Batch, drafts: list[Draft[Order]]) -> None:
        """What was reported of one office says nothing of another."""
        elsewhere = [draft.old for draft in drafts if draft.old and "office" in draft.changes]
        batch.ledger.update((order, {"status": "entered", "assignment": {}}) for order in elsewhere)
        reports = among(DelayReport.objects.filter(closed=None), "order", (o.pk for o in elsewhere))
        batch.ledger.update((report, {"closed": batch.ledger.by.at}) for report in reports)

    def values(self, record: Order) -> Values:
        is_box = record.ordered.kind in BOXES
        return super().values(record) | {
            "station": f"{record.number:04d}" if is_box else record.station_name,
            "closed": None if record.is_open else record.status,
        }

    def remove(self, batch: Batch, record: Order) -> None:
        raise Conflict("An order is never removed. Cancel it.")


def _standing_service(station: Station, action: str, values: Values) -> Values:
    standing = {name: getattr(station, name) for name in TERMS}
    wired = station.wired
    assert wired
    if action == Action.MOVE:
        return standing | dict.fromkeys(("latitude", "longitude"))
    standing |= {name: getattr(wired, name) for name in LOOP_FACTS}
    present = {"terminal": wired.terminal.name if wired.terminal else "", "makeup": wired.makeup}
    if any(values.get(name, value) != value for name, value in present.items()):
        standing |= {"loop_ohms": None, "estimated": False}  # they were of the old loop
    return standing


def _number(
    values: Values, item: Item, office: Office, standing: Values, station: Station | None
) -> int | None:
    """None where the next free number is wanted."""
    with blame("station"):
        if values.get("station") and item.kind in BOXES:
            return parse_box_number(values["station"])
        if values.get("station"):
            given = parse_station_number(values["station"])
            check_suffix(given, office, *([station.office] if station else []))
            return given.number
    kept: int | None = standing.get("number")
    if item.kind in BOXES and kept is None:
        raise RowError("station", "Give the box number that the municipality has chosen.")
    sector = values.get("sector")
    return kept if item.kind in BOXES or not sector or kept in block_of(sector) else None


def _box_home(batch: Batch, values: Values, item: Item, office: Office, standing: Values) -> Values:
    home: Values = {}
    kinds: dict[str, RecordKind[Any]] = {
        "concentrator": CONCENTRATORS,
        "headquarters": HEADQUARTERS,
    }
    for column, kind in kinds.items():
        name = values.get(column)
        kept = standing.get(column) if column not in values else None
        home[column] = batch.find(kind, column, name) if name else kept
    if item.kind == Kind.DIRECT and not home["headquarters"]:
        raise RowError("headquarters", "Name the headquarters where the direct line ends.")
    if item.kind != Kind.BOX:
        keep = item.kind == Kind.DIRECT
        return {"concentrator": None, "headquarters": home["headquarters"] if keep else None}
    here = [each for each in batch.index(CONCENTRATORS).all() if each.office_id == office.pk]
    home["concentrator"] = home["concentrator"] or (here[0] if len(here) == 1 else None)
    if home["concentrator"] not in here:
        raise RowError("concentrator", f"Name a concentrator in {office}; it has {len(here)}.")
    return home


ORDERS = Orders()
KINDS: tuple[RecordKind[Any], ...] = (*PLANT_KINDS, ORDERS)
