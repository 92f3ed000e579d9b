"""Dry runs, with the assigned orders where they are asked for."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from orders.operations.trial import catch_up
from orders.plant.models import PlantOrder
from orders.plant.queries import open_at, open_in
from orders.plant.testing import as_if_done
from orders.queries.wiring import Work, assigned_orders, posted_on_working_plant
from records.models import Network
from records.proof.models import DryRun
from records.proof.operations import store
from records.proof.queries import failing_names
from records.proof.shares import Share
from records.proof.subjects import Answer, Question, ask
from records.proof.warning import from_shares
from records.store.history import is_paperwork
from records.store.ledger import Actor
from records.store.models import Change, Named
from records.store.reading import consistent_read


def simulate(subject: Named, question: Question, now: datetime) -> Answer:
    with consistent_read():
        if not question.pending:
            return _completed(ask(subject, question, now=now))
        orders = assigned_orders()
        pending = Work(orders).pending()
        plant = open_in([subject.pk]) if isinstance(subject, Network) else _cable_work(subject)
        on_order, doubts = as_if_done(plant, pending, [order.name for order in orders])
        answer = ask(subject, question, now=now, pending=pending, on_order=on_order)
        answer.report.unchecked += doubts
        return _completed(answer)


def _cable_work(concentrator: Any) -> list[PlantOrder]:
    return [order for order in open_at([concentrator.office_id]) if not order.is_at_the_bay]


def put_together(
    network: Network, question: Question, shares: Iterable[Share], since: int, now: datetime
) -> Answer:
    """Of shares that workers took at different moments, none before `since` in history.

    If the plant has changed since, they may fit no plant that ever stood, so all is run afresh.
    """
    with consistent_read():
        if all(map(is_paperwork, Change.objects.filter(pk__gt=since).iterator(1000))):
            return _completed(from_shares(network, question, shares))
        return simulate(network, question, now)


def _completed(answer: Answer) -> Answer:
    subject = answer.subject
    answer.report.notices += posted_on_working_plant(subject)
    if isinstance(subject, Network) and answer.question.standard:
        answer.is_news = answer.report.failing().keys() != failing_names(subject.pk)
    return answer


def dry_run(*, subject: Named, question: Question | None = None, by: Actor) -> DryRun:
    """Simulate an alert, or a call from every box, and store the result."""
    return keep(simulate(subject, question or Question(), by.at), by)


def keep(answer: Answer, by: Actor) -> DryRun:
    """Store a run. If the failing stations on record were not the run's, work them out afresh."""
    run = store(answer=answer, by=by)
    if answer.is_news:
        catch_up()
    return run
