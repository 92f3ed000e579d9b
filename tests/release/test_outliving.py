"""A process that is still running when a newer carw upgrades the records writes nothing more."""

import io
import json
import subprocess
import sys
import tarfile

import pytest
from django.db.migrations.recorder import MigrationRecorder

from carw.outages import Superseded
from records.jobs import operations as jobs
from records.proof.models import DryRun, Fault
from tests.helpers import BY, ROOT, Home, run_jobs, text_of, town_tables

RELEASED_AT = {"0.1.0": "4bc30b1", "0.2.0": "2842b8b"}
OUTLIVES = """
import json, subprocess
from django.core.management import call_command
subprocess.run({newer!r}, check=True, capture_output=True)
refusals = []
for command in (["load", {weak!r}], ["load", {fault!r}], ["dryrun", "Town"]):
    try:
        call_command(*command)
    except Exception as error:
        refusals.append(str(error))
print(json.dumps(refusals))
"""


def source_of(release, folder):
    archive = subprocess.run(
        ["git", "archive", RELEASED_AT[release]], cwd=ROOT, capture_output=True
    )
    if archive.returncode:
        pytest.skip("needs a clone with its history")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@pytest.mark.parametrize(
    ("release", "database"), [("0.1.0", "sqlite"), ("0.2.0", "sqlite"), ("0.2.0", "postgresql")]
)
def test_a_released_process_is_refused(release, database, request, tmp_path):
    url = request.getfixturevalue("postgres")() if database == "postgresql" else ""
    source = source_of(release, tmp_path / "old")
    new = Home(tmp_path / "home", DATABASE_URL=url)
    old = Home(new.path, DATABASE_URL=url, PYTHONPATH=str(source))
    old.command = [sys.executable, str(source / "manage.py")]
    old.run("load", old.write(**town_tables()))
    weak = old.write(offices=[town_tables()["offices"][0] | {"ac_volts": 65}])
    fault = old.write(faults=[{"fault": "dead", "subject": "TWN.0"}])
    code = OUTLIVES.format(newer=[*new.command, "queue"], weak=str(weak), fault=str(fault))
    refusals = json.loads(old.run("shell", "-v", 0, "-c", code).stdout.splitlines()[-1])
    assert len(refusals) == 3 and new.json("export", "faults") == []
    assert release == "0.1.0" or all("carw has been upgraded" in each for each in refusals)
    assert new.json("export", "offices")[0]["ac_volts"] == 75


def test_this_process_notices_a_later_upgrade(admin, plant):
    plant.start()
    job = jobs.create(kind="assign", title="All", arguments={}, by=BY)
    MigrationRecorder.Migration.objects.create(app="records", name="0099_of_a_later_carw")
    for write in (
        lambda: plant.add("faults", fault="dead", subject="TWN.MA"),
        plant.dry_run,
        run_jobs,
    ):
        with pytest.raises(Superseded):
            write()
    admin.raise_request_exception = False
    fault = {"fault": "dead", "subject": "TWN.MA"}
    for answer in (admin.post("/api/v1/faults/", fault, "application/json"), admin.get("/healthz")):
        assert answer.status_code == 503 and "A newer carw has upgraded" in text_of(answer)
    assert not Fault.objects.exists() and not DryRun.objects.exists()
    job.refresh_from_db()
    assert (job.state, job.attempt) == ("queued", 0)
