"""The home page, the queues, and the search box."""

from django.conf import settings
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone

from carw.middleware import roles_of
from orders.desk.models import Authorization, Trouble
from orders.models import RemovalRequest
from orders.paper import COPIES, copy_for
from orders.plant.queries import open_circuit_orders
from orders.projects.turns import known_unsafe
from orders.queries import home as overview
from orders.queries import names as naming
from orders.queries import search as searching
from orders.queries.orders import (
    by_due_date,
    in_jeopardy,
    in_queue,
    named_orders,
    now_servable,
    servable_is_at_hand,
)
from orders.views import columns
from orders.views.work import initials_field, known_initials
from records.proof.queries import latest_runs, nightly_overdue
from records.web.context import Context
from records.web.forms import make_form
from records.web.navigation import AREAS
from records.web.selection import as_runs
from records.web.tables import table_of

FEW = 8


def home(request: HttpRequest) -> HttpResponse:
    sizes, mine = overview.queue_sizes(), overview.queues_of(roles_of(request.user))
    waiting = [in_queue(name) for name in mine or sizes if sizes[name]]
    next_up = by_due_date(named_orders().filter(Q(*waiting, _connector=Q.OR)))
    runs = latest_runs()
    context: Context = {
        "title": "Home",
        "readiness": overview.readiness(),
        "mine": {name: sizes[name] for name in mine},
        "others": {name: size for name, size in sizes.items() if name not in mine},
        "next_up": table_of(next_up[:FEW] if waiting else [], columns.IN_BRIEF),
        "jeopardy": named_orders().filter(in_jeopardy(timezone.now())).count(),
        "servable": now_servable() if "wait" in request.GET or servable_is_at_hand() else None,
        "runs": runs,
        "failed_runs": overview.failed_runs(runs),
        "overdue": nightly_overdue(timezone.now()),
        "nightly_hour": settings.CARW_NIGHTLY_HOUR,
        "troubles": Trouble.objects.exclude(state="closed").count(),
        "work": Authorization.objects.filter(state__in=["requested", "granted", "in force"]),
        "circuit_orders": open_circuit_orders()[:FEW],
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


def queues(request: HttpRequest) -> HttpResponse:
    lists = []
    for name, size in overview.queue_sizes().items():
        first = by_due_date(named_orders().filter(in_queue(name)))[:FEW]
        lists.append((name, size, table_of(first, columns.IN_BRIEF), copy_for(name)))
    context = {
        "title": "Queues",
        "queues": lists,
        "copies": COPIES,
        "circuit_orders": open_circuit_orders()[:FEW],
    }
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
