"""The console, and its exhibit for a touch screen."""

from contextlib import suppress

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from carw import access
from carw.middleware import roles_of
from carw.practice import items
from carw.practice.equipment import SETS
from carw.practice.errors import BadValue
from carw.practice.signals import Edition
from records.models import Network, Station
from records.proof.console import layout
from records.proof.drawings import Face, dial_face, face_of
from records.queries.finding import every_station, find_picked
from records.web.context import Context

IDLE_SECONDS = 60
LEAST_IDLE, MOST_IDLE = 2, 3600


def _shown_set(request: HttpRequest, network: Network, home: str = "") -> Face | None:
    """The station that is asked for; else one that gets every signal, near the dial if possible."""
    if asked := request.GET.get("station"):
        with suppress(BadValue):
            found = find_picked(asked)
            if found.kind in SETS and found.office.network_id == network.pk:
                return face_of(found)
    sets = every_station().filter(status="working", kind__in=SETS, office__network=network)
    plain = sets.filter(item=items.INDICATOR)
    first: Station | None = plain.filter(office__code=home).first() or plain.first() or sets.first()
    return face_of(first) if first else None


def _stage(request: HttpRequest, network: Network) -> Context:
    laid_out = layout(network)
    home = laid_out["dials"][0]["office"] if laid_out["dials"] else ""
    return {
        "network": network,
        "layout": laid_out,
        "dial": dial_face(Edition(network.edition)),
        "face": _shown_set(request, network, home),
    }


def console(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    if "drawing" in request.GET:  # of another station, for a console that is open
        return render(request, "proof/shown_set.html", {"face": _shown_set(request, network)})
    context = {"title": "Console", "belongs_to": "consoles", "networks": Network.objects.all()}
    return render(request, "proof/console.html", context | _stage(request, network))


def exhibit(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    today = str(timezone.localdate())
    if request.session.get("exhibited") != today:  # which keeps the login from running out
        request.session["exhibited"] = today
    if "awake" in request.GET:
        return HttpResponse(status=204)
    idle = request.GET.get("idle", "")[:5]
    context = {
        "idle": min(max(int(idle), LEAST_IDLE), MOST_IDLE) if idle.isdecimal() else IDLE_SECONDS,
        "can_write": roles_of(request.user) != {access.READ_ONLY},
    }
    return render(request, "proof/exhibit.html", context | _stage(request, network))
