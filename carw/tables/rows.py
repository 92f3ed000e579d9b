"""From one row of cells to its values, with every problem and its place."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from carw.moved import moved_from
from carw.practice.errors import BadValue, did_you_mean
from carw.tables import own
from carw.tables.columns import Column, Layout
from carw.tables.problems import Problem, Refusal
from carw.tables.values import Style, Value, as_text, says_clear

MOST_KNOWN = 30_000
_NO_WORDS: Mapping[str, str] = {}  # shared, as most rows have none

if not TYPE_CHECKING:
    __getattr__ = moved_from(__name__)


class Hints(NamedTuple):
    """What the user states where a file cannot tell."""

    encoding: str = ""
    decimal: str = ""
    dates: str = ""  # dmy or mdy
    columns: Mapping[str, str] = {}  # header -> column; "" passes it over
    keep_columns: bool = False  # unknown ones become the user's own fields


@dataclass(slots=True, eq=False)
class Row:
    """The columns that were given; a blank is None. Own fields are together, under `own`."""

    values: dict[str, Any]
    file: str = ""
    sheet: str = ""
    number: int | None = None
    cells: Sequence[Any] = ()
    places: Mapping[str, int] = field(default_factory=dict)
    unreadable: bool = False
    target: Any = None  # the record that the row edits, whatever its key columns say
    about: Any = None  # the record that a new row concerns, whatever the row calls it
    label: str = ""  # what a notice calls the row, where its number would tell nothing
    # The columns that are blank on purpose: their cells say CLEAR, or an edit has emptied them.
    cleared: frozenset[str] = frozenset()
    resent: frozenset[str] = frozenset()  # in an edit: those that only repeat the record
    # By column: the word, such as NULL, that stands there for a blank.
    blank_words: Mapping[str, str] = field(default_factory=lambda: _NO_WORDS)

    def text(self, column: str) -> str:
        """The cell as it was typed."""
        at = self.places.get(column, len(self.cells))
        return as_text(self.cells[at]) if at < len(self.cells) else ""

    def problem(self, message: str, column: str = "") -> Problem:
        return Problem(message, column, self.text(column), self.file, self.sheet, self.number)


class Reader(NamedTuple):
    """Of one column. Most of its cells are like an earlier one."""

    name: str
    place: int
    value: Value
    style: Style | None
    known: dict[str, Any]  # by the cell's text
    layout: Layout


def reader_of(layout: Layout, column: Column, place: int, style: Style | None = None) -> Reader:
    return Reader(column.name, place, column.value, style, {"": None}, layout)


def read_cells(row: Row, readers: list[Reader], problems: list[Problem]) -> None:
    cells, values, width = row.cells, row.values, len(row.cells)
    for name, place, value, style, known, layout in readers:
        cell = cells[place] if place < width else ""
        is_text = type(cell) is str
        if is_text and cell in known:
            values[name] = known[cell]
        elif says_clear(cell):
            values[name] = None
            row.cleared |= {name}
        elif cell is not None:
            try:
                values[name] = value.read(cell, style)
            except BadValue as error:
                row.unreadable = True
                problems.append(row.problem(str(error), name))
            else:
                if values[name] is None and (word := as_text(cell)):
                    _note_blank_word(row, layout, name, word)
                elif is_text and len(known) < MOST_KNOWN:
                    known[cell] = values[name]


def _note_blank_word(row: Row, layout: Layout, name: str, word: str) -> None:
    row.blank_words = {**row.blank_words, name: word}
    if name in layout.needed and name in layout.facts:
        row.values[name] = word  # whether it may stay depends on the row's record


def refused_blank_words(row: Row) -> list[Problem]:
    """For a caller that has no way to give a notice."""
    message = "This stands for a blank. Give the real one, or leave it out."
    return [row.problem(message, name) for name in row.blank_words]


def read_own(row: Row, places: Mapping[str, int], problems: list[Problem]) -> None:
    said = row.values["own"] = {}
    for name, place in places.items():
        cell = row.cells[place] if place < len(row.cells) else ""
        if cell is None:
            continue
        try:
            said[own.read_name(name)] = own.VALUE.read(cell)
        except BadValue as error:
            row.unreadable = True
            problems.append(row.problem(str(error), own.PREFIX + name))


def read_packed(row: Row, places: Mapping[str, int], problems: list[Problem]) -> None:
    """`places` are those of the packed columns. A field that has a column too is read from that."""
    said = row.values.setdefault("own", {})
    named = {name.casefold() for name, value in said.items() if value}
    for header, place in places.items():
        try:
            fields = own.unpacked(as_text(row.cells[place]) if place < len(row.cells) else "")
        except BadValue as error:
            row.unreadable = True
            problems.append(row.problem(str(error), header))
        else:
            said |= {name: value for name, value in fields.items() if name.casefold() not in named}


def read_row(
    layout: Layout, cells: Mapping[str, Any], number: int | None = None
) -> tuple[Row, list[Problem]]:
    """One record from a form, an API request or a script."""
    row = Row({}, number=number, cells=["" if cell is None else cell for cell in cells.values()])
    columns = [(layout.by_name[n], place) for place, n in enumerate(cells) if n in layout.by_name]
    row.places = {column.name: place for column, place in columns}
    problems, own_places = [], {}
    for place, name in enumerate(cells):
        if layout.has_own and name.startswith(own.PREFIX):
            own_places[name.removeprefix(own.PREFIX)] = place
        elif name not in layout.by_name:
            hint = did_you_mean(name, layout.by_name)
            problems.append(row.problem(f"There is no such field.{hint}", name))
    read_cells(row, [reader_of(layout, column, at) for column, at in columns], problems)
    if own_places:
        read_own(row, own_places, problems)
    return row, problems


def read_values(layout: Layout, cells: Mapping[str, Any]) -> dict[str, Any]:
    """A value for every column, its default where it is blank; or a refusal."""
    row, problems = read_row(layout, cells)
    if problems:
        raise Refusal(problems)
    return {c.name: c.empty if (v := row.values.get(c.name)) is None else v for c in layout.columns}


def pairs_of(texts: Iterable[str], option: str) -> dict[str, str]:
    """The values of an option that is written NAME=VALUE."""
    pairs = [text.partition("=") for text in texts]
    if wrong := [name for name, equals, _ in pairs if not equals]:
        raise Refusal(f"Write {option} as NAME=VALUE, not “{wrong[0]}”.")
    return {name.strip(): value.strip() for name, _, value in pairs}
