"""Units and lines that are on order, as unsaved records, for what is shown of those who wait."""

from copy import copy

from django.apps import apps
from django.db.models import Q

from records.models import Circuit, LineCircuit, Office, Unit


def unit_as_ordered(office: Office, name: str) -> Unit | None:
    """As its open plant order will leave it; None if it is neither on record nor on order."""
    orders = apps.get_model("orders.EquipmentOrder").objects.filter(
        Q(action="add", unit=name) | Q(action="change", of_unit__name=name),
        status="open", part="unit", office=office,
    )  # fmt: skip
    if not (order := orders.select_related("of_unit").first()):
        return office.units.filter(name=name).first()
    unit = copy(order.of_unit) if order.of_unit else Unit(name=name)
    unit.office = office
    for field, value in order.stated.items():
        setattr(unit, field, value)
    return unit


def line_as_assigned(circuit: Circuit) -> LineCircuit | None:
    """Its line, or the one that it waits for. None too where that is no longer on order."""
    if not circuit.awaited_line:
        return circuit.line
    unit = unit_as_ordered(circuit.office, circuit.awaited_unit)
    return LineCircuit(unit=unit, kind=circuit.kind, number=circuit.awaited_line) if unit else None


def awaited_in_words(circuit: Circuit) -> str:
    return f"{circuit.kind} {circuit.awaited_line}, unit {circuit.awaited_unit} (not built yet)"
