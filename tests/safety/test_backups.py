"""A good backup is never written over, and a restore loses nothing."""

import errno
import io
import json
import os
import shutil
import zipfile
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError

from carw.files import replacing
from carw.tables.problems import Refusal
from records.models import Network, Station
from records.proof.models import DryRun
from records.store import backup as backups
from records.store.backup_file import verify
from records.store.history import history_of
from tests.helpers import Home, lacking, pdf_pages, text_of, town_tables
from tests.store.test_backup import altered, saved


def test_an_empty_or_missing_database_is_not_backed_up(either_home, tmp_path):
    (good := tmp_path / "nightly.carw").write_bytes(b"the good one")
    shutil.rmtree(either_home.path, ignore_errors=True)
    source = either_home.env["DATABASE_URL"].rpartition("/")[2] or str(either_home.path)
    assert source in either_home.json("backup", good, status=2)["errors"][0]["message"]
    assert not either_home.path.exists()
    either_home.serve()  # it makes the tables, and an administrator
    assert source in either_home.run("backup", good, status=2).stderr
    assert good.read_bytes() == b"the good one"


def test_a_file_is_on_the_disk_before_it_replaces_another(tmp_path, monkeypatch):
    (path := tmp_path / "plant.carw").write_text("old")
    synced = []
    monkeypatch.setattr(os, "fsync", lambda _: synced.append(path.read_text()))
    with replacing(path) as file:
        file.write(b"new")
    assert synced == ["old", "new"]  # the file, and then its folder


def test_a_restore_saves_what_it_replaces_and_says_where(home):
    home.run("load", home.write(**town_tables()))
    assert str(home.path) in home.run("backup", "old.carw").stdout
    home.run("load", home.write(networks=[{"network": "Later"}]))
    assert "own files" in home.run("backup", home.path / "carw.sqlite3", status=2).stderr
    replaced = home.json("restore", "old.carw", "--replace")["replaced"]
    assert "Later" not in home.run("export", "networks").stdout
    assert "saved in" in home.run("restore", replaced, "--replace").stdout
    assert "Later" in home.run("export", "networks").stdout


def test_a_read_only_home_is_backed_up_and_a_backup_is_verified_without_one(home, tmp_path):
    home.run("load", home.write(**town_tables()))
    if os.geteuid() == 0:  # who may write anywhere
        if not shutil.which("setpriv"):
            lacking("setpriv, or a user other than root")
        home.command[:0] = ["setpriv", "--bounding-set=-dac_override"]
    for path in [*home.path.iterdir(), home.path]:
        path.chmod(0o500 if path.is_dir() else 0o400)
    assert str(home.path) in home.json("backup", "plant.carw")["source"]
    home.path.chmod(0o700)
    nowhere = Home(tmp_path / "nowhere")
    assert nowhere.json("verify", "plant.carw")["rows"]["records.office"] == 1
    assert not nowhere.path.exists()


FULL_HOME = """
import errno, os, sqlite3, sys, tempfile
from sqlite3 import dbapi2
from carw import cli

full = os.environ["CARW_HOME"]

def refusing(work, error):
    def refuse(*given, **options):
        if full in str([given, options]):
            raise error
        return work(*given, **options)
    return refuse

failure = sqlite3.OperationalError("disk I/O error")
failure.sqlite_errorcode = sqlite3.SQLITE_IOERR_SHMSIZE
dbapi2.connect = refusing(dbapi2.connect, failure)
tempfile.TemporaryFile = refusing(tempfile.TemporaryFile, OSError(errno.ENOSPC, "No space"))
tempfile.tempdir = full
cli.main()
"""


def test_a_home_on_a_full_disk_is_backed_up_to_another(home, tmp_path):
    """The temporary folder is on the full disk too. SQLite gives these errors there."""
    home.run("load", home.write(**town_tables()))
    (other_disk := tmp_path / "other").mkdir()
    home.command[1:] = ["-c", FULL_HOME]
    assert home.run("queue", status=3).stderr.startswith("The database failed:")
    assert home.json("backup", other_disk / "plant.carw")["rows"]["records.office"] == 1
    assert [path.name for path in other_disk.iterdir()] == ["plant.carw"]


def as_format_1(content):
    def older(text):
        manifest = json.loads(text) | {"version": 1}
        for table in manifest["tables"].values():
            del table["last_id"]
        return json.dumps(manifest)

    return altered(content, "manifest.json", older)


@pytest.mark.parametrize("written", [bytes, as_format_1])
def test_an_id_is_never_used_twice(plant, either_home, tmp_path, written):
    removed = plant.start().station(1, line=1)
    plant.remove(removed)
    assert history_of(removed).exists()
    (tmp_path / "plant.carw").write_bytes(written(saved()))
    either_home.run("restore", "plant.carw")
    code = "from tests.helpers import Plant\nprint(Plant().station(2, line=1).pk)"
    assert either_home.python(code) > removed.pk


@pytest.mark.parametrize(
    "failure", [OperationalError("database or disk is full"), OSError(errno.ENOSPC, "No space")]
)
def test_a_full_disk_is_not_blamed_on_the_file(plant, monkeypatch, failure):
    plant.start()
    content = saved()

    def fail(*_, **__):
        raise failure

    monkeypatch.setattr(type(Station.objects.all()), "bulk_create", fail)
    with pytest.raises(type(failure)):
        backups.restore(file=io.BytesIO(content), replace=True)
    assert Network.objects.count() == 1


def test_verify_finds_what_a_restore_would(admin, plant):
    plant.start().station(1, line=1)
    good = saved()
    edited = altered(good, "records.station.jsonl", lambda text: text.replace(b"School", b"Shoal"))
    with pytest.raises(Refusal, match="checksum"):
        verify(file=io.BytesIO(edited))
    for content, status in ((good, 200), (good[:-99], 400), (good[99:], 400)):
        file = SimpleUploadedFile("plant.carw", content)
        assert admin.post("/api/v1/verify/", {"file": file}).status_code == status
    page = admin.post("/verify/", {"file": SimpleUploadedFile("a.carw", good)}, follow=True)
    assert "The backup is whole" in text_of(page) and "2 stations" in text_of(page)
    with (Path(__file__).parent.parent / "store" / "format-1.carw").open("rb") as file:
        assert verify(file=file)["format_version"] == 1


def test_dry_runs_outlive_their_network_or_concentrator(admin, plant):
    plant.start()
    for subject in (plant.concentrator("North"), plant.add("networks", network="Old")):
        run = plant.dry_run(subject.name)["id"]
        plant.remove(subject)
        assert f"{subject.name} (removed)" in text_of(admin.get(f"/dryruns/{run}/"))
        assert subject.name in pdf_pages(admin.get(f"/print/dryrun/?of={run}").content)[0]
        assert admin.get(f"/api/v1/dryruns/{run}/").json()["subject"] == subject.name
    assert DryRun.objects.count() == 2
    assert "(removed)" in text_of(admin.get("/dryruns/"))
    assert "(removed)" not in text_of(admin.get("/"))


@pytest.mark.parametrize(
    ("rows", "padding", "why"),
    [(b"[]\n" * 6_000_000, 0, "unpacks to far more"), (b"0," * 9_000_000, 100_000, "far longer")],
    ids=["many rows", "one long row"],
)
def test_a_small_file_that_unpacks_hugely_is_refused_unread(plant, rows, padding, why):
    plant.start()
    with (
        zipfile.ZipFile(io.BytesIO(saved())) as good,
        zipfile.ZipFile(bad := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive,
    ):
        for name in good.namelist():
            archive.writestr(name, rows if name == "records.station.jsonl" else good.read(name))
        archive.writestr("padding", bytes(padding), zipfile.ZIP_STORED)
    with pytest.raises(Refusal, match=why):
        verify(file=bad)
