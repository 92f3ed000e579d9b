"""All data in one file, and back."""

import json
import zipfile
from datetime import datetime
from importlib import import_module
from itertools import count, islice
from pathlib import Path
from typing import BinaryIO, TypedDict

from django.apps import apps
from django.conf import settings
from django.db import connection, transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from carw import __version__, home
from carw.files import PRIVATE, replacing
from carw.progress import Progress, silent
from carw.schema import FORMAT_VERSION
from carw.tables.problems import Conflict
from records.store import ids, locks
from records.store.backup_file import (
    FORMAT,
    PASSING,
    Manifest,
    Verified,
    blaming_the_file,
    read_manifest,
    read_rows,
    saved_models,
    verify,
    write_table,
)
from records.store.ledger import Actor, writing
from records.store.models import ABOUT_ACCOUNTS, RESTORE, Change
from records.store.reading import consistent_read
from records.store.revived import access_now, settle_access

# By format version: the migrations whose data steps bring its rows to the next.
_UPGRADES = {
    1: ("records.migrations.0002_format_2", "orders.migrations.0002_format_2"),
    2: ("records.migrations.0003_format_3", "orders.migrations.0003_format_3"),
}
# A restore leaves these, since a notice that is waiting may tell of something in the backup too.
_OUTBOX = ("records.Delivery", "records.Notice", "records.Receiver")
ROWS_AT_ONCE = 1000  # a statement takes 65,535 values on PostgreSQL
# Every other record of the plant depends on one of these.
_FOUNDATIONS = ("records.Network", "records.Exchange", "records.Headquarters")


class BackedUp(TypedDict):
    file: str
    source: str
    format_version: int
    rows: dict[str, int]  # of each table


class Restored(TypedDict):
    rows: dict[str, int]  # of each table
    replaced: str | None  # the backup of what was here before
    notices: list[str]  # of tokens and users that the backup has brought back


def backup(*, file: BinaryIO, at: datetime, progress: Progress = silent) -> dict[str, int]:
    """The records as of one moment, while others go on writing. Returns the rows of each table."""
    with consistent_read():
        if _is_empty():
            raise Conflict(f"There are no records at {home.source()}, so no backup was written.")
        manifest = Manifest(
            format=FORMAT, version=FORMAT_VERSION, carw=__version__, at=at.isoformat(), tables={}
        )
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for done, model in enumerate(every := saved_models()):
                progress("Saving", done, len(every))
                manifest["tables"][ids.label_of(model)] = write_table(archive, model)
            archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return {name: table["rows"] for name, table in manifest["tables"].items()}


def restore(
    *, file: BinaryIO, replace: bool = False, progress: Progress = silent
) -> dict[str, int]:
    """As bring_back, for callers who want only the rows of each table."""
    return bring_back(file=file, replace=replace, progress=progress)["rows"]


def bring_back(
    *, file: BinaryIO, replace: bool = False, progress: Progress = silent, by: Actor | None = None
) -> Restored:
    """All of it or none. Users and tokens are replaced too, and everyone is logged out."""
    verified, by = verify(file=file, progress=progress), by or Actor(RESTORE)
    with transaction.atomic():
        locks.lock_plant()
        if by.check_rights:
            by.check_rights()
        if not replace and _has_plant():
            raise Conflict("This home already has data. Ask to replace all of it (--replace).")
        replaced = None if _is_empty() else str(_set_aside(progress))
        access = access_now()
        _empty()
        with blaming_the_file(), zipfile.ZipFile(file) as archive:
            _fill(archive, progress)
        notices = settle_access(access, by.at)
        if replaced:
            _enter_in_history(verified, by)
        _end_logins()  # last, so that a restore which fails ends none and no logout waits for it
    _end_logins()  # on SQLite they are outside the transaction, and one may have been made since
    return {"rows": verified["rows"], "replaced": replaced, "notices": notices}


def _enter_in_history(verified: Verified, by: Actor) -> None:
    made = verified["at"][:16].replace("T", " at ")
    note = f"Restored from the backup of {made}. Every later change is undone."
    entry = Change(action="changed", model=RESTORE, record=0, label="All records", note=note)
    # The user's rights were checked before the restore, which may have replaced that user.
    with writing(
        Actor(by.user, by.at, through=by.through), note, whole_plant=True, fact="restore"
    ) as ledger:
        ledger.enter(entry)


def _end_logins() -> None:
    apps.get_model("sessions.Session")._base_manager.all().delete()


def _set_aside(progress: Progress) -> Path:
    folder, now = Path(settings.CARW_HOME) / "replaced", timezone.localtime()
    folder.mkdir(mode=0o700, exist_ok=True)
    paths = (folder / f"{now:%Y-%m-%d-%H%M%S}-{number}.carw" for number in count(1))
    path = next(path for path in paths if not path.exists())
    with replacing(path, PRIVATE) as file:
        backup(file=file, at=now, progress=progress)
    return path


def _fill(archive: zipfile.ZipFile, progress: Progress) -> None:
    manifest = read_manifest(archive)
    for done, model in enumerate(every := saved_models(manifest["version"])):
        progress("Restoring", done, len(every))
        records = (model(**row) for row in read_rows(archive, manifest, model))
        while some := list(islice(records, ROWS_AT_ONCE)):
            model._base_manager.bulk_create(some)
    connection.check_constraints()
    tables = manifest["tables"].items()
    ids.skip_used(saved_models(), {name: table.get("last_id", 0) for name, table in tables})
    ids.skip_lost_history()
    _upgrade(manifest["version"])


def _upgrade(version: int) -> None:
    for earlier in range(version, FORMAT_VERSION):
        for migration in _UPGRADES[earlier]:
            import_module(migration).upgrade(apps, None)
    if version < FORMAT_VERSION:
        import_string(settings.CARW_CATCH_UP)()


def _has_plant() -> bool:
    return any(apps.get_model(label)._base_manager.exists() for label in _FOUNDATIONS)


def _is_empty() -> bool:
    """It has no plant, and never had one. A first administrator is not worth a backup."""
    return not _has_plant() and not Change.objects.exclude(model__in=ABOUT_ACCOUNTS).exists()


def _empty() -> None:
    user, group = apps.get_model("auth.User"), apps.get_model("auth.Group")
    passing = [label for label in PASSING if label not in _OUTBOX]
    others = [user.user_permissions.through, group.permissions.through]
    with connection.cursor() as cursor:
        for model in [*map(apps.get_model, passing), *others, *saved_models()]:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
