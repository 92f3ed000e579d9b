"""Dry runs, with the assigned orders where they are asked for."""

from datetime import datetime

from orders.queries.snapshots import all_pending
from records.models import Concentrator, DryRun, Network
from records.operations.dryruns import store
from records.operations.ledger import Actor
from records.operations.locks import consistent_read
from records.queries.dryruns import Answer, Question, ask


def simulate(subject: Network | Concentrator, question: Question, now: datetime) -> Answer:
    with consistent_read():
        return ask(subject, question, now=now, pending=all_pending() if question.pending else None)


def dry_run(
    *, subject: Network | Concentrator, question: Question | None = None, by: Actor
) -> DryRun:
    """Simulate an alert, or a call from every box, and store the result."""
    return store(answer=simulate(subject, question or Question(), by.at), by=by)
