"""From places and the offices that exist to offices, equipment, links and loops."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from carw.planning import backbones
from carw.planning.geodesy import Point, chord_miles, miles
from carw.practice.backbone import MILES, Facility, facility_for, link_name
from carw.practice.equipment import Kind, wires
from carw.practice.makeup import CABLE, ROUTE_FACTOR, Section, reach_miles
from carw.practice.signals import Edition
from carw.practice.wording import count, figure, ohms
from carw.progress import checkpoint
from carw.simulation.warning.snapshot import Link, Office, Unit
from orders.assigner.state import OfficeState, Request
from orders.assigner.trial import with_new_unit
from orders.planning.planner import equipping, siting

NEAREST_TRIED = 5
Chooser = Callable[[tuple[Point, ...], tuple[float, ...]], siting.Siting]


class Assumptions(NamedTuple):
    route_factor: float = ROUTE_FACTOR
    growth: float = 20  # per cent
    volts: float = 75  # of a new office
    earth: float = 5
    new_offices: bool = True


@dataclass
class Site:
    point: Point
    request: Request
    office: str = ""
    miles: float | None = None
    limit: int | None = None
    reason: str = ""  # why no office that exists can serve it
    served: bool = False


@dataclass
class Centre:
    """An office, existing or proposed."""

    state: OfficeState
    point: Point | None
    new: bool = False
    units_before: dict[str, Unit] = field(default_factory=dict)
    supply_before: float | None = None
    served: list[Request] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.units_before = {unit.name: unit.spec for unit in self.state.units}
        self.supply_before = self.state.spec.ringing_ma
        self.state.spec = self.state.spec._replace(ringing_ma=None)  # it is sized afterwards

    @property
    def supply_needed(self) -> int:
        return self.state.peak_ma


class Planner:
    def __init__(
        self,
        name: str,
        edition: Edition,
        centres: Sequence[Centre],
        taken: set[str],
        given: Assumptions,
        choose: Chooser = siting.choose_sites,
    ) -> None:
        """`taken` holds the code of every office there is, in any network."""
        self.name, self.edition, self.taken, self.given = name, edition, taken, given
        self.centres = {centre.state.code: centre for centre in centres}
        self.links: list[Link] = []
        self.notices: list[str] = []
        self.choose, self.proved_least = choose, True

    def plan(self, sites: Sequence[Site]) -> None:
        located = [centre for centre in self.centres.values() if centre.point]
        blank = OfficeState(Office("", self.given.volts, self.given.earth), self.edition)
        far = [
            site for site, near in self._nearest(sites, located) if not self._in_reach(site, near)
        ]
        if far and self.given.new_offices:
            located += self._propose(far, located, blank)
        for site, near in self._nearest(sites, located):
            checkpoint()
            for centre in near:
                if self._serve(site, centre):
                    break
            else:
                site.reason = site.reason or "No office has a line that can serve it."
        for centre in self.centres.values():
            self._allow_for_growth(centre)

    @staticmethod
    def _nearest(
        sites: Sequence[Site], centres: list[Centre]
    ) -> Iterator[tuple[Site, list[Centre]]]:
        points = [centre.point for centre in centres if centre.point]
        for start in range(0, len(sites), 1000):
            some = sites[start : start + 1000]
            for site, row in zip(
                some, chord_miles([site.point for site in some], points), strict=True
            ):
                yield site, [centres[index] for index in row.argsort()[:NEAREST_TRIED]]

    def _feet(self, site: Site, centre: Centre) -> tuple[float, int]:
        assert centre.point
        distance = miles(site.point, centre.point)
        return distance, equipping.route_feet(distance, self.given.route_factor)

    def _in_reach(self, site: Site, centres: list[Centre]) -> bool:
        """If not, the site is told how far it is from being served by the nearest."""
        shortfalls = []
        for centre in centres:
            distance, feet = self._feet(site, centre)
            coarsest = replace(site.request, sections=(Section(next(iter(CABLE)), feet),))
            state = centre.state
            roomy = (unit for unit in state.units if state.room_in(unit) and unit.spare(Kind.BL))
            ways = {2, *(wires(unit.spec.type) for unit in roomy)}
            limit = max(equipping.new_line_limit(centre.state, coarsest, n) or 0 for n in ways)
            if coarsest.ohms <= limit:
                return True
            shortfalls.append((centre.state.code, distance, coarsest, limit))
        if not shortfalls:
            site.reason = "The network has no office with coordinates."
            return False
        site.office, site.miles, site.request, limit = shortfalls[0]
        site.limit = limit or None
        site.reason = f"The nearest office, {site.office}, is {figure(site.miles)} miles away: " + (
            f"even on 19 ga the loop is {ohms(site.request.ohms - limit)} over the limit of"
            f" {limit} Ω."
            if limit
            else "its ringing voltage serves no such station."
        )
        return False

    def _propose(self, far: list[Site], located: list[Centre], blank: OfficeState) -> list[Centre]:
        factor = self.given.route_factor
        limits = [equipping.new_line_limit(blank, site.request) for site in far]
        reach = [0.999 * reach_miles(limit, factor) for limit in limits]
        for site in (site for site, distance in zip(far, reach, strict=True) if not distance):
            site.reason += (
                f" A new office ringing at {figure(self.given.volts)} V could not serve it."
            )
        if not (hopeful := [(s.point, r) for s, r in zip(far, reach, strict=True) if r]):
            return []
        points, reaches = (list(column) for column in zip(*hopeful, strict=True))
        chosen, self.proved_least = self.choose(tuple(points), tuple(reaches))
        sites = [points[index] for index in chosen]
        if not self.proved_least:
            self.notices.append(
                f"The count of {count(len(sites), 'new office')} is the best that was found in the "
                "time allowed. It is not proved least, and may differ when you plan again."
            )
        # The busiest goes first: where there is no office to join, the others join it.
        crowds = (chord_miles(points, sites) <= max(reaches)).sum(axis=0)
        sites = [site for _, site in sorted(zip(-crowds, sites, strict=True))]
        every = [centre.point for centre in located if centre.point] + sites
        longest = (
            math.inf if self.edition == Edition.CDW else 0.999 * MILES[Facility.PHANTOM] / factor
        )
        joins = siting.join(every, len(located) or 1, longest)
        centres = dict(enumerate(located))
        for index in [0] * (not located) + [index for _, index in joins]:
            code = backbones.office_code(f"{self.name[:11]} {len(self.centres) + 1}", self.taken)
            self.taken.add(code)
            state = replace(blank, spec=blank.spec._replace(code=code), units=[])
            centres[index] = self.centres[code] = Centre(state, every[index], new=True)
        for one, other in joins:
            self._link(
                centres[one], centres[other], round(miles(every[one], every[other]) * factor, 1)
            )
        if not located and (old := next((c for c in self.centres.values() if not c.new), None)):
            self._link(old, centres[0], None)
            self.notices.append(
                f"No office has coordinates, so none could be used, and link {self.links[-1].name} "
                "has no length. Give the offices a latitude and longitude, and plan again."
            )
        if len(centres) < len(every):
            for site in far:
                site.reason += " An office of its own would be beyond any link of this edition."
        return [centre for centre in centres.values() if centre.new]

    def _link(self, one: Centre, other: Centre, length: float | None) -> None:
        ends = (one.state.code, other.state.code)
        facility = facility_for(self.edition, None, length) or Facility.PHANTOM
        self.links.append(Link(link_name(*ends, two_way=True), *ends, True, facility, None, length))

    def _serve(self, site: Site, centre: Centre) -> bool:
        distance, feet = self._feet(site, centre)
        if found := equipping.serve(centre.state, site.request, feet):
            site.request, placement = found
            site.office, site.miles, site.limit = centre.state.code, distance, placement.limit
            site.served, site.reason = True, ""
            centre.served.append(site.request)
        return bool(found)

    def _allow_for_growth(self, centre: Centre) -> None:
        """Room for so many more of each item; then each new unit is cut down to what it needs."""
        state, alike = centre.state, defaultdict(list)
        for request in centre.served:
            alike[request.item, request.timing].append(request)
        for requests in alike.values():
            for number in range(math.ceil(len(requests) * self.given.growth / 100)):
                spare = replace(requests[0], station=-1_000_000 - number, name="growth")
                equipping.serve(state, spare, equipping.LEAST_FEET)
        if centre.new and not state.units:
            state.units = with_new_unit(state).units
        for unit in state.units:
            if unit.name not in centre.units_before:
                unit.spec = equipping.smallest(state, unit)

    def best_control_point(self, links: Sequence[Link]) -> str | None:
        """The office from which the fewest links reach all the others."""
        edges = [
            (link.source, link.target, link.miles)
            for link in [*links, *self.links]
            if not link.standby
        ]
        trees = backbones.live_trees(self.centres, edges)
        return trees[0].root if trees else None
