"""Everything that can be printed, by name. The command, the pages and the API all come here."""

from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Model
from django.utils import timezone

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.wording import listing
from carw.printing.cards import print_cards
from carw.printing.document import Form
from carw.printing.joining import joined
from carw.printing.page import Printed
from carw.printing.reports import print_forms
from carw.progress import Progress, silent
from carw.tables.problems import Refusal, refusing
from orders import paper as order_paper
from orders.circuits.paper import circuit_order
from orders.circuits.queries import find_circuit_order
from orders.desk import paper as desk_paper
from orders.desk.models import Authorization, Trouble
from orders.models import DelayReport, RemovalRequest
from orders.queries.orders import every_order, find_orders
from records.backbone.paper import master_card
from records.callboxes.paper import cross_connections, directory, equipment_list, line_record
from records.callboxes.queries import find_concentrator
from records.models import Office, Station
from records.paper import as_form, as_forms, bay_markings, calibration_sheet
from records.proof import paper as dryrun_report
from records.proof.models import DryRun
from records.queries import finding, trace
from records.store.reading import chunks, consistent_read

OFFICES_AT_ONCE = 100  # whose cards are printed together


class Asked(NamedTuple):
    subjects: Sequence[str]
    day: date | None
    now: datetime
    site: str = ""  # the address of carw's pages, for QR codes

    @property
    def one(self) -> str:
        if len(self.subjects) != 1:
            raise BadValue("Name the one record that this form is of.")
        return self.subjects[0]


class Paper(NamedTuple):
    of: str
    forms: Callable[[Asked], list[Form]]
    wide: bool = False


def _numbered(model: type[Model], text: str) -> Any:
    found = (
        model._default_manager.filter(pk=text).first()
        if text.isascii() and text.isdigit()
        else None
    )
    if not found:
        raise BadValue(f"There is no {model._meta.verbose_name} {text}.")
    return found


def _orders(asked: Asked) -> list[Form]:
    orders = every_order().filter(pk__in=find_orders(asked.subjects))
    return [form for order in orders for form in order_paper.service_order(order, site=asked.site)]


def _p102s(asked: Asked) -> list[Form]:
    reports = DelayReport.objects.filter(closed=None).order_by("order", "pk")
    return order_paper.delayed_order_reports(
        reports.filter(order__in=find_orders(asked.subjects)) if asked.subjects else reports
    )


def _traces(asked: Asked) -> list[Form]:
    stations = [station for text in asked.subjects for station in finding.find_any(text)]
    return [as_form(each) for each in trace.traces_of(stations)]


def _removal(asked: Asked) -> list[Form]:
    requests = RemovalRequest.objects.filter(office=finding.find_office(asked.one))
    return [order_paper.removal_request(request) for request in requests[:1]]


def _packet(asked: Asked) -> list[Form]:
    office = finding.find_office(asked.one) if asked.subjects else None
    return order_paper.packet(asked.day or timezone.localdate(asked.now), office, asked.site)


def _log(asked: Asked) -> list[Form]:
    network = finding.find_network(asked.one)
    return [
        desk_paper.service_log(
            network, asked.day or asked.now.astimezone(network.zone).date(), asked.now
        )
    ]


FORMS = {
    "order": Paper("ORDER…", _orders),
    "p102": Paper("[ORDER…]", _p102s),
    "packet": Paper("[OFFICE]", _packet),
    "line-card": Paper(
        "STATION…", lambda a: [order_paper.line_card(finding.find_any(s)) for s in a.subjects]
    ),
    "trace": Paper("STATION…", _traces),
    "e4052": Paper("OFFICE", lambda a: as_forms(finding.find_office(a.one)), wide=True),
    "record-book": Paper(
        "OFFICE", lambda a: [order_paper.record_book(finding.find_office(a.one))], wide=True
    ),
    "bay": Paper("OFFICE", lambda a: bay_markings(finding.find_office(a.one))),
    "circuit-order": Paper("ORDER", lambda a: [circuit_order(find_circuit_order(a.one), a.site)]),
    "removal": Paper("OFFICE", _removal),
    "calling-list": Paper(
        "OFFICE", lambda a: [desk_paper.calling_list(finding.find_office(a.one))]
    ),
    "master-card": Paper("NETWORK", lambda a: master_card(finding.find_network(a.one)), wide=True),
    "calibration": Paper("NETWORK", lambda a: calibration_sheet(finding.find_network(a.one))),
    "call-list": Paper("NETWORK", lambda a: [desk_paper.call_list(finding.find_network(a.one))]),
    "log": Paper("NETWORK", _log),
    "trouble": Paper("NUMBER", lambda a: [desk_paper.trouble_report(_numbered(Trouble, a.one))]),
    "authorization": Paper(
        "NUMBER", lambda a: [desk_paper.authorization_form(_numbered(Authorization, a.one))]
    ),
    "dryrun": Paper("NUMBER", lambda a: [dryrun_report.as_form(_numbered(DryRun, a.one))]),
    "line-record": Paper("CONCENTRATOR", lambda a: line_record(find_concentrator(a.one))),
    "cross-connections": Paper(
        "CONCENTRATOR", lambda a: cross_connections(find_concentrator(a.one))
    ),
    "equipment": Paper("CONCENTRATOR", lambda a: equipment_list(find_concentrator(a.one))),
    "directory": Paper("CONCENTRATOR", lambda a: directory(find_concentrator(a.one))),
}


def print_form(
    *,
    form: str,
    subjects: Sequence[str],
    now: datetime,
    day: date | None = None,
    paper: str = "",
    site: str = "",
) -> Printed:
    """`site` is where carw's pages were reached, in case CARW_URL does not say."""
    if form not in FORMS:
        raise Refusal(f"There is no form “{form}”.{did_you_mean(form, FORMS)}", column="form")
    with refusing(""):
        forms = FORMS[form].forms(Asked(subjects, day, now, settings.CARW_URL or site))
    if not forms:
        raise Refusal(f"There is no {form} to print{f' for {subjects[0]}' if subjects else ''}.")
    return _warned(print_forms(forms, timezone.localtime(now), paper, wide=FORMS[form].wide))


def _warned(printed: Printed) -> Printed:
    if printed.lacking_a_number:
        printed.notices.append(
            "Some cards lack a trouble number. Before you print them, give one to "
            f"{listing(printed.lacking_a_number)} (trouble_phone)."
        )
    return printed


def print_station_cards(
    *,
    stations: Sequence[str] = (),
    office: str = "",
    paper: str = "",
    progress: Progress = silent,
    ids: Collection[int] | None = None,
) -> tuple[Printed, list[str]]:
    """The GP forms of stations, by name or by id; or of an office; or else of all.

    Also gives the stations that were printed.
    """
    chosen = Station.objects.all()
    with refusing(""):
        if office:
            chosen = chosen.filter(office=finding.find_office(office))
        if stations:
            found = []
            for text in stations:
                found += (same_number := finding.find_stations(text))
                if not any(station.circuits.all() for station in same_number):
                    raise BadValue(f"{same_number[0]} has no line yet. Assign its order first.")
            chosen = chosen.filter(pk__in=[station.pk for station in found])
    with consistent_read():
        offices = Office.objects.order_by("sort_key").values_list("pk", flat=True)
        if office or stations or len(offices) <= OFFICES_AT_ONCE:
            cards = order_paper.cards_for(chosen, ids)
            printed, names = print_cards(cards, paper, progress), [card.station for card in cards]
        else:
            printed, names = _in_parts(list(offices), ids, paper, progress)
    if not names:
        raise Refusal("No station is working or assigned, so there are no cards to print.")
    return _warned(printed), names


def _in_parts(
    offices: list[int], ids: Collection[int] | None, paper: str, progress: Progress
) -> tuple[Printed, list[str]]:
    """So that the memory needed is little more than the finished file's."""
    names, told = list[str](), list[Printed]()

    def parts() -> Iterator[bytes]:
        for number, some in enumerate(chunks(offices, OFFICES_AT_ONCE)):
            progress("Printing", number * OFFICES_AT_ONCE, len(offices))
            if cards := order_paper.cards_for(Station.objects.filter(office__in=some), ids):
                printed = print_cards(cards, paper)
                names.extend(card.station for card in cards)
                told.append(printed._replace(pdf=b""))
                yield printed.pdf

    pdf = joined(parts())
    notices = dict.fromkeys(notice for each in told for notice in each.notices)
    lacking = dict.fromkeys(exchange for each in told for exchange in each.lacking_a_number)
    return Printed(pdf, sum(each.pages for each in told), list(notices), list(lacking)), names
