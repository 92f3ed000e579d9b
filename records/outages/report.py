"""The report of a period: its availability, timeline, worst causes and time to repair."""

from collections.abc import Sequence

import numpy as np

from records.outages import periods
from records.outages.models import Loss, OutageCause
from records.outages.names import office_names, station_names
from records.outages.queries import availability, in_hours
from records.outages.results import (
    OfficeFigures,
    OutageReport,
    StationFigures,
    TimelineStep,
    WorstCause,
)
from records.outages.tally import Sums, Tally

WORST = 10  # causes, and stations


def report(tally: Tally) -> OutageReport:
    scope = tally.scope
    return {
        "network": scope.network.name,
        "of": "boxes" if scope.boxes else "stations",
        "start": scope.local(scope.start),
        "end": scope.local(scope.start if scope.is_moment else scope.end),
        "is_moment": scope.is_moment,
        "record_since": scope.local(scope.record.since) if scope.record else None,
        "on_record": scope.is_known,
        "unknown_hours": 0 if scope.is_moment else in_hours(scope.known_from - scope.start),
        **tally.figures(tally.sums()),
        "stations": len(tally.by_station),
        "stations_without_warning": tally.by_station.without_warning,
        "listed": len(tally.loss),
        "repair": tally.repair(),
        "causes": _causes(tally),
        "step": periods.unit_for(scope.start, scope.end),
        "timeline": [] if scope.is_moment else _timeline(tally),
        "offices": offices(tally, tally.by_office[:]),
        "worst_stations": stations(tally, tally.by_station.affected(WORST)),
    }


def offices(tally: Tally, ranked: Sequence[tuple[int, Sums]]) -> list[OfficeFigures]:
    names = office_names(pk for pk, _ in ranked)
    return [
        {"office": names[pk].name, **tally.figures(sums), "office_id": names[pk].id}
        for pk, sums in ranked
    ]


def stations(tally: Tally, ranked: Sequence[tuple[int, Sums]]) -> list[StationFigures]:
    names = station_names(pk for pk, _ in ranked)
    return [
        {
            "station": names[pk].name,
            "customer": names[pk].customer,
            **tally.figures(sums),
            "station_id": names[pk].id,
        }
        for pk, sums in ranked
    ]


def _timeline(tally: Tally) -> list[TimelineStep]:
    scope = tally.scope
    steps = periods.steps(scope.start, scope.end, scope.zone)
    edges = np.array([scope.start, *(step.end for step in steps)], dtype=np.int64)
    service = tally.service.between(edges)
    failure = tally.outages.between(edges, tally.failure)
    planned = tally.outages.between(edges, tally.unwarned & tally.planned)
    alternate = tally.outages.between(edges, tally.loss == Loss.ALTERNATE.value)
    return [
        {
            "label": step.label,
            "start": scope.local(step.start),
            "end": scope.local(step.end),
            "on_record": step.end > scope.known_from,
            "unknown_hours": in_hours(max(min(step.end, scope.known_from) - step.start, 0)),
            "service_hours": in_hours(service[place]),
            "failure_hours": in_hours(failure[place]),
            "planned_hours": in_hours(planned[place]),
            "alternate_loss_hours": in_hours(alternate[place]),
            "availability": availability(failure[place] + planned[place], service[place]),
        }
        for place, step in enumerate(steps)
    ]


def _causes(tally: Tally) -> list[WorstCause]:
    scope, worst = tally.scope, tally.worst_causes(WORST)
    causes = OutageCause.objects.in_bulk([each.cause for each in worst])
    return [
        {
            "cause": causes[each.cause].text,
            "station_hours": tally.hours(each.lost),
            "failure_hours": tally.hours(each.lost - each.planned),
            "planned_hours": tally.hours(each.planned),
            "stations": each.stations,
            "began": scope.local(each.began),
            "fault": causes[each.cause].fault,
            "authorization": causes[each.cause].authorization,
            "changeset": causes[each.cause].changeset_id,
        }
        for each in worst
    ]
