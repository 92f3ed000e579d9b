"""A backup's file: a zip of JSON lines and a manifest, the same for every database."""

import errno
import hashlib
import json
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import BinaryIO, NotRequired, TypedDict

from django.apps import apps
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, models

from carw.practice.wording import count
from carw.progress import Progress, silent
from carw.schema import FORMAT_VERSION
from carw.tables.problems import Refusal
from records.store import ids
from records.store.ids import Model, label_of

FORMAT = "carw backup"
# The tables that earlier formats lack, with the version that brought each.
_ADDED_IN = {
    "records.failing": 2, "records.backdrop": 2, "records.identity": 2,
    "orders.restoration": 2, "orders.circuitorder": 2, "orders.listed": 2,
    "records.withoutwork": 3, "records.changeset": 3,
    "records.source": 3, "orders.placelist": 3,
    "records.recordstart": 3, "records.inservice": 3, "records.outagecause": 3,
    "records.outage": 3, "records.formername": 3, "records.spell": 3,
    "orders.project": 3, "orders.equipmentorder": 3, "orders.use": 3,
}  # fmt: skip
# Work in hand on one server, which means nothing on another.
PASSING = (
    "records.Job", "records.JobFile", "records.KeptAnswer",
    "records.Delivery", "records.Notice", "records.Receiver", "records.Cause",
)  # fmt: skip
# A small zip can unpack to a thousand times its size. These bounds are far beyond any real backup.
_ALWAYS_ALLOWED = 16 * 2**20  # bytes, of a table or a row
_TABLE_TO_FILE, _ROW_TO_FILE = 250, 50  # beyond that: times the size of the whole file
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, TypeError, AttributeError,
    RuntimeError, OverflowError, OSError, ValidationError, IntegrityError, DataError,
)  # fmt: skip


class SavedTable(TypedDict):
    columns: list[str]
    rows: int
    sha256: str
    last_id: NotRequired[int]  # that was ever given; from format 2


class Manifest(TypedDict):
    """A backup's manifest.json."""

    format: str
    version: int  # of the format
    carw: str
    at: str
    tables: dict[str, SavedTable]  # by the model's label


class Verified(TypedDict):
    format_version: int
    carw: str  # the version that wrote it
    at: str
    rows: dict[str, int]  # of each table


def saved_models(version: int = FORMAT_VERSION) -> list[Model]:
    user, group = apps.get_model("auth.User"), apps.get_model("auth.Group")
    ours = [
        model
        for app in ("records", "orders")
        for model in apps.get_app_config(app).get_models()
        if model._meta.label not in PASSING
        and not model._meta.proxy
        and _ADDED_IN.get(model._meta.label_lower, 1) <= version
    ]
    return [group, user, user.groups.through, *ours]


def write_table(archive: zipfile.ZipFile, model: Model) -> SavedTable:
    columns = [field.attname for field in model._meta.fields]
    digest, rows = hashlib.sha256(), 0
    with archive.open(f"{label_of(model)}.jsonl", "w", force_zip64=True) as member:
        for row in model._base_manager.order_by("pk").values_list(*columns).iterator(5000):
            line = json.dumps(row, default=lambda moment: moment.isoformat()).encode() + b"\n"
            member.write(line)
            digest.update(line)
            rows += 1
    return SavedTable(
        columns=columns, rows=rows, sha256=digest.hexdigest(), last_id=ids.last_given(model)
    )


@contextmanager
def blaming_the_file() -> Iterator[None]:
    """A failure of the disk or the database is not the file's, and is left as it is."""
    try:
        yield
    except _DAMAGE as error:
        # A damaged zip leads its reader to seek before the start.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise Refusal(f"The file is damaged, or is not a carw backup ({error}).") from None


def read_manifest(archive: zipfile.ZipFile) -> Manifest:
    with archive.open("manifest.json") as member:
        manifest: Manifest = json.loads(member.read(2**20))
    if manifest["format"] != FORMAT or manifest["version"] < 1:
        raise ValueError("its manifest names another format")
    if manifest["version"] > FORMAT_VERSION:
        raise Refusal(
            f"The backup has format version {manifest['version']}, and this carw reads up to "
            f"{FORMAT_VERSION}. Upgrade carw."
        )
    return manifest


def read_rows(
    archive: zipfile.ZipFile, manifest: Manifest, model: Model
) -> Iterator[dict[str, object]]:
    label = label_of(model)
    table, fields = manifest["tables"][label], {f.attname: f for f in model._meta.fields}
    dated = [name for name in table["columns"] if isinstance(fields[name], models.DateField)]
    digest, rows = hashlib.sha256(), 0
    for line in _lines(archive, f"{label}.jsonl"):
        digest.update(line)
        rows += 1
        values = dict(zip(table["columns"], json.loads(line), strict=True))
        yield values | {name: fields[name].to_python(values[name]) for name in dated}
    if digest.hexdigest() != table["sha256"]:
        raise ValueError(f"the checksum of {label} is wrong")
    if rows != table["rows"]:
        raise ValueError(f"{label} has {rows} rows, not {table['rows']}")


def _lines(archive: zipfile.ZipFile, name: str) -> Iterator[bytes]:
    packed = archive.start_dir  # its directory comes after all that it holds
    if archive.getinfo(name).file_size > max(_ALWAYS_ALLOWED, _TABLE_TO_FILE * packed):
        raise ValueError(f"{name} unpacks to far more than a backup of this size can hold")
    longest = max(_ALWAYS_ALLOWED, _ROW_TO_FILE * packed)
    with archive.open(name) as member:
        while line := member.readline(longest + 1):
            if len(line) > longest:
                raise ValueError(f"a row of {name} is far longer than any real one")
            yield line


def verify(*, file: BinaryIO, progress: Progress = silent) -> Verified:
    """Read every row; check each table's checksum, and that whatever a row points to is there."""
    present: dict[object, set[object]] = defaultdict(set)
    wanted: dict[object, set[object]] = defaultdict(set)
    with blaming_the_file(), zipfile.ZipFile(file) as archive:
        manifest = read_manifest(archive)
        every = saved_models(manifest["version"])
        for done, model in enumerate(every):
            progress("Checking", done, len(every))
            keys = [field for field in model._meta.fields if field.is_relation]
            for row in read_rows(archive, manifest, model):
                present[model].add(row["id"])
                for key in keys:
                    wanted[key.related_model].add(row.get(key.attname))
        for model in every:
            if missing := wanted[model] - present[model] - {None}:
                raise ValueError(f"it lacks {label_of(model)} {missing.pop()}")
        return {
            "format_version": manifest["version"],
            "carw": str(manifest["carw"]),
            "at": str(manifest["at"]),
            "rows": {name: int(table["rows"]) for name, table in manifest["tables"].items()},
        }


def _in_words(at: str) -> str:
    try:
        return f"{datetime.fromisoformat(at):%Y-%m-%d at %H:%M %Z}"
    except ValueError:
        return at


def verdict_of(verified: Verified) -> str:
    rows = verified["rows"]
    stations, orders = rows.get("records.station", 0), rows.get("orders.order", 0)
    return (
        f"The backup is whole: {count(sum(rows.values()), 'row')}, with"
        f" {count(stations, 'station')} and {count(orders, 'order')}. carw {verified['carw']} made"
        f" it on {_in_words(verified['at'])}."
    )
