"""All data in one file, and back. The file is a zip of JSON lines, the same for every database."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from datetime import datetime
from importlib import import_module
from itertools import islice
from typing import BinaryIO, TypedDict

from django.apps import apps
from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management.color import no_style
from django.db import DatabaseError, connection, models, transaction
from django.utils.module_loading import import_string

from carw import __version__
from carw.progress import Progress, silent
from carw.tables.problems import Conflict, Refusal
from records.store import locks
from records.store.reading import consistent_read

FORMAT = "carw backup"
FORMAT_VERSION = 2
# By format version: the migrations whose data steps bring its rows to the next.
_UPGRADES = {1: ("records.migrations.0002_format_2", "orders.migrations.0002_format_2")}
ROWS_AT_ONCE = 1000  # a statement takes 65,535 values on PostgreSQL
# The tables that earlier formats lack, with the version that brought each.
_ADDED_IN = {"records.failing": 2, "orders.restoration": 2}

Model = type[models.Model]
# Work in hand on one server, which means nothing on another.
_PASSING = ("records.Job", "records.JobFile", "records.KeptAnswer")
# Every other record of the plant depends on one of these.
_FOUNDATIONS = ("records.Network", "records.Exchange", "records.Headquarters")


class SavedTable(TypedDict):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(TypedDict):
    """A backup's manifest.json."""

    format: str
    version: int  # of the format
    carw: str
    at: str
    tables: dict[str, SavedTable]  # by the model's label


class BackedUp(TypedDict):
    file: str
    format_version: int
    rows: dict[str, int]  # of each table


class Restored(TypedDict):
    rows: dict[str, int]  # of each table


def _models() -> list[Model]:
    user, group = apps.get_model("auth.User"), apps.get_model("auth.Group")
    ours = [m for app in ("records", "orders") for m in apps.get_app_config(app).get_models()]
    return [
        group,
        user,
        user.groups.through,
        *(model for model in ours if model._meta.label not in _PASSING),
    ]


def backup(*, file: BinaryIO, at: datetime, progress: Progress = silent) -> dict[str, int]:
    """The records as of one moment, while others go on writing. Returns the rows of each table."""
    tables: dict[str, SavedTable] = {}
    with consistent_read(), zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for done, model in enumerate(_models()):
            progress("Saving", done, len(_models()))
            columns = [field.attname for field in model._meta.fields]
            digest, rows = hashlib.sha256(), 0
            with archive.open(f"{model._meta.label_lower}.jsonl", "w", force_zip64=True) as member:
                for row in model._base_manager.order_by("pk").values_list(*columns).iterator(5000):
                    line = (
                        json.dumps(row, default=lambda moment: moment.isoformat()).encode() + b"\n"
                    )
                    member.write(line)
                    digest.update(line)
                    rows += 1
            tables[model._meta.label_lower] = {
                "columns": columns,
                "rows": rows,
                "sha256": digest.hexdigest(),
            }
        manifest: Manifest = {
            "format": FORMAT,
            "version": FORMAT_VERSION,
            "carw": __version__,
            "at": at.isoformat(),
            "tables": tables,
        }
        archive.writestr("manifest.json", json.dumps(manifest, indent=1))
    return {name: table["rows"] for name, table in tables.items()}


def restore(
    *, file: BinaryIO, replace: bool = False, progress: Progress = silent
) -> dict[str, int]:
    """All of it or none. Users and tokens are replaced too, and everyone is logged out."""
    try:
        with zipfile.ZipFile(file) as archive, transaction.atomic():
            manifest = _manifest(archive)
            tables, version = manifest["tables"], manifest["version"]
            locks.lock_plant()
            if not replace and _has_plant():
                raise Conflict("This home already has data. To replace all of it, use --replace.")
            _empty()
            for done, model in enumerate(_models()):
                progress("Restoring", done, len(_models()))
                if version < _ADDED_IN.get(model._meta.label_lower, 1):
                    continue
                records = _records(archive, model, tables[model._meta.label_lower])
                while some := list(islice(records, ROWS_AT_ONCE)):
                    model._base_manager.bulk_create(some)
            connection.check_constraints()
            with connection.cursor() as cursor:
                for statement in connection.ops.sequence_reset_sql(no_style(), _models()):
                    cursor.execute(statement)
            _upgrade(version)
    except (
        zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, AttributeError,
        RuntimeError, OSError, ValidationError, DatabaseError,
    ) as error:  # fmt: skip
        raise Refusal(f"The file is damaged, or is not a carw backup ({error}).") from None
    return {name: table["rows"] for name, table in tables.items()}


def _upgrade(version: int) -> None:
    for earlier in range(version, FORMAT_VERSION):
        for migration in _UPGRADES[earlier]:
            import_module(migration).upgrade(apps, None)
    if version < FORMAT_VERSION:
        import_string(settings.CARW_CATCH_UP)()


def _has_plant() -> bool:
    return any(apps.get_model(label)._base_manager.exists() for label in _FOUNDATIONS)


def _manifest(archive: zipfile.ZipFile) -> Manifest:
    with archive.open("manifest.json") as member:
        manifest: Manifest = json.loads(member.read(2**20))
    if manifest["format"] != FORMAT:
        raise ValueError("its manifest names another format")
    if manifest["version"] > FORMAT_VERSION:
        raise Refusal(
            f"The backup has format version {manifest['version']}, and this carw reads up to "
            f"{FORMAT_VERSION}. Upgrade carw."
        )
    return manifest


def _empty() -> None:
    user, group = apps.get_model("auth.User"), apps.get_model("auth.Group")
    others = [
        apps.get_model("sessions.Session"),
        user.user_permissions.through,
        group.permissions.through,
    ]
    with connection.cursor() as cursor:
        for model in [*map(apps.get_model, _PASSING), *others, *_models()]:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")


def _records(archive: zipfile.ZipFile, model: Model, table: SavedTable) -> Iterator[models.Model]:
    fields = {field.attname: field for field in model._meta.fields}
    dated = [name for name in table["columns"] if isinstance(fields[name], models.DateField)]
    digest = hashlib.sha256()
    with archive.open(f"{model._meta.label_lower}.jsonl") as member:
        for line in member:
            digest.update(line)
            values = dict(zip(table["columns"], json.loads(line), strict=True))
            yield model(**values | {name: fields[name].to_python(values[name]) for name in dated})
    if digest.hexdigest() != table["sha256"]:
        raise ValueError(f"the checksum of {model._meta.label_lower} is wrong")
