"""The console, and its exhibit for a touch screen."""

from contextlib import suppress

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from carw import access
from carw.middleware import roles_of
from carw.practice import items
from carw.practice.equipment import SETS
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.signals import Edition
from carw.practice.wording import listing
from records.models import Network, Station
from records.proof.console import layout
from records.proof.drawings import Face, dial_face, face_of
from records.proof.pickers import station_asked_for
from records.queries.finding import NAME_FOLLOWS, every_station, stations_like
from records.web.context import Context

IDLE_SECONDS = 60
LEAST_IDLE, MOST_IDLE = 2, 3600
NAMED = 3  # of several sets that match


def _sets_of(network: Network) -> QuerySet[Station]:
    return every_station().filter(status="working", kind__in=SETS, office__network=network)


def _matching(network: Network, name: str) -> QuerySet[Station]:
    """The sets with this number; else with just this customer; else with such words."""
    sets = _sets_of(network)
    with suppress(BadValue):
        number, office, _ = parse_station_number(name)
        numbered = sets.filter(number=number)
        if office:
            numbered = numbered.filter(office__code=office)
        if numbered.exists():
            return numbered
    alike = sets.filter(pk__in=stations_like(name).values("pk"))
    exact = alike.filter(customer__iexact=name)
    return exact if exact.exists() else alike


def _find_set(network: Network, asked: str) -> Station:
    name = asked.partition(NAME_FOLLOWS)[0].strip()
    matching = _matching(network, name)
    found = list(matching[:NAMED])
    if not found:
        raise BadValue(f"No working set of {network} matches “{name}”. Try its customer or number.")
    if len(found) > 1:
        total = matching.count()
        some = [f"{each} ({each.customer})" for each in found]
        if total > NAMED:
            some.append(f"{total - NAMED:,} more")
        raise BadValue(f"{total:,} sets match “{name}”: {listing(some)}. Name one of them.")
    return found[0]


def _asked_for(request: HttpRequest, network: Network) -> Context:
    """The `face` of the station that is asked for; or, as `unmatched`, why there is none."""
    if not (asked := station_asked_for(request).strip()):
        return {}
    try:
        return {"face": face_of(_find_set(network, asked))}
    except BadValue as error:
        return {"unmatched": str(error)}


def _usual_set(network: Network, home: str) -> Face | None:
    """One that gets every signal, near the dial if possible."""
    sets = _sets_of(network)
    plain = sets.filter(item=items.INDICATOR)
    first = plain.filter(office__code=home).first() or plain.first() or sets.first()
    return face_of(first) if first else None


def _stage(request: HttpRequest, network: Network) -> Context:
    laid_out = layout(network)
    context = _asked_for(request, network)
    if "face" not in context:
        home = laid_out["dials"][0]["office"] if laid_out["dials"] else ""
        context["face"] = _usual_set(network, home)
    dial = dial_face(Edition(network.edition))
    return context | {"network": network, "layout": laid_out, "dial": dial}


def console(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    if "drawing" in request.GET:  # of another station, for a console that is open
        asked = _asked_for(request, network)
        part = "proof/shown_set.html" if "face" in asked else "proof/unmatched.html"
        return render(request, part, asked)
    context = {"title": "Console", "belongs_to": "consoles", "networks": Network.objects.all()}
    return render(request, "proof/console.html", context | _stage(request, network))


def exhibit(request: HttpRequest, pk: int) -> HttpResponse:
    network = get_object_or_404(Network, pk=pk)
    if "awake" in request.GET:  # asking is enough to renew its pass (records/accounts/exhibits.py)
        return HttpResponse(status=204)
    idle = request.GET.get("idle", "")[:5]
    context = {
        "idle": min(max(int(idle), LEAST_IDLE), MOST_IDLE) if idle.isdecimal() else IDLE_SECONDS,
        "can_write": roles_of(request.user) != {access.READ_ONLY},
    }
    return render(request, "proof/exhibit.html", context | _stage(request, network))
