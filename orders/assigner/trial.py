"""A change to the plant or to an order, made on a fork of the snapshot."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple, TypedDict

from carw.practice.equipment import SIREN_SIZES, SIZES, UnitType
from carw.simulation.warning.snapshot import Unit
from orders.assigner.state import OfficeState, Request, UnitState

HELD_ORDER = "order"


class Edit(TypedDict):
    """One row of a table, which puts a cure on record."""

    table: str
    cells: dict[str, Any]  # with its key; of the held order itself, only what changes
    asks: list[str]  # columns that only whoever did the work can fill


class Trial(NamedTuple):
    kind: str
    text: str
    office: OfficeState
    request: Request
    edits: Sequence[Edit] = ()


def edit(table: str, *asks: str, **cells: Any) -> list[Edit]:
    return [Edit(table=table, cells=cells, asks=list(asks))]


def edit_order(*asks: str, **cells: Any) -> list[Edit]:
    return edit(HELD_ORDER, *asks, **cells)


def with_power(office: OfficeState, **changes: Any) -> OfficeState:
    return replace(office, spec=office.spec._replace(**changes))


def with_unit(office: OfficeState, unit: UnitState) -> OfficeState:
    return replace(office, units=[unit if u.name == unit.name else u for u in office.units])


def refitted(office: OfficeState, unit: UnitState, **changes: Any) -> OfficeState:
    return with_unit(office, replace(unit, spec=unit.spec._replace(**changes)))


def with_new_unit(office: OfficeState, *, sirens: bool = False) -> OfficeState:
    names = {unit.name for unit in office.units} | office.units_on_order
    name = next(str(n) for n in range(1, len(names) + 2) if str(n) not in names)
    unit = Unit(name, UnitType.LARGE, SIZES[UnitType.LARGE][0], siren_lines=SIREN_SIZES[0] * sirens)
    return replace(office, units=[*office.units, UnitState(unit)])
