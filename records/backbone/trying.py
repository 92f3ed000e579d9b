"""What a further link would buy, in the plant as it stands. Nothing is entered or stored."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from django.conf import settings
from django.utils.module_loading import import_string

from carw.planning.geodesy import chord_miles, miles, point_of
from carw.practice.backbone import MILES, Facility, facility_for, link_name
from carw.practice.errors import BadValue
from carw.practice.makeup import ROUTE_FACTOR
from carw.simulation.checks.best_links import best_links
from carw.simulation.checks.cover import Cover
from carw.simulation.faults import find_office
from carw.simulation.warning.snapshot import Link, Plant
from carw.tables.columns import Layout
from carw.tables.problems import Refusal, refusing
from carw.tables.rows import read_values
from records.backbone.bought import told
from records.backbone.results import BestLinks, LinkTrial
from records.kinds import LINKS
from records.models import Network
from records.store.reading import consistent_read

_OF_A_LINK = LINKS.layout.by_name
FACTS = Layout(
    "link",
    [
        replace(_OF_A_LINK["type"], required=False, default="two-way", help="If blank, two-way."),
        replace(_OF_A_LINK["facility"], default=None, help="If blank, the simplest that spans it."),
        replace(_OF_A_LINK["miles"], help="If blank, estimated from the offices' positions."),
        replace(_OF_A_LINK["ohms"], help="Its loop resistance, if that is known."),
        _OF_A_LINK["standby"],
    ],
)
QUESTION = Layout("link", [_OF_A_LINK["from"], _OF_A_LINK["to"], *FACTS.columns])


class _Area:
    """A network as it stands, and where its offices are."""

    def __init__(self, network: Network) -> None:
        with consistent_read():
            self.plant: Plant = import_string(settings.CARW_PLANT_NOW)(network)
            stations = import_string(settings.CARW_WARNABLE)(network, self.plant)
            rows = list(network.offices.values_list("code", "latitude", "longitude"))
        self.cover = Cover(self.plant, stations)
        points = {code: point_of(latitude, longitude) for code, latitude, longitude in rows}
        self.points = {code: point for code, point in points.items() if point}

    def route_miles(self, one: str, other: str) -> float | None:
        if one not in self.points or other not in self.points:
            return None
        return round(miles(self.points[one], self.points[other]) * ROUTE_FACTOR, 1)

    def partners(self, code: str) -> list[str]:
        """Those that some facility may span, nearest first; then those of unknown distance."""
        if code not in self.points:
            return list(self.plant.offices)
        crow = chord_miles([self.points[code]], list(self.points.values()))[0] * ROUTE_FACTOR
        has_telegraph = facility_for(self.plant.edition, None, MILES[Facility.PHANTOM] + 1)
        near = [
            other
            for length, other in sorted(zip(crow.tolist(), self.points, strict=True))
            if has_telegraph or length <= MILES[Facility.PHANTOM]
        ]
        return near + [other for other in self.plant.offices if other not in self.points]

    def link(self, source: str, target: str, facts: Mapping[str, Any]) -> Link:
        """What is not stated is chosen as a plan would choose it."""
        two_way, ohms, length = (
            facts.get("type") != "one-way",
            facts.get("ohms"),
            facts.get("miles"),
        )
        if length is None:
            length = self.route_miles(source, target)
        facility = facts.get("facility") or facility_for(self.plant.edition, ohms, length)
        parallel = [k for k in self.plant.links if {k.source, k.target} == {source, target}]
        taken = {int(link.name.partition("#")[2] or 1) for link in parallel}
        name = link_name(source, target, two_way, next(n for n in count(1) if n not in taken))
        standby = bool(facts.get("standby"))
        facility = str(facility or Facility.PHANTOM)
        return Link(name, source, target, two_way, facility, ohms, length, standby)

    def spanning_link(self, one: str, other: str) -> Link | None:
        if facility_for(self.plant.edition, None, self.route_miles(one, other)):
            return self.link(one, other, {})
        return None


def ends_of(text: str) -> dict[str, str]:
    """The cells that `A:B` stands for."""
    ends = [end.strip() for end in text.split(":")]
    if len(ends) != 2 or not all(ends):
        raise BadValue("Name the link to try by its two offices, as in SEA.MA:SEA.PA.")
    return {"from": ends[0], "to": ends[1]}


def try_link(network: Network, cells: Mapping[str, Any]) -> LinkTrial:
    """What `carw backbone --try --json` prints. The cells are those of QUESTION."""
    asked, area, ends = read_values(QUESTION, cells), _Area(network), []
    for column in ("from", "to"):
        if not asked[column]:
            raise Refusal("Name the office at this end of the link.", column=column)
        with refusing(column):
            ends.append(find_office(area.plant, asked[column]).code)
    if ends[0] == ends[1]:
        raise Refusal("A link joins two offices. Name another for this end.", column="to")
    link = area.link(ends[0], ends[1], asked)
    return told(area.plant, link, area.cover.bought_by(link), estimated=asked["miles"] is None)


def best_links_of(network: Network) -> BestLinks:
    """What `carw backbone --best --json` prints. One that may do harm if live is a standby."""
    area, trials = _Area(network), []
    search = best_links(area.cover, area.partners, area.spanning_link)
    for link, bought in search.best:
        may_harm = bought.closes_a_ring or bought.leads_back or bought.loses.stations > 0
        offered = link._replace(standby=may_harm)
        trials.append(told(area.plant, offered, bought, estimated=True))
    return {"network": network.name, "links": trials, "cut_short": search.cut_short}
