"""What a field offers while it is typed in."""

from collections.abc import Callable
from typing import Any, NotRequired, TypedDict

from django.apps import apps
from django.db.models import Q

from carw.practice.equipment import SETS, WARNING_KINDS, Kind
from records.models import Cable, Link, Office, Unit
from records.queries.finding import stations_like
from records.web.filters import containing

MOST = 12


class Choice(TypedDict):
    value: str
    detail: str
    url: NotRequired[str]  # where choosing it leads, in the search box
    named: NotRequired[bool]  # the field shows its detail too


def choices(kind: str, text: str, office: str = "") -> list[Choice]:
    """`kind` is that of a table, or one of those below. `office` narrows what is in an office."""
    text = " ".join(text.split())[:200]
    return _OWN[kind](text) if kind in _OWN else _by_name(kind, text, office)


def _by_name(kind: str, text: str, office: str) -> list[Choice]:
    model = next((m for m in apps.get_models() if getattr(m, "section", None) == kind), None)
    if not model or "sort_key" not in {field.name for field in model._meta.fields}:
        return []
    records: Any = model._default_manager.filter(name__plain_contains=text)
    if office and kind in ("units", "cables", "terminals"):
        records = records.filter(office__code=office.strip().upper())
    found = {
        each.name: getattr(each, "address", "") for each in records.order_by("sort_key")[:MOST]
    }
    return [Choice(value=name, detail=detail) for name, detail in found.items()]


def _offices(text: str) -> list[Choice]:
    offices = Office.objects.filter(containing("code", "name")(text))
    return [Choice(value=office.code, detail=office.name) for office in offices[:MOST]]


def _stations(*kinds: str) -> Callable[[str], list[Choice]]:
    def find(text: str) -> list[Choice]:
        return [
            Choice(value=each.fault_subject, detail=each.customer or each.address, named=True)
            for each in stations_like(text).filter(kind__in=kinds)[:MOST]
        ]

    return find


def _links(text: str) -> list[Choice]:
    links = Link.objects.select_related("source", "target")
    for end in text.replace(":", " ").partition("#")[0].split()[:2]:
        links = links.filter(
            containing("source__code", "source__name", "target__code", "target__name")(end)
        )
    return [
        Choice(value=str(link), detail=f"{link.type}{', standby' * link.standby}")
        for link in links[:MOST]
    ]


def _in_offices(model: Any, noun: str) -> Callable[[str], list[Choice]]:
    def find(text: str) -> list[Choice]:
        where, _, name = text.partition(f" {noun}")
        condition = containing("office__code", "office__name")(where) & Q(
            name__plain_contains=name.strip()
        )
        return [
            Choice(value=f"{each.office} {noun} {each.name}", detail=each.office.name)
            for each in model.objects.select_related("office").filter(condition)[:MOST]
        ]

    return find


_OWN = {
    "offices": _offices,
    "stations": _stations(*Kind),
    "sets": _stations(*SETS),
    "warning-stations": _stations(*WARNING_KINDS),
    "boxes": _stations(Kind.BOX),
    "links": _links,
    "office-units": _in_offices(Unit, "unit"),
    "office-cables": _in_offices(Cable, "cable"),
}
