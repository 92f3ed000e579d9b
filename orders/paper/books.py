"""The standing records: a station's line card, and the record book of a bay."""

from collections.abc import Sequence
from typing import Any

from django.db.models import Q

from carw.practice.equipment import Kind
from carw.practice.items import ALTERNATE_DIAL
from carw.practice.steps import TAKE_DOWN, Step
from carw.printing.document import Block, Facts, Form, Heading, Note, Table
from orders.models import Order, WorkStep
from orders.paper.facts import line_of, posted_when, terms_facts
from orders.queries.take_downs import old_line_of
from records.models import Office, Station
from records.models.stations import TERMS_RELATED
from records.queries import e4052
from records.queries.trace import trace_of
from records.store import clock

_SIGNED = ["Date", "Time", "Initials"]
_UNSIGNED = ["", "", ""]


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
    rows = [[f"{clock.local(at, first):%Y-%m-%d}", *rest] for at, *rest in sorted(past)]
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
    """Every working line (PP 5.02), and then every entry that an order has made."""
    postings = WorkStep.objects.filter(step=Step.RECORD_BOOK, withdrawn=False, order__office=office)
    entries = list(postings.select_related(*(f"order__{path}" for path in TERMS_RELATED)))
    latest = {each.order.station_id: each for each in entries if each.order.status == "completed"}
    blocks: list[Block] = []
    for sheet in e4052.sheets(office):
        rows = []
        for entry in sheet.entries:
            if entry.state == "working" and (station := entry.station):
                option = str(entry.strapping or entry.options)
                signed = posted_when(latest[station.pk]) if station.pk in latest else _UNSIGNED
                who = [station, station.customer, option, station.call_number]
                rows.append([entry.line, *who, *signed])
        header = ["Line", "Station No.", "Customer", "Option", "Telephone", *_SIGNED]
        blocks += [Heading(sheet.title), Table(header, rows, [1.4, 3.8, 5.5, 10, 3, 2.5, 1.5, 1.8])]
    rows = [
        [line_of(p.order), p.order.station_name, f"{p.order} {p.order.action}", *posted_when(p)]
        for p in entries
    ]
    if rows := rows + _struck(office):
        header = ["Line and options", "Station No.", "Order", *_SIGNED]
        blocks += [Heading("Entries by order"), Table(header, rows, [14, 4, 5, 2.5, 1.5, 1.8])]
    subject = "Test panel. A line that was loaded as it stood has no date or initials."
    return Form(f"Record book: {office}", subject, blocks or [Note("This office has no unit.")])


def _struck(office: Office) -> list[list[Any]]:
    """The entries of the stations that the office has lost to others."""
    here = Q(order__assignment__old_line__office_id=office.pk)
    here |= Q(order__status="assigned", order__station__office=office)
    postings = WorkStep.objects.filter(here, step=TAKE_DOWN, withdrawn=False)
    return [
        [f"Struck: {old['line']}", old["station"], f"{posting.order} move", *posted_when(posting)]
        for posting in postings.select_related("order__office__network")
        if (old := old_line_of(posting.order))
    ]
