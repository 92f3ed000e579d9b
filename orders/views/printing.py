"""Everything that is printed: one form, or those of a selection."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from carw.practice.errors import BadValue
from carw.practice.wording import listing
from carw.printing import previews
from carw.printing.cards import specimen
from carw.printing.diagrams import wiring_diagram
from carw.printing.page import Printed
from carw.tables.dates import Date
from carw.tables.problems import Refusal
from orders import jobs
from orders.models import DelayReport, Order
from orders.paper import COPIES, ORDERS_WITH_CARDS, as_assigned, cards_for, feed_of
from orders.printing import print_form, print_station_cards, stations_with_cards
from orders.queries.filters import FILTERS
from orders.views import bulk as orders
from orders.views import columns
from records.jobs.models import Job
from records.jobs.views import Part
from records.kinds import STATIONS
from records.models import Exchange, Office, Station
from records.queries import e4052 as line_records
from records.queries.filters import FILTERS as PLANT_FILTERS
from records.store.reading import among
from records.views.plant import STATION_COLUMNS, WITH_CARDS
from records.web import bulk
from records.web.downloads import download, site_of, spreadsheet
from records.web.forms import actor, paper_of
from records.web.selection import chosen_ids
from records.web.tables import Col
from records.web.wording import for_pages

AT_ONCE = 200  # more cards than these are a job, and more orders are refused
ANYWAY = "anyway"
_WHICH_HAVE_CARDS = (
    "An order has cards once it is assigned, and for as long as its station is in service."
    " A disconnect or a call box has none."
)


def _pdf(request: HttpRequest, name: str, make: Callable[[], Printed]) -> HttpResponse:
    try:
        printed = make()
    except (Refusal, BadValue) as error:
        return _nothing_to_print(request, for_pages(error))
    if printed.lacking_a_number and ANYWAY not in request.GET:
        return _ask_first(request, printed)
    for notice in printed.notices[:10]:
        messages.warning(request, for_pages(notice))
    words = [name, *printed.of, *request.GET.getlist("copy")]
    return download(printed.pdf, f"{' '.join(words)[:100]}.pdf")


def _nothing_to_print(request: HttpRequest, reason: str) -> HttpResponse:
    context = {"title": "Nothing to print", "reason": reason}
    return render(request, "refused.html", context, status=400)


def _ask_first(request: HttpRequest, printed: Printed) -> HttpResponse:
    query = request.GET.copy()
    query[ANYWAY] = "yes"
    context = {
        "title": "These cards would have no trouble number",
        "exchanges": among(Exchange.objects.all(), "name", printed.lacking_a_number),
        "anyway": f"?{query.urlencode()}",
    }
    return render(request, "orders/no_trouble_number.html", context)


def _ids(request: HttpRequest) -> list[int]:
    """The records that a link is for."""
    ids = request.GET.getlist("id")
    if not all(re.fullmatch(r"[0-9]{1,15}", pk) for pk in ids):
        raise BadValue("An id is a whole number. Print from the record's own page.")
    return [int(pk) for pk in ids]


def _refuse_unknown(request: HttpRequest, *known: str) -> None:
    """Paper that passed over an option would be taken for what was asked for."""
    for name in request.GET:
        if name not in (*known, "of", "id", "paper", ANYWAY) and not name.startswith("_"):
            raise Refusal(f"This paper takes no “{name}”. Leave it out of the address.")
    for name in ("day", "paper", "from", "to", "office"):
        if len(set(request.GET.getlist(name))) > 1:
            raise Refusal(f"A paper takes one “{name}”. Give it once.")


def _print(
    request: HttpRequest,
    form: str,
    subjects: Sequence[str] = (),
    ids: Collection[int] = (),
    office: str = "",  # from a list, the address has one that is only a filter
) -> Printed:
    return print_form(
        form=form,
        subjects=subjects,
        ids=ids,
        now=timezone.now(),
        day=Date().read(request.GET.get("day")),
        copies=[copy for copy in request.GET.getlist("copy") if copy],
        paper=paper_of(request),
        site=site_of(request),
        period=(request.GET.get("from", ""), request.GET.get("to", "")),
        office=office,
    )


def print_paper(request: HttpRequest, form: str) -> HttpResponse:
    def make() -> Printed:
        _refuse_unknown(request, "day", "copy", "from", "to", "office")
        office = request.GET.get("office", "")
        return _print(request, form, request.GET.getlist("of"), _ids(request), office)

    return _pdf(request, form, make)


def _print_for(request: HttpRequest, form: str, ids: Collection[int]) -> HttpResponse:
    def make() -> Printed:
        if not 0 < len(ids) <= AT_ONCE:
            raise Refusal(f"Select 1 to {AT_ONCE} to print; {len(ids):,} of the selection can be.")
        return _print(request, form, ids=sorted(ids))._replace(of=())

    return _pdf(request, f"{form}s", make)


def print_orders(request: HttpRequest) -> HttpResponse:
    some = orders.chosen(request)
    if some.wrong:
        return _nothing_to_print(request, some.wrong)
    return _print_for(request, "order", some.ids)


def choose_copy(request: HttpRequest) -> HttpResponse:
    """Asks whose copy of the selected orders is wanted."""
    some, links = orders.chosen(request), {}
    for copy, title in COPIES.items():
        query = request.GET.copy()
        query["copy"] = copy
        links[title] = f"{reverse('orders-print')}?{query.urlencode()}"
    context = {"title": f"Print one copy of {some}", "links": links, "some": some}
    return render(request, "orders/choose_copy.html", context)


def print_p102s(request: HttpRequest) -> HttpResponse:
    still_open = DelayReport.objects.filter(closed=None)
    reports = chosen_ids(request, still_open, FILTERS["p102s"])
    held = among(still_open.values_list("order", flat=True), "pk", reports)
    return _print_for(request, "p102", set(held))


def cards(request: HttpRequest) -> HttpResponse:
    """Of the stations that are given by their ids, or named."""
    names, paper = request.GET.getlist("of"), paper_of(request)

    def make() -> Printed:
        _refuse_unknown(request)
        ids = _ids(request)
        if ids and names:
            raise BadValue("Give either names or ids, and not both.")
        if ids:
            ids = [station.pk for station in stations_with_cards(ids)]
            printed, stations = print_station_cards(ids=ids, paper=paper)
        else:
            printed, stations = print_station_cards(stations=names or [""], paper=paper)
        return printed._replace(of=list(dict.fromkeys(stations)))

    return _pdf(request, "cards", make)


def cards_of_orders(request: HttpRequest) -> HttpResponse:
    """Those of the selection that have no cards are passed over, and named."""
    some = orders.chosen(request)
    carded = some.records.filter(ORDERS_WITH_CARDS)
    station_of = dict(among(carded.values_list("pk", "station"), "pk", some.ids))
    without = [pk for pk in some.ids if pk not in station_of]
    if not station_of:
        reason = f"No order of the selection has cards. {_WHICH_HAVE_CARDS}"
        return _nothing_to_print(request, some.wrong or reason)
    notices = []
    if without:
        names = among(Order.objects.values_list("name", flat=True), "pk", without)
        notices.append(f"No cards were printed for {listing(names)}. {_WHICH_HAVE_CARDS}")
    ids = [pk for pk in some.ids if pk in station_of]
    some = replace(some, records=carded, ids=ids, passed_over=len(without))
    return _cards_of(request, some, sorted(set(station_of.values())), columns.IN_BRIEF, notices)


def print_run(request: HttpRequest) -> HttpResponse:
    """The cards of the stations that are selected on their list, or that match its filters."""
    some = bulk.chosen(request, STATIONS, STATIONS.records(), PLANT_FILTERS["stations"], WITH_CARDS)
    return _cards_of(request, some, some.ids, STATION_COLUMNS)


def _cards_of(
    request: HttpRequest,
    some: bulk.Chosen,
    stations: list[int],
    listed: list[Col],
    notices: Sequence[str] = (),
) -> HttpResponse:
    paper = paper_of(request)
    for option in ("day", "copy"):  # the rest of the query is the list's filters
        if request.GET.get(option):
            return _nothing_to_print(request, f"Cards take no {option}. Leave it out.")

    def make() -> Printed:
        printed, _ = print_station_cards(ids=stations, paper=paper)
        return printed._replace(notices=[*notices, *printed.notices])

    if request.method != "POST" and 0 < len(stations) <= AT_ONCE:
        return _pdf(request, "cards", make)

    def start(_: object) -> HttpResponse:
        return redirect(jobs.start_print_run(ids=stations, paper=paper, by=actor(request)))

    return bulk.bulk_page(request, some, "Print the cards of", start, listed)


def preview_cards(request: HttpRequest, pk: int) -> HttpResponse:
    if not (cards := cards_for(Station.objects.filter(pk=pk))):
        raise Http404
    return download(previews.picture_of(specimen(cards[0])), "cards.png", inline=True)


def preview_wiring(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk, status="assigned")
    drawing = wiring_diagram(as_assigned(order), feed_of(order))
    return download(previews.picture_of_drawing(drawing), "wiring.png", inline=True)


def e4052(request: HttpRequest, pk: int) -> HttpResponse:
    office = get_object_or_404(Office.objects.select_related("network"), pk=pk)
    grid = line_records.as_grid(office)
    return spreadsheet(grid, request.GET.get("export", ""), f"E-4052 {office}")


def printed(request: HttpRequest, job: Job) -> Part:
    return Part("orders/printed.html")
