"""Emptying the outbox. Each receiver has a thread of its own, so a dead one delays no other.

A sender takes a lease on a receiver, and marks a notice as sent only once it has been taken. So a
sender that dies loses nothing, though the notice that it had in hand may arrive twice.
"""

import logging
import threading
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.db import connection
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string

from carw.outages import is_outage, outage_line
from records.notices import operations as outbox
from records.notices.models import Delivery, Receiver
from records.notices.services import hand_over

log = logging.getLogger(__name__)

LOOK_SECONDS = 1
WATCH_SECONDS = 300
LONGEST_WAIT = 600  # seconds between tries; the wait doubles up to this
HELD_IN_ORDER = 8  # attempts; after these, a notice no longer keeps later ones waiting


def site(served_at: str = "http://127.0.0.1:8000") -> str:
    """Where a notice's link leads."""
    named = [host for host in settings.CARW_HOSTS if host[0] not in ".*"]
    by_host = f"http{'s' * settings.CARW_HTTPS}://{named[0]}" if named else ""
    return str(settings.CARW_URL or by_host or served_at.removesuffix("/"))


def watch(now: datetime) -> None:
    """Look for what comes about by the clock alone, such as a due date drawing near."""
    outbox.register(now)
    for name in settings.CARW_WATCHES:
        import_string(name)(now)
    outbox.tidy(now)


def send_due(name: str, site: str, *, at_once: bool = False) -> int:
    """To one receiver, oldest first. Gives how many it took. `at_once` cuts a backoff short."""
    unsent = Delivery.objects.filter(receiver__name=name, sent=None)
    if not unsent.exists():
        return 0
    receiver = Receiver.objects.get(name=name)
    if receiver.next_try > timezone.now() and not (at_once and receiver.failures):
        return 0
    lease, taken, failures = _Lease(receiver), 0, 0
    for delivery in unsent.select_related("notice").order_by("pk")[:100]:
        if not lease.hold(settings.CARW_JOB_LEASE_SECONDS):
            return taken
        if not unsent.filter(pk=delivery.pk).exists():
            continue
        problem = hand_over(delivery.notice, name, site)
        Delivery.objects.filter(pk=delivery.pk).update(
            attempts=F("attempts") + 1, problem=problem, sent=None if problem else timezone.now()
        )
        if not problem:
            taken += 1
            continue
        log.warning("Notice %s has not reached %s. %s", delivery.notice_id, name, problem)
        failures = receiver.failures + 1
        if delivery.attempts < HELD_IN_ORDER:
            break
    lease.hold(min(2 ** min(failures, 20), LONGEST_WAIT) if failures else 0, failures=failures)
    return taken


class _Lease:
    def __init__(self, receiver: Receiver) -> None:
        self.pk, self.until = receiver.pk, receiver.next_try

    def hold(self, seconds: float, **fields: int) -> bool:
        """False if another sender has taken the receiver meanwhile."""
        as_we_left_it = Receiver.objects.filter(pk=self.pk, next_try=self.until)
        self.until = timezone.now() + timedelta(seconds=seconds)
        return bool(as_we_left_it.update(next_try=self.until, **fields))


def start(site: str) -> None:
    """Every server and worker that has receivers runs these threads."""
    if not settings.CARW_NOTIFY:
        return
    _repeat(lambda: watch(timezone.now()), WATCH_SECONDS)
    for name in settings.CARW_NOTIFY:
        _repeat(partial(send_due, name, site), LOOK_SECONDS)


def _repeat(work: Callable[[], object], seconds: float) -> None:
    def forever() -> None:
        while True:
            try:
                work()
            except Exception as error:
                # Only our own words are logged: a traceback could show an address.
                what = outage_line(error) if is_outage(error) else type(error).__name__
                log.error("Notices met an error, and will be tried again. %s", what)
                connection.close()
                time.sleep(10)
            else:
                time.sleep(seconds)

    threading.Thread(target=forever, name="notices", daemon=True).start()
