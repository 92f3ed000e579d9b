"""The long work that pages and the API hand to a job. Each function calls one operation."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import asdict, replace
from typing import Any, TypedDict

from django.conf import settings

from carw.practice.wording import count
from carw.tables.rows import Hints
from orders.kinds import TABLES
from orders.models import Order
from orders.operations import assign as assigning
from orders.operations.dryruns import keep, put_together, simulate
from orders.planning.graphs import GraphOptions
from orders.printing import print_station_cards
from orders.results import AssignedInBatch
from records.callboxes.models import Concentrator
from records.jobs import tasks
from records.jobs.files import Files, streams_of
from records.jobs.models import Job, JobFile
from records.jobs.operations import Running
from records.models import Network
from records.models.stations import WAITING
from records.proof import shares
from records.proof.shares import Share
from records.proof.subjects import Question
from records.store import feed, loading
from records.store.bulk import as_json
from records.store.ledger import Actor, rehearsing
from records.store.loading import LoadResult
from records.store.models import Named
from records.store.reading import among
from records.store.reporting import with_its_impact
from records.store.trial import Trial

MOST_PARTS = 24


class AssignmentResult(TypedDict):
    orders: list[AssignedInBatch]


class PrintRunResult(TypedDict):
    stations: int
    pages: int
    notices: list[str]


class StoredRun(TypedDict):
    id: int
    subject: str
    verdict: str


class DryRunsResult(TypedDict):
    runs: list[StoredRun]


def start_load(
    *, files: Files, by: Actor, allowed: Iterable[str], preview: bool, **options: Any
) -> Job:
    """`options`: a Trial's strict and consent, and loading.load's, with dicts for objects."""
    title = f"{'Preview' if preview else 'Load'} of {', '.join(name for name, _ in files[:3])}"
    arguments = options | {"allowed": sorted(allowed), "preview": preview}
    return tasks.start(kind="load", title=title, arguments=arguments, files=files, by=by)


def load(
    running: Running[LoadResult],
    *,
    hints: dict[str, Any],
    graph: dict[str, Any],
    strict: bool = False,
    consent: str | None = None,
    **options: Any,
) -> None:
    trial = Trial(strict=strict, asks=consent is not None, consent=consent or "")
    files, by = streams_of(running.job), replace(running.by, trial=trial)
    with running.finishing() as outcome:
        outcome.result = loading.load(
            kinds=TABLES, files=files, by=by, hints=Hints(**hints),
            graph=GraphOptions(**graph), progress=running.progress, **options,
        ).as_json()  # fmt: skip


def start_assignment(
    *, orders: Collection[int] | None, by: Actor, strict: bool = False, preview: bool = False
) -> Job:
    """Divided by office, since an office's orders are assigned together."""
    rows = Order.objects.filter(status__in=WAITING).values_list("pk", "office")
    by_office = defaultdict(list)
    for pk, office in rows if orders is None else among(rows, "pk", orders):
        by_office[office].append(pk)
    groups = list(by_office.values())
    shares = [
        [pk for group in groups[n::MOST_PARTS] for pk in group]
        for n in range(min(len(groups), MOST_PARTS))
    ]
    doing = "Preview of the assignment" if preview else "Assignment"
    asked = {"strict": strict, "preview": preview}
    parts = [
        (f"{doing} of {count(len(share), 'order')}", {"orders": share, **asked}) for share in shares
    ]
    title = f"{doing} of {count(sum(map(len, shares)), 'order')}"
    return tasks.start(
        kind="assign", title=title, arguments={"orders": [], **asked}, parts=parts, by=by
    )


def assign(
    running: Running[AssignmentResult],
    *,
    orders: list[int],
    strict: bool = False,
    preview: bool = False,
) -> None:
    trial = Trial(strict=strict)
    by = replace(running.by, trial=trial)
    with running.finishing() as outcome, rehearsing(by) if preview else nullcontext():
        still_open = among(
            Order.objects.filter(status__in=WAITING).values_list("pk", flat=True), "pk", orders
        )
        assigned = assigning.assign(orders=still_open, by=by, progress=running.progress)
        changeset = None if preview else trial.changeset
        outcome.result = {"orders": with_its_impact(assigned, trial.impact, changeset)}


def start_print_run(
    *, by: Actor, office: str = "", paper: str = "", ids: list[int] | None = None
) -> Job:
    whose = (office or "every station") if ids is None else count(len(ids), "station")
    arguments = {"office": office, "paper": paper, "ids": ids}
    return tasks.start(kind="print", title=f"Cards of {whose}", arguments=arguments, by=by)


def print_run(
    running: Running[PrintRunResult], *, office: str, paper: str, ids: list[int] | None = None
) -> None:
    printed, stations = print_station_cards(
        office=office, paper=paper, ids=ids, progress=running.progress
    )
    with running.finishing() as outcome:
        JobFile.objects.create(
            job=running.job, name="cards.pdf", is_output=True, content=printed.pdf
        )
        outcome.result = {
            "stations": len(stations),
            "pages": printed.pages,
            "notices": printed.notices,
        }


def start_dry_runs(*, subjects: Sequence[Named], question: Question, by: Actor) -> Job:
    """A part for each network or concentrator."""
    parts = [
        (f"Dry run of {each}", {each.section: each.pk, "question": asdict(question)})
        for each in subjects
    ]
    if len(parts) == 1:
        return tasks.start(kind="dryrun", title=parts[0][0], arguments=parts[0][1], by=by)
    return tasks.start(
        kind="dryrun", title=count(len(parts), "dry run"), arguments={}, parts=parts, by=by
    )


def dry_run(
    running: Running[DryRunsResult],
    *,
    networks: int = 0,
    concentrators: int = 0,
    question: dict[str, Any] | None = None,
    share: list[int] | None = None,
    first: bool = False,
    since: int | None = None,
) -> None:
    """A whole run; or one `share` of the offices; or, with `since`, the shares put together."""
    subject = (
        Network.objects.get(pk=networks) if networks else Concentrator.objects.get(pk=concentrators)
    )
    asked = Question(**question or {})
    running.progress("Simulating", 0, 0)
    if share is not None:
        assert isinstance(subject, Network)
        result = shares.run_share(subject, share, first=first).as_json()
        with running.finishing() as outcome:
            JobFile.objects.create(
                job=running.job, name="share.json", content=as_json(result).encode()
            )
            outcome.result = {"runs": []}
        return
    if isinstance(subject, Network) and since is not None:
        handed = JobFile.objects.filter(job__parent=running.job).order_by("job")
        each = (Share.from_json(json.loads(bytes(file.content))) for file in handed.iterator(1))
        answer = put_together(subject, asked, each, since, running.by.at)
    elif isinstance(subject, Network) and _is_shared_out(running, subject, asked):
        return
    else:
        answer = simulate(subject, asked, running.by.at)
    with running.finishing() as outcome:
        run = keep(answer, running.by)
        JobFile.objects.filter(job__parent=running.job).delete()
        outcome.result = {"runs": [{"id": run.pk, "subject": str(subject), "verdict": run.verdict}]}


def _is_shared_out(running: Running[DryRunsResult], network: Network, asked: Question) -> bool:
    """Among the workers, by office. The job is taken up again when they have done."""
    if not (settings.REDIS_URL and asked.standard):
        return False
    since = feed.settled()
    if len(divided := shares.divide(network)) < 2:
        return False
    parts = [
        (
            f"Dry run of {network}, share {n}",
            {"networks": network.pk, "share": some, "first": n == 1},
        )
        for n, some in enumerate(divided, 1)
    ]
    running.divide(parts, then={"since": since})
    return True
