"""The product's records as plain tables: its export, and the desk's open business."""

import io
from contextlib import contextmanager
from functools import cache, partial
from typing import NamedTuple

from django.apps import apps
from django.db import connection, transaction

from carw.tables.writing import Grid, cell_text, to_csv
from orders.desk.models import Authorization, Trouble
from orders.kinds import KINDS, TABLES
from orders.models import Project
from records.store import history
from records.store.compiled import Compiled
from records.store.loading import load
from records.store.models import Record
from tests.proof.machine.judge.network import link_name
from tests.proof.machine.judge.tables import name_of, row_of

KIND = {kind.name: kind for kind in KINDS}
OPEN_WORK = ("requested", "granted", "in force")
PAPERWORK = ("order", "action", "due", "remarks")
# A version only rises. The others are the assigner's word, which any write may bring up to date.
NOT_PUT_BACK = {"version", "assignment", "cures", "message", "blocked"}

# Whom restored work silenced is worked out anew from the outages, under the names of the day.
# So only their number counts, which the quotation marks give on either database.
_NAMES = "CAST(lost AS text)"
_HOW_MANY = f"""CAST(length({_NAMES}) - length(replace({_NAMES}, '"', '')) AS text)"""
LOST = f"CASE state WHEN 'restored' THEN {_HOW_MANY} ELSE {_NAMES} END"


class Export(NamedTuple):
    tables: dict  # for the moves, the laws and the judge
    files: dict  # the same, as CSV; but for the desk's tables, which no export has


def every(queryset):
    """What reads its rows. Building a query takes longer than running it, so that is done once."""
    compiled = Compiled(lambda no_ids: queryset.exclude(pk__in=no_ids))
    return lambda: compiled([0])


def export(memory):
    found = {kind.name: memory.recall(kind.name, partial(_exported, kind)) for kind in KINDS}
    tables = {name: rows for name, (rows, _) in found.items()}
    tables["projects"] = [
        row | {"project": row["name"]} for row in memory.recall("projects", _PROJECTS)
    ]
    tables["plant_work"] = [
        order
        for name in ("plant_orders", "circuit_orders")
        for order in memory.recall(("work on", name), partial(_plant_work, KIND[name]))
    ]
    tables["troubles"] = _troubles(tables, memory.recall("troubles", _TROUBLES))
    tables["authorizations"] = _work(tables, memory.recall("work", _AUTHORIZATIONS))
    return Export(tables, {name: text for name, (rows, text) in found.items() if rows})


@cache
def _reader(table):
    records = KIND[table].exported()
    if table == "lines":  # the others say nothing, and are most of the export
        records = records.exclude(defective=False, remarks="", stray_jumpers=0)
    return every(records)


def _exported(kind):
    header, rows, cells = list(kind.layout.by_name), [], []
    for record in _reader(kind.name)():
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
        "why_blocked": order.blocked,
        "waits_for": order.waits_for,
        "project": order.project.name if order.project_id else "",
        "to_take_down": bool(order.take_down_at_id),
        "to_restore": bool(order.restore_by),
    }


@cache
def _every_order(table):
    return every(KIND[table].records().order_by("pk"))


def _plant_work(kind):
    """Plant orders, with the closed ones, which no export has."""
    rows = []
    for order in _every_order(kind.name)():
        row = {
            "table": kind.name,
            "id": order.pk,
            "order": order.name,
            "part": str(order.part),
            "action": order.action,
            "status": order.status,
            "next_step": order.next_step,
            "blocked": bool(order.blocked),
            "why_blocked": order.blocked,
            "is_begun": bool(order.postings),
            "to_restore": bool(order.restore_by),
            "project": order.project.name if order.project_id else "",
        }
        if order.is_open:
            cells = {column: cell_text(cell) for column, cell in kind.cells(order).items()}
            row |= _of_a_link(order, cells) if order.part == "link" else _of_equipment(cells)
        rows.append(row)
    return rows


def _of_equipment(cells):
    """The cells that name its part in the part's own table, and those that it states."""
    naming = {"supply": (), "pair": ("cable", "pair")}.get(cells["part"], (cells["part"],))
    names = {column: cells[column] for column in ("office", *naming)}
    others = (*names, *PAPERWORK, "part")
    return {"names": names, "stated": {c: cells[c] for c in cells if cells[c] and c not in others}}


def _of_a_link(order, cells):
    cells["pairs"] = cells["pairs"].replace("none", "")
    if not order.link_id:
        stated = {column: cell for column, cell in cells.items() if column not in PAPERWORK}
        return {"names": {"authorized_by": order.name}, "stated": stated}
    columns = [*order.stated, *(("from", "to") if "type" in order.stated else ())]
    return {"names": {"id": order.link_id}, "stated": {column: cells[column] for column in columns}}


_PROJECTS = every(Project.objects.order_by("pk").values("id", "name", "purpose"))
_TROUBLES = every(Trouble.objects.exclude(state="closed").order_by("pk").values())
_AUTHORIZATIONS = every(Authorization.objects.filter(state__in=OPEN_WORK).order_by("pk").values())


def _troubles(tables, troubles):
    names = {row["id"]: name_of(row) for row in tables["stations"] + tables["boxes"]}
    return [
        row | {"station": names.get(row["station_id"], ""), "fault": row["fault_id"]}
        for row in troubles
    ]


def _work(tables, authorizations):
    """`part` is what the work lies on, as the subject of a fault would name it."""
    rows = []
    for row in authorizations:
        if row["network_id"]:
            rows.append(row | {"part": row_of(tables, "networks", id=row["network_id"])["network"]})
            continue
        part = row_of(tables, "offices", id=row["office_id"])["office"]
        if row["unit_id"]:
            part += "/" + row_of(tables, "units", id=row["unit_id"])["unit"]
        elif row["link_id"]:
            part = link_name(row_of(tables, "links", id=row["link_id"]))
        elif "/" in row["subject"] or ":" in row["subject"]:
            part = ""  # it has been removed
        rows.append(row | {"part": part})
    return rows


def stored_rows():
    """Every cell of every record, as the database has it."""
    rows = {}
    for model in apps.get_models():
        if issubclass(model, Record):
            names = [f'"{f.column}"' for f in model._meta.fields if f.name not in NOT_PUT_BACK]
            if model is Authorization:
                names[names.index('"lost"')] = LOST
            with connection.cursor() as cursor:
                cursor.execute(f"SELECT {', '.join(names)} FROM {model._meta.db_table} ORDER BY id")
                rows[model.__name__] = cursor.fetchall()
    return rows


def load_files(files, by, *, rewire=False):
    streams = [(f"{name}.csv", io.BytesIO(text.encode())) for name, text in files.items()]
    return load(kinds=TABLES, files=streams, by=by, rewire=rewire)


@contextmanager
def undone():
    try:
        with transaction.atomic():
            yield
            transaction.set_rollback(True)
    finally:
        history.forget()  # it knows a moment by the ids of the log, which will be given again


@contextmanager
def empty_home():
    """Foreign keys are checked only on a commit, so the tables can be emptied in any order."""
    with undone():
        with connection.cursor() as cursor:
            for app in ("records", "orders"):
                for model in apps.get_app_config(app).get_models():
                    cursor.execute(f'DELETE FROM "{model._meta.db_table}"')
        yield
