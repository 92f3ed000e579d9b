"""The work waiting, and the search box."""

from django.conf import settings
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from orders.desk.models import Authorization, Trouble
from orders.models import Order, RemovalRequest
from orders.queries import search as searching
from orders.queries.orders import (
    QUEUES,
    by_due_date,
    in_jeopardy,
    in_queue,
    named_orders,
    now_servable,
    servable_is_at_hand,
)
from records.models import Exchange, Network, Office, Unit
from records.models.stations import OPEN
from records.proof.queries import latest_runs, nightly_overdue, unwarned_by_network

FEW = 8
FIRST_STEPS = (
    (Network, "networks-add", "Add a network"),
    (Exchange, "exchanges-add", "Add an exchange"),
    (Office, "offices-add", "Add an office"),
    (Unit, "units-add", "Add a receiving unit"),
)


def _queue_sizes() -> dict[str, int]:
    counts = {f"q{n}": Count("pk", filter=in_queue(name)) for n, name in enumerate(QUEUES)}
    return dict(
        zip(
            QUEUES,
            Order.objects.filter(Q(status__in=OPEN) | Q(restore_by__gt=""))
            .aggregate(**counts)
            .values(),
            strict=True,
        )
    )


def home(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    jeopardy = by_due_date(named_orders().filter(in_jeopardy(today)))
    equipped = Unit.objects.exists()
    context = {
        "first_steps": []
        if equipped
        else [(model.objects.exists(), route, label) for model, route, label in FIRST_STEPS],
        "queues": _queue_sizes(),
        "jeopardy": jeopardy[:FEW],
        "jeopardy_count": jeopardy.count(),
        "servable": now_servable() if "wait" in request.GET or servable_is_at_hand() else None,
        "unwarned": unwarned_by_network(),
        "runs": latest_runs(),
        "overdue": nightly_overdue(timezone.now()),
        "nightly_hour": settings.CARW_NIGHTLY_HOUR,
        "networks": Network.objects.all()[:FEW],
        "troubles": Trouble.objects.exclude(state="closed").count(),
        "work": Authorization.objects.filter(state__in=["requested", "granted", "in force"]),
        "removals": RemovalRequest.objects.filter(state="open").select_related("office", "order"),
        "today": today,
    }
    return render(request, "orders/home.html", context)


def queues(request: HttpRequest) -> HttpResponse:
    lists = [
        (name, size, by_due_date(named_orders().filter(in_queue(name)))[:FEW])
        for name, size in _queue_sizes().items()
    ]
    return render(request, "orders/queues.html", {"queues": lists, "today": timezone.localdate()})


def search(request: HttpRequest) -> HttpResponse:
    hits = searching.search(request.GET.get("q", ""))
    return (
        redirect(hits[0]["url"])
        if len(hits) == 1
        else render(request, "orders/search.html", {"hits": hits})
    )


def names(request: HttpRequest) -> HttpResponse:
    asked = (request.GET.get(name, "") for name in ("kind", "q", "office"))
    return JsonResponse({"names": searching.names(*asked)})
