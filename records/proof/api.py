"""Stored dry runs, standing faults and the console."""

from typing import Any

from django.shortcuts import get_object_or_404
from rest_framework import serializers
from rest_framework.request import Request

from carw.simulation.warning import script
from carw.tables.problems import Conflict
from records.models import Network
from records.proof import console
from records.proof import queries as dryruns
from records.proof.console_results import PlayedSteps
from records.proof.filters import FILTERS
from records.proof.kinds import FAULTS
from records.proof.models import DryRun
from records.proof.results import Comparison, RunResult
from records.web.collections import add_kind
from records.web.routes import Routes, an_id, flag, many, words

routes = Routes()
add_kind(routes, FAULTS, FILTERS["faults"])


def _seconds() -> serializers.FloatField:
    return serializers.FloatField(min_value=0, max_value=script.LONGEST_SECONDS)


class ConsoleStep(serializers.Serializer[Any]):
    at = _seconds()
    action = serializers.ChoiceField(console.ACTIONS)
    target = words("A dial, link or office.", required=True)
    value = serializers.IntegerField(min_value=0, max_value=9, default=0)


@routes.add(
    "post",
    "networks/<id:pk>/console/",
    "console-play",
    writes=False,
    body={
        "steps": serializers.ListField(child=ConsoleStep(), max_length=script.MOST_STEPS),
        "watched": words("An office."),
        "faults": many(words(required=True)),
    },
)
def play_console(request: Request, pk: int, steps: list[Any], **more: Any) -> PlayedSteps:
    """Simulate the steps, and give the events as [milliseconds, where, what, value]."""
    return console.play_steps(
        get_object_or_404(Network, pk=pk), [script.Step(**step) for step in steps], **more
    )


@routes.add(
    "get",
    "dryruns/<id:pk>/",
    "dryruns-detail",
    query={"stations": flag("List every station.", default=True)},
)
def dry_run(request: Request, pk: int, stations: bool) -> RunResult:
    """A stored dry run, as `carw dryrun --json` prints it."""
    return dryruns.as_json(get_object_or_404(DryRun, pk=pk), with_stations=stations)


@routes.add(
    "get",
    "dryruns/<id:pk>/compare/",
    "dryruns-compare",
    query={"earlier": an_id(default=None, help_text="The last pass, by default.")},
)
def compare(request: Request, pk: int, earlier: int | None) -> Comparison:
    """What broke and was mended since an earlier run, and which single failures have changed."""
    run = get_object_or_404(DryRun, pk=pk)
    if not (other := get_object_or_404(DryRun, pk=earlier) if earlier else dryruns.last_pass(run)):
        raise Conflict("No earlier run has passed. Name one.", column="earlier")
    return dryruns.compare(run, other)
