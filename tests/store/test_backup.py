import io
import json
import threading
import zipfile
from pathlib import Path

import pytest
from django.db import connection

from carw.tables.problems import Conflict, Refusal
from orders.desk.models import LogEntry
from orders.models import Order
from orders.queries.search import search
from records.models import Station
from records.proof.models import DryRun
from records.store.backup import backup, restore
from records.store.models import Change
from tests.helpers import BY, Home, errors, exports, received

BUSY = """
from orders.operations.sample import load_sample
from tests.helpers import BY, Plant
from tests.web import pages
from records.jobs import tasks
tasks._offer = lambda queued: True
load_sample(by=BY), pages.keep_busy(), Plant().complete()
print(0)
"""
EVERYTHING = """
from django.apps import apps
from tests.helpers import exports
models = [m for m in apps.get_models() if m._meta.app_label in ("records", "orders")]
models = [m for m in models if "Job" not in m.__name__]
rows = {m.__name__: list(m.objects.order_by("pk").values()) for m in models}
print(json.dumps([exports(), rows], default=str))
"""


def test_a_backup_goes_from_sqlite_to_postgresql_and_back(home, postgres, tmp_path):
    home.python(BUSY)
    original = home.python(EVERYTHING)
    assert len(original[1]["Change"]) > 500 and original[1]["LogEntry"]
    company, laptop = Home(tmp_path / "company", DATABASE_URL=postgres()), Home(tmp_path / "laptop")
    for source, target in ((home, company), (company, laptop)):
        source.run("backup", "plant.carw")
        target.run("restore", "plant.carw")
        assert target.python(EVERYTHING) == original
    assert company.json("assign", "SO-107")[0]["status"] == "assigned"  # new ids follow the old


def test_a_backup_of_format_1_opens_whole(plant):
    """The file is kept as it was written, and must open in every later release."""
    with Path(__file__).with_name("format-1.carw").open("rb") as file:
        restore(file=file)
    statuses = dict(Order.objects.values_list("name", "status"))
    assert statuses == {"SO-1": "assigned", "SO-2": "held"}
    assert (LogEntry.objects.count(), DryRun.objects.get().verdict) == (2, "fail")
    assert search("ecole")[0]["name"] == "BL-0017 TWN.MA"
    plant.complete()
    assert received(run := plant.dry_run())["BL-0019 TWN.MA"] == [2, 3, 4]
    assert errors(run) == [("wrong_lamp", "BL-0018 TWN.MA")]


def saved(**options):
    backup(file=(file := io.BytesIO()), at=BY.at, **options)
    return file.getvalue()


def altered(content, name, change):
    with (
        zipfile.ZipFile(io.BytesIO(content)) as old,
        zipfile.ZipFile(out := io.BytesIO(), "w") as new,
    ):
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return out.getvalue()


def test_restore_refuses_what_it_should_and_changes_nothing(plant):
    plant.start().station(1, line=1)
    good = saved()
    plant.station(2, line=2)
    before = exports(), Change.objects.count()
    newer = altered(
        good, "manifest.json", lambda text: json.dumps(json.loads(text) | {"version": 4})
    )
    edited = altered(good, "records.station.jsonl", lambda text: text.replace(b"School", b"Shoal"))
    for content, why in (
        (good[:-99], "damaged"),
        (b"a,b", "damaged"),
        (edited, "checksum"),
        (newer, "version 4"),
    ):
        with pytest.raises(Refusal, match=why):
            restore(file=io.BytesIO(content), replace=True)
    with pytest.raises(Conflict, match="already has data"):
        restore(file=io.BytesIO(good))
    assert (exports(), Change.objects.count()) == before
    restore(file=io.BytesIO(good), replace=True)
    assert sorted(Station.objects.values_list("number", flat=True)) == [1, 4999]


@pytest.mark.django_db(transaction=True)
def test_a_backup_is_of_one_moment_while_another_writes(plant):
    plant.start()
    before = exports()

    def write(line):
        plant.station(line, line=line)
        connection.close()

    def between_tables(_, done, total):
        if done:
            (writer := threading.Thread(target=write, args=[done])).start()
            writer.join()

    content = saved(progress=between_tables)
    assert Station.objects.count() > 20
    restore(file=io.BytesIO(content), replace=True)
    assert exports() == before
