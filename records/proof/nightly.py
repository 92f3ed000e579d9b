"""The nightly dry runs."""

import logging

from django.db import IntegrityError
from django.utils import timezone

from carw.celery import app
from records.jobs import nights
from records.jobs.tasks import start
from records.proof.queries import NIGHTLY
from records.proof.subjects import networks_and_concentrators
from records.store.ledger import Actor

log = logging.getLogger(__name__)


@app.task(name="carw.nightly", lazy=False)  # type: ignore[untyped-decorator]
def nightly() -> None:
    """A dry run of each network and concentrator, once a night however often this is called."""
    subjects = networks_and_concentrators()
    night = nights.latest(timezone.now())
    if subjects and not nights.has_run(night):
        parts = [(f"Dry run of {each}", {each.section: each.pk}) for each in subjects]
        try:
            start(
                kind="dryrun",
                title="Nightly dry runs",
                arguments={},
                by=Actor(NIGHTLY),
                parts=parts,
                key=nights.key(night),
            )
        except IntegrityError:
            log.info("Another worker has started tonight's dry runs")
