"""A network's map."""

from typing import Any

from django.conf import settings
from django.core.exceptions import BadRequest
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import cache_control

from carw.planning.ground import ground
from records.backbone.geojson import as_geojson
from records.backbone.maps import network_map, past_map, stations_of
from records.backbone.models import Backdrop
from records.backbone.operations import remove_backdrop, set_backdrop
from records.backbone.states import drawn_and_not, members_of, verdict_on
from records.jobs.files import uploaded_map
from records.models import Network
from records.outages.shown import past_moment
from records.store.kinds import kind_named
from records.web.downloads import download
from records.web.fields import map_field, system_field, tick
from records.web.forms import actor, form_page, make_form
from records.web.lists import PER_PAGE

DAY = 24 * 3600


def of_first_network(request: HttpRequest, route: str, title: str) -> HttpResponse:
    """For a link of the menu to a page that each network has. That page offers the others."""
    if network := Network.objects.first():
        query = request.GET.urlencode()  # it may ask for a past moment
        return redirect(reverse(route, args=[network.pk]) + (f"?{query}" if query else ""))
    return render(request, "backbone/no_network.html", {"title": title})


def map_page(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    past, context = past_moment(request, network)
    if "problem" not in context:
        context["chart"] = past_map(past) if past else network_map(network)
    context |= {
        "title": f"Map of {network}",
        "belongs_to": "maps",
        "network": network,
        "networks": Network.objects.all(),
        **under_the_map(network.name),
    }
    return render(request, "backbone/map.html", context)


def not_drawn(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    _, left_out = drawn_and_not(members_of(network, verdict_on(network)))
    page = Paginator(left_out, PER_PAGE).get_page(request.GET.get("page"))
    context = {
        "title": f"Not on the map of {network}",
        "network": network,
        "page": page,
        "rows": stations_of(list(page)),
    }
    return render(request, "backbone/not_drawn.html", context)


def under_the_map(network: str) -> dict[str, str]:
    """Where a page gets the network's backdrop and the operator's tiles, if there are any."""
    pk = Backdrop.objects.filter(network__name=network).values_list("network", flat=True).first()
    return {
        "backdrop": reverse("backdrop-shapes", args=[pk]) if pk else "",
        "tiles": settings.CARW_TILES,
        "tiles_credit": settings.CARW_TILES_CREDIT,
    }


@cache_control(private=True, max_age=DAY)
def ground_within(request: HttpRequest) -> HttpResponse:
    try:
        west, south, east, north = map(float, request.GET.get("box", "-180,-90,180,90").split(","))
    except ValueError:
        west = south = east = north = 0
    if not (-180 <= west < east <= 180 and -90 <= south < north <= 90):
        raise BadRequest("Give the box as west,south,east,north, in degrees.")
    return JsonResponse(
        {"type": "FeatureCollection", "features": ground((west, south, east, north))}
    )


def backdrop_shapes(request: HttpRequest, pk: int) -> HttpResponse:
    shapes = Backdrop.objects.filter(network=pk).values_list("shapes", flat=True).first()
    return JsonResponse({"type": "GeometryCollection", "geometries": shapes or []})


def backdrop(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    present = Backdrop.objects.filter(network=network).values_list("file", flat=True).first()

    def save(values: dict[str, Any]) -> HttpResponse:
        if values.get("remove"):
            remove_backdrop(network=network, by=actor(request))
        else:
            file, content = uploaded_map(request.FILES.getlist("file"))
            set_backdrop(
                network=network, file=file, content=content, crs=values["crs"], by=actor(request)
            )
        return redirect("map", pk)

    fields = {"file": map_field("Map", needed=not present), "crs": system_field()}
    if present:
        fields["remove"] = tick(f"Take away {present} instead")
    about = (
        "Your own streets, districts or shore, drawn under the network. It has no part in any plan."
    )
    return form_page(
        request,
        make_form(request, fields),
        save,
        f"Backdrop of {network}",
        about=about,
        back=network,
        belongs_to="maps",
    )


def geojson(request: HttpRequest, pk: int, kind: str) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    path = {"offices": "network", "links": "source__network", "stations": "office__network"}
    if kind not in path:
        raise Http404
    found = kind_named(kind)
    grid = found.grid(found.exported().filter(**{path[kind]: network}))
    return download(as_geojson(grid), f"{kind}.geojson")
