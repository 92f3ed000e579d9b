"""What a map shows: in degrees, and in miles east and south of its middle."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from django.conf import settings
from django.utils.module_loading import import_string

from carw.planning.drawing import Projection, beside_neighbours
from carw.planning.geodesy import Point, point_of
from carw.practice.equipment import SETS, Kind
from carw.practice.limits import station_limit
from carw.practice.makeup import ROUTE_FACTOR, reach_miles
from carw.practice.wording import figure, ohms
from records.backbone.queries import backbone_of
from records.backbone.results import Chart
from records.models import Circuit, Network, Office
from records.queries.e4052 import limit_of
from records.store.reading import among

MOST_STATIONS = 5000
THIN_MARGIN = 0.1


class Mark(NamedTuple):
    name: str
    point: Point | None
    url: str = ""
    reach: float = 0  # of an office
    new: bool = False
    office: str = ""  # of a station
    loop: float | None = None
    limit: float | None = None
    estimated: bool = False
    label: str = ""  # beside its pin
    state: str = "warned"
    why: str = ""  # it is unwarned
    unwarned: int = 0  # of an office's stations

    @property
    def margin(self) -> tuple[str, str]:
        """A class for drawing it, and words."""
        if self.loop is None or self.limit is None:
            return ("unknown", "loop not known") if self.limit else ("over", "not served")
        spare = self.limit - self.loop
        estimate = " (estimate)" if self.estimated else ""
        if spare < 0:
            return "over", f"{ohms(abs(spare))} over{estimate}"
        thin = spare < THIN_MARGIN * self.limit
        return "thin" if thin else "good", f"{ohms(spare)} to spare{estimate}"


def chart(
    offices: Sequence[Mark],
    links: Iterable[tuple[str, str, bool]],
    stations: Sequence[Mark],
    diagram: Mapping[str, tuple[int, int]] | None = None,
    *,
    cut_short: bool,
) -> Chart:
    """`links` are ends and whether standby. With no coordinates at all, the `diagram` is drawn."""
    links = list(links)
    project = Projection([mark.point for mark in [*offices, *stations] if mark.point])
    known = {mark.name: project(mark.point) for mark in offices if mark.point}
    at = beside_neighbours(known, [mark.name for mark in offices], [link[:2] for link in links])
    to_scale = bool(known or stations)
    if not to_scale:
        at = {code: (column * 3.0, float(row)) for code, (column, row) in (diagram or {}).items()}
    dots = [(mark, project(mark.point)) for mark in stations if mark.point]
    xs, ys = (
        zip(*at.values(), *(place for _, place in dots), strict=True)
        if at or dots
        else ((0,), (0,))
    )
    pad = max(max(xs) - min(xs), max(ys) - min(ys), 1) * 0.08
    return {
        "box": [
            min(xs) - pad,
            min(ys) - pad,
            max(xs) - min(xs) + 2 * pad,
            max(ys) - min(ys) + 2 * pad,
        ],
        "to_scale": to_scale,
        "offices": [
            {
                "name": m.name,
                "at": at[m.name],
                "url": m.url,
                "new": m.new,
                "placed": m.name in known,
                "reach": m.reach if m.name in known else 0,
                "point": m.point or project.back(at[m.name]),
                "unwarned": m.unwarned,
            }
            for m in offices
            if m.name in at
        ],
        "links": [
            {"ends": [at[a], at[b]], "standby": s, "offices": [a, b]}
            for a, b, s in links
            if a in at and b in at
        ],
        "stations": [
            {
                "name": f"{m.name}: {m.why or m.margin[1]}",
                "at": place,
                "url": m.url,
                "margin": m.margin[0],
                "office": at.get(m.office),
                "point": m.point or project.middle,
                "label": m.label[:40],
                "served_by": m.office,
                "state": m.state,
            }
            for m, place in dots
        ],
        "left_out": len(offices) - len(at),
        "cut_short": cut_short,
    }


def network_map(network: Network) -> Chart:
    unwarned: Mapping[int, tuple[int, str]] = import_string(settings.CARW_UNWARNED)(network)
    backbone, offices = backbone_of(network), []
    by_office = Counter(office for office, _ in unwarned.values())
    for office in backbone.offices:
        limit = station_limit(
            edition=network.edition, wires=2, volts=office.ac_volts, earth=office.earth_volts,
            insulation=50, extension="none",
        )  # fmt: skip
        reach = float(figure(reach_miles(limit.ohms if limit else 0, ROUTE_FACTOR)))
        point, url = point_of(office.latitude, office.longitude), office.get_absolute_url()
        offices.append(Mark(office.code, point, url, reach, unwarned=by_office[office.pk]))
    by_id = {office.pk: office for office in backbone.offices}
    circuits = Circuit.objects.filter(
        office__network=network, kind__in=[*SETS, Kind.BOX], station__latitude__isnull=False
    ).select_related("station__office", "station__concentrator", "line__unit", "terminal")
    # The unwarned first, so that it is never they who are left out; then the working.
    first = among(circuits.filter(state=Circuit.WIRED), "station", [*unwarned][:MOST_STATIONS])
    stations: dict[int, Mark] = {}
    for circuit in [*first, *circuits.order_by("-state", "station")[:MOST_STATIONS]]:
        if circuit.station_id not in stations and len(stations) < MOST_STATIONS:
            why = unwarned.get(circuit.station_id, (0, ""))[1]
            stations[circuit.station_id] = _mark(circuit, by_id[circuit.office_id], why)
    links = [(link.source, link.target, link.standby) for link in backbone.links]
    cut_short = len(stations) == MOST_STATIONS
    return chart(offices, links, [*stations.values()], backbone.places, cut_short=cut_short)


def _mark(circuit: Circuit, office: Office, why: str) -> Mark:
    station = circuit.station
    return Mark(
        f"{station} {station.customer}",
        point_of(station.latitude, station.longitude),
        station.get_absolute_url(),
        office=office.code,
        loop=circuit.loop_at(office).ohms,
        limit=limit_of(circuit, office),
        estimated=circuit.is_estimate,
        state="unwarned" if why else "warned" if circuit.state == Circuit.WIRED else "ordered",
        why=why,
        label=station.customer,
    )
