"""The page that ranks what fills first."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from orders.capacity.queries import TITLES, as_grid, capacity
from orders.capacity.trend import What
from records.models import Network
from records.web.context import Context
from records.web.downloads import spreadsheet
from records.web.lists import PER_PAGE


def capacity_page(request: HttpRequest) -> HttpResponse:
    networks = list(Network.objects.all())
    if not networks:
        return render(request, "capacity/capacity.html", {"title": "Capacity"})
    name, what = request.GET.get("network") or networks[0].name, request.GET.get("what", "")
    network = next((each for each in networks if each.name.casefold() == name.casefold()), None)
    context: Context = {
        "title": f"Capacity of {network}" if network else "Capacity",
        "networks": networks,
        "network": network,
        "kinds": TITLES.items(),
        "what": what,
    }
    if network is None or what not in ("", *TITLES):
        wrong = f"kind “{what}”" if network else f"network “{name}”"
        context["problem"] = f"There is no {wrong}. Choose one of those that are offered."
        return render(request, "capacity/capacity.html", context, status=400)
    found = capacity(network, timezone.now(), what)
    if form := request.GET.get("export"):
        return spreadsheet(as_grid(found["fills_first"]), form)
    page = Paginator(found["fills_first"], PER_PAGE).get_page(request.GET.get("page"))
    context |= {
        "page": page,
        "rows": [(TITLES[What(row["what"])], row) for row in page],
        "method": found["method"],
        "without_supply": sum(
            bool(office["units"]) and office["ringing_ma"] is None for office in found["offices"]
        ),
    }
    return render(request, "capacity/capacity.html", context)
