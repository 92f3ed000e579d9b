"""Uses of the network."""

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from carw.practice.uses import OFFICE_REPORTS, USES
from carw.tables.problems import refusing
from orders.desk.api import A_TIME
from orders.desk.missed_uses import missed_uses
from orders.desk.models import Use
from orders.desk.results import MissedUse
from orders.field.uses import operations, queries
from orders.field.uses.operations import STATION_REPORTS, Reports
from orders.field.uses.results import ExplainedUse, UseWithReports
from records.models import Network
from records.queries.finding import find_network
from records.web.parameters import Fields
from records.web.routes import Routes, by, flag, words

routes = Routes()
routes.listing("uses/", "uses", queries.every_use, queries.FILTERS, queries.as_json)


def _report_fields() -> Fields:
    def by_name(reports: tuple[str, ...], help_text: str) -> serializers.DictField:
        said = serializers.ChoiceField(reports)
        return serializers.DictField(child=said, default=dict, help_text=help_text)

    return {
        "offices": by_name(OFFICE_REPORTS, "By code: what each saw of its lamp and its alarms."),
        "stations": by_name(STATION_REPORTS, "By number: good, or what the signal brought."),
        "other_offices_good": flag("Every office that has not reported otherwise said good."),
        "initials": words(),
    }


def _take_reports(values: dict[str, Any]) -> Reports:
    offices, stations = (list(values.pop(name).items()) for name in ("offices", "stations"))
    return Reports(offices, stations, values.pop("other_offices_good"))


@routes.add(
    "post",
    "uses/",
    "uses",
    body={
        "network": words(required=True),
        "use": serializers.ChoiceField(list(USES)),
        "at": words(f"When it was made, or the day alone; now, by default. {A_TIME}"),
        "remarks": words(),
        **_report_fields(),
    },
    status=201,
    changes_plant=True,
)
def record_use(request: Request, network: str, **values: Any) -> UseWithReports:
    """Record a test that was made at the dial. Nothing is sent. A failure opens a trouble."""
    with refusing("network"):
        found = find_network(network)
    reports = _take_reports(values)
    use = operations.record_use(network=found, reports=reports, **values, by=by(request))
    return queries.with_reports(use.pk)


@routes.add("get", "uses/<id:pk>/", "uses-detail")
def one_use(request: Request, pk: int) -> ExplainedUse:
    """What was reported of one, and the fewest faults that explain its stations' failures."""
    return queries.explained(get_object_or_404(Use, pk=pk))


@routes.add(
    "post", "uses/<id:pk>/reports/", "uses-report", body=_report_fields(), changes_plant=True
)
def add_reports(request: Request, pk: int, **values: Any) -> UseWithReports:
    """Add reports that have come in since. One that is on record adds nothing."""
    use, reports = get_object_or_404(Use, pk=pk), _take_reports(values)
    operations.add_reports(use=use.pk, reports=reports, **values, by=by(request))
    return queries.with_reports(pk)


@routes.add("get", "networks/<id:pk>/missed-uses/", "missed-uses")
def missed(request: Request, pk: int) -> list[MissedUse]:
    """The tests that the network expects, and that are not on record for the last 30 days."""
    return missed_uses(get_object_or_404(Network, pk=pk), timezone.now())
