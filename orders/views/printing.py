"""Everything that is printed: one form, or those of a selection."""

from collections.abc import Callable, Collection, Iterable

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from carw.practice.errors import BadValue
from carw.practice.steps import Action
from carw.printing import previews
from carw.printing.cards import specimen
from carw.printing.diagrams import wiring_diagram
from carw.printing.page import Printed
from carw.tables.dates import Date
from carw.tables.problems import Refusal
from orders import jobs
from orders.models import DelayReport, Order
from orders.paper import as_assigned, cards_for, feed_of
from orders.printing import print_form, print_station_cards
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


def _pdf(
    request: HttpRequest, name: str, subjects: Iterable[str], make: Callable[[], Printed]
) -> HttpResponse:
    try:
        printed = make()
    except (Refusal, BadValue) as error:
        context = {"title": "Nothing to print", "reason": for_pages(error)}
        return render(request, "refused.html", context, status=400)
    if printed.lacking_a_number and ANYWAY not in request.GET:
        return _ask_first(request, printed)
    for notice in printed.notices[:10]:
        messages.warning(request, for_pages(notice))
    return download(printed.pdf, f"{' '.join([name, *subjects])[:100]}.pdf")


def _ask_first(request: HttpRequest, printed: Printed) -> HttpResponse:
    query = request.GET.copy()
    query[ANYWAY] = "yes"
    context = {
        "title": "These cards would have no trouble number",
        "exchanges": among(Exchange.objects.all(), "name", printed.lacking_a_number),
        "anyway": f"?{query.urlencode()}",
    }
    return render(request, "orders/no_trouble_number.html", context)


def print_paper(request: HttpRequest, form: str) -> HttpResponse:
    subjects = request.GET.getlist("of")

    def make() -> Printed:
        day, paper = Date().read(request.GET.get("day")), paper_of(request)
        return print_form(
            form=form,
            subjects=subjects,
            now=timezone.now(),
            day=day,
            paper=paper,
            site=site_of(request),
        )

    return _pdf(request, form, subjects, make)


def _print_for(request: HttpRequest, form: str, ids: Collection[int]) -> HttpResponse:
    def make() -> Printed:
        if not 0 < len(ids) <= AT_ONCE:
            raise Refusal(f"Select 1 to {AT_ONCE} to print; {len(ids):,} of the selection can be.")
        names = among(Order.objects.values_list("name", flat=True), "pk", ids)
        paper, site = paper_of(request), site_of(request)
        return print_form(form=form, subjects=names, now=timezone.now(), paper=paper, site=site)

    return _pdf(request, f"{form}s", (), make)


def print_orders(request: HttpRequest) -> HttpResponse:
    return _print_for(request, "order", orders.chosen(request).ids)


def print_p102s(request: HttpRequest) -> HttpResponse:
    still_open = DelayReport.objects.filter(closed=None)
    reports = chosen_ids(request, still_open, FILTERS["p102s"])
    held = among(still_open.values_list("order", flat=True), "pk", reports)
    return _print_for(request, "p102", set(held))


def cards(request: HttpRequest) -> HttpResponse:
    """Of the stations named."""
    stations = request.GET.getlist("of") or [""]
    paper = paper_of(request)
    return _pdf(
        request, "cards", stations, lambda: print_station_cards(stations=stations, paper=paper)[0]
    )


def cards_of_orders(request: HttpRequest) -> HttpResponse:
    some = orders.chosen(request, orders.WITH_A_LINE)
    staying = Order.objects.exclude(action=Action.DISCONNECT).exclude(station=None)
    stations = among(staying.values_list("station", flat=True), "pk", some.ids)
    return _cards_of(request, some, stations, columns.IN_BRIEF)


def print_run(request: HttpRequest) -> HttpResponse:
    """The cards of the stations that are selected on their list, or that match its filters."""
    some = bulk.chosen(request, STATIONS, STATIONS.records(), PLANT_FILTERS["stations"], WITH_CARDS)
    return _cards_of(request, some, some.ids, STATION_COLUMNS)


def _cards_of(
    request: HttpRequest, some: bulk.Chosen, stations: list[int], listed: list[Col]
) -> HttpResponse:
    paper = paper_of(request)
    if request.method != "POST" and 0 < len(stations) <= AT_ONCE:
        return _pdf(request, "cards", (), lambda: print_station_cards(ids=stations, paper=paper)[0])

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
