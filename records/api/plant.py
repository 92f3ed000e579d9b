"""The plant's records, and the questions that can be asked of them."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from carw.simulation.concentrator import calls as box_calls
from carw.simulation.warning import script
from carw.tables.problems import Conflict
from records.api.records import add_kind
from records.api.routes import LIST, Routes, an_id, fields_of, flag, json_object, many, words
from records.api.schema import object_schema
from records.kinds import PLANT_KINDS
from records.models import Change, Concentrator, DryRun, Network, Office
from records.queries import calls, console, dryruns, e4052
from records.queries.backbone import advice, backbone_of
from records.queries.filters import FILTERS
from records.queries.finding import every_station
from records.queries.limits import LOOKUP, look_up
from records.queries.maps import network_map
from records.queries.trace import traces_of

routes = Routes()
for kind in PLANT_KINDS:
    add_kind(routes, kind, FILTERS[kind.name])
routes.listing("history/", "history", Change.objects.all, FILTERS["history"], fields_of)


def _seconds() -> serializers.FloatField:
    return serializers.FloatField(min_value=0, max_value=script.LONGEST_SECONDS)


class ConsoleStep(serializers.Serializer[Any]):
    at = _seconds()
    action = serializers.ChoiceField(console.ACTIONS)
    target = words("A dial, link or office.", required=True)
    value = serializers.IntegerField(min_value=0, max_value=9, default=0)


class CallMove(serializers.Serializer[Any]):
    at = _seconds()
    action = serializers.ChoiceField(box_calls.ACTIONS)
    box = words(required=True)


@routes.add(
    "get", "limit/", "limit", query={column.name: words(column.help) for column in LOOKUP.columns}
)
def limit(request: Request, **asked: str) -> Any:
    """A loop limit; null where the station cannot be served."""
    return look_up(asked)


@routes.add("get", "offices/<id:pk>/e4052/", "e4052", answer=LIST)
def line_records(request: Request, pk: int) -> Any:
    """Every line circuit of an office, spare or not."""
    return e4052.as_grid(get_object_or_404(Office, pk=pk)).objects()


@routes.add("get", "stations/<id:pk>/trace/", "trace", answer=LIST)
def trace(request: Request, pk: int) -> Any:
    """A station's or box's circuit from line circuit to set."""
    return [each.as_json() for each in traces_of([get_object_or_404(every_station(), pk=pk)])]


@routes.add("get", "networks/<id:pk>/backbone/", "backbone")
def backbone(request: Request, pk: int) -> Any:
    """Depth, the best places for alternate dials, and each office's repeaters."""
    return advice(backbone_of(get_object_or_404(Network, pk=pk)))


@routes.add("get", "networks/<id:pk>/map/", "map")
def map_of(request: Request, pk: int) -> Any:
    """What the map shows, in miles east and south of its middle."""
    return network_map(get_object_or_404(Network, pk=pk))


@routes.add(
    "post",
    "networks/<id:pk>/console/",
    "console-play",
    body={
        "steps": serializers.ListField(child=ConsoleStep(), max_length=script.MOST_STEPS),
        "watched": words("An office."),
        "faults": many(words(required=True)),
    },
)
def play_console(request: Request, pk: int, steps: list[Any], **more: Any) -> Any:
    """Simulate the steps, and give the events as [milliseconds, where, what, value]."""
    return console.play_steps(
        get_object_or_404(Network, pk=pk), [script.Step(**step) for step in steps], **more
    )


@routes.add(
    "post",
    "concentrators/<id:pk>/calls/",
    "calls",
    body={
        "offhook": words("Such as 1024@0 2468p@0.2.", required=True),
        "answer": words(),
        "talk": words(),
        "faults": many(words(required=True)),
    },
)
def play_calls(request: Request, pk: int, offhook: str, faults: list[str], **attendant: str) -> Any:
    """Simulate calls, as `carw calls` does."""
    return calls.play_calls(
        get_object_or_404(Concentrator, pk=pk), offhook, attendant, timezone.localtime(), faults
    )


@routes.add(
    "post",
    "concentrators/<id:pk>/console/",
    "calls-play",
    body={"moves": serializers.ListField(child=CallMove(), max_length=script.MOST_STEPS)},
)
def play_moves(request: Request, pk: int, moves: list[Any]) -> Any:
    """Simulate what callers and attendants do, and give the events."""
    concentrator = get_object_or_404(Concentrator, pk=pk)
    return calls.play_moves(
        concentrator, [box_calls.Move(**move) for move in moves], timezone.localtime()
    )


@routes.add(
    "post", "concentrators/<id:pk>/traffic/", "traffic", raw_body=object_schema(calls.DEMAND)
)
def traffic(request: Request, pk: int) -> Any:
    """Simulate the waits on two to nine trunks."""
    return calls.size_trunks(get_object_or_404(Concentrator, pk=pk), json_object(request.data))


@routes.add(
    "get",
    "dryruns/<id:pk>/",
    "dryruns-detail",
    query={"stations": flag("List every station.", default=True)},
)
def dry_run(request: Request, pk: int, stations: bool) -> Any:
    """A stored dry run, as `carw dryrun --json` prints it."""
    return dryruns.as_json(get_object_or_404(DryRun, pk=pk), with_stations=stations)


@routes.add(
    "get",
    "dryruns/<id:pk>/compare/",
    "dryruns-compare",
    query={"earlier": an_id(default=None, help_text="The last pass, by default.")},
)
def compare(request: Request, pk: int, earlier: int | None) -> Any:
    """What broke, and what was mended, since an earlier run."""
    run = get_object_or_404(DryRun, pk=pk)
    if not (other := get_object_or_404(DryRun, pk=earlier) if earlier else dryruns.last_pass(run)):
        raise Conflict("No earlier run has passed. Name one.", column="earlier")
    return dryruns.compare(run, other)
