"""Writing a file so that a crash or a full disk never leaves half of it."""

import errno
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from carw import home
from carw.tables.problems import Problem, Refusal

PRIVATE = 0o600
DISK_FAILURES = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


@contextmanager
def replacing(path: str | Path, mode: int = 0o666) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once it is whole and on the disk."""
    target = Path(path)
    if target.exists() and not target.is_file():  # a pipe, a device, or a folder
        with target.open("wb") as direct:
            yield direct
        return
    if not target.parent.is_dir():
        raise Refusal([Problem("There is no such folder.", file=str(target.parent))])
    if home.keeps(target):
        raise Refusal([Problem("That is one of the home's own files.", file=str(target))])
    handle, draft = tempfile.mkstemp(dir=target.parent, prefix=".carw-")
    try:
        with os.fdopen(handle, "wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.umask(mask := os.umask(0o077))
        Path(draft).chmod(mode & ~mask)
        Path(draft).replace(target)
        _sync_folder(target.parent)
    finally:
        Path(draft).unlink(missing_ok=True)


def _sync_folder(folder: Path) -> None:
    with suppress(OSError):  # not every system can
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
