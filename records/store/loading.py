"""Loading files: every kind in dependency order, all or nothing."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field
from functools import cache, partial
from typing import Any, BinaryIO, NotRequired, Protocol, TypedDict

from carw.practice.errors import did_you_mean
from carw.practice.wording import listing
from carw.progress import Progress, silent
from carw.tables.columns import Layout
from carw.tables.doubts import Doubt, doubt_about
from carw.tables.graphs import is_graph
from carw.tables.identifying import headers_in, identify, matched_in_vain
from carw.tables.problems import Problem, ProblemJson, Refusal
from carw.tables.reading import read_sheets
from carw.tables.rows import Hints, Row
from carw.tables.sheet import Sheet
from carw.tables.table import read_table
from carw.tables.writing import cell_text
from records.store import bulk, sources
from records.store.batch import LISTED, Batch, Entry
from records.store.kinds import RecordKind
from records.store.ledger import Actor, rehearsing, writing
from records.store.pasts import LOADED
from records.store.source_files import File
from records.store.trial import MOVED_ON, Harmful, Impact, ImpactJson, Outdated, Unconfirmed

Kinds = Sequence[RecordKind[Any]]
MANY_ROWS = 2000
LIST_OF_PLACES = (
    "This looks like a list of places, which is for a plan (carw plan). If it is a table of the "
    "plant, state its kind (--kind)."
)
NEEDS_NETWORK = "Name the network that this graph is of (--network)."


class GraphReader(Protocol):
    """Turns a graph into offices and links."""

    def take(self, batch: Batch, file: str, stream: BinaryIO) -> None: ...


class LoadedRecord(TypedDict):
    kind: str
    outcome: str  # added or changed
    record: str
    changes: dict[str, list[str]]  # by column: before, and after


class UnknownHeader(TypedDict):
    kind: str
    header: str


class LoadResult(TypedDict):
    """What `carw load --json` prints, and a load's job keeps."""

    counts: dict[str, dict[str, int]]  # by kind, then by outcome
    changes: list[LoadedRecord]
    notices: list[str]
    unknown: list[UnknownHeader]
    doubts: list[Doubt]
    written: bool
    errors: list[ProblemJson]
    impact: ImpactJson
    order_ids: NotRequired[list[int]]  # that it entered or corrected; only where there are any
    # A job that an earlier release finished lacks these.
    changeset: NotRequired[int | None]  # null where nothing was changed
    fingerprint: NotRequired[str]  # of a preview: give it back to load just what that showed


@dataclass
class Loaded:
    """What a load did; or, for a preview or where there are problems, would have done."""

    counts: dict[str, dict[str, int]] = field(default_factory=dict)
    changes: list[LoadedRecord] = field(default_factory=list)  # the first LISTED of each outcome
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    unknown: list[UnknownHeader] = field(default_factory=list)  # headers to match by hand
    doubts: list[Doubt] = field(default_factory=list)  # files whose kind is only a guess
    written: bool = False
    impact: Impact = field(default_factory=Impact)
    order_ids: list[int] = field(default_factory=list)
    changeset: int | None = None
    fingerprint: str = ""

    def as_json(self) -> LoadResult:
        result: LoadResult = {
            "counts": self.counts,
            "changes": self.changes,
            "notices": self.notices,
            "unknown": self.unknown,
            "doubts": self.doubts,
            "written": self.written,
            "errors": [problem.as_json() for problem in self.problems],
            "impact": self.impact.as_json(),
            "changeset": self.changeset,
        }
        if self.fingerprint and not self.written:
            result["fingerprint"] = self.fingerprint
        if self.order_ids:
            result["order_ids"] = self.order_ids
        return result


def orders_saved(batch: Batch) -> list[int]:
    """The ids of the orders that a load or a plan has entered or corrected."""
    orders = (entry for entry in batch.entries if entry.kind == "orders")
    return [entry.record.pk for entry in orders if entry.outcome != "unchanged"]


def find_kind(kinds: Kinds, name: str) -> RecordKind[Any]:
    wanted = name.strip().lower().replace("-", "_")
    for kind in kinds:
        if wanted in (kind.name, kind.noun, kind.name.removesuffix("s")):
            return kind
    names = [kind.name for kind in kinds]
    hint = did_you_mean(name, names) or f" The kinds are {', '.join(names)}."
    raise Refusal(f"There is no kind of table called “{name}”.{hint}")


def load(
    *,
    kinds: Kinds,
    files: Iterable[tuple[str, BinaryIO]],
    by: Actor,
    kind: str = "",
    hints: Hints | None = None,
    graph: GraphReader | None = None,
    preview: bool = False,
    rewire: bool = False,
    allowed: Iterable[str] | None = None,
    progress: Progress = silent,
    fingerprint: str = "",
) -> Loaded:
    """Load named streams. Problems are returned, not raised; with any, nothing is written.

    With the `fingerprint` of a preview, a load that would do anything else is only previewed.
    """
    loaded, hints = Loaded(), hints or Hints()
    stated = find_kind(kinds, kind) if kind else None
    rows: dict[str, list[Row]] = defaultdict(list)
    graphs, names = [], []
    headers: set[str] = set()
    for name, stream in files:
        names.append(name)
        progress(f"Reading {name}", 0, 0)
        if is_graph(name) and not graph:
            loaded.problems.append(Problem(NEEDS_NETWORK, file=name))
            continue
        if is_graph(name):
            graphs.append((name, stream))
            continue
        try:
            sheets = read_sheets(stream, name, encoding=hints.encoding)
            headers |= _read(sheets, kinds, stated, hints, rows, loaded)
            del sheets
        except Refusal as refusal:
            loaded.problems += refusal.problems
    if headers:
        loaded.problems += matched_in_vain(hints, [each.layout for each in kinds], headers)
    needed = {*rows, *(["offices", "links"] if graphs else [])}
    if allowed is not None and (barred := sorted(needed - set(allowed))):
        loaded.problems.append(Problem(f"Your roles may not change {', '.join(barred)}."))
        return loaded

    note = LOADED + ", ".join(names[:5])
    if len(names) > 5:
        note += f" and {len(names) - 5:,} more"
    with (
        suppress(_NotLoaded),
        rehearsing(by) if preview else nullcontext(),
        writing(by, note, whole_plant=True) as ledger,
    ):
        batch = Batch(ledger, rewire=rewire, from_files=True, progress=progress)
        read: list[File] = []
        for each in kinds:
            if graph and each.name == "units":  # a graph brings offices, which later kinds may name
                for name, stream in graphs:
                    graph.take(batch, name, stream)
            if each.name in rows:
                read += sources.save(batch, each, rows.pop(each.name))
        _take_account(batch, names, loaded)
        if loaded.problems:
            raise _NotLoaded
        _try_out(batch, loaded, fingerprint)
        sources.remember(batch, read)
        if not preview:
            loaded.written, loaded.order_ids = True, orders_saved(batch)
    if loaded.written:
        loaded.changeset = ledger.recording.pk
    return loaded


class _NotLoaded(Exception):
    """Takes the load back. Its reasons are in what is returned."""


def _take_account(batch: Batch, files: Sequence[str], loaded: Loaded) -> None:
    places = {name: place for place, name in enumerate(files)}
    loaded.problems += batch.problems
    loaded.problems.sort(key=lambda p: (places.get(p.file, 0), p.sheet, p.row or 0))
    loaded.notices += batch.notices
    loaded.counts = batch.counts()
    for outcome in ("changed", "added"):
        entries = [entry for entry in batch.entries if entry.outcome == outcome]
        loaded.changes += map(_described, entries[:LISTED])


def _try_out(batch: Batch, loaded: Loaded, fingerprint: str) -> None:
    batch.progress("Trying the change", 0, 0)
    if batch.ledger.written.total() > MANY_ROWS:
        bulk.refresh_statistics(batch.ledger.written)
    try:
        loaded.impact = batch.ledger.try_out()
        loaded.fingerprint = batch.ledger.fingerprint
        batch.ledger.require_as_previewed(fingerprint)
    except Harmful as refusal:
        loaded.impact, loaded.problems = refusal.impact, refusal.problems
        raise _NotLoaded from None
    except (Outdated, Unconfirmed) as question:
        if isinstance(question, Unconfirmed):
            loaded.impact = question.impact
        loaded.notices.insert(0, MOVED_ON)
        raise _NotLoaded from None


def _read(
    sheets: list[Sheet],
    kinds: Kinds,
    stated: RecordKind[Any] | None,
    hints: Hints,
    rows: dict[str, list[Row]],
    loaded: Loaded,
) -> set[str]:
    """Returns the sheets' headers, if any are to be matched by hand."""
    layouts = [kind.layout for kind in kinds]

    @cache
    def in_use(kind: str) -> set[str]:
        return {name.casefold() for name in find_kind(kinds, kind).own_names()}

    def is_own(kind: str, header: str) -> bool:
        return " ".join(header.split()).casefold() in in_use(kind)

    known = [(sheet, identify(sheet, layouts, hints)) for sheet in sheets if sheet.rows]
    loaded.notices += [
        f"{s.file}, sheet {s.name}: {n}" for s in sheets if not s.rows for n in s.notices
    ]
    if stated and len(known) == 1:
        known = [(known[0][0], stated.layout)]
    elif stated:
        known = [(sheet, layout if layout is stated.layout else None) for sheet, layout in known]
    else:
        _note_doubts(known, hints, loaded)
    if not any(layout for _, layout in known):
        if sheets and all(sheet.keyed and not sheet.rows for sheet in sheets):
            return set()
        message = (
            "Cannot tell which kind of table this is. Name the file or sheet after its kind, or "
            f"state one (--kind): {', '.join(layout.title for layout in layouts)}."
        )
        raise Refusal([Problem(message if known else "The file has no rows.", file=sheets[0].file)])
    for sheet, layout in known:
        if not layout:
            loaded.notices.append(f"{sheet.file}: sheet {sheet.name} was not read as any table.")
            continue
        table = read_table(sheet, layout, hints, is_own=partial(is_own, layout.name))
        rows[layout.name] += table.rows
        loaded.problems += table.problems
        loaded.notices += table.notices
        loaded.unknown += [{"kind": layout.name, "header": header} for header in table.unknown]
    return headers_in(known, hints) if hints.columns else set()


def _note_doubts(known: list[tuple[Sheet, Layout | None]], hints: Hints, loaded: Loaded) -> None:
    is_of_use = any(layout for _, layout in known)
    for sheet, layout in known:
        if (is_of_use and not layout) or not (doubt := doubt_about(sheet, layout, hints)):
            continue
        loaded.doubts.append(doubt)
        if doubt["places"]:
            raise Refusal([Problem(LIST_OF_PLACES, file=sheet.file, sheet=sheet.name)])
        loaded.notices.append(
            f"{sheet.file} is taken for a table of {doubt['kind'].replace('_', ' ')}, only by its "
            f"columns {listing(doubt['recognised'])}. If it is not, state its kind (--kind)."
        )


def _described(entry: Entry) -> LoadedRecord:
    return {
        "kind": entry.kind,
        "outcome": entry.outcome,
        "record": str(entry.record),
        "changes": {name: [_in_words(v) for v in both] for name, both in entry.changes.items()},
    }


def _in_words(value: Any) -> str:
    return ", ".join(map(cell_text, value)) if isinstance(value, list) else cell_text(value)
