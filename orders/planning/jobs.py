"""Planning as a job."""

from dataclasses import asdict, replace
from typing import Any

from orders.planning import operations as planning
from orders.planning.brief import Brief
from orders.planning.results import Plan
from records.jobs import tasks
from records.jobs.files import Files, streams_of
from records.jobs.models import Job
from records.jobs.operations import Running
from records.store.ledger import Actor
from records.store.trial import Trial


def start_plan(*, files: Files, brief: Brief, apply: bool, by: Actor, strict: bool = False) -> Job:
    title = f"{'Applying the plan' if apply else 'Plan'} of {files[0][0]}"
    return tasks.start(
        kind="plan",
        title=title,
        arguments={"brief": asdict(brief), "apply": apply, "strict": strict},
        files=files,
        by=by,
    )


def plan(
    running: Running[Plan], *, brief: dict[str, Any], apply: bool, strict: bool = False
) -> None:
    ((name, stream),) = streams_of(running.job)
    running.progress("Planning", 0, 0)

    def keep(result: Plan) -> None:
        with running.finishing() as outcome:
            outcome.result = result

    by = replace(running.by, trial=Trial(strict=strict))
    planning.plan(file=name, stream=stream, brief=Brief(**brief), by=by, apply=apply, keep=keep)
