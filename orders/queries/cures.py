"""The cures of a held order's P-102s, as they are stored."""

from datetime import datetime
from typing import NotRequired, TypedDict

from django.db.models import QuerySet

from orders.assigner.trial import Edit
from orders.models import DelayReport

FOR_COMMERCIAL = "correct_order"  # the kind that only fills in what an order lacks


class StoredCure(TypedDict):
    kind: str
    text: str
    edits: NotRequired[list[Edit]]  # a P-102 of format 1 has none until it is tried again


class DelayReportJson(TypedDict):
    """Form P-102."""

    id: int
    version: int
    order: int
    cause: str
    message: str
    cures: list[StoredCure]
    holds: bool
    raised: datetime
    closed: datetime | None
    department: str


def holding(order: int) -> QuerySet[DelayReport]:
    return DelayReport.objects.filter(order=order, closed=None, holds=True).order_by("pk")


def cures_of(order: int) -> list[StoredCure]:
    return [cure for report in holding(order) for cure in report.cures]
