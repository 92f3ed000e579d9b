"""The made-up Puget Sound plant. It is loaded and assigned as a user's files would be."""

import io
from pathlib import Path

from django.db import transaction

import carw
from carw.progress import Progress, silent
from carw.tables.problems import Refusal
from orders.kinds import TABLES
from orders.models import Order
from orders.operations.assign import assign
from orders.operations.dryruns import dry_run
from records.models import Network
from records.proof.subjects import networks_and_concentrators
from records.store.ledger import Actor
from records.store.loading import load

FOLDER = Path(carw.__file__).with_name("sample")
LEFT_WAITING = 4


def load_sample(*, by: Actor, progress: Progress = silent) -> None:
    """Does nothing in a home that has a network."""
    if Network.objects.exists():
        return
    files = [
        (path.name, io.BytesIO(path.read_bytes()))
        for path in sorted((FOLDER / "plant").glob("*.csv"))
    ]
    with transaction.atomic():
        if problems := load(kinds=TABLES, files=files, by=by, progress=progress).problems:
            raise Refusal(problems)
        assign(orders=list(Order.objects.values_list("pk", flat=True))[:-LEFT_WAITING], by=by)
        for subject in networks_and_concentrators():
            dry_run(subject=subject, by=by)
