"""Jobs: queued, claimed, finished and recovered, all in the database.

A worker claims a job by counting its `attempt` up, and keeps a lease by a heartbeat. It finishes
in the same transaction as the work, and only if the attempt is still its own. So a job may be
offered any number of times, to any number of workers, and takes effect once.
"""

import logging
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import timedelta
from operator import itemgetter
from typing import Any, Generic, TypeVar

from django.conf import settings
from django.db import Error, connection, transaction
from django.db.models import F, Q
from django.utils import timezone
from django.utils.module_loading import import_string

from carw.access import ADMINISTRATOR
from carw.middleware import roles_of
from carw.outages import is_outage, is_passing, outage_line
from carw.practice.errors import BadValue
from carw.practice.visible import storable, visible
from carw.progress import stoppable
from carw.schema import refuse_if_upgraded
from carw.tables.problems import Problem, Refusal
from carw.telemetry import log_line
from records.jobs.models import UNFINISHED, Job, JobFile
from records.jobs.results import JobProgress
from records.store.ledger import Actor
from records.web.models import KeptAnswer

log = logging.getLogger(__name__)

MOST_ATTEMPTS = 3
KEPT_DAYS = 14

# Jobs that this process is running. SQLite lets nobody else write while one is in its
# transaction, so their progress is read, and their cancelling is asked for, here.
RUNNING_HERE: dict[int, "Running[Any]"] = {}

Part = tuple[str, Mapping[str, Any]]  # title and arguments
Result = TypeVar("Result", bound=Mapping[str, object])


class Abandoned(Exception):
    """The job was cancelled, or given to another worker."""


def create(
    *,
    kind: str,
    title: str,
    arguments: Mapping[str, Any],
    by: Actor,
    files: Sequence[tuple[str, bytes]] = (),
    parts: Sequence[Part] = (),
    key: str | None = None,
) -> Job:
    """With `parts` (title, arguments), the job only waits for those. A `key` is used once."""
    common: dict[str, Any] = {"kind": kind, "user": by.user, "through": by.through}
    common |= {"created": by.at, "heartbeat": by.at}
    with transaction.atomic():
        if by.check_rights:
            by.check_rights()
        job = Job.objects.create(
            **common,
            title=visible(title),
            arguments=dict(arguments),
            key=key,
            state="waiting" if parts else "queued",
            total=len(parts),
        )
        JobFile.objects.bulk_create(JobFile(job=job, name=n[-255:], content=c) for n, c in files)
        _add_parts(job, parts)
    return job


def _add_parts(job: Job, parts: Sequence[Part]) -> list[Job]:
    common = {"kind": job.kind, "user": job.user, "through": job.through, "parent": job}
    jobs = [
        Job(
            **common,
            created=job.created,
            title=title,
            arguments=dict(own),
            state="queued",
            heartbeat=timezone.now(),
        )
        for title, own in parts
    ]
    return Job.objects.bulk_create(jobs, batch_size=1000)  # PostgreSQL takes 65,535 values at once


class Outcome(Generic[Result]):
    """Where a job's function leaves its result."""

    result: Result


class Running(Generic[Result]):
    """What a job's function is given."""

    def __init__(self, job: Job) -> None:
        self.job, self.by = job, Actor(job.user, through=job.through)
        self.state = "interrupted"  # until this attempt comes to an end of its own
        self.offered: list[int] = []  # the parts that it has been divided into
        self.status: JobProgress = {"doing": "Starting", "done": 0, "total": 0}
        self.stop, self._over = threading.Event(), threading.Event()
        self._mine = Job.objects.filter(pk=job.pk, attempt=job.attempt, state="running")

    def check(self) -> None:
        if self.stop.is_set():
            raise Abandoned

    def progress(self, doing: str, done: int, total: int) -> None:
        self.check()
        self.status = {"doing": visible(doing)[:100], "done": done, "total": total}

    @contextmanager
    def finishing(self) -> Iterator[Outcome[Result]]:
        """Do the job's writes in here, and set its result."""
        outcome = Outcome[Result]()
        with transaction.atomic():
            yield outcome
            if self.stop.is_set() or not self._end("done", result=storable(outcome.result)):
                raise Abandoned

    def divide(self, parts: Sequence[Part], *, then: Mapping[str, Any]) -> None:
        """Wait for these parts; then run again, with these arguments too."""
        job = self.job
        with transaction.atomic():
            waits = {"state": "waiting", "done": 0, "total": len(parts), "resumes": True}
            if not self._mine.update(arguments=job.arguments | dict(then), **waits):
                raise Abandoned
            self.offered = [part.pk for part in _add_parts(job, parts)]
            self.state = "waiting"

    def _end(self, state: str, **fields: Any) -> bool:
        self.state = state
        return bool(self._mine.update(state=state, finished=timezone.now(), **fields))

    def run(self) -> None:
        beating = threading.Thread(target=self._beat, daemon=True)
        RUNNING_HERE[self.job.pk] = self
        beating.start()
        try:
            with stoppable(self.check):
                import_string(settings.CARW_JOBS[self.job.kind])(self, **self.job.arguments)
        except Abandoned:
            self._end("cancelled")
        except (Refusal, BadValue) as error:
            problems = error.problems if isinstance(error, Refusal) else [Problem(str(error))]
            self._end("failed", problems=[problem.as_json() for problem in problems])
        except Exception as error:
            self._fail(error)
        finally:
            self._over.set()
            beating.join()
            RUNNING_HERE.pop(self.job.pk, None)

    def _fail(self, error: Exception) -> None:
        if is_passing(error):  # its lease will lapse, and it is then run again
            log.warning("Job %s will be tried again. %s", self.job.pk, outage_line(error))
            self.state = "interrupted"
            connection.close()
            return
        log.exception("Job %s failed", self.job.pk)
        message = "The job met an internal error and changed nothing. See the log."
        if is_outage(error):
            message = f"{outage_line(error)} The job changed nothing."
        self._end("failed", problems=[Problem(message).as_json()])

    def _beat(self) -> None:
        while not self._over.wait(max(0.2, settings.CARW_JOB_LEASE_SECONDS / 120)):
            try:
                if not self._mine.update(heartbeat=timezone.now(), **self.status):
                    self.stop.set()
            except Error:
                connection.close()  # the next beat makes a new one
        connection.close()


def run(job_id: int) -> list[int]:
    """Run a job, unless it is taken, finished or cancelled. Gives those that it leaves queued."""
    refuse_if_upgraded()  # the job stays queued, for a worker that is up to date
    with transaction.atomic():
        queued = Job.objects.filter(pk=job_id, state="queued")
        if not queued.update(state="running", attempt=F("attempt") + 1, heartbeat=timezone.now()):
            return []
        job = Job.objects.get(pk=job_id)
    running, start = Running[Any](job), time.perf_counter()
    running.run()
    log_line(
        "job",
        id=job.pk,
        kind=job.kind,
        state=running.state,
        ms=round((time.perf_counter() - start) * 1000),
        attempt=job.attempt,
        user=job.user,
        title=job.title[:200],
    )
    return running.offered + (_settle(job.parent_id) if job.parent_id else [])


def _settle(parent: int) -> list[int]:
    """End a job whose parts have ended. Gives it, if it is now to be run again itself."""
    parts = Job.objects.filter(parent=parent)
    waiting = Job.objects.filter(pk=parent, state="waiting")
    if left := parts.filter(state__in=UNFINISHED).count():
        waiting.update(done=F("total") - left)
        return []
    if not parts.exclude(state="done").exists():
        again = {"state": "queued", "heartbeat": timezone.now()}
        if waiting.filter(resumes=True).update(**again):
            return [parent]
    result: dict[str, list[Any]] = {}
    problems, states = [], set()
    for part in parts.order_by("pk"):
        states.add(part.state)
        problems += part.problems
        for name, values in part.result.items():
            result.setdefault(name, []).extend(values)
    for values in result.values():  # each lists records; orders go back into their order of entry
        values.sort(key=itemgetter("id"))
    state = next(state for state in ("failed", "cancelled", "done") if state in states)
    waiting.update(
        state=state, result=result, problems=problems, done=F("total"), finished=timezone.now()
    )
    above = Job.objects.filter(pk=parent).values_list("parent", flat=True).first()
    return _settle(above) if above else []


def in_hand() -> list[str]:
    """The jobs that may be holding the records, in words."""
    running = Job.objects.filter(state="running").exclude(kind="print").order_by("pk")
    return [
        f"“{title}”, which {user} started at {timezone.localtime(created):%H:%M %Z}"
        for title, user, created in running.values_list("title", "user", "created")[:3]
    ]


def may_cancel(user: Any, job: Job) -> bool:
    return user.get_username() == job.user or ADMINISTRATOR in roles_of(user)


def cancel(*, job: Job) -> None:
    """Parts that have finished stay done; the rest leave nothing behind."""
    family = Job.objects.filter(Q(parent=job) | Q(parent__parent=job) | Q(pk=job.pk))
    if job.state == "waiting" and not job.resumes:
        family = family.exclude(pk=job.pk)
    for pk in family.values_list("pk", flat=True):
        if running := RUNNING_HERE.get(pk):
            running.stop.set()
    family.filter(state__in=UNFINISHED).update(state="cancelled", finished=timezone.now())
    if job.state == "waiting":
        _settle(job.pk)


def recover() -> list[int]:
    """Take back jobs whose worker has gone quiet. Returns those that should be offered again."""
    now = timezone.now()
    lapsed = Job.objects.filter(
        heartbeat__lt=now - timedelta(seconds=settings.CARW_JOB_LEASE_SECONDS)
    )
    lapsed = lapsed.exclude(pk__in=list(RUNNING_HERE))
    if not lapsed.filter(state__in=UNFINISHED).exists():
        return []
    problem = Problem(
        f"Its worker or its database was lost {MOST_ATTEMPTS} times. Nothing was changed."
    )
    with transaction.atomic():
        lapsed.filter(state="running", attempt__gte=MOST_ATTEMPTS).update(
            state="failed", finished=now, problems=[problem.as_json()]
        )
        lapsed.filter(state="running").update(state="queued")
        again = list(lapsed.filter(state="queued").order_by("pk").values_list("pk", flat=True))
        lapsed.filter(state="queued").update(heartbeat=now)
    for parent in lapsed.filter(state="waiting").values_list("pk", flat=True):
        again += _settle(parent)
    return again


def tidy() -> None:
    """Forget old jobs with their files, and old answers to retried requests."""
    before = timezone.now() - timedelta(days=KEPT_DAYS)
    Job.objects.filter(finished__lt=before, parent=None).delete()
    KeptAnswer.objects.filter(at__lt=before).delete()


def wait_for(job: Job, seconds: float) -> Job:
    """The job, as soon as it has ended or the time is up; with its progress if it runs here."""
    deadline = time.monotonic() + seconds
    while job.unfinished and time.monotonic() < deadline:
        time.sleep(0.05)
        job.refresh_from_db()
    if job.unfinished and (running := RUNNING_HERE.get(job.pk)):
        vars(job).update(running.status)
    return job
