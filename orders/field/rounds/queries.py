"""Who is due for a routine test. A round has no beginning: a pass counts for one interval."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Any

from django.db.models import (
    Case,
    Count,
    Exists,
    ExpressionWrapper,
    F,
    FilteredRelation,
    OuterRef,
    Q,
    QuerySet,
    Value,
    When,
    fields,
)
from django.utils import timezone

from carw.practice.craft import Method, method_for
from carw.practice.equipment import Kind
from orders.desk.models import SIGNAL_TESTS, Observation, RoutineTest
from orders.desk.queries import expected_sights
from orders.field.rounds.results import RoundFigures, State, StationToTest
from records.models import Circuit, Network, Office, Station
from records.outages.models import InService, stamp

Members = QuerySet[Any]  # stations, as `members` gives them
_LONG_AGO = datetime(1900, 1, 1, tzinfo=UTC)
_BAY_ORDER = ("office__sort_key", "unit_key", "kind", "line_number", "pk")


def counted_since(network: Network, now: datetime) -> datetime:
    """Earlier results have run out. Without an interval, none ever does."""
    return now - timedelta(network.test_interval) if network.test_interval else _LONG_AGO


def standing_failures() -> QuerySet[Observation]:
    return Observation.objects.filter(occasion__in=SIGNAL_TESTS, trouble__stands=True)


def members(network: Network, now: datetime) -> Members:
    """Each with its `state` and whether it is `overdue`.

    A siren is never rung as a routine, so it is a member only while it has a result.
    """
    since, station = counted_since(network, now), OuterRef("pk")
    has_failed = Exists(standing_failures().filter(station=station))
    was_called = Exists(RoutineTest.objects.filter(station=station, at__gte=since))
    has_waited = Exists(InService.objects.filter(station=station, began__lt=stamp(since)))
    working = Station.objects.filter(office__network=network, status="working")
    stations = working.filter(Q(kind=Kind.BL) | Q(Q(has_failed) | Q(was_called), kind=Kind.BS))
    state = Case(
        When(has_failed, then=Value(State.FAILED.value)),
        When(last_passed__gte=since, then=Value(State.PASSED.value)),
        When(was_called, then=Value(State.CALL_AGAIN.value)),
        default=Value(State.TO_CALL.value),
    )
    is_late = Q(last_passed__isnull=False, last_passed__lt=since)
    is_late |= Q(has_waited, last_passed__isnull=True)
    return stations.annotate(state=state, overdue=ExpressionWrapper(is_late, fields.BooleanField()))


def with_lines(stations: Members) -> Members:
    on_line = FilteredRelation("circuits", condition=Q(circuits__state=Circuit.WIRED))
    stations = stations.annotate(on_line=on_line).annotate(
        unit_name=F("on_line__line__unit__name"),
        unit_key=F("on_line__line__unit__sort_key"),
        unit_lines=F("on_line__line__unit__lines"),
        line_number=F("on_line__line__number"),
    )
    return stations.select_related("office__network").order_by(*_BAY_ORDER)


def is_to_be_called(network: Network, now: datetime) -> Q:
    """A station comes onto the list shortly before it is due, so that it need not be overdue."""
    ahead = timedelta(min(7, (network.test_interval or 0) / 4))
    falls_due = Q(state=State.PASSED, last_passed__lt=counted_since(network, now) + ahead)
    return Q(Q(state__in=[State.TO_CALL, State.CALL_AGAIN]) | falls_due, kind=Kind.BL)


def to_call(network: Network, now: datetime, office: Office | None = None) -> Members:
    stations = with_lines(members(network, now).filter(is_to_be_called(network, now)))
    return stations.filter(office=office) if office else stations


def after(stations: Members, last: Any) -> Members:
    """Those further down the list than `last`, which is one of `with_lines`."""
    place = (last.office.sort_key, last.unit_key, last.kind, last.line_number, last.pk)
    further, level = Q(), Q()
    for name, value in zip(_BAY_ORDER, place, strict=True):
        further |= level & Q(**{f"{name}__gt": value})
        level &= Q(**{name: value})
    return stations.filter(further)


def calling_list(office: Office, now: datetime | None = None) -> Members:
    """All the sets of one office, least recently tested first."""
    of_network = members(office.network, now or timezone.now())
    stations = with_lines(of_network.filter(office=office, kind=Kind.BL))
    return stations.order_by(F("last_tested").asc(nulls_first=True), "number")


def figures(network: Network, now: datetime) -> RoundFigures:
    groups = members(network, now).order_by().values_list("state", "overdue")
    counted: Iterable[tuple[str, bool, int]] = list(groups.annotate(Count("pk")))

    def in_state(*states: State) -> int:
        return sum(number for state, _, number in counted if state in states)

    return RoundFigures(
        network=network.name,
        interval_days=network.test_interval,
        due=in_state(*State),
        passed=in_state(State.PASSED),
        failed=in_state(State.FAILED),
        call_again=in_state(State.CALL_AGAIN),
        to_call=in_state(State.TO_CALL),
        overdue=sum(number for _, is_late, number in counted if is_late),
    )


def line_of(member: Any) -> str:
    """Where the switchman rings it from."""
    line = f"unit {member.unit_name}, {member.kind} line {member.line_number}"
    has_a_jack = method_for(member.kind, member.unit_lines) == Method.BAY
    return line if has_a_jack else f"{line} (M.D.F. shoes)"


def expected_in_words(station: Station) -> str:
    """As its cells would be filled in, from signal 1 to signal 4."""
    return ", ".join(expected_sights(station).values())


def due_at(member: Station) -> datetime | None:
    """None where it is due already for want of a pass, or where no interval is set."""
    days = member.office.network.test_interval
    return member.last_passed + timedelta(days) if days and member.last_passed else None


def as_listed(member: Any) -> StationToTest:
    return StationToTest(
        id=member.pk,
        station=str(member),
        customer=member.customer,
        call_number=member.call_number,
        line=line_of(member),
        expected=expected_sights(member),
        state=member.state,
        overdue=member.overdue,
        due=due_at(member),
        last_tested=member.last_tested,
        last_passed=member.last_passed,
    )
