"""The order form. It asks only what the chosen item needs."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypedDict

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
from orders.kinds.loops import NEEDS_A_LOOP, Resent
from orders.operations.assign import assign
from orders.queries.preview import loop_preview
from records.kinds import STATIONS
from records.models import Station
from records.models.stations import LOOP_FACTS
from records.queries.finding import every_station
from records.store import saving
from records.store.kinds import Values
from records.store.probing import all_wrong
from records.web.editing import edit_page
from records.web.fields import (
    Fields,
    Group,
    choose,
    column_fields,
    defaults_of,
    needed,
    starred,
)
from records.web.forms import actor, form_page, make_form, pressed, tell
from records.web.own import own_fields, own_group, with_new_field
from records.web.prefilling import only_choices
from records.web.tags import may

_SERVICE = "item office concentrator headquarters extension cutoff_key mounting key_holder"
_ORDER = Group("Order", ["order", "due", "remarks"])
GROUPS = (
    Group("Service", _SERVICE.split()),
    Group("Siren", ["siren_type", "siren_plate", "siren_amps", "siren_on", "siren_off", "share"]),
    Group("Customer", ["customer", "call_number", "address", "access", "exchange"]),
    Group("Loop", ["terminal", "makeup", "loop_ohms"], "At least one of these is needed."),
    Group("Order", ["station", "sector", *_ORDER.names]),
    Group("More", ["unit", "line", "latitude", "longitude", "estimated"], folded=True),
)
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
    Action.NEW: "New order",
    Action.CHANGE: "Change",
    Action.MOVE: "Move",
    Action.DISCONNECT: "Disconnect",
}


class _PrefilledField(forms.CharField):
    """Tells the order's kind when its text comes back untouched."""

    def __init__(self, like: forms.Field, prefilled: str) -> None:
        super().__init__(
            label=like.label, help_text=like.help_text, required=like.required, widget=like.widget
        )
        self.prefilled = prefilled

    def clean(self, value: object) -> str:
        text: str = super().clean(value)
        return Resent(text) if text == self.prefilled else text


def _fields(action: str, cells: Mapping[str, object]) -> Fields:
    every = column_fields(ORDERS.layout.columns, cells)
    every["item"] = needed(choose(ITEMS, "Item"))
    if action == Action.NEW:
        needed(every["customer"])
    for details in items.DETAILS.values():
        for name in details:
            starred(every[name])
    every["terminal"].help_text = "The cable terminal that feeds the station."
    for name in ("unit", "line"):
        every[name].help_text = "To choose by hand; it is checked and simulated like any other."
    groups = [_ORDER] if action == Action.DISCONNECT else GROUPS
    fields = {
        name: every[name]
        for group in groups
        for name in group.names
        if action == Action.NEW or name not in ("station", "sector")
    }
    for name in fields.keys() & ONLY_FOR.keys():
        fields[name].widget.attrs["data-for"] = ONLY_FOR[name]
    return fields if action == Action.DISCONNECT else fields | own_fields(ORDERS, cells)


class _Page(TypedDict):
    template: str
    groups: Sequence[Group]
    traits: dict[str, list[str]]  # of each item, for ONLY_FOR


def _context(fields: Fields) -> _Page:
    return {
        "template": "orders/form.html",
        "groups": [*GROUPS, own_group(fields)],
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
    cells, fixed = defaults_of(ORDERS.layout.columns), {"action": action}
    if station:
        cells |= _present_service(station, action)
        fixed |= {n: str(cells[n] or "") for n in ("station", "item", "office", "concentrator")}
    else:
        cells |= only_choices(ORDERS.layout.columns) | request.GET.dict()

    def row_of(typed: Values) -> Values:
        return fixed | (_without_untouched_loop(typed, cells) if action == Action.CHANGE else typed)

    def enter(typed: Values) -> HttpResponse:
        if lacking := list(_lacking(action, typed)):
            raise Refusal(lacking)
        saved = saving.add(kind=ORDERS, rows=[row_of(with_new_field(typed))], by=actor(request))
        tell(request, f"Entered {saved.record} for {saved.record.station_name}.", saved.notices)
        if "assign" in request.POST and may(request.user, "orders-assign"):
            pressed(request, lambda: assign(orders=[saved.record.pk], by=actor(request)))
        return redirect(saved.record)

    def also_wrong(typed: Values) -> list[Problem]:
        return [*all_wrong(ORDERS, row_of(typed)), *_lacking(action, typed)]

    fields = _fields(action, cells)
    if station:
        _show_what_was(fields, _present_service(station, Action.CHANGE))
    title = f"{TITLES[Action(action)]} {station or ''}"
    return form_page(
        request, make_form(request, fields, cells), enter, title, "Enter", also_wrong=also_wrong,
        entering=True, back=station, **_context(fields),
    )  # fmt: skip


def _show_what_was(fields: Fields, service: Mapping[str, object]) -> None:
    for name in fields.keys() & service.keys() - {"unit", "line"}:
        fields[name].widget.attrs["data-was"] = cell_text(service[name])


def _without_untouched_loop(typed: Values, prefilled: Values) -> Values:
    """What the form was filled with says nothing of a new loop."""
    untouched = [
        name for name in LOOP_FACTS if cell_text(typed[name]) == cell_text(prefilled[name])
    ]
    stated = {name: cell for name, cell in typed.items() if name not in untouched}
    if stated.get("terminal") == "":
        stated["terminal"] = NO_TERMINAL
    return stated


def _lacking(action: str, typed: Values) -> Iterator[Problem]:
    """From a file, an order without its details is entered and held; here someone can be asked."""
    if action == Action.NEW and typed["item"] in ITEMS:
        for name, words in items.parse_item(typed["item"]).details.items():
            if not typed[name]:
                yield Problem(f"The order must state {words}.", name)
    has_loop = any(typed.get(name) for name in ("terminal", "makeup", "loop_ohms"))
    if action in (Action.NEW, Action.MOVE) and not has_loop:
        yield Problem(NEEDS_A_LOOP, "makeup")


def edit(request: HttpRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(ORDERS.records(), pk=pk)
    fields = _fields(order.action, ORDERS.cells(order))
    if "makeup" in fields:
        fields["makeup"] = _PrefilledField(fields["makeup"], order.makeup)
    return edit_page(request, ORDERS, order, fields, **_context(fields))


@require_POST
def loop(request: HttpRequest) -> HttpResponse:
    return render(request, "orders/loop.html", {"loop": loop_preview(request.POST.dict())})
