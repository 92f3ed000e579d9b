"""The record begins at an upgrade, and goes with a backup to either database."""

import lzma
from datetime import UTC, datetime

import pytest

from records.outages.models import stamp
from tests.helpers import Home
from tests.release import releases

OLD = releases.HERE / "0.2.0"
RECORD = """
from records.outages import models
from records.proof.models import Failing
tables = ("RecordStart", "InService", "Outage", "OutageCause", "Spell", "FormerName")
found = {name: list(getattr(models, name).objects.order_by("pk").values()) for name in tables}
print(json.dumps(found | {"failing": list(Failing.objects.values_list("station", flat=True))}))
"""
REPAIR = """
from django.utils import timezone
from records.proof.kinds import FAULTS
from records.store import saving
from records.store.ledger import Actor
now = timezone.now()
for fault in FAULTS.records().filter(troubles=None):
    saving.remove(kind=FAULTS, pk=fault.pk, cells={"ended": now}, by=Actor("tester"))
print(0)
"""


@pytest.mark.parametrize("source", ["home", "backup"])
def test_the_record_runs_from_the_upgrade(no_home_yet, source):
    before = stamp(datetime.now(UTC))
    if source == "home":
        no_home_yet.path.mkdir()
        database = lzma.decompress((OLD / releases.HOME).read_bytes())
        (no_home_yet.path / "carw.sqlite3").write_bytes(database)
    else:
        no_home_yet.run("restore", OLD / "backup.carw")
    record = no_home_yet.python(RECORD)
    (since,) = {start["since"] for start in record["RecordStart"]}
    assert since >= before and all(start["upgraded"] for start in record["RecordStart"])
    assert {(row["began"], row["ended"]) for row in record["InService"]} == {(since, None)}
    assert {(row["began"], row["ended"]) for row in record["Outage"]} == {(since, None)}
    assert sorted(row["station"] for row in record["Outage"]) == sorted(record["failing"])
    assert {row["planned"] for row in record["Outage"]} == {True, False}


def test_the_record_goes_from_sqlite_to_postgresql_and_back(no_home_yet, postgres, tmp_path):
    no_home_yet.run("restore", OLD / "backup.carw")
    no_home_yet.python(REPAIR)
    original = no_home_yet.python(RECORD)
    assert any(row["ended"] for row in original["Outage"])
    company, laptop = Home(tmp_path / "company", DATABASE_URL=postgres()), Home(tmp_path / "laptop")
    for source, target in ((no_home_yet, company), (company, laptop)):
        source.run("backup", "plant.carw")
        target.run("restore", "plant.carw")
        found = target.python(RECORD)
        assert found | {"failing": []} == original | {"failing": []}
