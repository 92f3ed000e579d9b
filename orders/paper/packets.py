"""The day's work, office by office."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable
from datetime import date, datetime

from django.db.models import Q

from carw.practice.installation import tally
from carw.practice.steps import TAKE_DOWN, Action, work_of
from carw.practice.wording import listing
from carw.printing.document import Block, Form, Heading, Note, Table
from orders.models import Order, Project
from orders.models.projects import REARRANGING
from orders.paper.copies import (
    FRAME,
    INSTALLER,
    SERVICE_CENTER,
    SWITCHMAN,
    copies_needed,
    own_copies,
)
from orders.paper.facts import as_assigned, in_zone_of, line_of
from orders.paper.take_down import take_down_sheet
from orders.plant.models import PlantOrder
from orders.plant.paper import plant_order
from orders.plant.queries import with_work
from orders.queries.orders import every_order
from orders.queries.take_downs import old_line_of
from orders.queries.visits import needs_visit, stays_put
from records.models import Office
from records.queries.installations import as_installed
from records.store import clock
from records.store.reading import among


def packet(
    now: datetime,
    day: date | None = None,
    office: Office | None = None,
    copies: Collection[str] = (),
    site: str = "",
    paper_of: Callable[[Project, Office], list[Form]] | None = None,
) -> list[Form]:
    """Assigned orders that are due by the day, or have no date, office by office.

    Without a `day`, it is today in each office's own network. Without `copies`, they are those of
    the frame, the switchman and the installer. An office's take-downs come after its own orders,
    and its plant orders last. A circuit order is work for both its offices.

    A cut-over, a throw or a closing must be worked in its own order. So unless `copies` are asked
    for, `paper_of` gives its cut sheet in place of a set of copies for each of its orders.
    """
    due = Q(due=None) | (Q(due__lte=day) if day else clock.due_within(0, now, "office__network"))
    paper_of = None if copies else paper_of
    copies = copies or (FRAME, SWITCHMAN, INSTALLER)
    gaining = Q(status="assigned", office=office) if office else Q(status="assigned")
    losing = Q(take_down_at=office) if office else Q(take_down_at__isnull=False)
    # Once a move is completed, its old line can come down, whatever its date.
    orders = every_order().filter(due | Q(status="completed"), gaining | losing)
    own: dict[Office, list[Order]] = defaultdict(list)
    lost: dict[Office, list[Order]] = defaultdict(list)
    for order in orders.order_by("pk").prefetch_related("steps"):
        if order.is_open and office in (None, order.office) and copies_needed(order, copies):
            own[order.office].append(order)
        if (
            order.take_down_at
            and office in (None, order.take_down_at)
            and set(copies) != {INSTALLER}
        ):
            lost[order.take_down_at].append(order)
    plant = _plant_work(now, day, office, copies)
    forms = []
    for place in sorted({*own, *lost, *plant}, key=lambda each: each.sort_key):
        its_day = day or clock.today(place, now)
        sheets = [_cover(place, its_day, own[place], lost[place], plant[place], copies)]
        every: list[Order | PlantOrder] = [*own[place], *lost[place], *plant[place]]
        projects = _worked_in_turn(every) if paper_of else []
        apart = {project.pk for project in projects}
        for order in own[place]:
            if order.project_id not in apart:
                sheets += own_copies(order, copies_needed(order, copies), site)
        for order in lost[place]:
            if order.project_id not in apart:
                sheets += take_down_sheet(order, site)
        sheets += [plant_order(order, site) for order in plant[place]]
        forms += in_zone_of(place, sheets)
        for project in projects:
            forms += paper_of(project, place) if paper_of else []
    return forms


def _worked_in_turn(orders: Iterable[Order | PlantOrder]) -> list[Project]:
    rearranging = Project.objects.filter(purpose__in=REARRANGING).order_by("pk")
    return among(rearranging, "pk", filter(None, (order.project_id for order in orders)))


def _plant_work(
    now: datetime, day: date | None, office: Office | None, copies: Collection[str]
) -> dict[Office, list[PlantOrder]]:
    """None of it is the installer's. What is to be put back is due at once."""
    found: dict[Office, list[PlantOrder]] = defaultdict(list)
    for order in with_work() if set(copies) != {INSTALLER} else ():
        if order.restore_by or not order.due or order.due <= (day or clock.today(order, now)):
            for place in order.offices:
                if office in (None, place):
                    found[place].append(order)
    return found


def _cover(
    office: Office,
    day: date,
    work: list[Order],
    lost: list[Order],
    plant: list[PlantOrder],
    copies: Collection[str],
) -> Form:
    rows = [[o, o.action, o.station_name, line_of(o), o.due, _next_of(o)] for o in work]
    for order in lost:
        if old := old_line_of(order):
            step = work_of(TAKE_DOWN, order.action)
            if order.is_open:
                step = f"NOT YET: take it down after completion at {order.office}"
            rows.append([order, order.action, old["station"], old["line"], order.due, step])
    header = ["Order", "Action", "Station No.", "LINE", "Due", "Next step"]
    blocks: list[Block] = [Table(header, rows, [3.8, 1.7, 3.4, 4.4, 2, 3])] if rows else []
    if plant:
        rows = [[o.name, o.action, o.subject, o.due, o.stage, o.queue] for o in plant]
        header = ["Order", "Action", "Part", "Due", "Stage", "By"]
        blocks += [Heading("Plant orders"), Table(header, rows, [3.8, 1.7, 5.4, 2, 3, 2.4])]
    visits = [order for order in work if needs_visit(order)]
    if visits and (INSTALLER in copies or SERVICE_CENTER in copies):
        blocks += _to_draw(visits)
    return Form(f"Work for {day}: {office}", f"C OFC {office.switchroom_phone}", blocks)


def _next_of(order: Order) -> str:
    work = work_of(order.next_step, order.action)
    return f"{work}; waits for {listing(order.waits_for)}" if order.waits_for else work


def _to_draw(orders: Iterable[Order]) -> list[Block]:
    totals = Counter[str]()
    for order in orders:
        parts = Counter[str]()
        if order.action != Action.DISCONNECT:
            parts += tally(as_assigned(order))
        if order.station and stays_put(order, order.station):
            parts -= tally(as_installed(order.station))
        totals += parts
    rows = [[number, name] for name, number in sorted(totals.items())]
    note = Note("A change counts only what the station does not have yet.")
    return [Heading("Apparatus to draw"), Table(["No.", "Apparatus"], rows, [1, 9]), note]
