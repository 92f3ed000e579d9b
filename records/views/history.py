"""History: the change sets, and the entries of each."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from carw import access
from carw.middleware import roles_of
from records.queries.filters import FILTERS
from records.store import clock
from records.store.history import changes_for, changesets_for, ready_to_show
from records.store.models import FACTS, Change, ChangeSet
from records.web.lists import list_page
from records.web.tables import Col
from records.web.tags import told
from records.web.wording import tallied

FEW = 3  # entries; a change set with no more shows them in the list
_OF_ENTRIES = ("record", "station", "changeset", "export")  # asked of History, these mean entries
_WHAT = [
    Col("Record", "label", is_name=True),
    Col("Was", "action", is_state=True),
    Col("Before and after", told),
]


def history(request: HttpRequest) -> HttpResponse:
    roles = roles_of(request.user)
    if any(request.GET.get(name) for name in _OF_ENTRIES):
        return _entries(request, changes_for(roles))
    columns = [
        Col("Change set", "pk", "pk"),
        Col("When", "at"),
        Col("By", "user"),
        Col("Through", "through"),
        Col("What", _what, is_name=True),
        Col("Note", "note"),
        Col("State", lambda each: "undone" if each.undone_by else "", is_state=True),
    ]
    about = "Every write is one change set. Open one to see its records, or to undo it."
    return list_page(
        request, "History", changesets_for(roles), columns, FILTERS["changesets"],
        template="history/list.html", fetch=_fetch, about=about,
    )  # fmt: skip


def _fetch(ids: Collection[int]) -> list[Any]:
    changesets = ready_to_show(list(ChangeSet.objects.filter(pk__in=ids)))
    small = [each.pk for each in changesets if each.size <= FEW]
    entries = defaultdict(list)
    for entry in Change.objects.filter(changeset__in=small).exclude(model="impact").order_by("pk"):
        entries[entry.changeset_id].append(entry)
    for each in changesets:
        zone = clock.zone_of(each)
        words = [
            f"{entry} ({told(entry, zone)})" if entry.action == "changed" else str(entry)
            for entry in entries[each.pk]
        ]
        vars(each)["in_brief"] = "; ".join(words)
    order = {pk: place for place, pk in enumerate(ids)}
    return sorted(changesets, key=lambda each: order[each.pk])


def _what(changeset: ChangeSet) -> str:
    return vars(changeset).get("in_brief") or tallied(changeset.counts)


def _entries(request: HttpRequest, entries: QuerySet[Change]) -> HttpResponse:
    columns = [
        Col("When", "at", "pk"),
        Col("By", "user"),
        *_WHAT,
        Col("Note", "note"),
        Col("Change set", "in_changeset"),
    ]
    about = "Each change to each record, newest first."
    entries = clock.with_zones(entries)
    return list_page(request, "History", entries, columns, FILTERS["history"], about=about)


def changeset(request: HttpRequest, pk: int) -> HttpResponse:
    roles = roles_of(request.user)
    (found,) = ready_to_show([get_object_or_404(changesets_for(roles), pk=pk)])
    entries = clock.with_zones(changes_for(roles).filter(changeset=pk)).order_by("pk")
    rights = found.rights.split()
    context: dict[str, Any] = {
        "changeset": found,
        "what": tallied(found.counts),
        "fact": FACTS.get(found.fact),
        "may_undo": access.may_all(roles, rights),
        "whose": [*access.whose_work(*rights), "an administrator"],
    }
    return list_page(
        request, f"Change set {pk}", entries, _WHAT, FILTERS["entries"],
        template="history/changeset.html", **context,
    )  # fmt: skip
