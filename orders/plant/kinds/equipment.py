"""Orders for units, supplies, terminals and pairs, as one kind of table."""

from collections.abc import Sequence
from dataclasses import replace

from carw.practice.equipment import UnitType, unit_objections
from carw.practice.plant_work import TASKS, Part, PlantAction
from carw.practice.sirens import timing_of
from carw.practice.wording import listing
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Name
from orders.plant.building import TABLES
from orders.plant.changes import as_it_stands, standing_record
from orders.plant.chosen import refuse_to_drop_chosen_units
from orders.plant.kinds.common import ACTIONS, DUE, PlantOrders
from orders.plant.models import STATED, EquipmentOrder
from orders.plant.on_order import objection_to_pair
from orders.plant.queries import EQUIPMENT_RELATED
from records import columns as shared
from records.kinds import CABLES, OFFICES, TERMINALS
from records.models import Office, Unit
from records.store import locks
from records.store.batch import Batch, Key, RowError
from records.store.kinds import Draft, Values, asks_for_nothing
from records.store.pasts import Recall

COLUMN_OF = {"dc_test_lines": "dc_test"}  # by field, where they differ
NAMING = {
    Part.UNIT: ("unit",),
    Part.SUPPLY: (),
    Part.TERMINAL: ("terminal",),
    Part.PAIR: ("cable", "pair"),
}
# By part: the columns that name it, and then those that may be stated of it.
COLUMNS_OF = {
    part: (*NAMING[part], *(COLUMN_OF.get(field, field) for field in fields))
    for part, fields in STATED.items()
}
NEEDED_OF_A_NEW = {
    Part.UNIT: ("type", "lines"),
    Part.TERMINAL: ("cable", "first_pair", "last_pair", "makeup"),
}
_OF_THE_PARTS = {
    name: replace(TABLES[part].layout.by_name[name], required=False, default=None, refers="")
    for part, names in reversed(COLUMNS_OF.items())
    for name in names
}
_SIZES = {"lines", "siren_lines", "dc_test_lines", "ringing_ma", "ac_volts", "last_pair"}
_IN_ORDER = dict.fromkeys(name for names in COLUMNS_OF.values() for name in names)


class _PlantOrderRecall(Recall):
    def blank_leaves(self, row: Row, column: str) -> bool:
        return column == "action" or (column in _OF_THE_PARTS and not _tells_all(row))


def _tells_all(row: Row) -> bool:
    """A row that adds a part describes the whole of it, so its blanks are meant."""
    return bool(row.values.get("action") == PlantAction.ADD)


class EquipmentOrders(PlantOrders[EquipmentOrder]):
    model = EquipmentOrder
    noun = EquipmentOrder.noun
    prefix = "PO-"
    recall = _PlantOrderRecall
    about = (
        "A plant order asks for work on a unit, a supply, a terminal or a pair. The record stays "
        "as it is until the order is completed, and then takes only what the order states."
    )
    related = EQUIPMENT_RELATED
    stored_as = {"order": "name", "dc_test": "dc_test_lines"}
    fixed = ("name", "part", "action", "office", "unit", "terminal", "pair")
    whole_plant = False
    layout = Layout(
        "plant_orders",
        [
            Column(
                "order", Name(), "The next PO number, if left blank on a form.", required=True,
                may_be_blank=True, label="Order number", aliases="plant order",
            ),
            Column("part", Choice(STATED), "What the work is on.", required=True),
            Column("action", ACTIONS, "If blank: add what is not there, and change what is."),
            shared.OFFICE,
            *(_OF_THE_PARTS[name] for name in _IN_ORDER),
            DUE,
            shared.REMARKS,
        ],
    )  # fmt: skip

    def lock(self, batch: Batch, rows: Sequence[Row]) -> None:
        codes = (str(row.values.get("office")).casefold() for row in rows)
        offices = [batch.index(OFFICES).get((code,)) for code in codes]
        locks.lock_offices(office.pk for office in offices if office)

    def read_work(self, batch: Batch, row: Row, old: EquipmentOrder | None) -> Values:
        values = row.values
        part, office = Part(values["part"]), batch.find(OFFICES, "office", values["office"])
        if old and (part, office) != (old.part, old.office):
            return {"part": part, "office": office}  # to be refused
        for name in _OF_THE_PARTS.keys() - set(COLUMNS_OF[part]):
            if values.get(name) is not None:
                columns = listing(COLUMNS_OF[part], 20)
                raise RowError(name, f"An order for a {part} does not state this, but {columns}.")
        fields = _other_names(old, values) if old else _its_part(batch, values, part, office)
        if old and values.get("action"):
            fields["action"] = values["action"]
        order = old or EquipmentOrder(part=part, office=office, **fields)
        fields |= {"part": part, "office": office} | _stated(row, order, is_new=not old)
        if part == Part.PAIR and "cleared_for" in fields:
            name = fields["cleared_for"]
            terminal = batch.find(TERMINALS, "cleared_for", name, office) if name else None
            fields |= {"of_terminal": terminal, "cleared_for": terminal and terminal.name}
        if part == Part.TERMINAL and "cable" in fields:
            cable = batch.index(CABLES).get((office.pk, (fields["cable"] or "").casefold()))
            fields |= {"of_cable": cable, "cable": cable.name if cable else fields["cable"]}
        return fields

    def check(self, batch: Batch, draft: Draft[EquipmentOrder]) -> None:
        order = draft.record
        if not order.is_open or not draft.changes:
            return
        for name in NEEDED_OF_A_NEW.get(Part(order.part), ()):
            if order.action == PlantAction.ADD and getattr(order, name) is None:
                raise RowError(name, f"A new {order.part} needs this.")
        if order.defective:
            message = "An order can only repair a pair. Mark a defective one on the pair itself."
            raise RowError("defective", message)
        if (order.siren_on is None) != (order.siren_off is None):
            raise RowError("siren_on", "Give both seconds on and seconds off, or neither.")
        # The part may have been corrected since the order was entered, and their export must load.
        if not draft.row.file or order.action == PlantAction.ADD:
            _check_as_ordered(order)
        if order.action == PlantAction.CHANGE and not order.stated:
            asks_for_nothing(batch, draft, standing_record(order) or order.office)
        self.note_work_to_redo(batch, draft)

    def check_among_the_others(self, batch: Batch, drafts: list[Draft[EquipmentOrder]]) -> None:
        offices = {draft.record.office_id for draft in drafts}
        others = self.exported().filter(office__in=offices)
        others = others.exclude(pk__in=[draft.old.pk for draft in drafts if draft.old])
        open_on = {part_key(other): other for other in others}
        for draft in drafts:
            order = draft.record
            if order.is_open and (other := open_on.setdefault(part_key(order), order)) is not order:
                with batch.reading(draft.row):
                    message = f"{other} is open already, to {other.action} {other.subject}."
                    raise RowError("office", f"{message} Change that order.", conflict=True)

    def taken_back(self, batch: Batch, records: list[EquipmentOrder]) -> None:
        refuse_to_drop_chosen_units(records)

    def values(self, record: EquipmentOrder) -> Values:
        return super().values(record) | record.names


def part_key(order: EquipmentOrder) -> Key:
    """An order to add a part that has since been put on record is not an order for that one."""
    said = order.names | {"pair": order.pair}
    names = (str(said[name]).casefold() for name in NAMING[Part(order.part)])
    return (order.office_id, order.part, order.action == PlantAction.ADD, *names)


def _its_part(batch: Batch, values: Values, part: Part, office: Office) -> Values:
    """The fields that name the part, and the action."""
    for name in NAMING[part]:
        if values.get(name) is None:
            raise RowError(name, f"An order for a {part} needs this.")
    action = values.get("action")
    fields: Values = {}
    if part == Part.PAIR:
        cable = batch.find(CABLES, "cable", values["cable"], office)
        fields = {"of_cable": cable, "cable": cable.name, "pair": values["pair"]}
    elif part != Part.SUPPLY:
        table, name = TABLES[part], values[part]
        is_there = batch.index(table).get((office.pk, name.casefold()))
        action = action or (PlantAction.CHANGE if is_there else PlantAction.ADD)
        fields[part.value] = name
        if action != PlantAction.ADD:
            record = batch.find(table, part, name, office)
            fields = {part.value: record.name, f"of_{part}": record}
        elif is_there and not batch.from_files:
            raise RowError(part, f"{is_there} exists already. Order a change.", conflict=True)
    action = PlantAction(action or PlantAction.CHANGE)
    if (part, action) not in TASKS:
        actions = listing([each for of, each in TASKS if of == part], last="or")
        raise RowError("action", f"An order can {actions} a {part}.")
    return fields | {"action": action.value}


def _other_names(old: EquipmentOrder, values: Values) -> Values:
    """Those that are not the order's, which will be refused. Its part may have been renamed."""
    fields = {}
    for name in NAMING[Part(old.part)]:
        known = {str(each).casefold() for each in (getattr(old, name), old.names.get(name))}
        if values.get(name) is not None and str(values[name]).casefold() not in known:
            if name == "cable":
                raise RowError(name, "This cannot be changed once the plant order exists.")
            fields[name] = values[name]
    return fields


def _stated(row: Row, order: EquipmentOrder, *, is_new: bool) -> Values:
    """A cell that only repeats the record states nothing, and nor does any of a removal."""
    if order.action == PlantAction.REMOVE:
        return {}
    standing, fields = as_it_stands(order), Values()
    for field in STATED[Part(order.part)]:
        column = COLUMN_OF.get(field, field)
        value = row.values.get(column)
        is_cleared = column in row.cleared or (column in row.values and _tells_all(row))
        if column in row.resent or (value is None and not is_cleared):
            continue
        if is_new or value != order.stated.get(field):
            fields[field] = None if value in ("", standing.get(field)) else value
    # A timing is one fact in two cells.
    seconds = {name: row.values.get(name) for name in ("siren_on", "siren_off")}
    if any(fields.get(name, getattr(order, name)) for name in seconds):
        fields |= {name: value for name, value in seconds.items() if value}
    enlarges = {name for name in order.enlarges if name not in fields}
    for name in fields.keys() & _SIZES:
        if fields[name] and standing.get(name) is not None and fields[name] > standing[name]:
            enlarges.add(name)
    return fields | {"enlarges": sorted(enlarges)}


def _check_as_ordered(order: EquipmentOrder) -> None:
    """Refuse a part that could not exist. What is merely in its way is told by its test."""
    after: Values = as_it_stands(order) | order.stated
    if order.part == Part.TERMINAL and after["last_pair"] < after["first_pair"]:
        raise RowError("last_pair", "The last pair comes before the first.")
    if order.part == Part.PAIR and (why := objection_to_pair(order)):
        raise RowError("cleared_for", why)
    if order.part != Part.UNIT or order.action == PlantAction.REMOVE:
        return
    unit = Unit(**after)
    keeps_timing = unit.siren_lines or order.siren_on
    for column, reason in unit_objections(
        edition=order.office.network.edition,
        unit_type=UnitType(unit.type),
        lines=unit.lines,
        siren_lines=unit.siren_lines,
        timing=timing_of(unit.siren_on, unit.siren_off) if keeps_timing else None,
        continuous_4=unit.continuous_4,
        auto_stop=unit.auto_stop,
    ):
        raise RowError(column, reason)


PLANT_ORDERS = EquipmentOrders()
