"""A network's map, and the advice on its backbone."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from records.backbone.maps import network_map
from records.backbone.queries import advice, backbone_of
from records.models import Network


def of_first_network(request: HttpRequest, route: str, title: str) -> HttpResponse:
    """For a link of the menu to a page that each network has. That page offers the others."""
    if network := Network.objects.first():
        return redirect(route, network.pk)
    return render(request, "backbone/no_network.html", {"title": title})


def map_page(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    context = {
        "title": f"Map of {network}",
        "belongs_to": "maps",
        "network": network,
        "networks": Network.objects.all(),
        "chart": network_map(network),
    }
    return render(request, "backbone/map.html", context)


def backbone(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    context = {
        "title": f"Backbone of {network}",
        "back": network,
        "advice": advice(backbone_of(network)),
    }
    return render(request, "backbone/backbone.html", context)
