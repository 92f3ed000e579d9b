"""What a plant order changes: its part as it is, or was, against what the order makes of it."""

from collections.abc import Mapping
from typing import NamedTuple

from carw.practice.pairs import format_cable_pairs
from carw.practice.plant_work import Part, PlantAction
from carw.tables.writing import cell_text
from orders.plant.models import LINK_FACTS, STATED, CircuitOrder, EquipmentOrder, PlantOrder
from records.models import Pair
from records.store.models import Change, Record

# Where a field's name would not do as its label.
_LABELS = {
    "lines": "BL lines", "siren_lines": "BS lines", "siren_on": "Siren, seconds on",
    "siren_off": "Siren, seconds off", "dc_test_lines": "Lines with DC test",
    "ac_volts": "Ringing volts", "earth_volts": "Earth potential (V)",
    "ringing_ma": "Ringing supply (mA)", "dc_volts": "DC volts", "makeup": "Make-up",
}  # fmt: skip


class Difference(NamedTuple):
    label: str
    old: str
    new: str


def label_of(field: str) -> str:
    return _LABELS.get(field, field.replace("_", " ").capitalize())


def standing_record(order: PlantOrder) -> Record | None:
    """Of an open order; None for a new part. A pair that has no record yet gets an unsaved one."""
    if isinstance(order, CircuitOrder):
        return order.link
    assert isinstance(order, EquipmentOrder)
    if order.part == Part.PAIR and order.of_cable and order.pair:
        pair = Pair.objects.filter(cable=order.of_cable, number=order.pair).first()
        return pair or Pair(cable=order.of_cable, number=order.pair)
    records: dict[str, Record | None] = {
        Part.UNIT: order.of_unit,
        Part.SUPPLY: order.office,
        Part.TERMINAL: order.of_terminal,
    }
    return records.get(order.part)


def as_it_stands(order: EquipmentOrder) -> dict[str, object]:
    """By field: what its part has now. Empty for a new one."""
    record = standing_record(order)
    fields = {name: getattr(record, name) for name in STATED[Part(order.part)]} if record else {}
    return {name: getattr(value, "name", value) for name, value in fields.items()}


def as_ordered(order: PlantOrder) -> dict[str, object]:
    """By field: all that a link is to have, or what is stated of another part."""
    if isinstance(order, EquipmentOrder):
        return order.stated
    assert isinstance(order, CircuitOrder)
    link = order.as_link
    facts = {name: getattr(link, name) for name in LINK_FACTS}
    return facts | {"pairs": format_cable_pairs(order.cable_pairs)}


def differences(order: PlantOrder) -> list[Difference]:
    """Of a change that is open or completed."""
    if order.action != PlantAction.CHANGE or order.status == "cancelled":
        return []
    old, new = _before(order), as_ordered(order)
    if isinstance(order, CircuitOrder) and order.link:
        new = {"link": order.link_name} | new
    found = (
        Difference(label_of(name), cell_text(old[name]), cell_text(value))
        for name, value in new.items()
        if name in old
    )
    return [each for each in found if each.old != each.new]


def _before(order: PlantOrder) -> Mapping[str, object]:
    if not order.is_open:
        entry = entry_on_completion(order)
        return replaced_in(entry) if entry else {}
    if isinstance(order, EquipmentOrder):
        return as_it_stands(order)
    assert isinstance(order, CircuitOrder) and order.link
    facts = {name: getattr(order.link, name) for name in LINK_FACTS}
    return facts | {"link": str(order.link), "pairs": format_cable_pairs(order.link.cable_pairs)}


def entry_on_completion(order: PlantOrder) -> Change | None:
    """What the history kept of its part. Other orders may have been completed with it."""
    its_own = Change.objects.filter(model=order._meta.model_name, record=order.pk)
    completion = its_own.filter(after__status="completed").first()
    if not completion:
        return None
    model, label = order.part, order.subject
    if isinstance(order, CircuitOrder):
        label = order.link_name
    elif order.part == Part.SUPPLY:
        model, label = "office", order.offices[0].code
    for entry in Change.objects.filter(changeset=completion.changeset_id, model=model):
        if label in (entry.label, entry.label.removeprefix("link ")):
            return entry
        if entry.after.get("authorized_by") == order.name:
            return entry
    return None


def replaced_in(entry: Change) -> dict[str, object]:
    """By field. History gives a cable or a terminal with its office, and orders do not."""
    before = dict(entry.before)
    for field, word in (("cable", " cable "), ("cleared_for", " terminal ")):
        if before.get(field):
            before[field] = str(before[field]).partition(word)[2]
    return before
