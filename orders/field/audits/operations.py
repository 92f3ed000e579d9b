"""Entering an audit, and correcting the records to agree with it."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import nullcontext
from typing import Any, BinaryIO

from carw.practice.pairs import format_pairs
from carw.progress import Progress, silent
from carw.tables.problems import Conflict, Problem, Refusal
from carw.tables.rows import Hints, Row, read_row
from orders.field.audits.kinds import Audit
from orders.field.audits.queries import Bay
from orders.field.audits.results import Compared, Corrected, Difference
from orders.field.entering import Entering
from records.catalog import PLANT_KINDS
from records.kinds.stations import STATIONS
from records.models import Office
from records.proof.picture import LineKey, Seated
from records.store.batch import Batch
from records.store.ledger import Actor, rehearsing, writing
from records.store.loading import load
from records.store.saving import read_cells, refuse_problems

FILL_SOMETHING_IN = "Say of at least one line whether it is working or spare."


class _Sheet(Audit):
    """The table for one load, which keeps what its rows came to."""

    entries: Sequence[Entering] = ()

    def enter(self, batch: Batch, entries: Sequence[Entering]) -> None:
        super().enter(batch, entries)
        self.entries = entries

    def compared(self, notices: list[str], *, written: bool) -> Compared:
        covered: dict[Any, set[LineKey]] = defaultdict(set)
        for each in (entry.observation for entry in self.entries):
            assert each.unit
            covered[each.office].add(LineKey(each.unit.name, each.line_kind, each.line or 0))
        offices = sorted(covered, key=lambda office: office.sort_key)
        differences = [each for at in offices for each in self._listed(at, covered[at], notices)]
        return Compared(
            differences=differences,
            covered=sum(map(len, covered.values())),
            added=sum(not entry.repeats for entry in self.entries),
            notices=notices,
            written=written,
        )

    def _listed(self, office: Office, lines: set[LineKey], notices: list[str]) -> list[Difference]:
        """A sheet without dates is compared as it reads, also where it has been passed over."""
        bay = Bay(office)
        kept = bay.differences(lines)
        passed_over = [
            entry.observation
            for entry in self.entries
            if entry.repeats and not entry.when.is_stated and entry.observation.office == office
        ]
        own = bay.supposing(passed_over).differences(lines) if passed_over else kept
        if list(map(_gist, own)) == list(map(_gist, kept)):
            return kept
        notices.append(
            f"This is how the sheet compares with the records of {office}, but nothing was kept of "
            "it: since it was first loaded, there has been other work or another audit."
        )
        return own


def _gist(difference: Difference) -> tuple[object, ...]:
    return tuple(dict(difference)[name] for name in ("unit", "kind", "line", "fact", "found"))


def load_audit(
    *,
    files: Iterable[tuple[str, BinaryIO]],
    by: Actor,
    hints: Hints | None = None,
    preview: bool = False,
    progress: Progress = silent,
) -> Compared:
    sheet = _Sheet()
    with rehearsing(by) if preview else nullcontext():
        loaded = load(
            kinds=[*PLANT_KINDS, sheet],  # so that a workbook's other tables are passed over
            files=files,
            by=by,
            kind=sheet.name,
            hints=hints,
            progress=progress,
        )
        if loaded.problems:
            raise Refusal(loaded.problems)
        return sheet.compared(loaded.notices, written=not preview)


def enter_audit(*, rows: Sequence[Mapping[str, Any]], by: Actor) -> Compared:
    """Each row holds cells of the table `audit`. A problem gives its row, if there are several."""
    sheet = _Sheet()
    with writing(by, "Audit", whole_plant=True, fact="field") as ledger:
        batch = Batch(ledger)
        sheet.save(batch, read_cells(batch, sheet, rows))
        refuse_problems(batch)
        if not sheet.entries:
            raise Refusal(FILL_SOMETHING_IN)
    return sheet.compared(batch.notices, written=True)


def corrections(bay: Bay, line: LineKey | None = None) -> dict[int, Seated]:
    """By number: the circuits as found. For one line, also those that must change with its own."""
    every = bay.as_found.changed()
    if not line:
        return every
    parts = {n: _parts(bay, bay.book.working[n]) | _parts(bay, each) for n, each in every.items()}
    involved: set[object] = {line}
    chosen: dict[int, Seated] = {}
    while more := [n for n in every if n not in chosen and parts[n] & involved]:
        chosen |= {number: every[number] for number in more}
        involved = involved.union(*(parts[number] for number in more))
    return chosen


def _parts(bay: Bay, circuit: Seated) -> set[object]:
    cable = bay.book.picture.cable_of(circuit)
    parts: set[object] = {circuit.line, *((cable, pair) for pair in circuit.pairs)}
    if circuit.jumper.isdecimal():
        parts.add(circuit.line._replace(number=int(circuit.jumper)))
    return parts


def correct_records(*, office: Office, by: Actor, line: LineKey | None = None) -> Corrected:
    """Make the records say what was found: of one line, or of every line where they can."""
    with writing(by, f"Corrected to the audit of {office}", whole_plant=True):
        wanted = list(corrections(Bay(office), line).values())
        notices: list[str] = []
        while wanted and (refused := _try_to_save(wanted, by)):
            notices += [f"{wanted[at].set.name} was not corrected. {why}" for at, why in refused]
            left_out = {at for at, _ in refused}
            wanted = [each for at, each in enumerate(wanted) if at not in left_out]
        if notices and (line or not wanted):
            raise Conflict([Problem(notice) for notice in notices])
        bay = Bay(office)
        left = [key for key in bay.differing if line in (None, key)]
        if line and not (wanted or left):
            raise Conflict("That line has no difference now. Look at the office's audit again.")
        notices += _for_a_person(bay, left)
        if line and not wanted:
            raise Conflict([Problem(notice) for notice in notices])
    return Corrected(
        corrected=[each.set.name for each in wanted],
        notices=notices,
        differences=bay.differences(),
    )


def _try_to_save(circuits: Sequence[Seated], by: Actor) -> list[tuple[int, str]]:
    """All of them together, so that two can change places. Else the place of each refusal."""
    try:
        with writing(by, "Corrected to an audit", whole_plant=True) as ledger:
            ledger.intended |= {each.station for each in circuits}  # their audit has told of it
            batch = Batch(ledger, rewire=True)
            STATIONS.save(batch, _edited_rows(batch, circuits))
            refuse_problems(batch)
    except Refusal as refusal:
        if not all(problem.row for problem in refusal.problems):
            raise
        return [((problem.row or 1) - 1, problem.message) for problem in refusal.problems]
    return []


def _edited_rows(batch: Batch, circuits: Sequence[Seated]) -> list[Row]:
    stations = {each.pk: each for each in STATIONS.fetch([each.station for each in circuits])}
    rows = []
    for number, circuit in enumerate(circuits, 1):
        station = stations[circuit.station]
        standing = STATIONS.editable(station)
        wiring = {
            "unit": circuit.home,
            "line": circuit.set.line,
            "options": " ".join(circuit.straps),
            "pairs": format_pairs(circuit.pairs),
            "jumper": circuit.jumper,
        }
        row, problems = read_row(STATIONS.layout, standing | wiring, number)
        row.target, row.label = station, str(station)
        row.resent = frozenset(standing.keys() - wiring.keys())
        batch.problems += problems
        rows.append(row)
    return rows


def _for_a_person(bay: Bay, lines: Collection[LineKey]) -> list[str]:
    """What no audit tells: who the customer is, and what was ordered."""
    notices = []
    for key in lines:
        where = f"Unit {key.home} {key.kind} line {key.number}"
        if bay.book.has_unknown_jumper(key, bay.found[key]):
            notices.append(
                f"{where} is working, and its jack is not marked. Trace the jumper, and audit the "
                "line again."
            )
        for number in bay.as_found.strangers(key):
            if number in bay.book.working:
                advice = "which cannot be on it too. Trace the jumper, and audit the line again."
            else:
                advice = f"which is not working at {bay.office} on record. Add that station."
            notices.append(f"{where} is marked {bay.book.name(number)}, {advice}")
    return notices
