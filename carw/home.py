"""The folder that holds a user's data, and the secrets kept in it."""

import atexit
import os
import secrets
import shutil
import tempfile
from pathlib import Path

from platformdirs import user_data_path

DATABASE = "carw.sqlite3"
_COPY_ATTEMPTS = 5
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
    database = home() / DATABASE
    return os.access(home(), os.W_OK) and (not database.exists() or os.access(database, os.W_OK))


def use_stand_in(*, with_records: bool) -> None:
    """Work in a temporary home, so that the real one need not exist or be writable."""
    real, stand_in = home(), Path(tempfile.mkdtemp(prefix="carw-")).resolve()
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
