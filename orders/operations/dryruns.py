"""Dry runs, with the assigned orders where they are asked for."""

from datetime import datetime

from orders.queries.wiring import all_pending, posted_on_working_plant
from records.proof.models import DryRun
from records.proof.operations import store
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
    return store(answer=simulate(subject, question or Question(), by.at), by=by)
