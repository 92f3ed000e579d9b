"""Concentrators and call boxes, and calls simulated on them."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from carw.simulation.concentrator import calls as box_calls
from carw.simulation.warning import script
from records.callboxes import calls
from records.callboxes.filters import FILTERS
from records.callboxes.kinds.boxes import BOXES_KIND
from records.callboxes.kinds.concentrators import CONCENTRATORS, HEADQUARTERS, TRUNK_GROUPS
from records.callboxes.models import Concentrator
from records.callboxes.results import AutomaticTests, PlayedCalls, PlayedMoves, SizedTrunks
from records.callboxes.testing import run_test_frame
from records.store.kinds import RecordKind
from records.web.collections import add_kind
from records.web.routes import Routes, json_object, many, words
from records.web.schema import row_schema

routes = Routes()
TABLES: tuple[RecordKind[Any], ...] = (HEADQUARTERS, CONCENTRATORS, TRUNK_GROUPS, BOXES_KIND)
for kind in TABLES:
    add_kind(routes, kind, FILTERS[kind.name])


def _seconds() -> serializers.FloatField:
    return serializers.FloatField(min_value=0, max_value=script.LONGEST_SECONDS)


class CallMove(serializers.Serializer[Any]):
    at = _seconds()
    action = serializers.ChoiceField(box_calls.ACTIONS)
    box = words("Blank for make-busy and restore.")


@routes.add(
    "post",
    "concentrators/<id:pk>/calls/",
    "calls",
    writes=False,
    body={
        "offhook": words("Such as 1024@0 2468p@0.2.", required=True),
        "answer": words(),
        "talk": words(),
        "hold": words(),
        "patch": words(),
        "faults": many(words(required=True)),
    },
)
def play_calls(
    request: Request, pk: int, offhook: str, faults: list[str], **attendant: str
) -> PlayedCalls:
    """Simulate calls, as `carw calls` does."""
    return calls.play_calls(
        get_object_or_404(Concentrator, pk=pk), offhook, attendant, timezone.now(), faults
    )


@routes.add(
    "post",
    "concentrators/<id:pk>/console/",
    "calls-play",
    writes=False,
    body={"moves": serializers.ListField(child=CallMove(), max_length=script.MOST_STEPS)},
)
def play_moves(request: Request, pk: int, moves: list[Any]) -> PlayedMoves:
    """Simulate what callers and attendants do, and give the events."""
    concentrator = get_object_or_404(Concentrator, pk=pk)
    return calls.play_moves(
        concentrator, [box_calls.Move(**move) for move in moves], timezone.now()
    )


@routes.add(
    "post",
    "concentrators/<id:pk>/traffic/",
    "traffic",
    writes=False,
    raw_body=row_schema("DemandAsked", calls.DEMAND),
)
def traffic(request: Request, pk: int) -> SizedTrunks:
    """Simulate the waits on two to nine trunks."""
    return calls.size_trunks(get_object_or_404(Concentrator, pk=pk), json_object(request.data))


@routes.add(
    "post",
    "concentrators/<id:pk>/test-frame/",
    "test-frame",
    writes=False,
    body={"hours": words("24, by default."), "faults": many(words(required=True))},
)
def test_frame(request: Request, pk: int, faults: list[str], **period: str) -> AutomaticTests:
    """Simulate the automatic tests at their intervals, as `carw testframe` does."""
    concentrator = get_object_or_404(Concentrator, pk=pk)
    return run_test_frame(concentrator, period, timezone.now(), faults)
