"""Putting notices in the outbox. Call these within the transaction of the event."""

from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from enum import StrEnum

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from carw.practice.visible import visible
from carw.tables.problems import Conflict
from records.notices.models import Cause, Delivery, Notice, Receiver
from records.store import bulk, locks
from records.store.ledger import Actor
from records.store.reading import among

MOST_NAMED = 40  # stations or orders in one notice; a chat takes only so much
LONGEST_LINE = 400
# So long after a sender last had an address, a command without CARW_NOTIFY still stores for it.
REMEMBERED = timedelta(days=7)
KEPT = timedelta(days=90)


class Event(StrEnum):
    FAILS = "dry_run_fails"
    PASSES = "dry_run_passes"
    UNWARNED = "unwarned"
    JEOPARDY = "jeopardy"
    OVERDUE = "nightly_overdue"
    TEST = "test"


def register(now: datetime) -> None:
    """Put on record that this process has these receivers."""
    Receiver.objects.bulk_create(
        (Receiver(name=name, seen=now, next_try=now) for name in sorted(settings.CARW_NOTIFY)),
        update_conflicts=True,
        unique_fields=["name"],
        update_fields=["seen"],
    )


def receivers() -> list[Receiver]:
    """Those of this process, and of any other that sends. Without any, notices are off."""
    now = timezone.now()
    lately = Receiver.objects.filter(seen__gte=now - REMEMBERED).order_by("name")
    if settings.CARW_NOTIFY.keys() - {receiver.name for receiver in lately}:
        register(now)
        return list(lately.all())
    return list(lately)


def claim(causes: Iterable[str], at: datetime) -> set[str]:
    """Those of the causes that have not been told. From now on they count as told."""
    wanted = set(causes)
    if not _untold(wanted):
        return set()
    locks.lock_notices()
    untold = _untold(wanted)
    bulk.insert([Cause(key=key, at=at) for key in sorted(untold)])
    return untold


def _untold(causes: set[str]) -> set[str]:
    return causes - set(among(Cause.objects.values_list("key", flat=True), "key", causes))


def post(
    *,
    to: Sequence[Receiver],
    event: Event,
    at: datetime,
    title: str,
    about: str,
    named: Sequence[str] = (),
    path: str,
) -> Notice:
    """`named` has a line for each station or order."""
    lines = [f"- {_one_line(line)}" for line in named[:MOST_NAMED]]
    if more := len(named) - len(lines):
        lines.append(f"- and {more:,} more")
    text = "\n".join([_one_line(about), *lines])
    notice = Notice.objects.create(event=event, at=at, title=_one_line(title), text=text, path=path)
    bulk.insert([Delivery(notice=notice, receiver=receiver) for receiver in to])
    return notice


def _one_line(text: str) -> str:
    line = visible(" ".join(text.split()))
    return line if len(line) <= LONGEST_LINE else f"{line[: LONGEST_LINE - 1]}…"


def post_a_test(*, by: Actor) -> Notice:
    """Receivers that have been failing are tried again at once."""
    with transaction.atomic():
        if not (to := receivers()):
            raise Conflict("Notices are off. Set CARW_NOTIFY, and start the server again.")
        Receiver.objects.filter(failures__gt=0, leased=False).update(next_try=timezone.now())
        return post(
            to=to,
            event=Event.TEST,
            at=by.at,
            title="a test of the notices",
            about=f"{by.user} sent this to see that notices arrive. Nothing is wrong.",
            path=reverse("notices"),
        )


def tidy(now: datetime) -> None:
    """An order that is still in jeopardy after so long is told of again."""
    Notice.objects.filter(at__lt=now - KEPT).delete()
    Cause.objects.filter(at__lt=now - KEPT).delete()
    Receiver.objects.filter(seen__lt=now - KEPT).delete()
