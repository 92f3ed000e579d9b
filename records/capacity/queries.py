"""Reading the stock of lines, in four queries for any number of offices."""

from collections.abc import Collection

from django.db.models import F, Q

from carw.practice.equipment import SETS
from carw.simulation.faults import amount
from records.capacity.results import Load, OfficeLoad, OfLoad, OfOfficeLoad
from records.capacity.stock import OfficeStock, UnitStock, load_of
from records.models import Circuit, LineCircuit, Office, Unit
from records.proof.models import Fault
from records.queries.specs import unit_spec
from records.store.reading import consistent_read, rows_at_once

_KEPT = "_load"  # on a record of a list


def stock_of(offices: Collection[int]) -> dict[int, OfficeStock]:
    stocks = {pk: OfficeStock(pk) for pk in offices}
    units: dict[int, UnitStock] = {}
    records = Unit.objects.filter(office__in=list(offices)).order_by("sort_key")
    with consistent_read():
        for unit in records.annotate(
            edition=F("office__network__edition"), supply=F("office__ringing_ma")
        ):
            units[unit.pk] = UnitStock(unit.pk, unit_spec(unit), unit.edition)
            stocks[unit.office_id].units.append(units[unit.pk])
            stocks[unit.office_id].supply_ma = unit.supply
        _note_circuits(units)
        _note_marks(units)
    return stocks


def _note_circuits(units: dict[int, UnitStock]) -> None:
    """By their lines, so a circuit that has none yet is not counted."""
    circuits = Circuit.objects.filter(line__unit__in=list(units)).order_by()
    rows = rows_at_once(
        circuits, "line__unit", "line__kind", "line__number", "station", "extension", "state"
    )
    for unit, kind, line, station, extension, state in rows:
        units[unit].note(kind, line, station, extension, wired=state == Circuit.WIRED)


def _note_marks(units: dict[int, UnitStock]) -> None:
    marked = LineCircuit.objects.filter(Q(defective=True) | Q(stray_jumpers__gt=0)).order_by()
    lines = marked.filter(unit__in=list(units)).values_list("unit", "kind", "number")
    for unit, kind, line in lines:
        units[unit].lines(kind).unsound.add(line)
    faults = Fault.objects.filter(line__unit__in=list(units), line__kind__in=SETS).order_by()
    rows = faults.values_list("line__unit", "line__kind", "line__number", "kind", "value")
    for unit, kind, line, fault, value in rows:
        unsound = units[unit].lines(kind).unsound
        unsound.add(line)
        if fault == "jumper":  # it also loads the line that it runs to
            unsound.add(int(amount(value)))


def with_office_loads(offices: list[Office]) -> list[Office]:
    """Read them together for the rows of a page, as a prefetch would."""
    stocks = stock_of([office.pk for office in offices])
    for office in offices:
        vars(office)[_KEPT] = stocks[office.pk].load
    return offices


def with_unit_loads(units: list[Unit]) -> list[Unit]:
    stocks = stock_of({unit.office_id for unit in units}).values()
    by_id = {each.pk: each for stock in stocks for each in stock.units}
    for unit in units:
        # Somebody may have removed it since the page's rows were read.
        vars(unit)[_KEPT] = load_of([by_id[unit.pk]] if unit.pk in by_id else [])
    return units


def office_load(office: Office) -> OfficeLoad:
    if _KEPT not in vars(office):
        with_office_loads([office])
    load: OfficeLoad = vars(office)[_KEPT]
    return load


def unit_load(unit: Unit) -> Load:
    if _KEPT not in vars(unit):
        with_unit_loads([unit])
    load: Load = vars(unit)[_KEPT]
    return load


def of_office(office: Office) -> OfOfficeLoad:
    return {"capacity": office_load(office)}


def of_unit(unit: Unit) -> OfLoad:
    return {"capacity": unit_load(unit)}
