"""A network's backbone and map."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.request import Request

from records.backbone.maps import network_map, past_map
from records.backbone.queries import advice, backbone_of
from records.backbone.results import Advice, BestLinks, Chart, LinkTrial
from records.backbone.trying import QUESTION, best_links_of, try_link
from records.models import Network
from records.outages.scope import moment_asked
from records.web.routes import Routes, words

routes = Routes()


@routes.add("get", "networks/<id:pk>/backbone/", "backbone")
def backbone(request: Request, pk: int) -> Advice:
    """Depth, the best places for alternate dials, and each office's repeaters."""
    return advice(backbone_of(get_object_or_404(Network, pk=pk)))


@routes.add(
    "get",
    "networks/<id:pk>/backbone/try/",
    "backbone-try",
    query={each.name: words(each.help, required=each.required) for each in QUESTION.columns},
)
def backbone_try(request: Request, pk: int, **cells: str) -> LinkTrial:
    """What a further link would cover, reach and make worse. Nothing is entered."""
    return try_link(get_object_or_404(Network, pk=pk), cells)


@routes.add("get", "networks/<id:pk>/backbone/best/", "backbone-best")
def backbone_best(request: Request, pk: int) -> BestLinks:
    """The few further links that would buy most."""
    return best_links_of(get_object_or_404(Network, pk=pk))


@routes.add(
    "get",
    "networks/<id:pk>/map/",
    "map",
    query={"at": words("A past time: the map by the record of outages.")},
)
def map_of(request: Request, pk: int, at: str = "") -> Chart:
    """What the map shows, in miles east and south of its middle."""
    network = get_object_or_404(Network, pk=pk)
    return past_map(moment_asked(network, timezone.now(), at)) if at else network_map(network)
