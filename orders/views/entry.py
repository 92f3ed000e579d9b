"""The order form. It asks only what the chosen item needs."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TypedDict

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from carw.practice import items
from carw.practice.steps import Action
from carw.tables.problems import Problem, Refusal
from carw.tables.values import CLEAR
from carw.tables.writing import cell_text
from orders.columns import ITEMS
from orders.kinds import ORDERS
from orders.kinds.loops import NEEDS_A_LOOP
from orders.operations.assign import assign
from orders.queries import primary_dial
from orders.queries.preview import loop_preview
from records.kinds import STATIONS
from records.kinds.terms import terms_in_vain
from records.models import Station
from records.models.stations import LOOP_FACTS
from records.queries.finding import every_station
from records.store import saving
from records.store.kinds import Values
from records.store.probing import all_wrong
from records.web.editing import changed_in, edit_page, keep_changes_of_others, with_blanks_meant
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
from records.web.own import cells_in, new_field_in, own_fields, own_group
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
    Group("More", ["unit", "line", "pairs", "latitude", "longitude", "estimated"], folded=True),
)
# A field that is not named here is for every item. An item is known by its kind and its apparatus.
ONLY_FOR = items.ONLY_FOR | {
    "concentrator": "box",
    "headquarters": "box direct",
    "sector": "BL BS dial",
    "exchange": "BL BS dial",
    "call_number": "BL BS dial",
    "unit": "BL BS",
    "line": "BL BS box",
}
# What belongs to the premises, so that a move starts without it.
_PREMISES = ("address", "exchange", *LOOP_FACTS, "latitude", "longitude")
_BY_HAND = ("unit", "line", "pairs")
_BOX_NUMBER = "Four digits, given by the municipality. A box is never numbered for you."
TITLES = {
    Action.NEW: "New order",
    Action.CHANGE: "Change",
    Action.MOVE: "Move",
    Action.DISCONNECT: "Disconnect",
}


def _fields(
    request: HttpRequest, action: str, cells: Mapping[str, object], in_vain: Collection[str] = ()
) -> Fields:
    """The terms `in_vain` stay in sight whatever the item, so that they can be cleared."""
    every = column_fields(ORDERS.layout.columns, cells)
    every["item"] = needed(choose(ITEMS, "Item"))
    if action == Action.NEW:
        needed(every["customer"])
    every["station"].widget.attrs["data-box-help"] = _BOX_NUMBER
    for details in items.DETAILS.values():
        for name in details:
            starred(every[name])
    every["terminal"].help_text = "The cable terminal that feeds the station."
    for name in _BY_HAND:
        every[name].help_text = "To choose by hand; it is checked and simulated like any other."
    groups = [_ORDER] if action == Action.DISCONNECT else GROUPS
    fields = {
        name: every[name]
        for group in groups
        for name in group.names
        if action == Action.NEW or name not in ("station", "sector")
    }
    for name in fields.keys() & ONLY_FOR.keys() - set(in_vain):
        fields[name].widget.attrs["data-for"] = ONLY_FOR[name]
    return fields if action == Action.DISCONNECT else fields | own_fields(request, ORDERS, cells)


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


def _present_service(station: Station) -> Values:
    """The cells of an order that would leave the station as it is."""
    cells = STATIONS.editable(station) | dict.fromkeys(_BY_HAND, "")
    cells["station"] = f"{station.number:04d}"
    return cells | {"concentrator": station.concentrator, "headquarters": station.headquarters}


def add(request: HttpRequest) -> HttpResponse:
    action, of = request.GET.get("action", ""), request.GET.get("of", "")
    if action in TITLES and of.isdecimal():
        return _for_station(request, action, get_object_or_404(every_station(), pk=of))
    columns = ORDERS.layout.columns
    cells = defaults_of(columns) | only_choices(columns) | request.GET.dict()
    form = make_form(request, _fields(request, Action.NEW, cells), cells)
    return _entry_page(request, form, Action.NEW, cells_in)


def _for_station(request: HttpRequest, action: str, station: Station) -> HttpResponse:
    """The order states only what was changed on the form; the station gives it the rest."""
    service = _present_service(station)
    afresh = _PREMISES if action == Action.MOVE else ()
    fields = _fields(request, action, service, terms_in_vain(station))
    for name in fields.keys() & service.keys() - set(_BY_HAND):
        fields[name].widget.attrs["data-was"] = cell_text(service[name])
    form = make_form(request, fields, service | dict.fromkeys(afresh))
    keep_changes_of_others(form, fields)
    if not form.is_bound:  # a link may propose the change, as the one that reverses an order does
        proposed = {name: request.GET[name] for name in fields.keys() & request.GET.keys()}
        form = make_form(request, form.fields, {**form.initial, **proposed})
    naming = ("station", "item", "office", "concentrator", "headquarters")
    known_by = {name: str(service[name]) for name in naming if service[name]}

    def row_of(typed: Values) -> Values:
        new_premises = {name: typed[name] or CLEAR for name in afresh}
        row = known_by | with_blanks_meant(form, changed_in(form, typed)) | new_premises
        if afresh and not typed["latitude"] and not typed["longitude"]:
            del row["latitude"], row["longitude"]  # at the same address, it keeps its position
        return row

    return _entry_page(request, form, action, row_of, station)


def _entry_page(
    request: HttpRequest,
    form: forms.Form,
    action: str,
    cells_of: Callable[[Values], Values],
    station: Station | None = None,
) -> HttpResponse:
    def row_of(typed: Values) -> Values:
        return cells_of(typed) | {"action": action}

    def enter(typed: Values) -> HttpResponse:
        if lacking := list(_lacking(action, typed)):
            raise Refusal(lacking)
        row = row_of(typed) | new_field_in(typed)
        saved = saving.add(kind=ORDERS, rows=[row], by=actor(request), about=station)
        tell(request, f"Entered {saved.record} for {saved.record.station_name}.", saved.notices)
        if "assign" in request.POST and may(request.user, "orders-assign"):
            pressed(request, lambda: assign(orders=[saved.record.pk], by=actor(request)))
        return redirect(saved.record)

    def also_wrong(typed: Values) -> list[Problem]:
        return [*all_wrong(ORDERS, row_of(typed), about=station), *_lacking(action, typed)]

    title = f"{TITLES[Action(action)]} {station or ''}"
    is_disconnect = action == Action.DISCONNECT
    cautions = primary_dial.on_disconnecting(station) if station and is_disconnect else []
    return form_page(
        request, form, enter, title, "Enter", also_wrong=also_wrong, entering=True, back=station,
        cautions=cautions, **_context(form.fields),
    )  # fmt: skip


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
    fields = _fields(request, order.action, ORDERS.cells(order), terms_in_vain(order))
    if "station" in fields:
        fields["station"].help_text = "If blank, it keeps its number, where that suits its sector."
    return edit_page(request, ORDERS, order, fields, **_context(fields))


@require_POST
def loop(request: HttpRequest) -> HttpResponse:
    return render(request, "orders/loop.html", {"loop": loop_preview(request.POST.dict())})
