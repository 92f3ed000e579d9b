"""The table `audit`: what was read off the bay, a line circuit to a row."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import QuerySet

from carw.practice.numbers import station_name
from carw.practice.pairs import format_pairs
from carw.practice.wording import count, listing
from carw.tables.problems import Problem
from carw.tables.rows import Row
from carw.tables.writing import Grid
from orders.desk.models import Observation, Occasion
from orders.desk.operations.log import record_many
from orders.field.audits import cells
from orders.field.audits.comparing import Book
from orders.field.audits.found import Source, after_work, as_seen
from orders.field.audits.queries import Bay, audits
from orders.field.audits.results import NO_STRAPS, NOT_READ, OPTIONS, PAIRS, SPARE, WORKING
from orders.field.entering import Entering, entering, only_new
from orders.field.sheets import AT, FieldSheet
from orders.field.times import When, when_seen
from records.kinds.offices import OFFICES
from records.kinds.units import UNITS
from records.models import Station, Unit
from records.models.stations import TERMS_RELATED
from records.proof.picture import LineKey
from records.store import clock
from records.store.batch import Batch, RowError, blame
from records.store.reading import among

NOTHING_TO_COMPARE = (
    "This sheet has none of the columns state, station, options and pairs, so there is nothing to "
    "compare. Add those that were read off the bay."
)


class _Listed(NamedTuple):
    """A line, with the first of its rows."""

    row: Row
    unit: Unit
    line: LineKey
    when: When
    seen: dict[str, Any]


class Audit(FieldSheet):
    noun = "audited line"
    about = "What was read off the bay. A line that is left out stays unverified."
    layout = cells.LAYOUT

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        """The rows of one line go together, under the first of them."""
        by_line: dict[object, list[Row]] = defaultdict(list)
        for row in rows:
            key = [row.values.get(name) for name in ("office", "unit", "kind", "line", "at")]
            by_line[row if row.unreadable else (row.file, str(key).casefold())].append(row)
        batch.scratch[self.name] = {first: others for first, *others in by_line.values()}
        super().save(batch, list(batch.scratch[self.name]))

    def read_rows(self, batch: Batch, rows: Sequence[Row]) -> list[Entering]:
        bare = [row for row in rows if not row.values.keys() & cells.READ_OFF_THE_BAY]
        for file, sheet in dict.fromkeys((row.file, row.sheet) for row in bare):
            batch.problems.append(Problem(NOTHING_TO_COMPARE, file=file, sheet=sheet))
        by_office = defaultdict(list)
        time_of = lru_cache(maxsize=None)(when_seen)  # most rows share theirs
        for row in rows:
            with batch.reading(row):
                self._require_values(row)
                office = batch.find(OFFICES, "office", row.values["office"])
                unit = batch.find(UNITS, "unit", row.values["unit"], office)
                line = _line_of(unit, row.values["kind"], row.values["line"])
                with blame("at"):
                    when = time_of(row.values.get("at"), office.network, batch.ledger.by.at)
                seen = cells.seen_on(row, line, unit.type)
                for other in batch.scratch[self.name][row]:
                    with batch.reading(other):
                        seen = cells.joined(seen, cells.seen_on(other, line, unit.type))
                by_office[office].append(_Listed(row, unit, line, when, seen))
        if any(row.values.get(OPTIONS) == cells.TIMING for row in rows):
            batch.notices.append("The timing of a siren line is no part of an audit.")
        marked = {(row.file, row.sheet) for row in rows if cells.is_marked(row)}
        entries = []
        for office, listed in by_office.items():
            bay = Bay(office, since=min(each.when.latest for each in listed))
            covered = [_with_blanks_read(each, bay.book, marked) for each in listed]
            entries += _entries(batch, bay, [each for each in covered if each.seen])
        return entries

    def enter(self, batch: Batch, entries: Sequence[Entering]) -> None:
        """The trial of the write does the rest: see orders.field.audits.following."""
        new = [entry.observation for entry in only_new(entries, batch.ledger.by.at)]
        by_office = defaultdict(list)
        for observation in new:
            by_office[observation.office].append(observation)
        record_many(
            batch.ledger.by,
            ((some[0].network, "audit", _for_the_log(some)) for some in by_office.values()),
        )
        batch.ledger.add(new)

    def records(self) -> QuerySet[Observation]:
        return audits().select_related("office__network", "unit").order_by("at", "pk")

    def grid(self, records: QuerySet[Observation] | None = None) -> Grid:
        chosen = self.records() if records is None else records
        return Grid(self.name, list(self.layout.by_name), map(_cells, chosen.iterator(2000)))


def _line_of(unit: Unit, kind: str, number: int) -> LineKey:
    size = unit.lines if kind == "BL" else unit.siren_lines
    if not 1 <= number <= size:
        extent = f"{kind} lines 1 to {size}" if size else f"no {kind} lines"
        message = f"{unit} has {extent} on record. Correct the row; or the unit, if it has more."
        raise RowError("line", message)
    return LineKey(unit.name, kind, number)


def _with_blanks_read(listed: _Listed, book: Book, marked: set[tuple[str, str]]) -> _Listed:
    """Without the column `state`, a line that is listed with nothing on it was found spare.

    But where no jack is marked, a working line may have nothing to be seen on it either.
    """
    row = listed.row
    is_blank = not listed.seen and row.values.get(OPTIONS) is None
    if not is_blank or "state" in row.values:
        return listed
    if "station" not in row.values:  # spare or not, the straps on record are not there
        is_strapped = any(holder.straps for holder in book.lines[listed.line].holders.values())
        return (
            listed._replace(seen={OPTIONS: ""}) if is_strapped and OPTIONS in row.values else listed
        )
    would_show = any(
        (holder.straps and OPTIONS in row.values) or (holder.pairs and PAIRS in row.values)
        for holder in book.lines[listed.line].holders.values()
    )
    if would_show or (row.file, row.sheet) in marked:
        return listed._replace(seen={"state": SPARE})
    return listed


def _entries(batch: Batch, bay: Bay, covered: Sequence[_Listed]) -> list[Entering]:
    book, entries = bay.book, []
    ids = {circuit.station for circuit in book.picture.circuits}
    stations = {s.pk: s for s in among(Station.objects.select_related(*TERMS_RELATED), "pk", ids)}
    for row, unit, key, when, seen in covered:
        line = book.lines[key]
        holder = next(iter([*line.holders.values(), *line.reserved.values()]), None)
        station = stations[holder.station] if holder else None
        found = after_work(as_seen(seen, Source(when.latest)), key, bay.work, book.working, None)
        failed = {fact: both.found for fact, both in book.differences(key, {key: found}).items()}
        fields = {name: row.values.get(name) or "" for name in ("initials", "remarks")}
        entries.append(
            entering(
                Observation, when, batch.ledger.by, row, occasion=Occasion.AUDIT, seen=seen,
                office=bay.office, unit=unit, line_kind=key.kind, line=key.number, station=station,
                failed=failed, **fields,
            )
        )  # fmt: skip
    batch.notices += _not_compared(book, covered)
    return entries


def _not_compared(book: Book, covered: Sequence[_Listed]) -> list[str]:
    astray, without_terminal = [], []
    for each in covered:
        for number, holder in book.lines[each.line].holders.items():
            if number in book.astray and each.seen.get("state") == WORKING:
                astray.append(holder.set.name)
            if PAIRS in each.seen and not holder.terminal:
                without_terminal.append(holder.set.name)
    notices = []
    if astray:
        notices.append(
            f"The jumper of {listing(astray)} is on record as off or misplaced, which the marks on "
            "a jack do not disprove. If it runs to its own line, correct the station's record."
        )
    if without_terminal:
        notices.append(
            f"The pairs of {listing(without_terminal)} were not compared, as no terminal is on "
            "record. Give the station its terminal, and they will be."
        )
    return notices


def _for_the_log(observations: Sequence[Observation]) -> str:
    differing = sum(not each.passed for each in observations)
    return (
        f"Audit of {count(len(observations), 'line')} at {observations[0].office}: "
        f"{differing:,} not as on record."
    )


def _cells(audit: Observation) -> list[object]:
    assert audit.office
    assert audit.unit
    seen, code = audit.seen, audit.office.code
    options = ""
    if cells.has_straps(audit.unit.type, audit.line_kind) and seen.get("state") != SPARE:
        options = seen.get(OPTIONS, NOT_READ) or NO_STRAPS
    return [
        code, audit.unit.name, audit.line_kind, audit.line, seen.get("state", ""),
        "; ".join(station_name(number, code) for number in seen.get("stations", ())),
        options, format_pairs(seen.get(PAIRS, ())),
        AT.value.write(clock.local(audit.at, audit.network)), audit.initials, audit.remarks,
    ]  # fmt: skip


AUDIT = Audit()
