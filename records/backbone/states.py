"""How each station and box of a network stands, and which of them the map has room for."""

from collections.abc import Mapping, Sequence
from enum import StrEnum
from typing import NamedTuple, Protocol, TypeVar

from django.conf import settings
from django.utils.module_loading import import_string

from carw.practice.equipment import BOXES, SETS, Kind
from records.models import Network, Station
from records.models.stations import LIVE
from records.outages.models import WITHOUT_WARNING
from records.outages.scope import Scope
from records.store.models import Record

MOST_STATIONS = 5000


class State(StrEnum):
    """Worst first. A station and a box have only ORDERED in common."""

    UNWARNED = "unwarned"
    FAILING = "failing"  # a box
    NOT_AS_ORDERED = "not-as-ordered"
    UNCHECKED = "unchecked"  # a box on a direct line, which is not simulated
    WARNED = "warned"
    PASSING = "passing"  # a box
    ORDERED = "ordered"


_RANK = {state: rank for rank, state in enumerate(State)}


class Failure(NamedTuple):
    unwarned: str  # why the primary dial would not warn it; blank where it would
    cause: str


class Verdict(NamedTuple):
    """What the proof has found of a network. The map reads it, and judges nothing itself."""

    failing: Mapping[int, Failure]  # by station or box
    dial_reports: Sequence[Record]  # while there is one, no warning is proved


class Member(NamedTuple):
    """A station or box that is working or on order."""

    pk: int
    office: int
    is_box: bool
    has_point: bool
    state: State
    why: str  # it fails


class Drawable(Protocol):
    """A member of a network, or a place of a plan."""

    @property
    def is_box(self) -> bool: ...
    @property
    def has_point(self) -> bool: ...
    @property
    def state(self) -> State: ...


D = TypeVar("D", bound=Drawable)


def verdict_on(network: Network) -> Verdict:
    verdict: Verdict = import_string(settings.CARW_VERDICT)(network)
    return verdict


def members_of(network: Network, verdict: Verdict) -> list[Member]:
    """Worst first, so that it is never those who fail that the map leaves out."""
    stations = Station.objects.filter(
        office__network=network, status__in=LIVE, kind__in=[*SETS, *BOXES]
    )
    rows = stations.order_by("pk").values_list("pk", "office", "kind", "status", "latitude")
    members = []
    for pk, office, kind, status, latitude in rows:
        failure = verdict.failing.get(pk)
        why = (failure.unwarned or failure.cause) if failure else ""
        state = _state(kind, status, failure)
        members.append(Member(pk, office, kind in BOXES, latitude is not None, state, why))
    return sorted(members, key=lambda member: _RANK[member.state])


def members_then(past: Scope) -> list[Member]:
    """As members_of, by the record of outages: those that were in service at that moment."""
    with_point = Station.objects.exclude(latitude=None).values_list("pk", flat=True)
    members = []
    for scope in (past.narrowed(boxes=False), past.narrowed(boxes=True)):
        rows = scope.outages().values_list("station", "loss", "cause__text")
        failing = {
            station: Failure(cause if loss in WITHOUT_WARNING else "", cause)
            for station, loss, cause in rows
        }
        service = scope.service()
        placed = set(with_point.filter(pk__in=service.values("station")))
        for pk, office in service.order_by("station").values_list("station", "office"):
            failure = failing.get(pk)
            state = _state(Kind.BOX if scope.boxes else Kind.BL, "working", failure)
            why = failure.cause if failure else "no outage on record"
            members.append(Member(pk, office, scope.boxes, pk in placed, state, why))
    return sorted(members, key=lambda member: _RANK[member.state])


def _state(kind: str, status: str, failure: Failure | None) -> State:
    if status != "working":
        return State.ORDERED
    if kind in BOXES:
        if failure:
            return State.FAILING
        return State.UNCHECKED if kind == Kind.DIRECT else State.PASSING
    if failure:
        return State.UNWARNED if failure.unwarned else State.NOT_AS_ORDERED
    return State.WARNED


def drawn_and_not(members: Sequence[D]) -> tuple[list[D], list[D]]:
    drawn: list[D] = []
    left_out: list[D] = []
    for member in members:
        fits = member.has_point and len(drawn) < MOST_STATIONS
        (drawn if fits else left_out).append(member)
    return drawn, left_out
