"""What was sent, and what is waiting."""

from datetime import datetime
from typing import TypedDict

from django.db.models import Count, Max, Prefetch, Q, QuerySet

from records.notices.models import Delivery, Notice, Receiver


class DeliveryJson(TypedDict):
    receiver: str
    attempts: int
    sent: datetime | None
    problem: str


class NoticeJson(TypedDict):
    id: int
    event: str
    at: datetime
    title: str
    text: str
    path: str
    deliveries: list[DeliveryJson]


def every_notice() -> QuerySet[Notice]:
    deliveries = Prefetch("deliveries", Delivery.objects.select_related("receiver"))
    return Notice.objects.prefetch_related(deliveries)


def standing_of_receivers() -> QuerySet[Receiver]:
    return Receiver.objects.annotate(
        waiting=Count("deliveries", filter=Q(deliveries__sent=None)),
        last_sent=Max("deliveries__sent"),
    ).order_by("name")


def notice_json(notice: Notice) -> NoticeJson:
    return {
        "id": notice.pk,
        "event": notice.event,
        "at": notice.at,
        "title": notice.title,
        "text": notice.text,
        "path": notice.path,
        "deliveries": [
            {
                "receiver": d.receiver.name,
                "attempts": d.attempts,
                "sent": d.sent,
                "problem": d.problem,
            }
            for d in notice.deliveries.all()
        ],
    }
