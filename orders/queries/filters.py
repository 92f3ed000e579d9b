"""How the lists of orders are narrowed."""

from django.db.models import Q
from django.utils import timezone

from carw.practice.delays import TITLES
from carw.practice.steps import Action
from orders import models
from orders.models.orders import CLOSED
from orders.queries.orders import QUEUES, in_jeopardy, in_queue
from records.models.stations import OPEN
from records.queries.filters import office, own_field, station_or_text
from records.web.filters import by, filter_set, named, one_of, yes_no

FILTERS = {
    "orders": filter_set(
        models.Order,
        q=by(
            lambda value: station_or_text(value, "name"),
            "Search",
        ),
        office=office(),
        network=named("office__network", "networks"),
        status=by(
            lambda value: Q(status__in=OPEN if value == "open" else [value]),
            "Status",
            ["open", *OPEN, *CLOSED],
        ),
        action=one_of("action", Action),
        queue=by(in_queue, "Next to act", QUEUES),
        jeopardy=by(lambda _: in_jeopardy(timezone.localdate()), "In jeopardy", ["yes"]),
        own=own_field(),
    ),
    "p102s": filter_set(
        models.DelayReport,
        office=office("order__office"),
        cause=one_of("cause", TITLES),
        open=yes_no(Q(closed=None), "Open"),
    ),
    "removals": filter_set(
        models.RemovalRequest, office=office(), state=one_of("state", ["open", "sent", "withdrawn"])
    ),
    "steps": filter_set(
        models.WorkStep,
        office=office("order__office"),
        order=by(lambda v: Q(order__name__iexact=v), "Order"),
    ),
}
