"""Closing plant orders, and laying what a completed one states over the records."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from carw.practice.pairs import format_cable_pairs, format_pairs
from carw.practice.plant_work import Part, PlantAction
from orders.plant.changes import standing_record
from orders.plant.chosen import refuse_to_drop_chosen_units
from orders.plant.models import LINK_FACTS, CircuitOrder, EquipmentOrder, PlantOrder
from records.kinds import LINKS, OFFICES, PAIRS, TERMINALS, UNITS
from records.store import saving
from records.store.batch import Batch
from records.store.kinds import RecordKind, Values
from records.store.ledger import Ledger
from records.store.models import Record

TABLES: dict[str, RecordKind[Any]] = {
    Part.LINK: LINKS,
    Part.UNIT: UNITS,
    Part.SUPPLY: OFFICES,
    Part.TERMINAL: TERMINALS,
    Part.PAIR: PAIRS,
}


def close(ledger: Ledger, orders: Sequence[PlantOrder], status: str) -> None:
    """A closed order lets go of its records, and keeps in words what it was about."""
    if status == "cancelled":
        refuse_to_drop_chosen_units(orders)
    changes: list[tuple[Record, Values]] = []
    for order in orders:
        closed: Values = {"status": status, "blocked": ""}
        if isinstance(order, CircuitOrder):
            link = order.as_link
            closed |= {name: getattr(link, name) for name in ("source", "target", "circuit")}
            closed |= {name: getattr(link, name) for name in LINK_FACTS}
            closed |= {"link": None, "kept_pairs": format_cable_pairs(order.cable_pairs)}
            changes += [(pair, {"reserved_for": ""}) for pair in order.reserved]
        elif isinstance(order, EquipmentOrder):
            closed |= order.names | {"of_unit": None, "of_terminal": None, "of_cable": None}
        changes.append((order, closed))
    ledger.update(changes)


def carry_out(ledger: Ledger, orders: Sequence[PlantOrder]) -> list[str]:
    """In the order given. Each goes through its table's own checks. Gives notices."""
    notices = []
    for (part, action), run in groupby(orders, lambda order: (order.part, order.action)):
        table, alike = TABLES[part], list(run)
        if action == PlantAction.ADD:
            rows = [_cells(order) for order in alike]
            close(ledger, alike, "completed")
            notices += saving.save_cells(Batch(ledger, only_new=True), table, rows).notices
            continue
        for order in alike:
            record, cells = standing_record(order), _cells(order)
            batch = Batch(ledger, rewire=True)
            close(ledger, [order], "completed")
            if not record or order.part == Part.PAIR:  # it may have no record yet
                saving.merge(batch, table, cells)
            elif action == PlantAction.REMOVE:
                table.remove(batch, table.fetch([record.pk])[0])
            else:
                saving.edit_within(batch, table, record.pk, cells)
            notices += batch.notices
    return notices


def _cells(order: PlantOrder) -> Values:
    if isinstance(order, CircuitOrder):
        return _cells_of_link(order)
    assert isinstance(order, EquipmentOrder)
    cells: Values = {"office": order.office.code} | order.stated
    if "dc_test_lines" in cells:
        cells["dc_test"] = cells.pop("dc_test_lines")
    if order.part == Part.PAIR:
        cells |= {"cable": order.names["cable"], "pair": order.pair}
    elif order.part != Part.SUPPLY:
        cells[order.part] = order.names[order.part]
    if order.part == Part.UNIT and order.siren_lines == 0:
        cells |= {"siren_on": None, "siren_off": None}
    terminal = order.of_terminal
    if order.part == Part.TERMINAL and terminal and terminal.bridged:
        first, last = order.first_pair or terminal.first_pair, order.last_pair or terminal.last_pair
        cells["bridged"] = format_pairs(n for n in terminal.bridged if first <= n <= last) or "no"
    return cells


def _cells_of_link(order: CircuitOrder) -> Values:
    link = order.as_link
    stated = [name for name in LINK_FACTS if name in order.stated or not order.link_id]
    cells: Values = {name: getattr(link, name) for name in stated}
    cells |= {"from": link.source.code, "to": link.target.code, "circuit": link.circuit}
    if not order.leaves_the_pairs:
        cells["pairs"] = format_cable_pairs(order.cable_pairs)
    return cells | {"authorized_by": order.name}
