"""An undo as a job, for a change set that is too large to try within a request."""

from collections.abc import Collection
from dataclasses import replace

from orders.undo import operations
from orders.undo.results import Undone
from records.jobs import tasks
from records.jobs.models import Job
from records.jobs.operations import Running
from records.store.ledger import Actor
from records.store.trial import Trial


def start(*, changeset: int, by: Actor, roles: Collection[str], fingerprint: str) -> Job:
    """A preview, unless it is given the `fingerprint` of one."""
    title = f"{'Undo' if fingerprint else 'Preview of the undo'} of change set {changeset}"
    arguments = {"changeset": changeset, "roles": sorted(roles), "fingerprint": fingerprint}
    return tasks.start(kind="undo", title=title, arguments=arguments, by=by)


def undo(running: Running[Undone], *, changeset: int, roles: list[str], fingerprint: str) -> None:
    by = replace(running.by, trial=Trial())
    running.progress("Undoing" if fingerprint else "Trying the undo", 0, 0)
    with running.finishing() as outcome:
        outcome.result = operations.undo_as_previewed(
            changeset=changeset, by=by, roles=roles, fingerprint=fingerprint
        )
