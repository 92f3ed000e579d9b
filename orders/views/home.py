"""The home page, the queues, and the search box."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from django.conf import settings
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from carw.middleware import roles_of
from orders.desk.missed_uses import still_missed
from orders.desk.models import Authorization
from orders.desk.queries import open_troubles
from orders.models import Order, RemovalRequest
from orders.paper import COPIES, copy_for
from orders.plant.models import PlantOrder
from orders.plant.queries import with_work
from orders.projects.turns import known_unsafe
from orders.queries import home as overview
from orders.queries import names as naming
from orders.queries import search as searching
from orders.queries.orders import (
    by_due_date,
    earliest_first,
    in_jeopardy,
    in_queue,
    named_orders,
    now_servable,
    servable_is_at_hand,
)
from orders.views import columns
from orders.views.work import initials_field, known_initials
from records.models import Network
from records.proof import confirmed
from records.proof.queries import latest_runs, nightly_overdue
from records.web.context import Context
from records.web.forms import make_form
from records.web.navigation import AREAS
from records.web.selection import as_runs
from records.web.tables import Table, table_of

FEW = 8


def home(request: HttpRequest) -> HttpResponse:
    plant = with_work()
    sizes, mine = overview.queue_sizes(plant), overview.queues_of(roles_of(request.user))
    waiting = [in_queue(name) for name in mine or sizes if sizes[name]]
    service = by_due_date(named_orders().filter(Q(*waiting, _connector=Q.OR)))
    my_plant = [order for order in plant if not mine or order.queue in mine]
    runs, readiness = latest_runs(), overview.readiness()
    context: Context = {
        "title": "Home",
        "readiness": readiness,
        "rests_on": confirmed.in_words(confirmed.confirmed(readiness.working, timezone.now())),
        "mine": {name: sizes[name] for name in mine},
        "others": {name: size for name, size in sizes.items() if name not in mine},
        "next_up": _first_few(my_plant, service[:FEW] if waiting else [], plant),
        "with_plant": {order.queue for order in plant},
        "plant_in_jeopardy": sum(1 for order in plant if order.jeopardy),
        "jeopardy": named_orders().filter(in_jeopardy(timezone.now())).count(),
        "servable": now_servable() if "wait" in request.GET or servable_is_at_hand() else None,
        "runs": runs,
        "failed_runs": overview.failed_runs(runs),
        "overdue": nightly_overdue(timezone.now()),
        "nightly_hour": settings.CARW_NIGHTLY_HOUR,
        "troubles": open_troubles().count(),
        "work": Authorization.objects.filter(state__in=["requested", "granted", "in force"]),
        "missed_uses": still_missed(Network.objects.exclude(expected_uses=""), timezone.now()),
        "unsafe_projects": known_unsafe(),
        "removals": RemovalRequest.objects.filter(state="open").select_related("office", "order"),
    }
    if not overview.has_been_proved():
        context |= _guide(request)
    return render(request, "orders/home.html", context)


def _guide(request: HttpRequest) -> Context:
    """A few new stations are completed from the guide itself, which then lists them."""
    steps = overview.first_steps()
    context: Context = {"guide": steps}
    if 0 < steps.assigned <= FEW:
        orders = list(named_orders().filter(status="assigned"))
        if all(order.action == "new" for order in orders):
            context |= {
                "to_complete": orders,
                "ids": as_runs(order.pk for order in orders),
                "form": make_form(request, initials_field(), known_initials(request)),
            }
    return context


def _first_few(
    plant: Iterable[PlantOrder], service: Iterable[Order], on_order: Sequence[PlantOrder]
) -> Table:
    first = earliest_first([*plant, *service])[:FEW]
    return table_of(first, columns.in_a_queue(first, on_order))


class Queue(NamedTuple):
    name: str
    table: Table
    lists: list[tuple[str, str, int]]  # for each kind of order in it: its route, noun and number
    copy: str  # of its service orders


def queues(request: HttpRequest) -> HttpResponse:
    plant, found = with_work(), []
    for name, size in overview.queue_sizes(plant=[]).items():
        service = by_due_date(named_orders().filter(in_queue(name)))[:FEW] if size else []
        its_plant = [order for order in plant if order.queue == name]
        sizes = Counter({("orders", "order"): size})
        sizes.update((order.section, order.noun) for order in its_plant)
        lists = [(route, noun, number) for (route, noun), number in sizes.items() if number]
        table = _first_few(its_plant, service, plant)
        found.append(Queue(name, table, lists, copy_for(name) if size else ""))
    context = {"title": "Queues", "queues": found, "copies": COPIES}
    return render(request, "orders/queues.html", context)


def search(request: HttpRequest) -> HttpResponse:
    asked = request.GET.get("q", "")
    hits = searching.search(asked)
    if len(hits) == 1:
        return redirect(hits[0]["url"])
    pages = _pages_called(request, asked)
    if len(pages) == 1 and not hits:
        return redirect(pages[0]["url"])
    return render(request, "orders/search.html", {"title": "Search", "hits": hits, "pages": pages})


def _pages_called(request: HttpRequest, text: str) -> list[naming.Choice]:
    roles, wanted = roles_of(request.user), text.strip().casefold()
    return [
        naming.Choice(value=title, detail="page", url=reverse(route))
        for area in AREAS
        for route, title in area.open_to(roles).items()
        if wanted and f" {wanted}" in f" {title.casefold()}"
    ]


def names(request: HttpRequest) -> HttpResponse:
    """What a field offers while it is typed in. The search box asks for `everything`."""
    kind, text, office = (request.GET.get(name, "") for name in ("kind", "q", "office"))
    if kind == "everything":
        hits = searching.search(text)[: naming.MOST]
        found = [naming.Choice(value=h["name"], detail=h["detail"], url=h["url"]) for h in hits]
        choices = _pages_called(request, text) + found
    else:
        choices = naming.choices(kind, text, office)
    return JsonResponse({"names": [choice["value"] for choice in choices], "choices": choices})
