"""A route that writes to the plant answers with its impact, and can be strict or a preview."""

import json
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypedDict

from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from records.store.ledger import rehearsing
from records.store.reporting import with_its_impact
from records.store.trial import ImpactJson, Trial
from records.web.forms import actor, trial_of
from records.web.rest import Switch
from records.web.shapes import COMPONENTS, JsonSchema, any_of, extended, name_of

HEADER = "Carw-Impact"
IN_HEADER = 10  # stations and orders of each list; a header must stay short
STRICT = "Refuse a change after which any station is no longer as ordered."


class TrialQuery(serializers.Serializer[object]):
    strict = Switch(default=False, help_text=f"{STRICT} The answer is 409.")
    preview = Switch(default=False, help_text="Answer, and write nothing.")


class Tried(TypedDict):
    """The answer to a write that has no other."""

    impact: ImpactJson
    changeset: int | None


def with_impact(schema: JsonSchema) -> JsonSchema:
    """What `tried` makes of an answer."""
    if "anyOf" in schema:
        return any_of(*map(with_impact, schema["anyOf"]))
    if "items" in schema:
        return schema | {"items": with_impact(schema["items"])}
    if "$ref" not in schema or "impact" in COMPONENTS[name_of(schema)]["properties"]:
        return schema
    return extended(schema, f"{name_of(schema)}WithImpact", impact=ImpactJson, changeset=int | None)


def tried(request: Request, write: Callable[[], object], status: int) -> Response:
    asked = TrialQuery(data=request.query_params)
    asked.is_valid(raise_exception=True)
    trial = trial_of(request._request)
    trial.strict, preview = asked.validated_data["strict"], asked.validated_data["preview"]
    with rehearsing(actor(request._request)) if preview else nullcontext():
        answer = write()
    if (
        answer is None
        and not preview
        and "return=representation" not in request.headers.get("Prefer", "")
    ):
        return Response(status=status, headers={HEADER: _briefly(trial)})
    answer = with_its_impact(answer, trial.impact, trial.changeset)
    return Response(answer, 200 if preview or status == 204 else status)


def _briefly(trial: Trial) -> str:
    """For an answer that has no body."""
    impact = trial.impact
    sides = {
        "lose": [effect.station for effect in impact.lose],
        "gain": [effect.station for effect in impact.gain],
        "orders": list(impact.orders),
    }
    counts = {name: len(side) for name, side in sides.items()}
    firsts = {name: side[:IN_HEADER] for name, side in sides.items()}
    return json.dumps({**firsts, "counts": counts, "changeset": trial.changeset})
