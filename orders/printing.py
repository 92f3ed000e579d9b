"""Everything that can be printed, by name. The command, the pages and the API all come here."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import partial
from typing import Any, NamedTuple

from django.conf import settings
from django.db.models import Model, QuerySet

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
from orders.desk import paper as desk_paper
from orders.desk.models import Authorization, Trouble
from orders.field.audits.paper import audit_forms
from orders.field.meters.paper import meter_sheet
from orders.field.rounds import paper as round_paper
from orders.models import DelayReport, Order, Project, RemovalRequest
from orders.paper import in_zone_of
from orders.plant.models import CircuitOrder, EquipmentOrder, PlantOrder
from orders.plant.paper import plant_order
from orders.plant.queries import find_plant_order
from orders.projects.paper import cut_sheets, project_packet
from orders.projects.queries import find_project
from orders.queries.orders import every_order, find_orders, find_orders_of_any_kind, whole_orders
from records.backbone.paper import master_card
from records.callboxes.models import Concentrator
from records.callboxes.paper import cross_connections, directory, equipment_list, line_record
from records.callboxes.queries import find_concentrator
from records.models import Network, Office, Station
from records.models.stations import LIVE
from records.outages import scope
from records.outages.paper import outage_report
from records.paper import as_form, as_forms, bay_markings, calibration_sheet
from records.proof import paper as dryrun_report
from records.proof.models import DryRun
from records.queries import finding, trace
from records.queries.identity import with_companions
from records.store import clock
from records.store.reading import among, chunks, consistent_read

OFFICES_AT_ONCE = 100  # whose cards are printed together


class Asked(NamedTuple):
    now: datetime
    day: date | None
    copies: Sequence[str]
    site: str  # the address of carw's pages, for QR codes
    period: tuple[str, str] = ("", "")  # from and to, as they were typed
    office: Office | None = None  # of a project: only this one's paper


class Subject(NamedTuple):
    """What a form is of. People name it. Links give its id, since a name can be used again."""

    word: str  # as the command's help has it
    records: Callable[[], QuerySet[Any]]
    named: Callable[[Sequence[str]], Iterable[Any]]

    def with_ids(self, ids: Collection[int]) -> list[Any]:
        found = {record.pk: record for record in among(self.records(), "pk", ids)}
        if missing := [pk for pk in ids if pk not in found]:
            noun = self.records().model._meta.verbose_name
            raise BadValue(f"The {noun} with the id {missing[0]} is not on record. Search for it.")
        return [found[pk] for pk in dict.fromkeys(ids)]


class Paper(NamedTuple):
    subject: Subject
    forms: Callable[[Any, Asked], list[Form]]  # of one record
    several: bool = False  # whether it can be printed for several records at once
    of_all: Callable[[Asked], list[Form]] | None = None  # where no record need be named
    options: Collection[str] = ()  # those of `day`, `copy`, `from`, `to` and `office` it honours
    wide: bool = False

    @property
    def of(self) -> str:
        words = f"{self.subject.word}…" if self.several else self.subject.word
        return f"[{words}]" if self.of_all else words


def _each(find: Callable[[str], Any]) -> Callable[[Sequence[str]], list[Any]]:
    return lambda names: [find(name) for name in names]


def _by_number(model: type[Model]) -> Subject:
    def find(text: str) -> Model:
        is_number = re.fullmatch(r"[0-9]{1,15}", text)
        found = model._default_manager.filter(pk=text).first() if is_number else None
        if not found:
            raise BadValue(f"There is no {model._meta.verbose_name} {text}.")
        return found

    return Subject("NUMBER", model._default_manager.all, _each(find))


def _latest_removal(names: Sequence[str]) -> Iterable[RemovalRequest]:
    return RemovalRequest.objects.filter(office=finding.find_office(names[0]))[:1]


def _of_any_kind(names: Sequence[str]) -> list[Order | PlantOrder]:
    service, plant = find_orders_of_any_kind(names)
    return [*plant, *every_order().filter(pk__in=service)]


_ORDER = Subject(
    "ORDER", every_order, lambda names: every_order().filter(pk__in=find_orders(names))
)
_STATION = Subject("STATION", finding.every_station, _each(lambda name: finding.find_any(name)[0]))
_OFFICE = Subject("OFFICE", Office.objects.all, _each(finding.find_office))
_METERED = Subject("STATION", finding.every_station, _each(finding.find_working))
_NETWORK = Subject("NETWORK", Network.objects.all, _each(finding.find_network))
_CONCENTRATOR = Subject("CONCENTRATOR", Concentrator.objects.all, _each(find_concentrator))
_CIRCUIT_ORDER = Subject("ORDER", CircuitOrder.objects.all, _each(find_plant_order))
_PLANT_ORDER = Subject("ORDER", EquipmentOrder.objects.all, _each(find_plant_order))
_ANY_ORDER = Subject("ORDER", every_order, _of_any_kind)
_PROJECT = Subject("PROJECT", Project.objects.all, _each(find_project))
_REMOVAL = Subject("OFFICE", RemovalRequest.objects.all, _latest_removal)


def _order(order: Order | PlantOrder, asked: Asked) -> list[Form]:
    if isinstance(order, PlantOrder):  # it has one copy, for everyone
        return [plant_order(order, asked.site)]
    return order_paper.service_order(order, asked.copies or order_paper.COPIES, asked.site)


def _p102s(order: Order, asked: Asked) -> list[Form]:
    return order_paper.delayed_order_reports(order.delays.filter(closed=None).order_by("pk"))


def _every_p102(asked: Asked) -> list[Form]:
    still_open = DelayReport.objects.filter(closed=None)
    orders = whole_orders().filter(pk__in=still_open.values("order"))
    return [form for order in orders for form in in_zone_of(order, _p102s(order, asked))]


def _packet(office: Office | None, asked: Asked) -> list[Form]:
    def paper_of(project: Project, place: Office) -> list[Form]:
        return project_packet(project, asked.now, place, asked.site)

    return order_paper.packet(asked.now, asked.day, office, asked.copies, asked.site, paper_of)


def _cut_sheets(project: Project, asked: Asked) -> list[Form]:
    return cut_sheets(project, asked.now, asked.office)


def _project_packet(project: Project, asked: Asked) -> list[Form]:
    return project_packet(project, asked.now, asked.office, asked.site)


def _calling_list(office: Office, asked: Asked) -> list[Form]:
    return [round_paper.calling_list(office, asked.now)]


def _round(network: Network, asked: Asked) -> list[Form]:
    return round_paper.round_list(network, asked.now, asked.office)


def _line_card(station: Station, asked: Asked) -> list[Form]:
    return [order_paper.line_card(with_companions(station))]


def _traces(station: Station, asked: Asked) -> list[Form]:
    return [as_form(each) for each in trace.traces_of(with_companions(station))]


def _log(network: Network, asked: Asked) -> list[Form]:
    day = asked.day or clock.today(network, asked.now)
    return [desk_paper.service_log(network, day, asked.now)]


def _outages(network: Network, asked: Asked, *, boxes: bool = False) -> list[Form]:
    return [outage_report(scope.asked(network, asked.now, *asked.period).narrowed(boxes))]


def _plain(make: Callable[[Any], Form | list[Form]]) -> Callable[[Any, Asked], list[Form]]:
    """For paper that needs only its record."""

    def forms(record: Any, asked: Asked) -> list[Form]:
        made = make(record)
        return made if isinstance(made, list) else [made]

    return forms


FORMS = {
    "order": Paper(_ANY_ORDER, _order, several=True, options=["copy"]),
    "p102": Paper(_ORDER, _p102s, several=True, of_all=_every_p102),
    "packet": Paper(_OFFICE, _packet, of_all=partial(_packet, None), options=["day", "copy"]),
    "cut-sheet": Paper(_PROJECT, _cut_sheets, options=["office"]),
    "project-packet": Paper(_PROJECT, _project_packet, options=["office"]),
    "line-card": Paper(_STATION, _line_card, several=True),
    "trace": Paper(_STATION, _traces, several=True),
    "e4052": Paper(_OFFICE, _plain(as_forms), wide=True),
    "record-book": Paper(_OFFICE, _plain(order_paper.record_book), wide=True),
    "bay": Paper(_OFFICE, _plain(bay_markings)),
    "audit": Paper(_OFFICE, _plain(audit_forms)),
    "circuit-order": Paper(_CIRCUIT_ORDER, _order, several=True),
    "plant-order": Paper(_PLANT_ORDER, _order, several=True),
    "removal": Paper(_REMOVAL, _plain(order_paper.removal_request)),
    "calling-list": Paper(_OFFICE, _calling_list, wide=True),
    "round": Paper(_NETWORK, _round, options=["office"], wide=True),
    "meter": Paper(_METERED, _plain(meter_sheet), several=True),
    "office-meter": Paper(_OFFICE, _plain(meter_sheet), several=True),
    "master-card": Paper(_NETWORK, _plain(master_card), wide=True),
    "calibration": Paper(_NETWORK, _plain(calibration_sheet)),
    "call-list": Paper(_NETWORK, _plain(desk_paper.call_list)),
    "log": Paper(_NETWORK, _log, options=["day"]),
    "outages": Paper(_NETWORK, _outages, options=["from", "to"]),
    "box-outages": Paper(_NETWORK, partial(_outages, boxes=True), options=["from", "to"]),
    "trouble": Paper(_by_number(Trouble), _plain(desk_paper.trouble_report)),
    "authorization": Paper(_by_number(Authorization), _plain(desk_paper.authorization_form)),
    "dryrun": Paper(_by_number(DryRun), _plain(dryrun_report.as_form)),
    "line-record": Paper(_CONCENTRATOR, _plain(line_record)),
    "cross-connections": Paper(_CONCENTRATOR, _plain(cross_connections)),
    "equipment": Paper(_CONCENTRATOR, _plain(equipment_list)),
    "directory": Paper(_CONCENTRATOR, _plain(directory)),
}


def print_form(
    *,
    form: str,
    now: datetime,
    subjects: Sequence[str] = (),
    ids: Collection[int] = (),
    day: date | None = None,
    copies: Sequence[str] = (),
    paper: str = "",
    site: str = "",
    period: tuple[str, str] = ("", ""),
    office: str = "",
) -> Printed:
    """Of the records that `subjects` name, or of those with these `ids`.

    `site` is where carw's pages were reached, in case CARW_URL does not say.
    """
    if form not in FORMS:
        raise Refusal(f"There is no form “{form}”.{did_you_mean(form, FORMS)}", column="form")
    kind = FORMS[form]
    options = {"day": day, "copy": copies, "from": period[0], "to": period[1], "office": office}
    _refuse_other_options(form, options)
    with refusing("copy"):
        asked = Asked(now, day, order_paper.read_copies(copies), settings.CARW_URL or site, period)
    if office:
        with refusing("office"):
            asked = asked._replace(office=finding.find_office(office))
    records: list[Any] = []
    with refusing(""):
        if kind.of_all and not subjects and not ids:
            forms = kind.of_all(asked)
        else:
            records = list(_records_for(kind, subjects, ids))
            forms = [each for one in records for each in in_zone_of(one, kind.forms(one, asked))]
    names = list(subjects) or [str(record) for record in records]
    if not forms:
        whose = f" for {listing(names)}" if names else ""
        where = f" at {asked.office}" if asked.office else ""
        raise Refusal(f"There is no {form} to print{whose}{where}.")
    return _warned(print_forms(forms, now, paper, wide=kind.wide))._replace(of=names)


def _refuse_other_options(form: str, options: Mapping[str, object]) -> None:
    for option, value in options.items():
        if value and option not in FORMS[form].options:
            others = [name for name, kind in FORMS.items() if option in kind.options]
            raise Refusal(
                f"The form “{form}” takes no {option}; only {listing(others)} do. Leave it out.",
                column=option,
            )


def _records_for(kind: Paper, names: Sequence[str], ids: Collection[int]) -> Iterable[Any]:
    if names and ids:
        raise BadValue("Give either names or ids, and not both.")
    number = len(names) + len(ids)
    if not kind.several and number != 1:
        raise BadValue("Name the one record that this form is of.")
    if not number:
        raise BadValue("Name the records that this form is of.")
    return kind.subject.with_ids(ids) if ids else kind.subject.named(names)


def _warned(printed: Printed) -> Printed:
    if printed.lacking_a_number:
        printed.notices.append(
            "Some cards lack a trouble number. Before you print them, give one to "
            f"{listing(printed.lacking_a_number)} (trouble_phone)."
        )
    return printed


def stations_with_cards(ids: Collection[int]) -> list[Station]:
    """Those with these ids, each with the set or dial that shares its number."""
    stations = []
    for station in _STATION.with_ids(ids):
        if station.status not in LIVE:
            raise BadValue(
                f"{station} ({station.customer or station.address}) is {station.status}, so it has"
                " no cards. Search for its number to see who has that now."
            )
        stations += with_companions(station)
    return stations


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
