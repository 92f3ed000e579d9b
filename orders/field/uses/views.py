"""The pages of the uses of a network."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from carw.practice.signals import Edition
from carw.practice.uses import ALARM, DAILY, DARK, DARK_AND_ALARM, GOOD, USES, signal_of
from carw.tables.problems import refusing
from orders.desk import diagnoses
from orders.desk.missed_uses import missed_uses, still_missed
from orders.desk.models import Use
from orders.field.sheets import AT, INITIALS, REMARKS
from orders.field.uses import operations, queries
from orders.field.uses.operations import Reports
from orders.field.uses.results import SENDS_NOTHING
from orders.field.uses.typed import named
from records.models import Network
from records.queries.finding import find_network
from records.web.fields import Fields, Group, choose, field_for, needed, text, tick
from records.web.forms import actor, form_page, make_form
from records.web.lists import list_page
from records.web.tables import Col

_NAMES = "With commas between them."
_OFFICES = Group(
    "What the offices reported",
    ["offices", "dark", "alarm", "other_offices_good"],
    "The lamp is TST in test 9, and the bay's indicator in the other tests.",
)
_STATIONS = Group("What the stations reported", ["stations", "silent"], "Test 9 rings no station.")


def use_list(request: HttpRequest) -> HttpResponse:
    columns = [
        Col("Test", "title", "kind", is_name=True),
        Col("Network", "network", "network__sort_key"),
        Col("When", "when", "at"),
        Col("Result", _outcome, is_state=True),
        Col("Offices", "offices_reported"),
        Col("Stations", "stations_reported"),
        Col("Failures", "failed"),
        Col("By", lambda each: each.initials or each.user, "initials"),
    ]
    expecting, now = list(Network.objects.exclude(expected_uses="")), timezone.now()
    latest = still_missed(expecting, now)
    earlier = [each for network in expecting for each in missed_uses(network, now)]
    return list_page(
        request, "Network tests", queries.every_use(), columns, queries.FILTERS,
        template="uses/list.html", add="uses-add", add_label="Record a test",
        about="The daily test, the siren test and test 9, with what was reported of each.",
        missed_uses=latest, missed_earlier=[each for each in earlier if each not in latest],
        any_expected=bool(expecting),
    )  # fmt: skip


def _outcome(use: Any) -> str:
    if use.failed:
        return "fail"
    return "no failure" if use.offices_reported or use.stations_reported else "no reports"


def _report_fields() -> Fields:
    return {
        "offices": text("Lamp lit, and no alarm", f"Their codes. {_NAMES}"),
        "dark": text("Lamp stayed dark", "Each opens a trouble."),
        "alarm": text("An alarm came", "Each opens a trouble."),
        "other_offices_good": tick("Every other office reported its lamp lit, and no alarm"),
        "stations": text("As ordered", f"Their numbers. {_NAMES}", long=True),
        "silent": text(
            "Nothing came",
            "For anything else, add what was seen: BL-0001=3 for lamp 3, or =bell, =lamp, "
            "=cadence or =mistimed.",
            long=True,
        ),
    }


def _take_reports(values: dict[str, Any]) -> Reports:
    dark, alarm = named([values.pop("dark")], DARK), named([values.pop("alarm")], ALARM)
    both = {name.upper() for name, _ in dark} & {name.upper() for name, _ in alarm}
    bad = [(name, DARK_AND_ALARM if name.upper() in both else saw) for name, saw in dark + alarm]
    return Reports(
        named([values.pop("offices")], GOOD) + bad,
        named([values.pop("stations")], GOOD) + named([values.pop("silent")], "nothing"),
        values.pop("other_offices_good"),
    )


def record_use(request: HttpRequest) -> HttpResponse:
    networks = {name: name for name in Network.objects.values_list("name", flat=True)}
    fields = {
        "network": needed(choose(networks, "Network")),
        "use": needed(choose(USES, "Test")),
        "at": field_for(AT),
        "initials": field_for(INITIALS),
        **_report_fields(),
        "remarks": field_for(REMARKS),
    }

    def take(values: dict[str, Any]) -> HttpResponse:
        with refusing("network"):
            network = find_network(values.pop("network"))
        reports, by = _take_reports(values), actor(request)
        return redirect(operations.record_use(network=network, reports=reports, **values, by=by))

    groups = [
        Group("", ["network", "use", "at", "initials"]), _OFFICES, _STATIONS, Group("", ["remarks"])
    ]  # fmt: skip
    return form_page(
        request, make_form(request, fields, {"use": DAILY} | request.GET.dict()), take,
        "Record a test of the network", "Record", groups=groups,
        about=f"{SENDS_NOTHING} Whoever is not named has reported nothing, and can be added later.",
    )  # fmt: skip


def add_reports(request: HttpRequest, pk: int) -> HttpResponse:
    use = get_object_or_404(Use, pk=pk)

    def take(values: dict[str, Any]) -> HttpResponse:
        reports = _take_reports(values)
        return redirect(
            operations.add_reports(use=pk, reports=reports, **values, by=actor(request))
        )

    form = make_form(request, _report_fields() | {"initials": field_for(INITIALS)})
    return form_page(
        request, form, take, "Add reports", "Add", back=use,
        groups=[_OFFICES, _STATIONS, Group("", ["initials"])],
        about=f"{use}. They count from when the test was made.",
    )  # fmt: skip


def one_use(request: HttpRequest, pk: int) -> HttpResponse:
    use = get_object_or_404(queries.every_use(), pk=pk)
    page = Paginator(queries.reports_of(use), 200).get_page(request.GET.get("page"))
    reported = use.observations.exclude(office=None).values("office")
    signal = signal_of(use.kind, Edition(use.network.edition))
    context = {
        "title": use,
        "use": use,
        "outcome": _outcome(use),
        "sends_nothing": SENDS_NOTHING,
        "facts": [
            ("Network", use.network),
            ("Made", use.when),
            ("Dialled", f"signal {signal}" if signal else "9, which rings no station"),
            ("Initials", use.initials),
            ("Entered by", use.user),
            ("Remarks", use.remarks),
        ],
        "page": page,
        "reports": [(each, queries.meaning_of(use, each)) for each in page],
        "unheard": list(
            use.network.offices.exclude(pk__in=reported).values_list("code", flat=True)
        ),
    }
    if queries.standing_failures(use).exists():
        seconds = diagnoses.PATIENCE if "wait" in request.GET else diagnoses.GLANCE
        context |= {"has_failures": True, "explanation": queries.explanation_within(seconds, use)}
    return render(request, "uses/use.html", context)
