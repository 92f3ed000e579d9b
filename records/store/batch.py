"""One save of many rows: what it has looked up, done and found wrong."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from django.db.models import Q, QuerySet

from carw.practice.errors import BadValue, did_you_mean
from carw.progress import Progress, silent
from carw.tables.problems import Problem
from carw.tables.rows import Row
from records.store.ledger import Ledger
from records.store.models import Record
from records.store.reading import count_up_to

R = TypeVar("R", bound=Record)
Key = tuple[Any, ...]

_SINGLE_LOOKUPS = 10  # after these, reading the whole table is cheaper
_SMALL_TABLE = 100  # rows, which cost about as much to read as a few lookups do
_SUGGESTIONS = 100
LISTED = 200  # entries of each outcome, that a load shows


class Findable(Protocol[R]):
    """What a batch needs of a kind of table to look its records up."""

    model: type[R]
    noun: ClassVar[str]

    @property
    def name(self) -> str: ...
    def findable(self) -> QuerySet[R]: ...
    def every_findable(self, part: Any = None) -> list[R]: ...
    def fetch_findable(self, ids: list[int]) -> list[R]: ...
    def part_of(self, key: Key) -> Any: ...
    def key_of(self, record: R) -> Key: ...
    def narrow(self, key: Key) -> Q: ...


class RowError(Exception):
    def __init__(self, column: str, message: str, *, conflict: bool = False) -> None:
        self.column, self.message, self.conflict = column, message, conflict


class AlreadyReported(Exception):
    """The row names a record whose own row was refused."""


@contextmanager
def blame(column: str) -> Iterator[None]:
    try:
        yield
    except BadValue as error:
        raise RowError(column, str(error)) from None


class Index(Generic[R]):
    """Finds the records of a kind by key, in few queries whether one is wanted or all."""

    def __init__(self, kind: Findable[R], *, many_wanted: bool = False) -> None:
        self.kind = kind
        self._known: dict[Key, R | None] = {}
        self._complete = False
        self._parts: set[Any] = set()  # that have been read whole
        if many_wanted and (rows := count_up_to(kind.model, _SMALL_TABLE)) < _SMALL_TABLE:
            self._take(kind.findable().order_by() if rows else [])
            self._complete = True

    def get(self, key: Key) -> R | None:
        if key in self._known or self._complete or (part := self.kind.part_of(key)) in self._parts:
            return self._known.get(key)
        # SQLite folds the case of ASCII only.
        if len(self._known) < _SINGLE_LOOKUPS and str(key).isascii():
            near = self.kind.model._default_manager.filter(self.kind.narrow(key)).order_by()
            self._take(self.kind.fetch_findable(list(near.values_list("pk", flat=True))))
            self._known.setdefault(key, None)
        elif part is None:
            self.all()
        else:
            self._take(self.kind.every_findable(part))
            self._parts.add(part)
        return self._known.get(key)

    def all(self) -> list[R]:
        if not self._complete:
            self._take(self.kind.every_findable())
            self._complete = True
        return [record for record in self._known.values() if record]

    def put(self, record: R) -> None:
        self._known[self.kind.key_of(record)] = record

    def _take(self, records: Iterable[R]) -> None:
        for record in records:
            self._known.setdefault(self.kind.key_of(record), record)


class Entry(NamedTuple):
    kind: str
    outcome: str  # added, changed or unchanged
    record: Record
    changes: dict[str, tuple[Any, Any]]


class _Unmet(NamedTuple):
    row: Row
    rule: Callable[[], None]
    problem: Problem
    conflict: bool


class Batch:
    def __init__(
        self,
        ledger: Ledger,
        *,
        rewire: bool = False,
        only_new: bool = False,
        from_files: bool = False,
        progress: Progress = silent,
    ) -> None:
        self.ledger, self.rewire, self.only_new, self.progress = ledger, rewire, only_new, progress
        self.from_files = from_files
        self.problems: list[Problem] = []
        self.notices: list[str] = []
        self.entries: list[Entry] = []
        self.unlisted = Counter[tuple[str, str]]()  # further entries, by kind and outcome
        self.conflicts = 0
        self.refused: set[tuple[str, Key]] = set()
        # In a load: what takes the stale rows and cells out. See records.store.sources.
        self.sift: Callable[[Sequence[Row]], Sequence[Row]] | None = None
        # By kind and former key: the records that an old file still calls so.
        self.renamed: dict[tuple[str, Key], int] = {}
        self.scratch: dict[Any, Any] = {}  # for the kind that is being saved
        self._indexes: dict[str, Index[Any]] = {}
        self._suggested = 0
        self._unmet: list[_Unmet] = []

    def index(self, kind: Findable[R]) -> Index[R]:
        if kind.name not in self._indexes:
            self._indexes[kind.name] = Index(kind, many_wanted=self.from_files)
        return self._indexes[kind.name]

    def forget(self) -> None:
        """Look everything up afresh; call it after records have changed."""
        self._indexes.clear()
        self.scratch.clear()

    def let_go(self, kind: Findable[Any]) -> None:
        """Between the parts of a large file, so that their records need not stay in memory."""
        self._indexes.pop(kind.name, None)
        self.scratch.clear()
        seen, kept = Counter[str](), []
        for entry in self.entries:
            seen[entry.outcome] += 1
            is_listed = seen[entry.outcome] <= LISTED
            self.unlisted[entry.kind, entry.outcome] += not is_listed
            kept += [entry] * is_listed
        self.entries = kept

    def find(self, kind: Findable[R], column: str, name: str, within: Any = None) -> R:
        """The record that a cell names, in its office if `within` is one."""
        key = (name.casefold(),) if within is None else (within.pk, name.casefold())
        if record := self.index(kind).get(key):
            return record
        if (kind.name, key) in self.renamed:
            return kind.fetch_findable([self.renamed[kind.name, key]])[0]
        if (kind.name, key) in self.refused:
            raise AlreadyReported
        hint = ""
        if self._suggested < _SUGGESTIONS:
            self._suggested += 1
            others = [r for r in self.index(kind).all() if kind.key_of(r)[:-1] == key[:-1]]
            hint = did_you_mean(
                name, [getattr(r, "code", "") or vars(r)["name"] for r in others[:5000]]
            )
        lacking = f"{within} has no" if within else "There is no"
        raise RowError(column, f"{lacking} {kind.noun} {name}.{hint or ' Add it first.'}")

    def notice(self, row: Row, message: str) -> None:
        place = row.label or row.problem("").place
        self.notices.append(f"{place}: {message}" if place else message)

    @contextmanager
    def reading(self, row: Row) -> Iterator[None]:
        """Note what is wrong with a row, and go on to the next."""
        try:
            yield
        except RowError as error:
            row.unreadable = True
            self.conflicts += error.conflict
            self.problems.append(row.problem(error.message, error.column))
        except AlreadyReported:
            row.unreadable = True

    def require(self, row: Row, rule: Callable[[], None]) -> None:
        """Check a rule that spans tables, against the records as they are now stored.

        Its problem stands unless a later table of the same batch puts it right.
        """
        try:
            rule()
        except RowError as error:
            problem = row.problem(error.message, error.column)
            self.problems.append(problem)
            self.conflicts += error.conflict
            self._unmet.append(_Unmet(row, rule, problem, error.conflict))

    def require_again(self) -> None:
        unmet, self._unmet = self._unmet, []
        withdrawn = {id(each.problem) for each in unmet}
        self.problems[:] = [problem for problem in self.problems if id(problem) not in withdrawn]
        for each in unmet:
            self.conflicts -= each.conflict
            self.require(each.row, each.rule)
        self.forget()

    def counts(self) -> dict[str, dict[str, int]]:
        tally = self.unlisted.copy()
        tally.update((entry.kind, entry.outcome) for entry in self.entries)
        return {
            kind: {outcome: tally[kind, outcome] for outcome in ("added", "changed", "unchanged")}
            for kind, _ in tally
        }
