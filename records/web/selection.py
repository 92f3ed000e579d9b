"""Which rows of a list an action is for.

A list sends its filters, with `id` for each row that is ticked; or `all`, with `but` for each row
that is then unticked. One `id` or `but` may hold several, with spaces between, since a request
takes only so many fields. The page that asks before acting posts `ids`: just the records that
it showed, whatever has come to match since.
"""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.http import HttpRequest

Records = QuerySet[Any]
TICKING = "ticking"  # a list's own form says this, so that no ticks never mean every row
NOT_FILTERS = ("id", "ids", "all", "but", TICKING, "export", "page")
_RUN = re.compile(r"([0-9]{1,15})(?:-([0-9]{1,15}))?")


class Action(NamedTuple):
    """A button under a list. It counts the chosen rows that it will act on."""

    route: str
    label: str
    statuses: Collection[str] = ()  # of the rows that it takes, if not all
    look: str = ""
    only: Q | None = None  # what else they must meet, where its view passes over more


def as_runs(ids: Iterable[int]) -> str:
    """`1-5,8`."""
    runs: list[list[int]] = []
    for pk in sorted(ids):
        if runs and runs[-1][1] == pk - 1:
            runs[-1][1] = pk
        else:
            runs.append([pk, pk])
    return ",".join(f"{first}-{last}" if last > first else str(first) for first, last in runs)


def matching(request: HttpRequest, records: Records, filters: Any) -> Records:
    return narrowed(request, records, filters)[0]


def narrowed(request: HttpRequest, records: Records, filters: Any) -> tuple[Records, Any]:
    """With the form of the filters. One that cannot be read lets nothing through."""
    if left_out := _numbers(request, "but"):
        records = records.exclude(pk__in=left_out)
    if not filters:
        return records, None
    asked = filters(request.GET, records)
    return asked.qs if asked.is_valid() else records.none(), asked.form


def ticked(request: HttpRequest) -> list[int] | None:
    """None where all that match are meant."""
    if request.GET.get("all") or not (TICKING in request.GET or "id" in request.GET):
        return None
    return _numbers(request, "id")


def _numbers(request: HttpRequest, name: str) -> list[int]:
    words = " ".join(request.GET.getlist(name)).split()
    return [int(pk) for pk in words if re.fullmatch(r"[0-9]{1,15}", pk)]


def chosen_ids(request: HttpRequest, records: Records, filters: Any) -> list[int]:
    """In the order of `records`."""
    stated = request.POST.get("ids", request.GET.get("ids"))
    if stated is not None:
        return _in_runs(records, stated)
    records, some = matching(request, records, filters), ticked(request)
    if some is not None:
        records = records.filter(pk__in=some)
    return list(records.values_list("pk", flat=True))


def _in_runs(records: Records, text: str) -> list[int]:
    runs = sorted((int(first), int(last or first)) for first, last in _RUN.findall(text))
    if not runs:
        return []
    starts = [first for first, _ in runs]
    near = records.filter(pk__range=(starts[0], max(last for _, last in runs)))
    return [
        pk
        for pk in near.values_list("pk", flat=True)
        if pk <= runs[bisect_right(starts, pk) - 1][1]
    ]


def list_query(request: HttpRequest) -> str:
    """The filters and sorting of the list that an action came from."""
    query = request.GET.copy()
    for name in NOT_FILTERS:
        query.pop(name, None)
    return f"?{query.urlencode()}" if query else ""
