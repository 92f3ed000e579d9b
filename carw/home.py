"""The folder that holds a user's data, and the secrets kept in it."""

import atexit
import errno
import os
import secrets
import shutil
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path

DATABASE = "carw.sqlite3"
_COPY_ATTEMPTS = 5
_ROOM_TO_START = 2**20  # bytes
_stands_in_for: dict[Path, Path] = {}


def home() -> Path:
    return Path(os.environ.get("CARW_HOME") or user_data_path("carw", False)).expanduser().resolve()


def secret(name: str, length: int = 50) -> str:
    """A random secret, made on first use and readable by its owner alone."""
    path = home() / name
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=path.parent)
        with os.fdopen(handle, "w") as file:
            file.write(secrets.token_urlsafe(length))
        try:
            os.link(draft, path)  # fails if another process got there first
        except FileExistsError:
            pass
        except OSError:  # a file system without links
            Path(draft).replace(path)
        Path(draft).unlink(missing_ok=True)
    return path.read_text().strip()


def source() -> str:
    """Where the records are, for messages. An address is given without its user and password."""
    if address := os.environ.get("DATABASE_URL"):
        return f"DATABASE_URL ({address.partition('?')[0].rpartition('@')[2]})"
    return f"{_stands_in_for.get(home(), home())} (DATABASE_URL is not set)"


def keeps(path: Path) -> bool:
    """Whether a file is the database, or the key, which nothing may be written over."""
    path = path.resolve()
    return path.parent == home() and path.name.startswith((DATABASE, "secret-key"))


def is_writable() -> bool:
    """Even to read, SQLite must make a small file beside the database."""
    database = home() / DATABASE
    return _takes_a_file(home()) and (not database.exists() or os.access(database, os.W_OK))


def _takes_a_file(folder: Path) -> bool:
    """Only trying finds a full disk, a quota and a lack of rights alike."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
            return file.write(bytes(_ROOM_TO_START)) == _ROOM_TO_START
    except OSError:
        return False


def use_stand_in(*, with_records: bool, other_places: Sequence[Path] = ()) -> None:
    """Work in a temporary home, so that the real one need not exist or be writable.

    It is made in one of the `other_places` if the usual temporary folder lacks the room.
    """
    real, needed = home(), _ROOM_TO_START
    if with_records:
        needed += sum(file.stat().st_size for file in real.glob(f"{DATABASE}*"))
    places = list(other_places)
    with suppress(FileNotFoundError):  # every temporary folder is full
        places.insert(0, Path(tempfile.gettempdir()))
    usable = filter(_takes_a_file, places)
    place = next((each for each in usable if shutil.disk_usage(each).free > needed), None)
    if place is None:
        raise OSError(errno.ENOSPC, "no folder has room to work in. Set TMPDIR to one that has")
    stand_in = Path(tempfile.mkdtemp(prefix="carw-", dir=place)).resolve()
    atexit.register(shutil.rmtree, stand_in, ignore_errors=True)
    if with_records:
        _copy_records(real, stand_in)
    _stands_in_for[stand_in] = real
    os.environ["CARW_HOME"] = str(stand_in)


def _copy_records(real: Path, stand_in: Path) -> None:
    """SQLite cannot lock in a read-only folder, so a copy counts only if nothing wrote since."""
    names = (DATABASE, f"{DATABASE}-wal")

    def marks() -> dict[str, tuple[int, int]]:
        found = {name: (real / name).stat() for name in names if (real / name).exists()}
        return {name: (stat.st_mtime_ns, stat.st_size) for name, stat in found.items()}

    for _ in range(_COPY_ATTEMPTS):
        before = marks()
        for name in names:
            (stand_in / name).unlink(missing_ok=True)
        for name in before:
            shutil.copyfile(real / name, stand_in / name)
        if marks() == before:
            return
    raise OSError("they are being written. Run this as a user who may write to the home.")
