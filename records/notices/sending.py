"""Emptying the outbox. Each receiver has a thread of its own, so a dead one delays no other.

A sender takes a lease on a receiver, and marks a notice as sent only once it has been taken. So a
sender that dies loses nothing, though the message that it had in hand may arrive twice.
"""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from datetime import datetime, timedelta
from functools import partial

from django.conf import settings
from django.db import connection
from django.db.models import F, QuerySet
from django.utils import timezone
from django.utils.module_loading import import_string

from carw.outages import is_outage, outage_line
from records.notices import operations as outbox
from records.notices.attempts import Attempt
from records.notices.models import Delivery, Receiver
from records.notices.services import service_at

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
    unsent = Delivery.objects.filter(receiver__name=name, sent=None).select_related("notice")
    if not unsent.exists():
        return 0
    receiver = Receiver.objects.get(name=name)
    # One that is taken in part shows that the service works. It must not delay the good targets.
    untouched, in_part = unsent.filter(taken=""), unsent.exclude(taken="")
    is_due = receiver.next_try <= timezone.now()
    if not is_due and receiver.leased:
        return 0
    retrying = is_due or at_once
    if not retrying and (not untouched.exists() or untouched.exclude(attempts=0).exists()):
        return 0
    lease, sent, failed = _Lease(receiver), 0, False
    for delivery in _in_turn(untouched, in_part if retrying else in_part.none()):
        if not lease.hold():
            return sent
        if not (problem := _try(delivery, name, site, lease)):
            sent += 1
            continue
        log.warning("Notice %s has not reached %s. %s", delivery.notice_id, name, problem)
        failed = True
        if not delivery.taken and delivery.attempts <= HELD_IN_ORDER:
            break
    if not retrying and not untouched.exists():
        lease.release(receiver.next_try, receiver.failures)  # the others' backoff goes on
    elif failed:
        # A new notice starts the backoff afresh, however long some target has been failing.
        failures = receiver.failures + 1 if retrying else 1
        wait = min(2 ** min(failures, 20), LONGEST_WAIT)
        lease.release(timezone.now() + timedelta(seconds=wait), failures)
    else:
        lease.release(timezone.now(), 0)
    return sent


def _in_turn(untouched: QuerySet[Delivery], in_part: QuerySet[Delivery]) -> Iterator[Delivery]:
    """What nobody has goes first, even if it comes meanwhile. Each is read when its turn comes."""
    later = deque(in_part.values_list("pk", flat=True))
    last = 0
    while True:
        if delivery := untouched.filter(pk__gt=last).first():
            last = delivery.pk
            yield delivery
        elif later:
            yield from in_part.filter(pk=later.popleft())
        else:
            return


def _try(delivery: Delivery, name: str, site: str, lease: "_Lease") -> str:
    """Gives what went wrong, if anything."""
    service = service_at(settings.CARW_NOTIFY[name])
    assert service, "the addresses are checked at the start"
    attempt = Attempt(delivery.notice, service, site, delivery.taken.split())
    stored = Delivery.objects.filter(pk=delivery.pk, sent=None)

    def keep_up() -> bool:
        if not lease.hold():
            return False
        stored.update(taken=" ".join(attempt.taken))
        return True

    problem = attempt.make(meanwhile=keep_up)
    delivery.attempts += 1
    delivery.taken = " ".join(attempt.taken) if problem else ""
    if not problem or lease.hold():  # else the receipts are another sender's to keep
        stored.update(
            attempts=F("attempts") + 1,
            problem=problem,
            taken=delivery.taken,
            sent=None if problem else timezone.now(),
        )
    return problem


class _Lease:
    def __init__(self, receiver: Receiver) -> None:
        self.pk, self.until = receiver.pk, receiver.next_try

    def hold(self) -> bool:
        """False if another sender has taken the receiver meanwhile."""
        until = timezone.now() + timedelta(seconds=settings.CARW_JOB_LEASE_SECONDS)
        held = self._as_we_left_it().update(next_try=until, leased=True)
        self.until = until
        return bool(held)

    def release(self, next_try: datetime, failures: int) -> None:
        self._as_we_left_it().update(next_try=next_try, failures=failures, leased=False)

    def _as_we_left_it(self) -> QuerySet[Receiver]:
        return Receiver.objects.filter(pk=self.pk, next_try=self.until)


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
