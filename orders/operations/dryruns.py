"""Dry runs, with the assigned orders where they are asked for."""

from datetime import datetime

from orders.operations.trial import catch_up
from orders.queries.wiring import all_pending, posted_on_working_plant
from records.models import Network
from records.proof.models import DryRun
from records.proof.operations import store
from records.proof.queries import failing_names
from records.proof.subjects import Answer, Question, ask
from records.store.ledger import Actor
from records.store.models import Named
from records.store.reading import consistent_read


def simulate(subject: Named, question: Question, now: datetime) -> Answer:
    with consistent_read():
        answer = ask(
            subject, question, now=now, pending=all_pending() if question.pending else None
        )
        answer.report.notices += posted_on_working_plant(subject)
    return answer


def dry_run(*, subject: Named, question: Question | None = None, by: Actor) -> DryRun:
    """Simulate an alert, or a call from every box, and store the result."""
    return keep(simulate(subject, question or Question(), by.at), by)


def keep(answer: Answer, by: Actor) -> DryRun:
    """Store a run. If the failing stations on record are not the run's, work them out afresh.

    They differ where something was written while it ran, or was written past the ledger.
    """
    run = store(answer=answer, by=by)
    network = answer.subject
    is_comparable = isinstance(network, Network) and answer.question.standard
    if is_comparable and set(answer.report.failing()) != failing_names(network.pk):
        catch_up()
    return run
