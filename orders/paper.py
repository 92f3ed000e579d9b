"""The paper of orders: cards, service orders, P-102s, line cards, the record book and packets."""

from collections.abc import Collection, Iterable, Sequence
from datetime import date
from itertools import groupby
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from carw.practice.equipment import WARNING_KINDS, Kind, UnitType
from carw.practice.items import ALTERNATE_DIAL, parse_item
from carw.practice.numbers import station_name
from carw.practice.pairs import pair_colours
from carw.practice.signals import Edition
from carw.practice.steps import Action, Step, title_of, work_of
from carw.practice.wording import figure, listing, ohms
from carw.printing.document import Facts, Form, Heading, Note, Table
from carw.printing.set_cards import Card
from orders.models import DelayReport, Order, RemovalRequest, WorkStep
from orders.queries.orders import every_order, notices_of
from records.models import Circuit, Exchange, Office, Station, Unit
from records.models.stations import TERMS_RELATED, Terms
from records.queries.trace import trace_of

COPIES = ("Frame copy", "Switchman's copy", "Installer's copy", "Service center copy")


def cards_for(stations: QuerySet[Station], ids: Collection[int] | None = None) -> list[Card]:
    """Stations that are working or assigned; one with an assigned order, as that will leave it."""
    wanted = None if ids is None else set(ids)  # too many, it may be, for one statement
    if wanted is not None:
        stations = stations.filter(pk__range=(min(wanted, default=0), max(wanted, default=0)))
    offices = {office.pk: office for office in Office.objects.select_related("network")}
    calls = {exchange.pk: exchange.trouble_call for exchange in Exchange.objects.all()}
    fields = ("number", "item", "customer", "office", "exchange")
    assigned = Order.objects.filter(status="assigned", station__in=stations).exclude(
        action=Action.DISCONNECT
    )
    coming = {row[0]: row[1:] for row in assigned.values_list("station", *fields)}
    stopping = set(Unit.objects.filter(auto_stop=True).values_list("office__network", flat=True))
    circuits = Circuit.objects.filter(station__in=stations, kind__in=WARNING_KINDS)
    cards = []
    for station, state, unit_type, *own in circuits.values_list(
        "station", "state", "line__unit__type", *(f"station__{name}" for name in fields)
    ):
        is_wanted = wanted is None or station in wanted
        if is_wanted and (station in coming) == (state == Circuit.RESERVED):
            number, item, customer, office_id, exchange = coming.get(station, own)
            office = offices[office_id]
            card = Card(
                station_name(number, office.code, exchange != office.exchange_id),
                parse_item(item).kind,
                Edition(office.network.edition),
                customer,
                calls[exchange],
                coded_bell=unit_type != UnitType.FIVE,
                alternate=item == ALTERNATE_DIAL,
                auto_stop=office.network_id in stopping,
            )
            cards.append(((office.sort_key, number, card.kind), card))
    return [card for _, card in sorted(cards)]


def terms_facts(terms: Terms) -> list[tuple[str, Any]]:
    siren = [
        terms.siren_type,
        terms.siren_plate,
        terms.siren_amps and f"{figure(terms.siren_amps)} A",
        terms.timing,
    ]
    return [
        ("Item", f"1 {terms.item}"),
        ("Customer", terms.customer),
        ("Address", terms.address),
        ("Exchange", terms.exchange),
        ("AC", terms.access),
        ("RMKS", terms.call_number),
        ("Apparatus", "; ".join(terms.apparatus_list)),
        ("Key to", terms.key_holder),
        ("Siren", "; ".join(str(part) for part in siren if part)),
        ("Headquarters", terms.headquarters),
    ]


def line_of(order: Order) -> str:
    """The LINE space of a service order."""
    answer, kind = order.assignment, order.ordered.kind
    if "steps" not in answer:
        return ""
    if answer["line"] is None:
        return "One-way receiving circuit" if kind == Kind.DIAL else "Direct line"
    where = f"{answer['unit']}, line" if kind == Kind.BOX else f"Unit {answer['unit']}, {kind} line"
    options = " ".join(answer["options"]) or ("none" if kind == Kind.BL else "")
    timing = (
        f"; {'strap for ' * answer.get('restrap', False)}{order.timing}" if order.timing else ""
    )
    return f"{where} {answer['line']}{f'; options {options}' * bool(options)}{timing}"


def assignment_facts(order: Order) -> list[tuple[str, Any]]:
    answer, terminal = order.assignment, order.terminal
    pairs = listing(f"pair {pair} ({pair_colours(pair)})" for pair in answer.get("pairs", []))
    loop, limit = answer.get("loop_ohms"), answer.get("limit_ohms")
    return [
        ("C OFC", order.office.switchroom_phone if "steps" in answer else ""),
        ("LINE", line_of(order)),
        (
            "Terminal",
            terminal
            and ", ".join(filter(None, [terminal.name, f"cable {terminal.cable.name}", pairs])),
        ),
        ("Make-up", " + ".join(map(str, order.loop_at(order.office).sections))),
        (
            "Loop",
            (
                loop is not None
                and f"{ohms(loop)}{' (estimate)' * order.is_estimate}"
                + f"; limit {limit} Ω" * bool(limit)
            )
            or "",
        ),
    ]


def order_facts(order: Order) -> list[tuple[str, Any]]:
    head = [
        ("Action", order.action.capitalize()),
        ("Station No.", order.station_name),
        ("Due", order.due),
    ]
    return [*head, *terms_facts(order), *assignment_facts(order), ("Remarks", order.remarks)]


def _work(order: Order) -> list[Any]:
    """What is to be done and initialled. Of a cancelled order, only what is to be undone."""
    posted = {posting.step: posting for posting in order.steps.all() if not posting.withdrawn}
    rows = [
        [title_of(step, order.action), *(_when(posted[step]) if step in posted else ["", "", ""])]
        for step in order.assignment.get("steps", [])
        if order.status != "cancelled"
    ]
    due = order.restorations.filter(due=True) if order.restore_by else []
    tables = {"Wiring to be restored": [[row.work, "", "", ""] for row in due], "Work": rows}
    blocks: list[Any] = []
    for title, each in tables.items():
        if each:
            blocks += [
                Heading(title),
                Table(["Step", "Date", "Time", "Initials"], each, [2, 1, 1, 1]),
            ]
    return blocks


def service_order(order: Order, copies: Sequence[str] = COPIES) -> list[Form]:
    blocks: list[Any] = [Facts(order_facts(order)), *map(Note, notices_of(order))]
    if order.status == "cancelled":
        blocks.insert(0, Note("CANCELLED. Do not wire this order.", strong=True))
    if (
        order.action != Action.NEW
        and order.is_open
        and order.station
        and (old := order.station.wired)
    ):
        blocks.append(Note(f"Now working on {trace_of(old).stages[0].detail}.", strong=True))
    blocks += _work(order)
    with_cards = order.action != Action.DISCONNECT and order.status in ("assigned", "completed")
    cards = (
        cards_for(Station.objects.filter(orders=order))
        if with_cards and COPIES[2] in copies
        else []
    )
    return [
        Form(
            f"Service order {order}",
            f"{copy}; {order.status}",
            blocks,
            "SPECIAL SERVICE LINE",
            cards if copy == COPIES[2] else (),
        )
        for copy in copies
    ]


def _when(posting: WorkStep) -> list[str]:
    at = timezone.localtime(posting.at)
    return [
        f"{at:%Y-%m-%d}",
        f"{at:%H:%M}",
        posting.initials + " (failed)" * (posting.passed is False),
    ]


def delayed_order_reports(reports: Iterable[DelayReport]) -> list[Form]:
    return [
        Form(
            "P-102  Delayed order report",
            f"To: {report.department}",
            [
                Facts(
                    [
                        ("Order", report.order),
                        ("Cause", f"{report.title} ({report.cause})"),
                        ("Report", report.message),
                        ("Holds the order", "yes" if report.holds else "no"),
                        ("Raised", f"{timezone.localtime(report.raised):%Y-%m-%d %H:%M}"),
                    ]
                ),
                *[Heading("Any one of these will do")] * bool(report.cures),
                *(Note(f"{n}. {cure['text']}") for n, cure in enumerate(report.cures, 1)),
                Heading("The order"),
                Facts(order_facts(report.order)),
            ],
        )
        for report in reports
    ]


def line_card(stations: Sequence[Station]) -> Form:
    """A dial shares the card of the set beside it."""
    first, blocks = stations[0], list[Any]()
    for station in stations:
        circuit = station.wired or station.reserved
        facts = [*terms_facts(station), ("C OFC", station.office.switchroom_phone)]
        facts.append(("Trouble to", station.exchange.trouble_call))
        if circuit:
            trace = trace_of(circuit)
            facts += [(stage.part, stage.detail) for stage in trace.stages[:-1]] + [
                ("Limit", trace.verdict)
            ]
        blocks += [Heading(f"{station.ordered.description} ({station.status})"), Facts(facts)]
    orders = Order.objects.filter(station__in=stations)
    troubles = [trouble for station in stations for trouble in station.troubles.all()]
    past: list[list[Any]] = [
        [o.entered, f"Order {o}", f"{o.action}: {o.item}; {o.status}"] for o in orders
    ]
    past += [
        [t.reported, f"Trouble {t.pk}", "; ".join(filter(None, [t.found, t.cause, t.state]))]
        for t in troubles
    ]
    rows = [[f"{timezone.localtime(at):%Y-%m-%d}", *rest] for at, *rest in sorted(past)]
    blocks += [
        Heading("Orders and troubles"),
        Table(["Date", "Record", "What"], rows, [1, 2, 5]),
    ] * bool(rows)
    dials = [station for station in stations if station.kind == Kind.DIAL]
    control = (
        "" if not dials else "ALT. CONTROL; " if dials[0].item == ALTERNATE_DIAL else "CONTROL; "
    )
    return Form(
        f"Line card  {first}", f"{control}Private line No. {first}", blocks, "SPECIAL SERVICE LINE"
    )


def record_book(office: Office) -> Form:
    postings = WorkStep.objects.filter(step=Step.RECORD_BOOK, withdrawn=False, order__office=office)
    rows = [
        [
            line_of(p.order),
            p.order.station_name,
            p.order.customer,
            p.order.call_number,
            f"{p.order} {p.order.action}",
            *_when(p),
        ]
        for p in postings.select_related(*(f"order__{path}" for path in TERMS_RELATED))
    ]
    header = [
        "Line and options",
        "Station No.",
        "Customer",
        "Telephone",
        "Order",
        "Date",
        "Time",
        "Initials",
    ]
    return Form(
        f"Record book: {office}",
        "Test panel",
        [Table(header, rows, [7, 4, 6, 3, 4, 2.6, 1.6, 1.9])],
    )


def removal_request(request: RemovalRequest) -> Form:
    office, order = request.office, request.order
    units = [[unit.name, unit.type, unit.lines, unit.siren_lines] for unit in office.units.all()]
    links = [*office.links_in.all(), *office.links_out.all()]
    onward = "Signals may pass through this office to others. Check before its repeaters come out."
    return Form(
        "Request to remove central office equipment",
        f"{office} {office.name}; under M24.52.1",
        [
            Note(
                f"Order {order} took out {order.station_name}, the last working station of"
                f" {office}."
            ),
            Facts(
                [
                    ("Prepared", f"{timezone.localtime(request.raised):%Y-%m-%d}"),
                    ("State", request.state),
                    ("Links", listing(links, 30)),
                ]
            ),
            Table(["Unit", "Type", "BL lines", "BS lines"], units, [1, 1, 1, 1]),
            *[Note(onward, strong=True)] * (len(links) > 1),
        ],
    )


def packet(day: date, office: Office | None = None) -> list[Form]:
    """Assigned orders that are due by the day, or have no date, office by office."""
    orders = (
        every_order()
        .filter(Q(due__lte=day) | Q(due=None), status="assigned")
        .prefetch_related("steps")
    )
    forms = []
    chosen = (orders.filter(office=office) if office else orders).order_by("office__sort_key", "pk")
    for place, group in groupby(chosen, key=lambda order: order.office):
        work = list(group)
        rows = [
            [o, o.action, o.station_name, line_of(o), o.due, work_of(o.next_step, o.action)]
            for o in work
        ]
        table = Table(
            ["Order", "Action", "Station No.", "LINE", "Due", "Next step"],
            rows,
            [2.5, 2, 3.5, 5.5, 2.2, 2.5],
        )
        forms.append(Form(f"Work for {day}: {place}", f"C OFC {place.switchroom_phone}", [table]))
        forms += [form for order in work for form in service_order(order, (COPIES[0], COPIES[2]))]
    return forms
