"""A sheet from the field as a kind of table. Its rows become observations, and change no record."""

import hashlib
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePath

from carw.practice.steps import read_initials
from carw.practice.visible import visible
from carw.practice.wording import count
from carw.tables.columns import Column
from carw.tables.rows import Row
from carw.tables.values import Parsed, Text
from orders.desk.models import Observation
from orders.field.entering import Entering
from orders.field.times import DayOrMoment
from records.store.batch import Batch, Entry
from records.store.kinds import RecordKind

AT = Column(
    "at",
    DayOrMoment(),
    "If it was before now. By the network's clocks, as 1959-10-31 14:05, or the day alone.",
    aliases="date, when, time, date and time, tested, tested at",
    label="When",
)
INITIALS = Column(
    "initials", Parsed(read_initials, blank=""), "Of whoever saw it.", aliases="by, tested by"
)
REMARKS = Column("remarks", Text(2000), aliases="notes, note, comments, comment")


class FieldSheet(RecordKind[Observation]):
    model = Observation
    is_merged = False

    def read_rows(self, batch: Batch, rows: Sequence[Row]) -> list[Entering]:
        """Read each within `batch.reading`. A row that has not been filled in gives nothing."""
        raise NotImplementedError

    def enter(self, batch: Batch, entries: Sequence[Entering]) -> None:
        """Save those that are `only_new`, with all that follows from them."""
        raise NotImplementedError

    def save(self, batch: Batch, rows: Sequence[Row]) -> None:
        batch.progress(f"Checking {self.name}", 0, 0)
        readable = [row for row in rows if not row.unreadable]
        entries = self.read_rows(batch, readable)
        if batch.problems or len(readable) < len(rows):
            return  # nothing will be written
        _name_sources(entries)
        batch.progress(f"Saving {self.name}", 0, 0)
        self.enter(batch, entries)
        for entry in entries:
            outcome = "unchanged" if entry.repeats else "added"
            batch.entries.append(Entry(self.name, outcome, entry.observation, {}))
        if any(not entry.repeats for entry in entries):
            batch.ledger.recording.fact = batch.ledger.recording.fact or "field"
        if blank := len(rows) - len({entry.row for entry in entries}):
            batch.notices.append(f"Nothing is filled in on {count(blank, 'row')} of {self.name}.")
        if undated := [each for each in entries if each.repeats and not each.when.is_stated]:
            batch.notices.append(
                f"Passed over, as an earlier load had the same without a date: "
                f"{count(len(undated), 'row')} of {self.name}. If this was seen anew, give its "
                "date in the column at."
            )


def _name_sources(entries: Sequence[Entering]) -> None:
    """The digest is of what the rows say, so it is the same in any format and order."""
    by_file: dict[str, list[Observation]] = defaultdict(list)
    for entry in entries:
        assert entry.row
        by_file[entry.row.file].append(entry.observation)
    for file, observations in by_file.items():
        said = sorted(
            repr(
                (
                    # Who is on a line by the records is not what the row says.
                    each.line_kind or each.station_id,
                    each.office_id,
                    each.unit_id,
                    each.line,
                    sorted(each.seen.items()),
                )
            )
            for each in observations
        )
        digest = hashlib.blake2s("".join(said).encode(), digest_size=16).hexdigest()
        name = visible(PurePath(file).name)[:200]
        for each in observations:
            each.source, each.digest = name, digest
