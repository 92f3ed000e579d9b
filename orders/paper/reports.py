"""The P-102, and the request to remove an office's equipment."""

from collections.abc import Iterable

from carw.practice.wording import listing, moment
from carw.printing.document import Facts, Form, Heading, Note, Table
from orders.models import DelayReport, RemovalRequest
from orders.paper.facts import order_facts
from records.store import clock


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
                        ("Raised", moment(clock.local(report.raised, report))),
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
                    ("Prepared", f"{clock.local(request.raised, request):%Y-%m-%d}"),
                    ("State", request.state),
                    ("Links", listing(links, 30)),
                ]
            ),
            Table(["Unit", "Type", "BL lines", "BS lines"], units, [1, 1, 1, 1]),
            *[Note(onward, strong=True)] * (len(links) > 1),
        ],
    )
