"""The files that a job is given."""

import io
from collections.abc import Iterable, Sequence
from typing import Any, BinaryIO

from carw.practice.errors import BadValue
from carw.tables.geography.files import as_one_file
from carw.tables.problems import Problem, Refusal, refusing
from carw.tables.reading import check_size
from records.jobs.models import Job

Files = Sequence[tuple[str, bytes]]


def uploaded(files: Iterable[Any]) -> Files:
    """Django has spooled large uploads to disk, so one that is too large is never read."""
    read = []
    for file in files:
        try:
            check_size(file)
        except BadValue as error:
            raise Refusal([Problem(str(error), file=file.name)]) from None
        read.append((file.name, file.read()))
    if not read:
        raise Refusal("Choose a file.", column="files")
    return read


def files_of(job: Job) -> Files:
    return [(file.name, bytes(file.content)) for file in job.files.filter(is_output=False)]


def streams_of(job: Job) -> list[tuple[str, BinaryIO]]:
    return [(name, io.BytesIO(content)) for name, content in files_of(job)]


def uploaded_map(files: Iterable[Any]) -> tuple[str, bytes]:
    """One file; or the parts of a shapefile, made into one."""
    with refusing("file"):
        return as_one_file(uploaded(files))
