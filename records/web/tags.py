"""Built into every template. A link or button appears only for those who may use it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any
from urllib.parse import urlencode

from django import template
from django.db.models import Model
from django.middleware.csrf import get_token
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html

from carw import access
from carw.middleware import roles_of
from carw.practice import wording
from carw.simulation import SIMULATION_NOTICE
from carw.tables.writing import cell_text

register = template.Library()

TERMS = {
    "P-102": "Delayed order report: says why an order is held, and who must act",
    "E-4052": "The record of a unit's line circuits, spare and working",
    "BL": "Bell and lights: a line that rings a set with four lamps",
    "BS": "A siren line",
    "4BL": "A station in another exchange than its serving office",
    "AC": "Access: who directs placement of the set",
    "RMKS": "The telephone nearest the set",
    "C OFC": "The switch room's telephone",
    "LINE": "The line circuit and its options",
    "SSM": "Special safeguarding: the terminal is protected and marked",
    "PD": "Prime digit lamp: the first digit of a signal has come",
    "WD": "Wrong digit lamp: the unit is locked out for its time-out",
    "TST": "Test lamp: digit 9 has come",
    "RCO": "Ringing cut-off key: the unit counts digits but rings nothing",
}

MENU = {
    "Work": {
        "home": "Work waiting",
        "orders": "Orders",
        "queues": "Queues",
        "p102s": "P-102s",
        "load": "Load files",
        "plan": "Plan",
    },
    "Proof": {"dryruns": "Dry runs", "faults": "Standing faults", "limits": "Loop limits"},
    "Toll control": {
        "desk": "Desk",
        "troubles": "Troubles",
        "authorizations": "Authorizations",
        "routine-tests": "Routine tests",
        "log": "Service log",
    },
    "Plant": {
        "stations": "Stations",
        "networks": "Networks",
        "offices": "Offices",
        "units": "Units",
        "lines": "Line circuits",
        "links": "Links",
        "exchanges": "Exchanges",
        "cables": "Cables",
        "terminals": "Terminals",
        "pairs": "Pairs",
    },
    "Call boxes": {
        "concentrators": "Concentrators",
        "boxes": "Boxes",
        "headquarters": "Headquarters",
        "trunk_groups": "Trunk groups",
    },
    "System": {
        "history": "History",
        "jobs": "Jobs",
        "users": "Users",
        "tokens": "API tokens",
        "backup": "Backup",
        "api:docs": "API",
    },
}


@register.filter
def may(user: Any, route: str) -> bool:
    return bool(user.is_authenticated) and access.may(roles_of(user), route.rpartition(":")[2])


@register.simple_tag(takes_context=True)
def menu(context: template.Context) -> list[tuple[str, list[tuple[str, str, bool]]]]:
    request = context["request"]
    roles, here = (
        roles_of(request.user),
        request.resolver_match.url_name if request.resolver_match else "",
    )
    groups = [
        (
            group,
            [
                (reverse(route), title, here == route or here.startswith(f"{route}-"))
                for route, title in entries.items()
                if access.may(roles, route.rpartition(":")[2], "GET")
            ],
        )
        for group, entries in MENU.items()
    ]
    return [(group, entries) for group, entries in groups if entries]


def _address(route: str, args: Iterable[Any], query: dict[str, object]) -> str:
    query = {name: value for name, value in query.items() if value not in ("", None)}
    return reverse(route, args=list(args)) + (f"?{urlencode(query)}" if query else "")


@register.simple_tag(takes_context=True)
def button(
    context: template.Context, route: str, label: str, *args: Any, main: bool = False, **query: Any
) -> str:
    if not access.may(roles_of(context["request"].user), route, "GET"):
        return ""
    return format_html(
        '<a class="button{}" href="{}">{}</a>', " main" * main, _address(route, args, query), label
    )


@register.simple_tag(takes_context=True)
def post(
    context: template.Context, route: str, label: str, *args: Any, main: bool = False, **query: Any
) -> str:
    request = context["request"]
    if not may(request.user, route):
        return ""
    return format_html(
        '<form method="post" action="{}" class="inline"><input type="hidden"'
        ' name="csrfmiddlewaretoken" value="{}"><button class="{}">{}</button></form>',
        _address(route, args, query),
        get_token(request),
        "main" * main,
        label,
    )


@register.simple_tag
def term(word: str) -> str:
    return format_html('<abbr title="{}">{}</abbr>', TERMS[word], word) if word in TERMS else word


@register.simple_tag
def simulation_notice() -> str:
    return format_html('<p class="simulation">{}</p>', SIMULATION_NOTICE)


@register.filter
def shown(value: Any) -> str:
    """Any value as a page shows it; a record, as a link to its page."""
    if isinstance(value, Model) and hasattr(value, "get_absolute_url"):
        return format_html('<a href="{}">{}</a>', value.get_absolute_url(), value)
    if isinstance(value, datetime):
        return format_html("<time>{}</time>", f"{timezone.localtime(value):%Y-%m-%d %H:%M}")
    if isinstance(value, list | tuple):
        return ", ".join(map(str, value))
    if isinstance(value, float):
        return f"{value:.10g}"
    return value if isinstance(value, str) else cell_text(value)


@register.filter
def state(value: str) -> str:
    return format_html(
        '<span class="state {}">{}</span>', value.partition(":")[0].replace(" ", "-"), value
    )


register.filter("count", wording.count)
register.filter("listing", wording.listing)


@register.filter
def fields_named(form: Any, names: Iterable[str]) -> list[Any]:
    return [form[name] for name in names if name in form.fields]
