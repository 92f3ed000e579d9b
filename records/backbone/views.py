"""A network's map, and the advice on its backbone."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from records.backbone.maps import network_map
from records.backbone.queries import advice, backbone_of
from records.models import Network


def map_page(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    return render(request, "backbone/map.html", {"network": network, "chart": network_map(network)})


def backbone(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    return render(
        request,
        "backbone/backbone.html",
        {"network": network, "advice": advice(backbone_of(network))},
    )
