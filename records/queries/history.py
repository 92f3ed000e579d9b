"""The change log."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

from django.db.models import Q, QuerySet

from records.models import Change, Record

T = TypeVar("T")
REMEMBERED_SECONDS = 300
_remembered: dict[str, tuple[Any, float, Any]] = {}


def history_of(record: Record) -> QuerySet[Change]:
    """Its own changes; for a station, also those of its circuits, pairs, orders and troubles."""
    own = Q(model=record._meta.model_name, record=record.pk)
    return Change.objects.filter(
        Q(station=record.pk) if record._meta.model_name == "station" else own
    )


def remembered(key: str, work_out: Callable[[], T]) -> T:
    """An answer worked out from the records, kept in this process until any record changes.

    The whole recent tail of the log counts, as on PostgreSQL an earlier id may commit later.
    """
    revision = tuple(Change.objects.values_list("pk", "at")[:50])
    kept = _remembered.get(key)
    if not kept or kept[0] != revision or time.monotonic() - kept[1] > REMEMBERED_SECONDS:
        if len(_remembered) > 20:
            _remembered.clear()
        kept = _remembered[key] = (revision, time.monotonic(), work_out())
    answer: T = kept[2]
    return answer


def forget() -> None:
    """For when the log itself has been replaced."""
    _remembered.clear()
