"""The map of a network as it stands, or as it stood."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from django.urls import reverse

from carw.planning.geodesy import point_of
from carw.practice.limits import station_limit
from carw.practice.makeup import ROUTE_FACTOR, reach_miles
from carw.practice.wording import figure
from records.backbone.chart import Mark, chart, not_drawn
from records.backbone.links import LinkNow, links_now
from records.backbone.queries import Backbone, backbone_of
from records.backbone.results import Chart, DialReport
from records.backbone.states import (
    Member,
    State,
    drawn_and_not,
    members_of,
    members_then,
    verdict_on,
)
from records.models import Circuit, Network, Office, Station
from records.models.stations import NAMED_BY
from records.outages.scope import Scope
from records.queries.e4052 import limit_of
from records.store.reading import among, consistent_read


def network_map(network: Network) -> Chart:
    with consistent_read():
        verdict = verdict_on(network)
        members, backbone = members_of(network, verdict), backbone_of(network)
        found = _map_of(
            backbone, members, links_now(network), reverse("maps-not-drawn", args=[network.pk])
        )
    found["dial_reports"] = [
        DialReport(name=str(each), url=each.get_absolute_url()) for each in verdict.dial_reports
    ]
    return found


def past_map(past: Scope) -> Chart:
    """The record knows who was warned, but not how each link stood, so none is marked."""
    network, at = past.network, past.local(past.start)
    listed = reverse("outages", query={"network": network.pk, "at": at.isoformat()})
    with consistent_read():
        backbone = backbone_of(network)
        links = [
            LinkNow(link.name, link.source, link.target, link.standby) for link in backbone.links
        ]
        found = _map_of(backbone, members_then(past), links, listed)
    found["past"] = {"at": at, "on_record": past.is_known}
    return found


def _map_of(
    backbone: Backbone, members: Sequence[Member], links: Sequence[LinkNow], not_drawn_url: str
) -> Chart:
    drawn, left_out = drawn_and_not(members)
    states: dict[int, Counter[State]] = defaultdict(Counter)
    for member in members:
        states[member.office][member.state] += 1
    return chart(
        [_office_mark(office, backbone.network, states[office.pk]) for office in backbone.offices],
        links,
        _station_marks(drawn, backbone.offices),
        backbone.places,
        undrawn=not_drawn(left_out, not_drawn_url),
    )


def stations_of(members: Sequence[Member]) -> list[tuple[Member, Station]]:
    """Each with its record, in the same order."""
    records = among(Station.objects.select_related(*NAMED_BY), "pk", (m.pk for m in members))
    by_id = {station.pk: station for station in records}
    return [(member, by_id[member.pk]) for member in members if member.pk in by_id]


def _office_mark(office: Office, network: Network, states: Counter[State]) -> Mark:
    limit = station_limit(
        edition=network.edition, wires=2, volts=office.ac_volts, earth=office.earth_volts,
        insulation=50, extension="none",
    )  # fmt: skip
    reach = float(figure(reach_miles(limit.ohms if limit else 0, ROUTE_FACTOR)))
    point = point_of(office.latitude, office.longitude)
    return Mark(office.code, point, office.get_absolute_url(), reach, states=states)


def _station_marks(members: Sequence[Member], offices: Sequence[Office]) -> list[Mark]:
    by_id = {office.pk: office for office in offices}
    # The wired come last, so that a station that is on order to move shows the loop it has now.
    every = Circuit.objects.select_related("line__unit", "terminal").order_by("state")
    circuits = {each.station_id: each for each in among(every, "station", (m.pk for m in members))}
    # In the past, a station's office may be one that has since been removed.
    return [
        _station_mark(
            member, station, circuits.get(member.pk), by_id.get(member.office, station.office)
        )
        for member, station in stations_of(members)
    ]


def _station_mark(
    member: Member, station: Station, circuit: Circuit | None, office: Office
) -> Mark:
    mark = Mark(
        f"{station} {station.customer}".strip(),
        point_of(station.latitude, station.longitude),
        station.get_absolute_url(),
        office=office.code,
        label=station.customer,
        is_box=member.is_box,
        state=member.state,
        why=member.why,
    )
    if not circuit:
        return mark._replace(why=member.why or "not yet assigned")
    return mark._replace(
        loop=circuit.loop_at(office).ohms,
        limit=limit_of(circuit, office),
        estimated=circuit.is_estimate,
    )
