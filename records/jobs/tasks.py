"""Getting jobs run: by Celery workers where there is a Redis, else by threads of the server."""

import logging
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import partial
from typing import Any

from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone

from carw.celery import app
from records.jobs import nights
from records.jobs import operations as jobs
from records.jobs.models import Job

log = logging.getLogger(__name__)
_threads = ThreadPoolExecutor(max_workers=2, thread_name_prefix="job")

Chore = Callable[[], None]

LONGEST_SLEEP = 60  # seconds between looks at the clock, however long a lease is
REDIS_DOWN = (
    "Redis did not answer. The job is saved, and will start when Redis and a worker are back."
)


# Celery's lazy tasks are built on first use, and a second thread can get hold of one half built.
@app.task(name="carw.run_job", lazy=False)  # type: ignore[untyped-decorator]
def run_job(job: int) -> None:
    _offer(jobs.run(job))


def start(**job: Any) -> Job:
    """Save a job (see jobs.create), and offer it once the transaction has been committed."""
    created = jobs.create(**job)
    queued = list(created.parts.order_by("pk").values_list("pk", flat=True)) or [created.pk]

    def offer() -> None:
        if not _offer(queued):
            created.doing = REDIS_DOWN
            Job.objects.filter(pk=created.pk, attempt=0, done=0).update(doing=REDIS_DOWN)

    transaction.on_commit(offer)
    return created


def _offer(queued: Iterable[int]) -> bool:
    for job in queued:
        if not settings.REDIS_URL:
            _threads.submit(_on_own_connection, partial(run_job.run, job))
            continue
        try:
            run_job.apply_async([job], retry=False)
        except Exception as error:  # each transport has errors of its own
            log.warning("Job %s could not be offered to the workers: %s", job, error)
            return False
    return True


def _on_own_connection(*works: Callable[[], object]) -> None:
    try:
        for work in works:
            try:
                work()
            except Exception:
                log.exception("Background work failed; it will be tried again")
                connection.close()  # it may be what failed
    finally:
        connection.close()


def offer_all_queued() -> None:
    """For a worker that has just started, so that no job waits out its lease for a lost message.

    Redis may have been emptied; and 0.2.0 put its messages on a queue that is no longer read.
    """
    queued = Job.objects.filter(state="queued").order_by("pk").values_list("pk", flat=True)
    _on_own_connection(lambda: _offer(list(queued)))


def keep_house(
    *, nightly: Chore | None = None, often: Sequence[Chore] = (), hourly: Sequence[Chore] = ()
) -> None:
    """Start the thread that recovers lost jobs, and is the clock of the chores that it is given.

    Every server and worker runs one, so a chore must be safe for several to do at once. A chore
    that fails keeps no other from being done.
    """

    def look_at_the_night() -> None:
        if nightly and nights.is_due(timezone.now()):
            nightly()

    def forever() -> None:
        tidied = None
        while True:
            time.sleep(min(settings.CARW_JOB_LEASE_SECONDS / 4, LONGEST_SLEEP))
            _on_own_connection(lambda: _offer(jobs.recover()), look_at_the_night, *often)
            if tidied is None or timezone.now() - tidied >= timedelta(hours=1):
                tidied = timezone.now()
                _on_own_connection(jobs.tidy, *hourly)

    threading.Thread(target=forever, name="housekeeping", daemon=True).start()
