"""Telling of the orders that a proposal has entered."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from carw.practice.pairs import format_cable_pairs
from carw.practice.plant_work import PlantAction
from carw.practice.steps import Action
from carw.practice.wording import figure, listing, numbered
from orders.models import Order
from orders.plant.kinds import PLANT_ORDERS
from orders.plant.models import CircuitOrder, EquipmentOrder, PlantOrder
from orders.projects.proposing.results import Place, ProposedOrder, ProposedWork
from orders.projects.queries import as_member
from orders.projects.results import OrderOfWork
from orders.queries.snapshots import wired_circuits
from orders.results import P102, Assigned
from records.models import Circuit


def told_of_orders(orders: Sequence[Order], assigned: Sequence[Assigned]) -> list[ProposedOrder]:
    wired = wired_circuits(orders)
    answers = {each["id"]: each for each in assigned}
    return [_told(order, answers[order.pk], wired) for order in orders]


def _told(order: Order, answer: Assigned, wired: Mapping[int, Circuit]) -> ProposedOrder:
    present = wired.get(order.station_id or 0)
    is_placed = answer["status"] == "assigned" and order.action != Action.DISCONNECT
    return {
        **as_member(order),
        "action": order.action,
        "status": answer["status"],
        "station": answer["station"],
        "customer": order.customer,
        "old": _old_place(present) if present else None,
        "new": _new_place(order, answer) if is_placed else None,
        "held_for": [_reason(report) for report in answer["p102"] if report["holds"]],
        "waits_for": answer["waits_for"],
        "notices": answer["notices"],
    }


def _reason(report: P102) -> str:
    return " ".join([report["message"], *report["cures"][:1]])


def _old_place(circuit: Circuit) -> Place:
    line, terminal = circuit.line, circuit.terminal
    home = line and (line.unit or line.concentrator)
    return {
        "office": circuit.office.code,
        "unit": home.name if home else None,
        "kind": circuit.kind,
        "line": line.number if line else None,
        "options": list(circuit.straps),
        "terminal": terminal.name if terminal else None,
        "cable": terminal.cable.name if terminal else None,
        "pairs": list(circuit.pairs),
    }


def _new_place(order: Order, answer: Assigned) -> Place:
    terminal = order.terminal
    return {
        "office": answer["office"],
        "unit": answer["unit"],
        "kind": answer["kind"],
        "line": answer["line"],
        "options": answer["options"],
        "terminal": terminal.name if terminal else None,
        "cable": terminal.cable.name if terminal else None,
        "pairs": answer["pairs"],
    }


def told_of_work(order: PlantOrder) -> ProposedWork:
    return {**as_member(order), "title": order.title, "details": _details(order)}


def _details(order: PlantOrder) -> str:
    if order.action == PlantAction.REMOVE:
        return ""
    if isinstance(order, CircuitOrder):
        link, pairs = order.as_link, order.cable_pairs
        on_pairs = f", on {format_cable_pairs(pairs)}" if pairs else ""
        return f"{link.type} {link.facility}{on_pairs}"
    assert isinstance(order, EquipmentOrder)
    columns = {field: column for column, field in PLANT_ORDERS.stored_as.items()}
    return ", ".join(
        f"{PLANT_ORDERS.layout.by_name[columns.get(field, field)].title}: {_value(value)}"
        for field, value in order.stated.items()
    )


def _value(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return figure(value) if isinstance(value, float) else str(value)


def place_in_words(place: Place | None, other: Place | None = None) -> str:
    """`unit 2, BL 7, N Q, cable 1 pair 12`. Its office is named where the `other` has another."""
    if not place:
        return ""
    parts = [place["office"]] if other and other["office"] != place["office"] else []
    if place["line"] is None:
        parts.append(place["kind"])
    else:
        parts.append(f"unit {place['unit']}, {place['kind']} {place['line']}")
    if place["options"]:
        parts.append(" ".join(place["options"]))
    if place["pairs"]:
        parts.append(f"cable {place['cable']} {numbered('pair', place['pairs'])}")
    return ", ".join(parts)


def notices_in_brief(orders: Sequence[ProposedOrder]) -> list[str]:
    """Each is told once, with the stations of which it is true."""
    stations = defaultdict(list)
    for order in orders:
        for notice in order["notices"]:
            stations[notice].append(order["station"])
    return [f"{listing(whose, most=3)}: {notice}" for notice, whose in stations.items()]


def outages_in_words(work: OrderOfWork) -> list[str]:
    def step(number: int) -> str:
        planned = work["steps"][number - 1]
        return f"step {number} ({planned['order']}, {planned['step']})"

    lines = []
    for outage in work["outages"]:
        whom = listing((each["station"] for each in outage["stations"]), most=20)
        last = outage["until_step"]
        until = f"until {step(last)}" if last else "and no step of the project ends it"
        since = f"from {step(outage['from_step'])}" if outage["from_step"] else "out now"
        lines.append(f"{whom}: {since}, {until}. {outage['cause']}")
    return lines
