"""The toll control desk."""

from datetime import date, timedelta
from functools import partial
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from carw.practice.maintenance import CAUSES, PARTS, SEEN, WORK
from carw.simulation import SIMULATION_NOTICE
from carw.tables.dates import Date
from carw.tables.problems import Refusal, refusing
from orders.desk import diagnoses
from orders.desk import queries as desk
from orders.desk.filters import FILTERS
from orders.desk.missed_uses import still_missed
from orders.desk.models import Authorization, Trouble
from orders.desk.operations import authorizations, troubles
from orders.desk.operations.log import add_entry
from orders.desk.operations.part_troubles import report_part
from orders.desk.results import (
    AuthorizationJson,
    CallList,
    ClearedTroubleJson,
    HowFar,
    LogEntryJson,
    SuggestionsJson,
    Summary,
    TroubleJson,
)
from orders.desk.silencing import silenced_by
from orders.desk.standing import still_standing
from records.models import Network
from records.proof.queries import dial_reports_in
from records.store import clock
from records.web.parameters import Fields
from records.web.routes import Routes, an_id, by, flag, many, paged, words
from records.web.schema import page_schema
from records.web.shapes import as_shaped

routes = Routes()
A_TIME = "Without an offset, it is by the network's clocks."


def _trouble_json(record: Trouble) -> TroubleJson:
    return as_shaped(TroubleJson, record, station=record.station and str(record.station))


def _authorization_json(record: Authorization) -> AuthorizationJson:
    return as_shaped(AuthorizationJson, record, lost=silenced_by(record), network=record.area.pk)


def _trouble(pk: int) -> Trouble:
    return get_object_or_404(Trouble.objects.select_related(*desk.TROUBLE_RELATED), pk=pk)


def _how_far(found: diagnoses.Groups | diagnoses.Suggestions | None) -> HowFar:
    if found is None:
        return "under way"
    return "complete" if found.is_complete else "cut short"


def seen_by_signal() -> serializers.DictField:
    return serializers.DictField(
        child=serializers.ChoiceField(list(SEEN)), default=dict, help_text="By signal, 1 to 4."
    )


_every_trouble = Trouble.objects.select_related(*desk.TROUBLE_RELATED).all
routes.listing("troubles/", "troubles", _every_trouble, FILTERS["troubles"], _trouble_json)
routes.listing(
    "authorizations/",
    "authorizations",
    Authorization.objects.select_related("office__network", "network").all,
    FILTERS["authorizations"],
    _authorization_json,
)


@routes.add(
    "post",
    "troubles/",
    "troubles",
    status=201,
    body={
        "station": words("Or else `about` and `subject`."),
        "about": serializers.ChoiceField(["station", *PARTS], default="station"),
        "subject": words("An office A, a unit A/UNIT, a link A:B or a cable A/CABLE."),
        "affects_service": serializers.BooleanField(
            default=True, help_text="Of a part. If so, no dry run passes while the report stands."
        ),
        "seen": seen_by_signal(),
        "false_signal": flag(),
        "reporter": words(),
        "remarks": words(),
        "began": words(f"When it really began. {A_TIME}"),
    },
    changes_plant=True,
)
def report(request: Request, about: str, subject: str, **values: Any) -> TroubleJson:
    """Take a trouble report, of a station or of an office, unit, link or cable."""
    if about == "station":
        if not values.pop("affects_service"):
            raise Refusal("Leave this out for a station.", column="affects_service")
        if subject or not values["station"]:
            raise Refusal("Give `station`, or else `about` and `subject`.", column="station")
        return _trouble_json(troubles.report(**values, by=by(request)))
    for name in ("station", "seen", "false_signal"):
        if values.pop(name):
            raise Refusal("This is for a station. Put what was seen in `remarks`.", column=name)
    return _trouble_json(report_part(about=about, subject=subject, **values, by=by(request)))


@routes.add("get", "troubles/<id:pk>/", "troubles-detail")
def trouble(request: Request, pk: int) -> TroubleJson:
    """One trouble report."""
    return _trouble_json(_trouble(pk))


@routes.add("get", "troubles/<id:pk>/suggestions/", "troubles-suggestions")
def suggestions(request: Request, pk: int) -> SuggestionsJson:
    """The faults that explain what was seen, simplest first, each with the test that tells it."""
    found = diagnoses.suggestions_within(None, _trouble(pk))
    assert found
    return {
        "suspects": [
            {"fault": str(s.fault), "meaning": s.wording, "test": s.test} for s in found.suspects
        ],
        "together": [other.pk for other in found.together],
        "on_record": found.on_record,
        "diagnosis": _how_far(found),
    }


@routes.add(
    "post",
    "troubles/<id:pk>/confirm/",
    "troubles-confirm",
    body={
        "fault": words("Such as reversed:BL-3220; blank if none was found."),
        "together": many(an_id(), "Other reports of the same fault."),
        "began": words(f"When the fault really began. {A_TIME}"),
        "as_one": flag("Dispatch and close the others with this one from now on."),
    },
    changes_plant=True,
)
def confirm(request: Request, pk: int, together: list[int], **values: Any) -> TroubleJson:
    """Post the test. The fault stands in every dry run until it is cleared."""
    troubles.confirm(troubles=[_trouble(pk).pk, *together], **values, by=by(request))
    return _trouble_json(_trouble(pk))


@routes.add(
    "post",
    "troubles/<id:pk>/dispatch/",
    "troubles-dispatch",
    body={"to": words(required=True)},
    changes_plant=True,
)
def dispatch(request: Request, pk: int, to: str) -> TroubleJson:
    """Send someone."""
    troubles.dispatch(trouble=_trouble(pk).pk, to=to, by=by(request))
    return _trouble_json(_trouble(pk))


@routes.add(
    "post",
    "troubles/<id:pk>/clear/",
    "troubles-clear",
    body={
        "cause": serializers.ChoiceField(CAUSES),
        "work_done": words(),
        "ended": words(f"When it was really repaired. {A_TIME}"),
    },
    changes_plant=True,
)
def clear(request: Request, pk: int, **values: str) -> ClearedTroubleJson:
    """Clear the fault, and the other reports that it explained."""
    troubles.clear(trouble=_trouble(pk).pk, **values, by=by(request))
    cleared = _trouble(pk)
    findings, causes = still_standing(cleared)
    still_stands = [advised.finding["message"] for advised in findings]
    still_stands += [f"{cause.label} {cause.record} {cause.words}".strip() for cause in causes]
    return {**_trouble_json(cleared), "still_stands": still_stands}


@routes.add("post", "troubles/<id:pk>/close/", "troubles-close", changes_plant=True)
def close(request: Request, pk: int) -> TroubleJson:
    """Record that the result was reported back to toll control."""
    troubles.report_back(trouble=_trouble(pk).pk, by=by(request))
    return _trouble_json(_trouble(pk))


@routes.add(
    "post",
    "authorizations/",
    "authorizations",
    status=201,
    body={
        "work": serializers.ChoiceField(list(WORK)),
        "subject": words(required=True),
        "reason": words(required=True),
    },
    changes_plant=True,
)
def request_authorization(request: Request, **values: str) -> AuthorizationJson:
    """Ask for leave to work. `lost` lists the stations that would lose warning."""
    return _authorization_json(authorizations.request(**values, by=by(request)))


@routes.add("get", "authorizations/<id:pk>/", "authorizations-detail")
def authorization(request: Request, pk: int) -> AuthorizationJson:
    """One authorization."""
    return _authorization_json(get_object_or_404(Authorization, pk=pk))


def _advance(step: str, body: Fields, does: str) -> None:
    def advance(request: Request, pk: int, **values: Any) -> AuthorizationJson:
        getattr(authorizations, step)(
            authorization=get_object_or_404(Authorization, pk=pk).pk, **values, by=by(request)
        )
        return _authorization_json(Authorization.objects.get(pk=pk))

    advance.__doc__ = does
    address, name = f"authorizations/<id:pk>/{step}/", f"authorizations-{step}"
    routes.add("post", address, name, body=body, changes_plant=True)(advance)


_advance("decide", {"granted": serializers.BooleanField()}, "Grant or refuse it.")
_advance(
    "begin", {"told": words("Who was told.")}, "Begin the work. It shows in dry runs from now on."
)
_advance("restore", {"told": words("Who was told.")}, "Record that the plant is back to normal.")


@routes.add(
    "get",
    "networks/<id:pk>/call-list/",
    "call-list",
    query={
        "wait": serializers.IntegerField(
            min_value=0, max_value=20, default=0, help_text="Seconds to wait for the diagnosis."
        )
    },
)
def call_list(request: Request, pk: int, wait: int) -> CallList:
    """Who would not be warned right now, and the telephone nearest each."""
    network = get_object_or_404(Network, pk=pk)
    groups = diagnoses.groups_within(wait or None, network)
    causes = groups.found if groups else diagnoses.earlier_groups(network)
    return {
        "simulation": SIMULATION_NOTICE,
        "stations": desk.unwarned(network),
        "dial_reports": [trouble.pk for trouble in dial_reports_in(network)],
        "missed_uses": still_missed([network], timezone.now()),
        "likely_causes": [
            {"fault": str(suspect.fault), "troubles": [trouble.pk for trouble in reports]}
            for suspect, reports in causes
        ],
        "diagnosis": _how_far(groups),
    }


def _day(network: Network, name: str, text: str) -> date:
    with refusing(name):
        return Date().read(text) or clock.today(network, timezone.now())


@routes.add(
    "get",
    "networks/<id:pk>/log/",
    "log",
    query={
        "day": words("Today, in the network's local time, by default."),
        "page": an_id(required=False),
        "page_size": an_id(required=False),
    },
    answer=page_schema(LogEntryJson),
)
def log(request: Request, pk: int, day: str, **_: int) -> Any:
    """One day of the service log."""
    network = get_object_or_404(Network, pk=pk)
    return paged(
        request, desk.log_of(network, _day(network, "day", day)), partial(as_shaped, LogEntryJson)
    )


@routes.add(
    "post",
    "networks/<id:pk>/log/",
    "log",
    body={"text": words(required=True), "corrects": an_id(default=None, allow_null=True)},
    status=201,
)
def add_log_entry(request: Request, pk: int, **values: Any) -> LogEntryJson:
    """Add an entry. No route alters or removes one; a correction is a further entry."""
    return as_shaped(
        LogEntryJson, add_entry(network=get_object_or_404(Network, pk=pk), **values, by=by(request))
    )


@routes.add(
    "get",
    "networks/<id:pk>/summary/",
    "summary",
    query={"since": words("30 days back, by default."), "day": words("The last day.")},
)
def summary(request: Request, pk: int, since: str, day: str) -> Summary:
    """Troubles by cause, time to clear, and station-hours without warning."""
    network = get_object_or_404(Network, pk=pk)
    last = _day(network, "day", day)
    return desk.summary(
        network,
        _day(network, "since", since) if since else last - timedelta(29),
        last,
        timezone.now(),
    )
