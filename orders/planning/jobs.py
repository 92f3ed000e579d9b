"""Planning as a job."""

from dataclasses import asdict, replace
from typing import Any

from carw.tables.problems import Refusal
from orders.planning import operations as planning
from orders.planning.brief import Brief
from orders.planning.results import Plan
from records.jobs import tasks
from records.jobs.files import Files, streams_of
from records.jobs.models import Job
from records.jobs.operations import Running
from records.store.ledger import Actor
from records.store.trial import Trial


def start_plan(
    *,
    files: Files,
    brief: Brief,
    apply: bool,
    by: Actor,
    strict: bool = False,
    previewed: Job | None = None,
) -> Job:
    """With the job of a preview, nothing is entered but what that showed."""
    arguments = {"brief": asdict(brief), "apply": apply, "strict": strict}
    if previewed:
        arguments["previewed"] = previewed.pk
    title = f"{'Applying the plan' if apply else 'Plan'} of {files[0][0]}"
    return tasks.start(
        kind="plan",
        title=title,
        arguments=arguments,
        files=files,
        by=by,
    )


def plan(
    running: Running[Plan],
    *,
    brief: dict[str, Any],
    apply: bool,
    strict: bool = False,
    previewed: int | None = None,
) -> None:
    ((name, stream),) = streams_of(running.job)
    running.progress("Planning", 0, 0)

    def keep(result: Plan) -> None:
        with running.finishing() as outcome:
            outcome.result = result

    by = replace(running.by, trial=Trial(strict=strict))
    seen = None
    if previewed:
        job = preview_job(previewed)
        seen = planning.Previewed(job.result, as_previewed(job))
    planning.plan(
        file=name, stream=stream, brief=Brief(**brief), by=by, apply=apply, keep=keep,
        previewed=seen,
    )  # fmt: skip


def preview_job(pk: int) -> Job:
    job = Job.objects.filter(pk=pk, kind="plan").first()
    if not job or "sites" not in (job.result or {}):
        raise Refusal(f"Job {pk} is no finished plan. Plan the list again.", column="previewed")
    return job


def new_offices(job: Job) -> list[str]:
    offices = (each for each in job.result.get("equipment", ()) if each["new"])
    return [f"{each['latitude']:.6f}, {each['longitude']:.6f}" for each in offices]


def as_previewed(job: Job) -> Brief:
    """What to ask for, to get that plan again."""
    brief = Brief(**job.arguments["brief"])
    if not job.result.get("proved_least", True):  # sited again, they might stand elsewhere
        brief.offices = new_offices(job)
    return brief
