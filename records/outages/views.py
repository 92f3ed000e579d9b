"""The page of outages: a report of any period, its long lists, and its files."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial
from typing import IO, Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from carw.tables.problems import Refusal
from records.models import Network, Office, Station
from records.models.stations import NAMED_BY
from records.outages import queries, wording
from records.outages.chart import timeline_of
from records.outages.exports import TABLES, write_report
from records.outages.report import WORST, offices, report, stations
from records.outages.scope import Scope, asked
from records.outages.shown import for_page, input_type, network_asked
from records.outages.tally import Tally
from records.store import clock
from records.store.paging import ListPaginator, rows_of
from records.store.reading import consistent_read
from records.web.components import address
from records.web.context import Context
from records.web.downloads import written
from records.web.forms import paper_of
from records.web.lists import PER_PAGE
from records.web.wording import for_pages

DAYS = 30  # that the page shows unless it is asked for others
_ASKING = ("from", "to", "at", "boxes", "office", "station")


def outages(request: HttpRequest) -> HttpResponse:
    network, context = network_asked(request)
    if not network:
        return render(request, "backbone/no_network.html", {"title": "Outages"})
    now, typed = timezone.now(), {name: request.GET.get(name, "").strip() for name in _ASKING}
    context |= {"title": "Outages", "typed": typed, "tables": TABLES}
    try:
        scope = _scope(network, now, typed)
        if request.GET.get("export") in ("pdf", "csv", "xlsx"):
            return _file(request, scope, now)
    except Refusal as error:
        context |= {"problem": for_pages(error), "from_type": "text", "to_type": "text"}
        return render(request, "outages/outages.html", context, status=400)
    context |= {f"{name}_type": input_type(typed[name], "date") for name in ("from", "to")}
    with consistent_read():
        context |= {"scope": scope, **_content(request, scope)}
    return render(request, "outages/outages.html", context)


def _scope(network: Network, now: datetime, typed: dict[str, str]) -> Scope:
    scope = asked(network, now, typed["from"], typed["to"], typed["at"])
    if not any(typed[name] for name in ("from", "to", "at", "station")):
        scope = scope.from_day(clock.today(network, now) - timedelta(DAYS - 1))
    office = _record(Office.objects.all(), typed["office"])
    station = _record(Station.objects.select_related(*NAMED_BY), typed["station"])
    return scope.narrowed(bool(typed["boxes"]), office, station)


def _record(records: Any, pk: str) -> Any:
    if pk and not re.fullmatch(r"[0-9]{1,15}", pk):
        raise Http404
    return get_object_or_404(records, pk=pk) if pk else None


def _file(request: HttpRequest, scope: Scope, now: datetime) -> HttpResponse:
    form, table = request.GET["export"], request.GET.get("table", "")

    def write(file: IO[bytes]) -> None:
        for notice in write_report(scope, form, table, paper_of(request), now, file)[:10]:
            messages.warning(request, for_pages(notice))

    return written(
        write, f"{table or 'outages'} {scope.station or scope.office or scope.network}.{form}"
    )


def _content(request: HttpRequest, scope: Scope) -> Context:
    """The report; or one of its lists, a page at a time."""
    show, number = request.GET.get("show"), request.GET.get("page")
    if show == "outages" or scope.is_moment:
        return _outages(request, scope)
    tally = Tally(scope)
    if show not in ("offices", "stations"):
        return _overview(request, tally)
    ranking: Any = tally.by_office if show == "offices" else tally.by_station
    page = Paginator(ranking, PER_PAGE).get_page(number)
    if show == "offices":
        listing = wording.of_offices(offices(tally, list(page)), scope.boxes)
    else:
        listing = wording.of_stations(stations(tally, list(page)), scope.boxes)
    return {"page": page, "listing": for_page(listing, _narrower(request))}


def _outages(request: HttpRequest, scope: Scope) -> Context:
    every = queries.in_order(scope)
    page = ListPaginator(every, PER_PAGE).get_page(request.GET.get("page"))
    some = rows_of(page, every, partial(queries.listed, scope))
    return {"page": page, "listing": for_page(wording.of_outages(some, scope.boxes))}


def _overview(request: HttpRequest, tally: Tally) -> Context:
    found, boxes, narrower = report(tally), tally.scope.boxes, _narrower(request)
    return {
        "report": found,
        "facts": wording.facts(found),
        "timeline": timeline_of(found),
        "steps": for_page(wording.of_timeline(found)),
        "causes": for_page(wording.of_causes(found)),
        "offices": for_page(wording.of_offices(found["offices"][:WORST], boxes), narrower),
        "stations": for_page(wording.of_stations(found["worst_stations"], boxes)),
    }


def _narrower(request: HttpRequest) -> Callable[[int], str]:
    """An office leads to the same report of that office alone."""
    query = {name: request.GET.get(name) for name in ("network", "from", "to", "boxes")}
    return lambda office: address("outages", query=query | {"office": office})
