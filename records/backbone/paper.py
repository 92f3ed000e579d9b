"""The master card: a network's backbone on paper."""

from collections import defaultdict
from collections.abc import Mapping

from carw.planning.backbones import ends_of
from carw.planning.drawing import tree_sheets
from carw.practice.backbone import SD_NUMBERS, End, Facility
from carw.practice.pairs import format_cable_pairs
from carw.practice.wording import figure, numbered
from carw.printing import master_card as drawings
from carw.printing.document import Block, Form, Heading, Note, Picture, Table
from carw.simulation.warning import snapshot
from records.backbone.links import links_now
from records.backbone.queries import Backbone, backbone_of, repeater_rows
from records.models import Link, Network, Unit
from records.queries.finding import held_pairs

Ends = tuple[End | None, End | None]
SHEET_COLUMNS, SHEET_ROWS = 6, 9


def master_card(network: Network) -> list[Form]:
    backbone, title = backbone_of(network), f"Master card: {network}"
    stored = Link.objects.filter(source__network=network).select_related("source", "target")
    records = {str(link): link for link in stored.prefetch_related(held_pairs())}
    ends = dict(zip(backbone.links, ends_of(backbone.links), strict=True))
    problems = {link.name: link.problem for link in links_now(network) if link.problem}
    wires = [
        _wire(link, ends[link], records[link.name], is_faulty=link.name in problems)
        for link in backbone.links
    ]
    drawn = [
        [Picture(drawings.backbone(parts, wires)), Picture(drawings.legend())]
        for parts in _sheets(backbone)
    ]
    return [
        *(Form(title, "The backbone", blocks) for blocks in drawn),
        Form(title, "Links and repeaters", _faults(problems) + _tables(backbone, ends, records)),
    ]


def _faults(problems: Mapping[str, str]) -> list[Block]:
    return [Note(problem, strong=True) for problem in problems.values()]


def _wire(link: snapshot.Link, ends: Ends, record: Link, *, is_faulty: bool) -> drawings.Wire:
    length = "" if link.miles is None else f"{figure(link.miles)} mi"
    return drawings.Wire(
        link.source,
        link.target,
        ends,
        link.standby,
        toll=link.facility not in (Facility.PAIR, Facility.LONG_PAIR),
        composited=link.facility in (Facility.SIDE, Facility.PHANTOM),
        label=", ".join(filter(None, [record.circuit_number, length])),
        faulty=is_faulty,
    )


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


def _tables(
    backbone: Backbone, ends: Mapping[snapshot.Link, Ends], records: Mapping[str, Link]
) -> list[Block]:
    rows = []
    for link in backbone.links:
        record, offices = records[link.name], (link.source, link.target)
        at_each = zip(offices, ends[link], strict=True)
        rows.append(
            [
                link.name,
                record.circuit_number,
                record.authorized_by,
                f"{record.type} {link.facility}, {'standby' if link.standby else 'live'}",
                link.ohms,
                link.miles,
                format_cable_pairs(record.cable_pairs),
                "\n".join(f"{office}: {end}, {SD_NUMBERS[end]}" for office, end in at_each if end),
            ]
        )
    header = ["Link", "Circuit", "Order", "Facility", "Ω", "Miles", "Cable pairs", "Ends in"]
    return [
        Table(header, rows, [3, 1.9, 1.9, 3.5, 1.1, 1.2, 4, 7.4]),
        Heading("Repeaters"),
        Table(["Office", "Needs"], repeater_rows(backbone.repeaters), [1, 5]),
    ]
