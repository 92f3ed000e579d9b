"""Bad input, with the place where it stands."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypedDict

from carw.practice.errors import BadValue
from carw.practice.visible import visible


class ProblemJson(TypedDict):
    message: str
    column: str
    value: str
    file: str
    sheet: str
    row: int | None


@dataclass(frozen=True)
class Problem:
    message: str
    column: str = ""
    value: str = ""
    file: str = ""
    sheet: str = ""
    row: int | None = None

    def __post_init__(self) -> None:
        for name in ("message", "column", "value", "file", "sheet"):  # each may quote bad input
            object.__setattr__(self, name, visible(getattr(self, name)))

    @property
    def place(self) -> str:
        parts = [
            self.file,
            self.sheet and f"sheet {self.sheet}",
            self.row and f"row {self.row}",
            self.column and (f"column {self.column}" if self.file else self.column),
        ]
        return ", ".join(str(part) for part in parts if part)

    def __str__(self) -> str:
        value = self.value if len(self.value) <= 60 else f"{self.value[:57]}…"
        where = self.place + (f" (“{value}”)" if value else "")
        return f"{where}: {self.message}" if where else self.message

    def as_json(self) -> ProblemJson:
        return {
            "message": self.message,
            "column": self.column,
            "value": self.value,
            "file": self.file,
            "sheet": self.sheet,
            "row": self.row,
        }


class Refusal(Exception):
    """The request was not carried out, and nothing was changed."""

    def __init__(self, problems: str | Iterable[Problem], *, column: str = "") -> None:
        self.problems = [Problem(problems, column)] if isinstance(problems, str) else [*problems]
        super().__init__("\n".join(map(str, self.problems[:100])))


class Conflict(Refusal):
    """The request is well formed, but the records have moved on or forbid it."""


class Missing(Conflict):
    """The record that the request is about does not exist."""


class Forbidden(Refusal):
    """The user may use the route, but their roles do not reach to this request."""


@contextmanager
def refusing(column: str) -> Iterator[None]:
    """Turn a parser's complaint into a refusal that names the field."""
    try:
        yield
    except BadValue as error:
        raise Refusal(str(error), column=column) from None
