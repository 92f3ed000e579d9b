"""The day's work, office by office."""

from collections import Counter
from collections.abc import Iterable
from datetime import date
from itertools import groupby

from django.db.models import Q

from carw.practice.installation import tally
from carw.practice.steps import Action, work_of
from carw.printing.document import Block, Form, Heading, Note, Table
from orders.circuits.paper import circuit_order
from orders.circuits.queries import open_circuit_orders
from orders.models import Order
from orders.paper.copies import FRAME, INSTALLER, SWITCHMAN, service_order
from orders.paper.facts import as_assigned, line_of
from orders.queries.orders import every_order
from records.models import Office
from records.queries.installations import as_installed


def packet(day: date, office: Office | None = None, site: str = "") -> list[Form]:
    """Assigned orders that are due by the day, or have no date, office by office.

    The circuit orders follow.
    """
    orders = (
        every_order()
        .filter(Q(due__lte=day) | Q(due=None), status="assigned")
        .prefetch_related("steps")
    )
    forms = []
    chosen = (orders.filter(office=office) if office else orders).order_by("office__sort_key", "pk")
    for place, group in groupby(chosen, key=lambda order: order.office):
        work = list(group)
        rows = [
            [o, o.action, o.station_name, line_of(o), o.due, work_of(o.next_step, o.action)]
            for o in work
        ]
        table = Table(
            ["Order", "Action", "Station No.", "LINE", "Due", "Next step"],
            rows,
            [2.5, 2, 3.5, 5.5, 2.2, 2.5],
        )
        blocks = [table, *_to_draw(work)]
        forms.append(Form(f"Work for {day}: {place}", f"C OFC {place.switchroom_phone}", blocks))
        for order in work:
            forms += service_order(order, (FRAME, SWITCHMAN, INSTALLER), site)
    circuits = open_circuit_orders().filter(Q(due__lte=day) | Q(due=None))
    circuits = circuits.filter(Q(source=office) | Q(target=office)) if office else circuits
    return forms + [circuit_order(order, site) for order in circuits]


def _to_draw(orders: Iterable[Order]) -> list[Block]:
    totals = Counter[str]()
    for order in orders:
        parts = Counter[str]()
        if order.action != Action.DISCONNECT:
            parts += tally(as_assigned(order))
        if order.action == Action.CHANGE and order.station:
            parts -= tally(as_installed(order.station))
        totals += parts
    rows = [[number, name] for name, number in sorted(totals.items())]
    note = Note("A change counts only what the station does not have yet.")
    return [Heading("Apparatus to draw"), Table(["No.", "Apparatus"], rows, [1, 9]), note]
