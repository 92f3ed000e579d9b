"""Telling of orders that fall into jeopardy: once for each order and due date."""

from collections.abc import Iterable
from datetime import datetime

from django.db import transaction
from django.urls import reverse

from carw.practice.wording import count
from orders.models import Order
from orders.plant.models import PlantOrder
from orders.plant.queries import plant_orders
from orders.queries.orders import in_jeopardy, named_orders
from records.notices.operations import Event, claim, post, receivers


def tell_of_jeopardy(orders: Iterable[Order | PlantOrder], at: datetime) -> None:
    """Of those among these orders that are in it."""
    dated = [order for order in orders if order.due and order.is_open]
    if not dated or not (to := receivers()):
        return
    causes = {_cause(o): o for o in dated if o.jeopardy_at(at)}
    if not causes or not (untold := claim(causes, at)):
        return
    found = sorted((causes[key] for key in untold), key=lambda order: (order.due, order.pk))
    only = found[0] if len(found) == 1 else None
    any_plant = any(isinstance(order, PlantOrder) for order in found)
    listed = reverse("queues") if any_plant else f"{reverse('orders')}?jeopardy=yes"
    post(
        to=to,
        event=Event.JEOPARDY,
        at=at,
        title=f"{f'order {only} is' if only else count(len(found), 'order') + ' are'} in jeopardy",
        about="Service may not be ready by the date that was promised:",
        named=[_line(order, at) for order in found],
        path=only.get_absolute_url() if only else listed,
    )


def _cause(order: Order | PlantOrder) -> str:
    noun = order.noun if isinstance(order, PlantOrder) else "order"
    return f"{noun} {order.pk} due {order.due}"


def _line(order: Order | PlantOrder, at: datetime) -> str:
    if isinstance(order, PlantOrder):
        whom = order.subject
    else:
        whom = f"{order.station_name} ({order.customer})" if order.customer else order.station_name
    return f"{order}, for {whom}: {order.jeopardy_at(at)}; its date is {order.due}."


def watch_due_dates(now: datetime) -> None:
    plant = plant_orders(status="open", due__isnull=False)
    if orders := [*named_orders().filter(in_jeopardy(now)), *plant]:
        with transaction.atomic():
            tell_of_jeopardy(orders, now)
