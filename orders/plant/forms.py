"""What the form of a plant order asks: only what bears on the part in question."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from carw.practice.plant_work import Part, PlantAction
from carw.tables.writing import cell_text
from orders.plant.changes import as_it_stands
from orders.plant.kinds import CIRCUIT_ORDERS, PLANT_ORDERS
from orders.plant.kinds.equipment import COLUMN_OF, COLUMNS_OF, NAMING, NEEDED_OF_A_NEW
from orders.plant.models import STATED, CircuitOrder, EquipmentOrder, PlantOrder
from records.kinds import LINKS
from records.models import Cable, Office, Terminal, Unit
from records.store.models import Record
from records.web.fields import Fields, Group, column_fields, hidden, needed
from records.web.filters import called

_PAPERS = ("order", "due", "remarks")
_RARE = ("dc_test", "timeout", "single_digit", "continuous_4", "auto_stop", "relay_option")
_LINK_GROUPS = (
    Group("Order", ["action", *_PAPERS]),
    Group("Link", ["from", "to", "type", "circuit", "circuit_number", "standby"]),
    Group("Facility", ["facility", "ohms", "miles", "pairs"]),
)
_REMOVAL = "It stays in service until the order is completed."


class Asked(NamedTuple):
    fields: Fields
    groups: Sequence[Group]
    initial: Mapping[str, object] = {}
    title: str = ""
    about: str = ""
    part: Record | None = None  # on record, and so not asked for


def for_a_link(query: Mapping[str, str]) -> Asked:
    """A change or a removal starts with the link as it is."""
    fields, pk = column_fields(CIRCUIT_ORDERS.layout.columns), query.get("link", "")
    link = LINKS.records().filter(pk=pk).first() if pk.isdecimal() and len(pk) < 16 else None
    if not link:
        initial = {"action": PlantAction.ADD, **query}
        return Asked(fields, _LINK_GROUPS, initial, "Order a link", CIRCUIT_ORDERS.about)
    cells = LINKS.cells(link) | {"action": PlantAction.CHANGE, **query}
    if cells["action"] != PlantAction.REMOVE:
        title = f"Order a change to link {link}"
        return Asked(fields, _LINK_GROUPS, cells, title, CIRCUIT_ORDERS.about, link)
    naming = {name: hidden() for name in ("action", "from", "to", "type", "circuit")}
    fields = {name: fields[name] for name in _PAPERS} | naming
    return Asked(fields, (), cells, f"Order the removal of link {link}", _REMOVAL, link)


def for_equipment(query: Mapping[str, str]) -> Asked | None:
    """None until the part is chosen. One that is on record fills the form as it stands."""
    if query.get("part") not in STATED:
        return None
    part = Part(query["part"])
    draft = _about_what_is_there(part, query)
    is_new = part in NEEDED_OF_A_NEW and not draft and not query.get(part)
    action = query.get("action") or (PlantAction.ADD if is_new else PlantAction.CHANGE)
    initial = {**query, "action": action}
    if not draft or action == PlantAction.ADD:
        fields = _fields(part, action, settled=())
        titles = {Part.SUPPLY: "Order a new supply", Part.PAIR: "Order work on a pair"}
        title = titles.get(part, f"Order a {part}" if is_new else f"Order work on a {part}")
        return Asked(fields, _groups(part, fields), initial, title, PLANT_ORDERS.about)
    fields = _fields(part, action, settled=("office", *NAMING[part]))
    title, about = f"Order a change to {draft.subject}", PLANT_ORDERS.about
    if action == PlantAction.REMOVE:
        title, about = f"Order the removal of {draft.subject}", _REMOVAL
    record = draft.of_unit or draft.of_terminal or draft.of_cable or draft.office
    return Asked(fields, _groups(part, fields), _cells_now(draft) | initial, title, about, record)


def to_edit(order: PlantOrder) -> Asked:
    if isinstance(order, CircuitOrder):
        cells = CIRCUIT_ORDERS.cells(order)
        return Asked(column_fields(CIRCUIT_ORDERS.layout.columns, cells), _LINK_GROUPS)
    assert isinstance(order, EquipmentOrder)
    part = Part(order.part)
    fields = _fields(part, order.action, settled=())
    for name in ("part", "action", "order", "office", *NAMING[part]):
        del fields[name]  # they cannot be changed
    for name, cell in _cells_now(order).items():
        if name in fields and cell:
            fields[name].help_text = f"Now {cell}. A blank leaves it as it is."
    return Asked(fields, _groups(part, fields), about=f"{order.title}.")


def _about_what_is_there(part: Part, query: Mapping[str, str]) -> EquipmentOrder | None:
    """An order that states nothing yet, if the query names a part that is on record."""
    office = called(Office, query.get("office", ""), "code").first()
    if not office:
        return None
    draft = EquipmentOrder(part=part, office=office)
    if part == Part.UNIT:
        draft.of_unit = called(Unit, query.get("unit", "")).filter(office=office).first()
        return draft if draft.of_unit else None
    if part == Part.TERMINAL:
        draft.of_terminal = (
            called(Terminal, query.get("terminal", "")).filter(office=office).first()
        )
        return draft if draft.of_terminal else None
    if part == Part.PAIR:
        number = query.get("pair", "")
        draft.of_cable = called(Cable, query.get("cable", "")).filter(office=office).first()
        draft.pair = int(number) if number.isdecimal() and len(number) < 5 else None
        return draft if draft.of_cable and draft.pair else None
    return draft


def _cells_now(order: EquipmentOrder) -> dict[str, str]:
    standing = as_it_stands(order)
    return {COLUMN_OF.get(field, field): cell_text(value) for field, value in standing.items()}


def _fields(part: Part, action: str, settled: Sequence[str]) -> Fields:
    of_the_part = NAMING[part] if action == PlantAction.REMOVE else COLUMNS_OF[part]
    names = ("office", *of_the_part, *_PAPERS)
    fields = column_fields(PLANT_ORDERS.layout.by_name[name] for name in names)
    for name in (*NAMING[part], *(NEEDED_OF_A_NEW.get(part, ()) if action == "add" else ())):
        needed(fields[name])
    return fields | {name: hidden() for name in ("part", "action", *settled)}


def _groups(part: Part, fields: Fields) -> list[Group]:
    shown = [name for name, field in fields.items() if not field.widget.is_hidden]
    groups = [
        Group(part.capitalize(), [name for name in shown if name not in (*_RARE, *_PAPERS)]),
        Group("Options", [name for name in shown if name in _RARE], folded=True),
        Group("Order", [name for name in shown if name in _PAPERS]),
    ]
    return [group for group in groups if group.names]
