"""The columns in which orders are listed."""

from collections.abc import Sequence

from orders.models import Order
from orders.plant.models import PlantOrder
from records.store.sorting import Natural
from records.web.tables import Col
from records.web.tags import few_links

ORDER = Col("Order", "name", "sort_key")
ACTION = Col("Action", "action", "action")
STATION = Col("Station", "station_name", "number")
CUSTOMER = Col("Customer", lambda o: o.customer or o.address, Natural("customer"), is_name=True)
ITEM = Col("Item", "item", "item")
STAGE = Col("Stage", "standing", ["status", "next_step"], is_state=True)
DUE = Col("Due", "due", "due")
JEOPARDY = Col("Jeopardy", lambda o: o.jeopardy.replace("held", "may be late"), is_state=True)

IN_FULL = [ORDER, ACTION, STATION, CUSTOMER, ITEM, STAGE, DUE, JEOPARDY]
IN_BRIEF = [ORDER, ACTION, STATION, CUSTOMER, STAGE, DUE, JEOPARDY]


def in_a_queue(shown: Sequence[Order | PlantOrder], on_order: Sequence[PlantOrder]) -> list[Col]:
    """Service orders and plant orders stand in one list. `on_order` is what may be waited for."""
    by_name = {order.name: order for order in on_order}

    def awaited(order: Order) -> str:
        return few_links([by_name[name] for name in order.waits_for if name in by_name])

    columns = [
        ORDER,
        ACTION,
        _of_either("For", STATION, "subject"),
        _of_either("Customer", CUSTOMER),
        _of_either("Stage", STAGE, "stage"),
    ]
    if any(isinstance(order, Order) and order.waits_for for order in shown):
        columns.append(_of_either("Waits for", Col("", awaited)))
    return [*columns, DUE, JEOPARDY]


def _of_either(title: str, of_service: Col, of_plant: str = "") -> Col:
    def value(order: Order | PlantOrder) -> object:
        return of_service.of(order) if isinstance(order, Order) else getattr(order, of_plant, "")

    return of_service._replace(title=title, value=value)
