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
from records.backbone.links import faulty, links_now
from records.backbone.results import Advice
from records.models import Network, Office, Station
from records.models.stations import LIVE
from records.queries.specs import link_specs


class Backbone(NamedTuple):
    network: Network
    offices: list[Office]
    links: tuple[wired.Link, ...]
    dials: list[tuple[str, bool]]  # working: office, and whether an alternate; primaries first
    dials_on_order: list[str]  # their offices
    stations: Counter[str]  # working, by office
    trees: list[backbones.Tree]

    @property
    def outline(self) -> tuple[list[str], list[tuple[str, str]], list[str]]:
        """Its offices, live links and roots, as a drawing takes them."""
        live = [(link.source, link.target) for link in self.links if not link.standby]
        return [office.code for office in self.offices], live, [tree.root for tree in self.trees]

    @property
    def repeaters(self) -> dict[str, dict[str, int]]:
        """What the offices need, so a dial on order has its receiving circuit too."""
        working = [code for code, _ in self.dials]
        return backbones.repeaters(self.links, Counter([*working, *self.dials_on_order]))

    @property
    def places(self) -> drawing.Places:
        return drawing.tree_layout(*self.outline)


def backbone_of(network: Network) -> Backbone:
    offices, links = list(network.offices.all()), link_specs(network)
    stations = Station.objects.filter(office__network=network)
    rows = (
        stations.filter(kind__one_of=[Kind.DIAL], status__one_of=LIVE)
        .order_by("item", "number")
        .values_list("office__code", "item", "status")
    )
    dials = [(code, item == ALTERNATE_DIAL) for code, item, status in rows if status == "working"]
    on_order = [code for code, _, status in rows if status != "working"]
    sets = stations.filter(kind__one_of=SETS, status__one_of=["working"]).order_by()
    codes = {office.pk: office.code for office in offices}
    counted = [
        (codes[pk], n) for pk, n in sets.values_list("office").annotate(n=Count("*")) if pk in codes
    ]
    edges = [(link.source, link.target, link.miles) for link in links if not link.standby]
    roots = [*(code for code, _ in dials), *on_order]
    trees = backbones.live_trees([office.code for office in offices], edges, roots)
    return Backbone(network, offices, links, dials, on_order, Counter(dict(counted)), trees)


def repeater_rows(repeaters: Mapping[str, Mapping[str, int]]) -> list[list[str]]:
    """Each office, and what it needs in words."""
    return [
        [code, "; ".join(count(number, name) for name, number in needs.items())]
        for code, needs in repeaters.items()
    ]


def advice(backbone: Backbone) -> Advice:
    """What `carw backbone --json` prints. Without working stations, each office counts as one."""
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
    parents = {code: hop.previous for code, hop in route.items()}
    # A dial that is on order is not proposed a second time.
    proposed = backbones.alternates(parents, weights, [*dials, *backbone.dials_on_order])
    return {
        "network": backbone.network.name,
        "pieces": [
            {
                "control_point": tree.root,
                "has_dial": tree.root in dials,
                "dial_on_order": tree.root in backbone.dials_on_order,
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
        "faulty_links": faulty(links_now(backbone.network)),
        "alternates": [
            {
                "office": code,
                "protects": count(number, "station" if backbone.stations else "office"),
            }
            for code, number in proposed
        ],
        "repeaters": backbone.repeaters,
    }
