"""A splicer's sheet: which pair is thrown to which."""

import io
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from carw.practice.cables import PairKey
from carw.practice.errors import BadValue, did_you_mean
from carw.practice.pairs import format_pairs, parse_pairs
from carw.practice.wording import count, listing
from carw.tables.columns import Column, Layout
from carw.tables.identifying import header_of
from carw.tables.problems import Problem, Refusal
from carw.tables.reading import read_sheets
from carw.tables.rows import Hints, Row
from carw.tables.table import read_table
from carw.tables.values import Name, Parsed
from orders.projects.proposing.proposal import Sheet
from records import columns as shared
from records.models import Cable, Office

_OLD = ("old", "from", "present", "existing", "current")
_NEW = ("new", "to", "proposed")
_PAIR = ("pair", "pairs", "pr", "prs", "count")


def _wordings(sides: Sequence[str], nouns: Sequence[str]) -> str:
    return ", ".join(f"{side} {noun}, {noun} {side}" for side in sides for noun in nouns)


def _parse_run(text: str) -> list[int]:
    if re.match(r"[0-9]{4}-[0-9]{2}-[0-9]{2}|[0-9]+[-/ ][A-Za-z]{3}$|[0-9]+/[0-9]", text):
        raise BadValue("A spreadsheet has taken this run for a date. Write it as pairs 1-25.")
    if re.search(r"(?<![0-9])[0-9][, ][0-9]{3}(?![0-9])", text):
        raise BadValue("This may be one pair or two. Write one as 1025, and two as 1, 25.")
    text = re.sub(r"(?i)\s*\b(to|thru|through)\b\s*|[—‐‑−]", "-", text)
    return parse_pairs(re.sub(r"\.0+$", "", text))


_RUN = Parsed(_parse_run, format_pairs)
LAYOUT = Layout(
    "pairs to throw",
    [
        shared.optional(shared.OFFICE),
        Column("cable", Name(), required=True, aliases="ca, " + _wordings(_OLD, ["cable", "ca"])),
        Column("pair", _RUN, required=True, aliases=_wordings(("", *_OLD), _PAIR)),
        Column("new_cable", Name(), aliases=_wordings(_NEW, ["cable", "ca"])),
        Column("new_pair", _RUN, required=True, aliases=_wordings(_NEW, _PAIR)),
        Column("new_terminal", Name(), aliases=_wordings(_NEW, ["terminal", "term"])),
        shared.REMARKS,
    ],
)


class Splice(NamedTuple):
    """One pair of a row."""

    row: Row
    office: Office
    old: PairKey
    new: PairKey

    @property
    def terminal(self) -> str:
        return self.row.values.get("new_terminal") or ""


def pair_name(key: PairKey) -> str:
    return f"pair {key[1]} of cable {key[0]}"


def read_splices(sheet: Sheet, office: Office | None) -> tuple[list[Splice], list[str]]:
    """With notices. `office` is that of the rows that name none."""
    rows, problems, notices = _read_rows(sheet)
    cables = list(Cable.objects.select_related("office"))
    splices: list[Splice] = []
    for row in rows:
        try:
            splices += _splices_of(row, office, cables)
        except Refusal as refusal:
            problems += refusal.problems
    problems += _named_twice(splices)
    if problems:
        raise Refusal(sorted(problems, key=lambda problem: (problem.sheet, problem.row or 0)))
    if not splices:
        message = "It has no rows. Give each pair a row, with its cable, pair and new pair."
        raise Refusal([Problem(message, file=sheet.name)])
    return splices, notices


def _read_rows(sheet: Sheet) -> tuple[list[Row], list[Problem], list[str]]:
    grids = read_sheets(io.BytesIO(sheet.content), sheet.name)
    # A workbook may have a page of notes. If no page is a throw, the first says what it lacks.
    throws = [g for g in grids if header_of(g, LAYOUT, Hints()).keys() & {"pair", "new_pair"}]
    throws = throws or grids[:1]
    rows, problems = list[Row](), list[Problem]()
    notices = [
        f"{sheet.name}: sheet {grid.name} has no column of pairs, and was not read."
        for grid in grids
        if grid.rows and grid not in throws
    ]
    for grid in throws:
        table = read_table(grid, LAYOUT, Hints())
        rows += [row for row in table.rows if not row.unreadable]
        problems += table.problems
        notices += table.notices
    return rows, problems, notices


def _refusal(row: Row, column: str, message: str) -> Refusal:
    return Refusal([row.problem(message, column)])


def _splices_of(row: Row, office: Office | None, cables: Sequence[Cable]) -> list[Splice]:
    for column in LAYOUT.needed:
        if not row.values.get(column):
            raise _refusal(row, column, "This needs a value.")
    code = row.values.get("office") or (office.code if office else "")
    if office and code != office.code:
        message = f"The throw was asked for at {office}. Leave that blank, or correct this row."
        raise _refusal(row, "office", message)
    old = _cable(row, "cable", code, cables)
    new = _cable(row, "new_cable", old.office.code, cables) if row.values.get("new_cable") else old
    pairs, new_pairs = row.values["pair"], row.values["new_pair"]
    if len(pairs) != len(new_pairs):
        message = (
            f"The row has {count(len(pairs), 'old pair')} and {count(len(new_pairs), 'new one')}. "
            "Give as many of each, as in 1-25 and 101-125."
        )
        raise _refusal(row, "new_pair", message)
    return [
        Splice(row, old.office, (old.name, pair), (new.name, new_pair))
        for pair, new_pair in zip(pairs, new_pairs, strict=True)
    ]


def _cable(row: Row, column: str, code: str, cables: Sequence[Cable]) -> Cable:
    """`code` is that of its office, or blank where any office may have it."""
    name = row.values[column]
    theirs = [cable for cable in cables if code in ("", cable.office.code)]
    found = [cable for cable in theirs if cable.name.casefold() == name.casefold()]
    if len(found) == 1:
        return found[0]
    if found:
        offices = listing(cable.office for cable in found)
        message = f"{offices} each have such a cable. Say which office is meant (--office)."
    elif code and not Office.objects.filter(code=code).exists():
        hint = did_you_mean(code, Office.objects.values_list("code", flat=True))
        raise _refusal(row, "office", f"There is no such office.{hint}")
    else:
        hint = did_you_mean(name, {cable.name for cable in theirs})
        lack = f"{code} has no such cable." if code else "No office has such a cable."
        message = f"{lack}{hint} A new cable must first be put on record, with its terminals."
    raise _refusal(row, column, message)


def _named_twice(splices: Sequence[Splice]) -> Iterator[Problem]:
    """One problem to a cell, however long its run."""
    first: dict[tuple[int, str, PairKey], Row] = {}
    told: set[tuple[Row, str]] = set()
    for splice in splices:
        for column, key in (("pair", splice.old), ("new_pair", splice.new)):
            earlier = first.setdefault((splice.office.pk, column, key), splice.row)
            if earlier is not splice.row and (splice.row, column) not in told:
                told.add((splice.row, column))
                message = f"Row {earlier.number} names {pair_name(key)} too. Correct one of them."
                yield splice.row.problem(message, column)
