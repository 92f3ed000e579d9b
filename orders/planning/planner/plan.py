"""From places and the offices that exist to offices, equipment, links and loops."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from carw.planning import backbones
from carw.planning.geodesy import Point, chord_miles, miles
from carw.practice.concentrators import LINE_OHMS
from carw.practice.equipment import Kind, wires
from carw.practice.makeup import CABLE, LEAST_FEET, Section, reach_miles, route_feet
from carw.practice.signals import Edition
from carw.practice.wording import count, figure, listing, ohms
from carw.progress import checkpoint
from carw.simulation.warning.snapshot import Link, Office
from orders.assigner.state import OfficeState, Request
from orders.assigner.trial import with_new_unit
from orders.planning.planner import boxes, equipping, siting
from orders.planning.planner.centres import Assumptions, Centre, Site
from orders.planning.planner.linking import Backbone, longest_link

NEAREST_TRIED = 5
Chooser = Callable[[tuple[Point, ...], tuple[float, ...]], siting.Siting]


class Standing(NamedTuple):
    """The network that is planned for, which may be new."""

    name: str
    edition: Edition
    centres: Sequence[Centre]
    links: Sequence[Link]
    dial: str  # the office of its primary dial, if it has one
    codes: set[str]  # of every office there is, in any network
    concentrators: set[str]  # likewise, in lower case


class Planner:
    def __init__(
        self, standing: Standing, given: Assumptions, choose: Chooser = siting.choose_sites
    ) -> None:
        self.standing, self.given, self.choose = standing, given, choose
        self.centres = {centre.code: centre for centre in standing.centres}
        self.backbone = Backbone(standing.edition, self.centres, standing.links, given.route_factor)
        self.blank = OfficeState(Office("", given.volts, given.earth), standing.edition)
        self.notices: list[str] = []
        self.proved_least = True
        self.control: str | None = None  # where a dial is proposed

    def plan(self, sites: Sequence[Site], in_use: Collection[str], fixed: Sequence[Point]) -> None:
        """`in_use` are the offices of sets ordered already; `fixed`, the user's new ones."""
        dial = self.standing.dial
        upstream = self.backbone.upstream_of(dial) if dial else set()
        located = [c for c in self.centres.values() if c.point and c.code not in upstream]
        if fixed:
            located += self._add_offices(fixed, located)
            self.proved_least = False
        far = [s for s, near in self._nearest(sites, located) if not self._in_reach(s, near)]
        if far and self.given.new_offices and not fixed:
            located += self._propose(far, located)
        for site, near in self._nearest(sites, located):
            checkpoint()
            self._serve_from_any(site, near)
        if not fixed or not any(site.served for site in sites):
            idle = [
                code for code, centre in self.centres.items() if centre.new and not centre.served
            ]
            for code in self.backbone.idle_ends(idle):
                del self.centres[code]
        warned = {site.office for site in sites if site.served and site.request.kind != Kind.BOX}
        self._connect({*warned, *in_use})
        for centre in self.centres.values():
            self._allow_for_growth(centre)

    def _connect(self, wanted: set[str]) -> None:
        if not wanted:
            return
        dial = self.standing.dial
        if not dial:
            self.control = dial = self.backbone.best_control_point(wanted)
        self.backbone.reach(dial, wanted)
        if unknown := [link.name for link in self.backbone.added if link.miles is None]:
            self.notices.append(
                f"An office has no coordinates, so link {listing(unknown)} has no length. Give "
                "the offices a latitude and longitude, and plan again."
            )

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
        return distance, route_feet(distance, self.given.route_factor)

    def _in_reach(self, site: Site, centres: list[Centre]) -> bool:
        """If not, the site is told how far it is from being served by the nearest."""
        shortfalls = []
        for centre in centres:
            distance, feet = self._feet(site, centre)
            loop = (Section(next(iter(CABLE)), feet),)
            coarsest = replace(_in_office(site.request, centre), sections=loop)
            state = centre.state
            roomy = (unit for unit in state.units if state.room_in(unit) and unit.spare(Kind.BL))
            ways = {2, *(wires(unit.spec.type) for unit in roomy)}
            limit = max(equipping.new_line_limit(centre.state, coarsest, n) or 0 for n in ways)
            if coarsest.ohms <= limit:
                return True
            shortfalls.append((centre.state.code, distance, coarsest, limit))
        if not shortfalls:
            site.reason = "No office with coordinates is there to serve it."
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

    def _propose(self, far: list[Site], located: list[Centre]) -> list[Centre]:
        factor = self.given.route_factor
        limits = [equipping.new_line_limit(self.blank, site.request) for site in far]
        reach = [0.999 * reach_miles(limit, factor) for limit in limits]
        for site in (site for site, distance in zip(far, reach, strict=True) if not distance):
            site.no_office = (
                f"A new office ringing at {figure(self.given.volts)} V could not serve it."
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
        added = self._add_offices(sites, located)
        if len(added) < len(sites):
            for site in (site for site in far if not site.no_office):
                site.no_office = "An office of its own would be beyond any link of this edition."
        return added

    def _add_offices(self, points: Sequence[Point], located: list[Centre]) -> list[Centre]:
        """Those that a link can join to the rest."""
        standing = self.standing
        every = [*(centre.point for centre in located if centre.point), *points]
        longest = longest_link(standing.edition, self.given.route_factor)
        joins = siting.join(every, len(located) or 1, longest)
        centres = dict(enumerate(located))
        unplaced = standing.dial or next(iter(self.centres), "")
        for index in sorted([0] * (not located) + [index for _, index in joins]):
            name = f"{standing.name[:11]} {len(self.centres) + 1}"
            standing.codes.add(code := backbones.office_code(name, standing.codes))
            state = replace(self.blank, spec=self.blank.spec._replace(code=code), units=[])
            centres[index] = self.centres[code] = Centre(state, every[index], new=True)
        for one, other in joins:
            self.backbone.link(centres[one].code, centres[other].code)
        if not located and unplaced:
            self.backbone.link(unplaced, centres[0].code)
        return [centre for centre in centres.values() if centre.new]

    def _serve_from_any(self, site: Site, near: list[Centre]) -> None:
        if site.request.concentrator:
            near = [self.centres[site.request.office]]
        for centre in near:
            if (
                centre.point
                and not site.barred.keys() & {"", centre.code}
                and self._serve(site, centre)
            ):
                return
        if site.barred:
            site.reason = next(iter(site.barred.values()))
        elif self._in_reach(site, [centre for centre in near if centre.point]):
            site.reason = "No office has a line that can serve it."
        else:
            site.reason = f"{site.reason} {site.no_office}".strip()

    def _serve(self, site: Site, centre: Centre) -> bool:
        (distance, feet), request = self._feet(site, centre), _in_office(site.request, centre)
        wired: Request | None = None
        if request.kind == Kind.BOX:
            names = self.standing.concentrators
            wired, site.limit = (
                boxes.serve_box(centre, request, feet, self.given.growth, names),
                LINE_OHMS,
            )
        elif found := equipping.serve(centre, request, feet):
            wired, site.limit = found[0], found[1].limit
        if wired:
            site.request, site.office, site.miles = wired, centre.code, distance
            site.served, site.reason = True, ""
            centre.served.append(wired)
        return bool(wired)

    def _allow_for_growth(self, centre: Centre) -> None:
        """Room for so many more of each item; then each new unit is cut down to what it needs."""
        state, alike = centre.state, defaultdict(list)
        for request in centre.served:
            if request.kind != Kind.BOX:
                alike[request.item, request.timing].append(request)
        for requests in alike.values():
            for number in range(math.ceil(len(requests) * self.given.growth / 100)):
                spare = replace(requests[0], station=-1_000_000 - number, name="growth")
                equipping.serve(centre, spare, LEAST_FEET)
        for bank in centre.banks:
            boxes.allow_for_growth(bank, self.given.growth)
        if not state.units and (centre.code == self.control or (centre.new and not centre.banks)):
            state.units = with_new_unit(state).units
        for unit in state.units:
            if unit.name not in centre.units_before:
                unit.spec = equipping.smallest(state, unit)


def _in_office(request: Request, centre: Centre) -> Request:
    return replace(request, office=centre.code, temperature_f=centre.state.temperature_f)
