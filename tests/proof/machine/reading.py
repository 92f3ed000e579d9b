"""What the product says of the plant: its export, its dry runs and its call lists."""

import io
from contextlib import contextmanager
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from django.apps import apps
from django.db import connection, transaction

from carw.tables.writing import Grid, cell_text, to_csv
from orders.desk.queries import call_list
from orders.kinds import KINDS
from records.models import Network
from records.proof.subjects import Question, ask, networks_and_concentrators
from records.store.loading import load

KIND = {kind.name: kind for kind in KINDS}
NOON = datetime(1959, 10, 31, 12, tzinfo=UTC)


class Export(NamedTuple):
    tables: dict  # for the model
    files: dict  # the same, as CSV


class Run(NamedTuple):
    verdict: str
    ok: dict  # by station name
    proof: tuple  # all that must survive an export and a load


def export(memory):
    found = {kind.name: memory.recall(kind.name, partial(_exported, kind)) for kind in KINDS}
    return Export(
        {name: rows for name, (rows, _) in found.items()},
        {name: text for name, (rows, text) in found.items() if rows},
    )


def _exported(kind):
    records = kind.exported()
    if kind.name == "lines":  # the others say nothing, and are most of the export
        records = records.exclude(defective=False, remarks="", stray_jumpers=0)
    header, rows, cells = list(kind.layout.by_name), [], []
    for record in records:
        row = kind.cells(record)
        cells.append([row[column] for column in header])
        rows.append({column: cell_text(row[column]) for column in header} | {"id": record.pk})
        if kind.name == "orders":
            rows[-1] |= _standing_of(record)
    return rows, to_csv(Grid(kind.name, header, cells))


def _standing_of(order):
    """What the pages show of an order, and the export does not."""
    return {
        "station_id": order.station_id,
        "status": order.status,
        "next_step": order.next_step,
        "assignment": order.assignment,
        "blocked": bool(order.blocked),
        "to_restore": bool(order.restore_by),
    }


def runs():
    """The standard dry run of every network and concentrator, by table and name."""
    return {
        (subject.section, subject.name): _run(ask(subject, Question(), now=NOON).report)
        for subject in networks_and_concentrators()
    }


def _run(report):
    named = {name for finding in report.errors for name in finding.stations}
    ok = {
        each.station: each.expected == each.received and each.station not in named
        for each in report.stations
    }
    errors = sorted((f.code, f.subject, f.cause, sorted(f.stations)) for f in report.errors)
    unchecked = sorted((each["subject"], each["reason"]) for each in report.unchecked)
    return Run(report.verdict, ok, (sorted(report.stations), errors, unchecked))


def call_lists():
    return {
        network.name: {entry["id"] for entry in call_list(network)[1]}
        for network in Network.objects.all()
    }


def load_files(files, by, *, rewire=False):
    streams = [(f"{name}.csv", io.BytesIO(text.encode())) for name, text in files.items()]
    return load(kinds=KINDS, files=streams, by=by, rewire=rewire)


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


@contextmanager
def empty_home():
    """Foreign keys are checked only on a commit, so the tables can be emptied in any order."""
    with undone():
        with connection.cursor() as cursor:
            for app in ("records", "orders"):
                for model in apps.get_app_config(app).get_models():
                    cursor.execute(f'DELETE FROM "{model._meta.db_table}"')
        yield
