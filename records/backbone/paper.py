"""The master card: a network's backbone on paper."""

from collections import defaultdict

from carw.planning.drawing import tree_sheets
from carw.practice.backbone import Facility
from carw.practice.wording import figure, numbered
from carw.printing import drawings
from carw.printing.document import Block, Form, Heading, Picture, Table
from carw.simulation.warning.snapshot import Link
from records.backbone.queries import Backbone, backbone_of, repeater_rows
from records.models import Network, Unit

SHEET_COLUMNS, SHEET_ROWS = 6, 9


def master_card(network: Network) -> list[Form]:
    backbone, title = backbone_of(network), f"Master card: {network}"
    wires = [_wire(link) for link in backbone.links]
    return [
        *(
            Form(
                title,
                "The backbone",
                [Picture(drawings.backbone(parts, wires)), Picture(drawings.backbone_legend())],
            )
            for parts in _sheets(backbone)
        ),
        Form(title, "Links and repeaters", _tables(backbone)),
    ]


def _wire(link: Link) -> drawings.Wire:
    length = "" if link.miles is None else f"{figure(link.miles)} mi"
    toll = link.facility != Facility.PAIR
    return drawings.Wire(link.source, link.target, link.two_way, link.standby, toll, length)


def _sheets(backbone: Backbone) -> list[list[dict[str, drawings.Stop]]]:
    units = Unit.objects.filter(office__network=backbone.network, siren_lines__gt=0)
    sirens = set(units.values_list("office__code", flat=True))
    letters = {code: "A" if alternate else "P" for code, alternate in reversed(backbone.dials)}
    sheets = tree_sheets(*backbone.outline, SHEET_COLUMNS, SHEET_ROWS)
    drawn_on = defaultdict(list)
    for number, parts in enumerate(sheets, 1):
        for code in (code for places in parts for code in places):
            drawn_on[code].append(number)

    def stop(code: str, place: tuple[int, int], sheet: int) -> drawings.Stop:
        others = list(drawn_on[code])
        others.remove(sheet)
        note = f"also on {numbered('sheet', set(others))}" if others else ""
        dial, stations = letters.get(code, ""), backbone.stations[code]
        return drawings.Stop(*place, dial, code in sirens, stations, note)

    return [
        [{code: stop(code, place, number) for code, place in places.items()} for places in parts]
        for number, parts in enumerate(sheets, 1)
    ]


def _tables(backbone: Backbone) -> list[Block]:
    links = [
        [
            link.name,
            "two-way" if link.two_way else "one-way",
            link.facility,
            link.ohms,
            link.miles,
            "standby" if link.standby else "live",
        ]
        for link in backbone.links
    ]
    return [
        Table(["Link", "Type", "Facility", "Ω", "Miles", "State"], links, [4, 1, 1, 1, 1, 1]),
        Heading("Repeaters"),
        Table(["Office", "Needs"], repeater_rows(backbone.repeaters), [1, 5]),
    ]
