"""How the results of routine tests, and a round's stations, are narrowed."""

from datetime import datetime
from typing import Any

from django.db.models import Q

from orders.desk.models import RoutineTest
from orders.field.rounds.queries import is_to_be_called
from orders.field.rounds.results import State
from records.models import Network, Station
from records.queries.filters import office, station_or_text
from records.web.filters import by, filter_set, one_of, yes_no

ROUTINE_TESTS = filter_set(
    RoutineTest,
    q=by(lambda value: station_or_text(value, "initials", "remarks", path="station__"), "Search"),
    office=office("station__office"),
    passed=yes_no(Q(passed=True), "Passed"),
)


def of_members(network: Network, now: datetime) -> Any:
    return filter_set(
        Station,
        "network",
        "wait",
        q=by(lambda value: station_or_text(value, "customer"), "Search"),
        office=office(),
        state=one_of("state", State),
        overdue=yes_no(Q(overdue=True), "Overdue"),
        call=yes_no(is_to_be_called(network, now), "On the calling list"),
    )
