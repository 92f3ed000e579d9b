"""The order form. It asks only what the chosen item needs."""

from collections.abc import Mapping
from typing import Any, TypedDict

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from carw.practice import items
from carw.practice.equipment import Apparatus
from carw.practice.steps import Action
from carw.tables.problems import Problem, Refusal
from carw.tables.writing import cell_text
from orders.columns import ITEMS, NO_TERMINAL
from orders.kinds import ORDERS
from orders.kinds.loops import Resent
from orders.operations.assign import assign
from orders.queries.preview import loop_preview
from records.kinds import STATIONS
from records.models import Station
from records.models.stations import LOOP_FACTS
from records.queries.finding import every_station
from records.store import saving
from records.store.kinds import Values
from records.web.editing import edit_page
from records.web.forms import (
    actor,
    choose,
    column_fields,
    defaults_of,
    form_page,
    make_form,
    pressed,
    tell,
)
from records.web.tags import may

GROUPS = {
    "Service": (
        "item office concentrator headquarters station sector extension cutoff_key mounting"
        " key_holder"
    ),
    "Siren": "siren_type siren_plate siren_amps siren_on siren_off share",
    "Customer": "customer address exchange access call_number",
    "Loop": "terminal makeup loop_ohms",
    "Order": "order due remarks",
    "More": "unit line latitude longitude estimated",
}
# A field that is not named here is for every item. An item is known by its kind and its apparatus.
ONLY_FOR = {
    "concentrator": "box",
    "headquarters": "box direct",
    "sector": "BL BS dial",
    "extension": "BL",
    "cutoff_key": "BL",
    "mounting": "dial",
    "key_holder": "dial",
    "share": "BS",
    "exchange": "BL BS dial",
    "call_number": "BL BS dial",
    "unit": "BL BS",
    "line": "BL BS box",
} | dict.fromkeys(items.DETAILS[Apparatus.RELAY], "relay")
TITLES = {
    Action.NEW: "New service order",
    Action.CHANGE: "Change",
    Action.MOVE: "Move",
    Action.DISCONNECT: "Disconnect",
}


class _PrefilledField(forms.CharField):
    """Tells the order's kind when its text comes back untouched."""

    def __init__(self, like: forms.Field, prefilled: str) -> None:
        super().__init__(
            label=like.label, help_text=like.help_text, required=False, widget=like.widget
        )
        self.prefilled = prefilled

    def clean(self, value: object) -> str:
        text: str = super().clean(value)
        return Resent(text) if text == self.prefilled else text


def _fields(action: str, cells: Mapping[str, object]) -> dict[str, forms.Field]:
    every = column_fields(ORDERS.layout.columns, cells)
    every["item"] = choose(ITEMS, "Item")
    every["customer"].widget.attrs["aria-required"] = "true"
    for name in ("unit", "line"):
        every[name].help_text = "To choose by hand; it is checked and simulated like any other."
    groups = ["Order"] if action == Action.DISCONNECT else GROUPS
    names = [name for group in groups for name in GROUPS[group].split()]
    fields = {
        name: every[name]
        for name in names
        if action == Action.NEW or name not in ("station", "sector")
    }
    for name in fields.keys() & ONLY_FOR.keys():
        fields[name].widget.attrs["data-for"] = ONLY_FOR[name]
    return fields


class _Page(TypedDict):
    template: str
    groups: dict[str, list[str]]  # the fields under each title
    traits: dict[str, list[str]]  # of each item, for ONLY_FOR


def _context() -> _Page:
    return {
        "template": "orders/form.html",
        "groups": {title: names.split() for title, names in GROUPS.items()},
        "traits": {
            name: [items.parse_item(name).kind, items.parse_item(name).apparatus] for name in ITEMS
        },
    }


def _present_service(station: Station, action: str) -> dict[str, object]:
    cells = STATIONS.cells(station) | {"unit": "", "line": "", "station": f"{station.number:04d}"}
    cells |= {"concentrator": station.concentrator, "headquarters": station.headquarters}
    moved = ("address", "terminal", "makeup", "loop_ohms", "estimated", "latitude", "longitude")
    return cells | dict.fromkeys(moved if action == Action.MOVE else ())


def add(request: HttpRequest) -> HttpResponse:
    action, of = request.GET.get("action", ""), request.GET.get("of", "")
    station = (
        get_object_or_404(every_station(), pk=of) if action in TITLES and of.isdecimal() else None
    )
    action = action if station else Action.NEW
    cells = defaults_of(ORDERS.layout.columns) | (
        _present_service(station, action) if station else request.GET.dict()
    )
    fixed = (
        {name: str(cells[name] or "") for name in ("station", "item", "office", "concentrator")}
        if station
        else {}
    )

    def enter(typed: dict[str, Any]) -> HttpResponse:
        if action == Action.NEW:
            _insist_on_details(typed)
        elif action == Action.CHANGE:
            typed = _without_untouched_loop(typed, cells)
        saved = saving.add(
            kind=ORDERS, rows=[fixed | typed | {"action": action}], by=actor(request)
        )
        tell(request, f"Entered {saved.record} for {saved.record.station_name}.", saved.notices)
        if "assign" in request.POST and may(request.user, "orders-assign"):
            pressed(request, lambda: assign(orders=[saved.record.pk], by=actor(request)))
        return redirect(saved.record)

    title = f"{TITLES[Action(action)]} {station or ''}"
    form = make_form(request, _fields(action, cells), cells)
    return form_page(
        request, form, enter, title, "Enter", entering=True, back=station, **_context()
    )


def _without_untouched_loop(typed: Values, prefilled: Values) -> Values:
    """What the form was filled with says nothing of a new loop."""
    untouched = [
        name for name in LOOP_FACTS if cell_text(typed[name]) == cell_text(prefilled[name])
    ]
    stated = {name: cell for name, cell in typed.items() if name not in untouched}
    if stated.get("terminal") == "":
        stated["terminal"] = NO_TERMINAL
    return stated


def _insist_on_details(typed: dict[str, Any]) -> None:
    """From a file such an order is entered and held; here there is someone to ask."""
    details = items.parse_item(typed["item"]).details if typed["item"] in ITEMS else {}
    if missing := [
        Problem(f"The order must state {words}.", name)
        for name, words in details.items()
        if not typed[name]
    ]:
        raise Refusal(missing)


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(ORDERS.records(), pk=pk)
    fields = _fields(order.action, ORDERS.cells(order))
    if "makeup" in fields:
        fields["makeup"] = _PrefilledField(fields["makeup"], order.makeup)
    return edit_page(request, ORDERS, order, fields, **_context())


@require_POST
def loop(request: HttpRequest) -> HttpResponse:
    return render(request, "orders/loop.html", {"loop": loop_preview(request.POST.dict())})
