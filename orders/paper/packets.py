"""The day's work, office by office."""

from collections import Counter
from collections.abc import Collection, Iterable
from datetime import date, datetime
from itertools import groupby

from django.db.models import Q

from carw.practice.installation import tally
from carw.practice.steps import Action, work_of
from carw.printing.document import Block, Form, Heading, Note, Table
from orders.circuits.paper import circuit_order
from orders.circuits.queries import open_circuit_orders
from orders.models import Order
from orders.paper.copies import FRAME, INSTALLER, SERVICE_CENTER, SWITCHMAN, service_order
from orders.paper.facts import as_assigned, in_zone_of, line_of
from orders.queries.orders import every_order
from records.models import Office
from records.queries.installations import as_installed
from records.store import clock


def packet(
    now: datetime,
    day: date | None = None,
    office: Office | None = None,
    copies: Collection[str] = (),
    site: str = "",
) -> list[Form]:
    """Assigned orders that are due by the day, or have no date, office by office.

    Without a `day`, it is today in each office's own network. Without `copies`, they are those of
    the frame, the switchman and the installer. The circuit orders follow.
    """

    def due(network: str) -> Q:
        return Q(due=None) | (Q(due__lte=day) if day else clock.due_within(0, now, network))

    copies = copies or (FRAME, SWITCHMAN, INSTALLER)
    orders = every_order().filter(due("office__network"), status="assigned")
    orders = orders.filter(office=office) if office else orders
    orders = orders.order_by("office__sort_key", "pk").prefetch_related("steps")
    forms = []
    for place, group in groupby(orders, key=lambda order: order.office):
        work = list(group)
        sheets = [_cover(place, day or clock.today(place, now), work, copies)]
        for order in work:
            sheets += service_order(order, copies, site)
        forms += in_zone_of(place, sheets)
    if set(copies) == {INSTALLER}:  # a circuit order is all work in the offices
        return forms
    circuits = open_circuit_orders().filter(due("source__network"))
    circuits = circuits.filter(Q(source=office) | Q(target=office)) if office else circuits
    for circuit in circuits.select_related("source__network"):
        forms += in_zone_of(circuit, [circuit_order(circuit, site)])
    return forms


def _cover(office: Office, day: date, work: list[Order], copies: Collection[str]) -> Form:
    rows = [
        [o, o.action, o.station_name, line_of(o), o.due, work_of(o.next_step, o.action)]
        for o in work
    ]
    header = ["Order", "Action", "Station No.", "LINE", "Due", "Next step"]
    blocks: list[Block] = [Table(header, rows, [2.5, 2, 3.5, 5.5, 2.2, 2.5])]
    if INSTALLER in copies or SERVICE_CENTER in copies:
        blocks += _to_draw(work)
    return Form(f"Work for {day}: {office}", f"C OFC {office.switchroom_phone}", blocks)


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
