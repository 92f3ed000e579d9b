"""A network's backbone: its shape, what it needs, and where its offices are drawn."""

from collections import Counter
from typing import Any, NamedTuple

from django.db.models import Count

from carw.planning import backbones, drawing
from carw.practice.backbone import Facility, beyond_range
from carw.practice.equipment import SETS, Kind
from carw.practice.items import ALTERNATE_DIAL
from carw.practice.signals import Edition
from carw.practice.wording import count, figure
from carw.printing.document import Block, Form, Heading, Picture, Table
from carw.simulation.warning import snapshot as wired
from carw.simulation.warning.routes import trace
from records.models import Network, Office, Station, Unit
from records.models.stations import LIVE
from records.queries.snapshots import link_specs

SHEET_ROWS, SHEET_COLUMNS = 9, 6


class Backbone(NamedTuple):
    network: Network
    offices: list[Office]
    links: tuple[wired.Link, ...]
    dials: list[tuple[str, bool]]  # office, and whether it is an alternate; primaries first
    stations: Counter[str]
    trees: list[backbones.Tree]

    @property
    def places(self) -> dict[str, tuple[int, int]]:
        live = [(link.source, link.target) for link in self.links if not link.standby]
        return drawing.tree_layout(
            [o.code for o in self.offices], live, [tree.root for tree in self.trees]
        )


def backbone_of(network: Network) -> Backbone:
    offices, links = list(network.offices.all()), link_specs(network)
    live = Station.objects.filter(office__network=network, status__in=LIVE)
    rows = (
        live.filter(kind=Kind.DIAL).order_by("item", "number").values_list("office__code", "item")
    )
    dials = [(office, item == ALTERNATE_DIAL) for office, item in rows]
    counted = (
        live.filter(kind__in=SETS).order_by().values_list("office__code").annotate(Count("pk"))
    )
    edges = [(link.source, link.target, link.miles) for link in links if not link.standby]
    trees = backbones.live_trees(
        [office.code for office in offices], edges, [code for code, _ in dials]
    )
    return Backbone(network, offices, links, dials, Counter(dict(counted)), trees)


def advice(backbone: Backbone) -> dict[str, Any]:
    """What `carw backbone --json` prints. Without stations, each office counts as one."""
    edition, dials = Edition(backbone.network.edition), [code for code, _ in backbone.dials]
    two_way = tuple(
        link._replace(facility=Facility.PAIR, ohms=None, miles=None)
        for link in backbone.links
        if link.two_way
    )
    plant = wired.Plant(
        "", edition, {o.code: wired.Office(o.code, 0) for o in backbone.offices}, two_way
    )
    route = trace(plant, backbone.trees[0].root) if backbone.trees else {}
    weights = backbone.stations or Counter(plant.offices.keys())
    proposed = backbones.alternates(
        {code: hop.previous for code, hop in route.items()}, weights, dials
    )
    return {
        "network": backbone.network.name,
        "pieces": [
            {
                "control_point": tree.root,
                "has_dial": tree.root in dials,
                "depth": tree.depth,
                "offices": tree.offices,
            }
            for tree in backbone.trees
        ],
        "live_links": sum(not link.standby for link in backbone.links),
        "standby_links": sum(link.standby for link in backbone.links),
        "out_of_range": [
            {"link": link.name, "reason": why}
            for link in backbone.links
            if (why := beyond_range(edition, link.facility, link.ohms, link.miles))
        ],
        "alternates": [
            {
                "office": code,
                "protects": count(number, "station" if backbone.stations else "office"),
            }
            for code, number in proposed
        ],
        "repeaters": backbones.repeaters(backbone.links, Counter(dials)),
    }


def master_card(network: Network) -> list[Form]:
    from carw.printing import drawings  # ReportLab is slow to import

    backbone = backbone_of(network)
    sirens = set(
        Unit.objects.filter(office__network=network, siren_lines__gt=0).values_list(
            "office__code", flat=True
        )
    )
    letters = {code: "A" if alternate else "P" for code, alternate in reversed(backbone.dials)}
    stops = {
        code: drawings.Stop(*place, letters.get(code, ""), code in sirens, backbone.stations[code])
        for code, place in backbone.places.items()
    }

    def length(link: wired.Link) -> str:
        return f"{figure(link.miles)} mi" if link.miles is not None else ""

    wires = [
        drawings.Wire(
            k.source, k.target, k.two_way, k.standby, k.facility != Facility.PAIR, length(k)
        )
        for k in backbone.links
    ]
    # Sheets overlap by a column, so that every link of a row is drawn on one of them.
    step = SHEET_COLUMNS - 1
    tiles = sorted({(s.row // SHEET_ROWS, max(s.column - 1, 0) // step) for s in stops.values()})
    title, forms = f"Master card: {network}", []
    for down, across in tiles:
        rows = range(
            down * SHEET_ROWS, min((down + 1) * SHEET_ROWS, max(s.row for s in stops.values()) + 1)
        )
        columns = range(
            across * step,
            min(across * step + SHEET_COLUMNS, max(s.column for s in stops.values()) + 1),
        )
        where = (
            f", rows {rows[0] + 1}–{rows[-1] + 1}, links {columns[0]}–{columns[-1]} from the dial"
            * (len(tiles) > 1)
        )
        pictures = [drawings.backbone(stops, wires, rows, columns), drawings.backbone_legend()]
        forms.append(
            Form(title, f"The backbone{where}", [Picture(picture) for picture in pictures])
        )
    links = [
        [
            k.name,
            "two-way" if k.two_way else "one-way",
            k.facility,
            k.ohms,
            k.miles,
            "standby" if k.standby else "live",
        ]
        for k in backbone.links
    ]
    needs = [
        [code, "; ".join(count(n, name) for name, n in each.items())]
        for code, each in advice(backbone)["repeaters"].items()
    ]
    tables: list[Block] = [
        Table(["Link", "Type", "Facility", "Ω", "Miles", "State"], links, [4, 1, 1, 1, 1, 1]),
        Heading("Repeaters"),
        Table(["Office", "Needs"], needs, [1, 5]),
    ]
    return [*forms, Form(title, "Links and repeaters", tables)]
