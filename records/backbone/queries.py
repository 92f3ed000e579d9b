"""A network's backbone: its shape, what it needs, and where its offices are drawn."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from django.db.models import Count

from carw.planning import backbones, drawing
from carw.practice.backbone import Facility, beyond_range
from carw.practice.equipment import SETS, Kind
from carw.practice.items import ALTERNATE_DIAL
from carw.practice.signals import Edition
from carw.practice.wording import count
from carw.simulation.warning import snapshot as wired
from carw.simulation.warning.routes import trace
from records.backbone.results import Advice
from records.models import Network, Office, Station
from records.models.stations import LIVE
from records.queries.specs import link_specs


class Backbone(NamedTuple):
    network: Network
    offices: list[Office]
    links: tuple[wired.Link, ...]
    dials: list[tuple[str, bool]]  # office, and whether it is an alternate; primaries first
    stations: Counter[str]
    trees: list[backbones.Tree]

    @property
    def outline(self) -> tuple[list[str], list[tuple[str, str]], list[str]]:
        """Its offices, live links and roots, as a drawing takes them."""
        live = [(link.source, link.target) for link in self.links if not link.standby]
        return [office.code for office in self.offices], live, [tree.root for tree in self.trees]

    @property
    def repeaters(self) -> dict[str, dict[str, int]]:
        return backbones.repeaters(self.links, Counter(code for code, _ in self.dials))

    @property
    def places(self) -> drawing.Places:
        return drawing.tree_layout(*self.outline)


def backbone_of(network: Network) -> Backbone:
    offices, links = list(network.offices.all()), link_specs(network)
    live = Station.objects.filter(office__network=network, status__one_of=LIVE)
    rows = (
        live.filter(kind__one_of=[Kind.DIAL])
        .order_by("item", "number")
        .values_list("office__code", "item")
    )
    dials = [(office, item == ALTERNATE_DIAL) for office, item in rows]
    sets = live.filter(kind__one_of=SETS).order_by()
    codes = {office.pk: office.code for office in offices}
    counted = [
        (codes[pk], n) for pk, n in sets.values_list("office").annotate(n=Count("*")) if pk in codes
    ]
    edges = [(link.source, link.target, link.miles) for link in links if not link.standby]
    trees = backbones.live_trees(
        [office.code for office in offices], edges, [code for code, _ in dials]
    )
    return Backbone(network, offices, links, dials, Counter(dict(counted)), trees)


def repeater_rows(repeaters: Mapping[str, Mapping[str, int]]) -> list[list[str]]:
    """Each office, and what it needs in words."""
    return [
        [code, "; ".join(count(number, name) for name, number in needs.items())]
        for code, needs in repeaters.items()
    ]


def advice(backbone: Backbone) -> Advice:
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
        "repeaters": backbone.repeaters,
    }
