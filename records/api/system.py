"""Backups."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from records.store import backup
from records.store.backup_file import Verified, verify
from records.views.system import backup_file
from records.web.routes import File, Routes, by, flag

routes = Routes()


@routes.add("get", "backup/", "backup", answer=File())
def make_backup(request: Request) -> Any:
    """All data, as `carw backup` writes it."""
    return backup_file()


@routes.add(
    "post",
    "restore/",
    "restore",
    repeatable=False,
    body={"file": serializers.FileField(), "replace": flag()},
)
def restore(request: Request, file: Any, replace: bool) -> backup.Restored:
    """Bring a backup back. Its users and tokens replace these, which are saved first."""
    return backup.bring_back(file=file.file, replace=replace, by=by(request))


@routes.add("post", "verify/", "verify", repeatable=False, body={"file": serializers.FileField()})
def verify_backup(request: Request, file: Any) -> Verified:
    """Check that a backup is whole, and restore nothing."""
    return verify(file=file.file)
