"""Change orders that even the odd and even lines of an office."""

from collections.abc import Collection
from itertools import zip_longest
from typing import TypedDict

from carw.practice.equipment import Kind, UnitType
from carw.tables.problems import Conflict
from orders.assigner.rebalance import Move, rebalance
from orders.assigner.state import UnitState
from orders.kinds import ORDERS
from orders.queries.snapshots import office_states
from records.models import Office
from records.store.batch import Batch
from records.store.ledger import Actor, writing
from records.store.reading import consistent_read
from records.store.saving import save_cells


class LineMove(TypedDict):
    station: str
    unit: str
    line: int
    to_line: int
    order: str | None  # once it has been entered
    loads: list[int]  # of its unit, odd and even, before any of these moves
    proved_least: bool  # false if the search ran out of time


def rebalance_office(
    *, office: Office, by: Actor, apply: bool = False, shown: Collection[str] | None = None
) -> list[LineMove]:
    """The moves. With `apply`, a change order is entered for each, with its new line chosen.

    `shown` are the moves that a page listed, each as "station>line". No others are then entered.
    """
    with consistent_read():
        units = _units_of(office)
    loads = {unit.name: unit.sides(Kind.BL) for unit in units}
    moves = [move for unit in units if unit.spec.type != UnitType.FIVE for move in rebalance(unit)]
    if shown is not None and set(shown) != {f"{move.name}>{move.to_line}" for move in moves}:
        raise Conflict(
            f"The lines of {office} have changed since the moves were listed, so nothing was "
            "entered. Open the page again, and look at the moves as they are now."
        )
    orders = _enter(office, units, moves, by) if apply else []
    return [
        {
            "station": move.name,
            "unit": move.unit,
            "line": move.line,
            "to_line": move.to_line,
            "order": order,
            "loads": [*loads[move.unit]],
            "proved_least": move.proved,
        }
        for move, order in zip_longest(moves, orders)
    ]


def _units_of(office: Office) -> list[UnitState]:
    return office_states([office.pk])[office.pk].units


def _enter(office: Office, units: list[UnitState], moves: list[Move], by: Actor) -> list[str]:
    rows = [
        {"action": "change", "station": move.name, "office": office.code, "unit": move.unit}
        | {"line": move.to_line, "remarks": f"From line {move.line}, to even the loads."}
        for move in moves
    ]
    with writing(by, f"Rebalancing {office}", whole_plant=True, right="rebalance") as ledger:
        if _units_of(office) != units:
            raise Conflict(f"The lines of {office} changed while the moves were found. Try again.")
        return [order.name for order in save_cells(Batch(ledger), ORDERS, rows).records]
