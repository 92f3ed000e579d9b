"""A job's progress, and a job as the API gives it. Each kind of job names its own result."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypedDict

from carw.tables.problems import ProblemJson


class JobProgress(TypedDict):
    doing: str
    done: int
    total: int


class JobStanding(JobProgress):
    id: int
    kind: str
    title: str
    user: str
    parent: int | None
    state: str
    attempt: int
    created: datetime
    finished: datetime | None


class ListedJob(JobStanding):
    problems: list[ProblemJson]


class JobJson(ListedJob):
    """Its result is that of its kind, and is empty until it has ended."""

    result: Mapping[str, object]
