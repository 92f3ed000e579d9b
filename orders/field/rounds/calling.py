"""Taking results: down the calling list on a telephone, or of any one station."""

from contextlib import suppress
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from carw.practice import craft
from carw.practice.equipment import Kind
from carw.practice.errors import BadValue
from carw.practice.maintenance import SEEN
from carw.practice.signals import NAMES, Edition
from carw.practice.wording import count
from carw.tables.problems import Refusal
from orders.desk.models import Observation
from orders.desk.queries import expected_sights
from orders.desk.views.troubles import sight_fields, take_sights
from orders.field.rounds import queries
from orders.field.rounds.operations import routine_test
from orders.field.sheets import AT, INITIALS, REMARKS
from records.models import Network, Station
from records.proof.pickers import StationField, station_asked_for
from records.queries.finding import find_working
from records.queries.installations import as_installed
from records.web.components import address
from records.web.fields import Group, field_for, hidden, needed, tick
from records.web.forms import actor, form_page, make_form, tell

NOT_TRIED = "not tried"
CHANGED_BELOW = "You have changed a signal below. Press “Post what was seen”, or change it back."


def _as_if_sound(station: Station) -> dict[str, str]:
    return {f"seen{signal}": saw for signal, saw in expected_sights(station).items()}


def _tell_of(request: HttpRequest, test: Observation) -> None:
    if test.initials:
        request.session["initials"] = test.initials
    if test.trouble:
        messages.warning(
            request, f"{test.station} failed, so trouble {test.trouble_id} was opened."
        )
    elif not test.seen:
        messages.warning(request, f"{test.station} gave no answer, and is to be called again.")
    else:
        tell(request, f"{test.station} passed on {count(len(test.seen), 'signal')}.")


def post_routine_test(request: HttpRequest) -> HttpResponse:
    initial = {"initials": request.session.get("initials", "")} | request.GET.dict()
    initial["station"] = station_asked_for(request)
    about, steps, cautions, as_shown = "", craft.routine_test(), [], {}
    with suppress(BadValue):
        station = find_working(initial["station"])
        initial |= _as_if_sound(station)
        as_shown = expected_sights(station)
        about = (
            f"Call {station.customer} on {station.call_number or 'its nearest telephone'}. The"
            " fields start as a sound station would answer."
        )
        steps = craft.routine_test(as_installed(station))
        cautions = [craft.SIREN_CAUTION] if station.kind == Kind.BS else []

    def post(values: dict[str, Any]) -> HttpResponse:
        seen = take_sights(values)
        if values["no_answer"] and seen == as_shown:  # they were left as the form began
            seen = {}
        test = routine_test(**values, seen=seen, by=actor(request))
        _tell_of(request, test)
        assert test.station
        return redirect(test.trouble or address("calling-list", [test.station.office_id]))

    fields = {
        "station": StationField(names="sets"),
        **sight_fields(NOT_TRIED),
        "no_answer": tick("No answer", "Nobody could be reached, so no signal was tried."),
        **{column.name: field_for(column) for column in (AT, INITIALS, REMARKS)},
    }
    return form_page(
        request, make_form(request, fields, initial), post, "Routine test", "Post the result",
        about=about, steps=steps, cautions=cautions,
    )  # fmt: skip


def call(request: HttpRequest, pk: int) -> HttpResponse:
    """One station of the calling list. Its result leads on to the next."""
    network, now = get_object_or_404(Network, pk=pk), timezone.now()
    office = network.offices.filter(code=request.GET.get("office", "").strip().upper()).first()
    every = queries.with_lines(queries.members(network, now))
    listed = queries.to_call(network, now, office)
    last = _with_id(every, request.GET.get("after", ""))
    ahead = queries.after(listed, last) if last else listed
    # The result is of the station that was shown, though somebody may have tested it meanwhile.
    shown = request.POST.get("station") or request.GET.get("of", "")
    station = _with_id(every, shown) if shown else ahead.first()
    if not station and request.method == "POST":
        messages.error(request, "That station is no longer working, so nothing was saved.")
        return redirect(request.get_full_path() if "of" not in request.GET else request.path)
    if not station:
        left = listed.count()
        again = f" {count(left, 'station')} on it may be called again." if left else ""
        tell(request, f"That is the end of the calling list.{again}")
        return redirect(address("round", query={"network": network.pk, "office": office}))
    onward = address("round-call", [pk], {"office": office, "after": station.pk})

    def post(values: dict[str, Any]) -> HttpResponse:
        seen, pressed = take_sights(values), request.POST.get("result")
        if pressed != "seen" and seen != expected_sights(station):
            raise Refusal(CHANGED_BELOW)
        test = routine_test(
            station=str(station),
            seen=seen if pressed == "seen" else {},
            as_ordered=pressed == "as ordered",
            no_answer=pressed == "no answer",
            initials=values["initials"],
            remarks=values["remarks"],
            by=actor(request),
        )
        _tell_of(request, test)
        return redirect(onward)

    fields = {
        "station": hidden(),
        "initials": needed(field_for(INITIALS)),
        **sight_fields(NOT_TRIED),
        "remarks": field_for(REMARKS),
    }
    initial = {"station": station.pk, "initials": request.session.get("initials", "")}
    names = NAMES[Edition(network.edition)]
    form = make_form(request, fields, initial | _as_if_sound(station))
    return form_page(
        request,
        form,
        post,
        str(station),
        template="rounds/call.html",
        always=[Group("", ["initials"])],
        sights=[form[name] for name in fields if name not in ("station", "initials")],
        station=station,
        line=queries.line_of(station),
        expected=[(n, names[int(n)], SEEN[saw]) for n, saw in expected_sights(station).items()],
        steps=craft.routine_test(as_installed(station)),
        cautions=[craft.SIREN_CAUTION] if station.kind == Kind.BS else [],
        left=ahead.count(),
        onward=onward,
        previous=last and address("round-call", [pk], {"office": office, "of": last.pk}),
        network=network,
    )


def _with_id(stations: queries.Members, text: str) -> Any:
    is_an_id = text.isascii() and text.isdecimal() and len(text) < 16
    return stations.filter(pk=text).first() if is_an_id else None
