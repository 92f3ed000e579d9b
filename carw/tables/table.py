"""From a whole sheet to a table of rows: its columns, their styles, and what is passed over."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import zip_longest
from typing import Any

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.wording import listing, numbered
from carw.tables import own
from carw.tables.columns import Column, Layout
from carw.tables.dates import Date
from carw.tables.footers import footnotes, is_total, note_below
from carw.tables.headers import hemisphere_of, units_in, with_letter
from carw.tables.identifying import find_header
from carw.tables.problems import Problem
from carw.tables.rows import Hints, Row, read_cells, read_own, read_packed, reader_of
from carw.tables.sheet import Sheet
from carw.tables.values import Number, Style, as_text


@dataclass
class Table:
    layout: Layout
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)  # headers that name no column


def read_table(
    sheet: Sheet,
    layout: Layout,
    hints: Hints,
    *,
    partial: bool = False,
    is_own: Callable[[str], bool] = lambda _: False,
) -> Table:
    """With `partial`, no column has to be present. `is_own` knows the own fields in use."""
    table = Table(layout)
    where = Row({}, sheet.file, sheet.name)
    label = where.problem("").place
    table.notices = [f"{label}: {notice}" for notice in sheet.notices]
    if not sheet.rows:
        return table
    at, header, names, height, join = find_header(sheet, layout, hints)
    where.number = sheet.rows[at][0]
    repeated = [cells for _, cells in sheet.rows[at + 1 - height : at + 1]]
    body = [(number, cells) for number, cells in sheet.rows[at + 1 :] if cells not in repeated]
    above = sheet.rows[: at + 1 - height]
    if any(len({as_text(cell) for cell in cells} - {""}) > 2 for _, cells in above):
        table.notices.append(
            f"{label}: the rows above the header, row {where.number}, were not read."
        )

    units = _units(layout, names, body[0][1]) if body and not sheet.keyed else None
    if units:
        where_units = Row({}, sheet.file, sheet.name, body.pop(0)[0])
        table.problems += _wrong_units(layout, names, units, where_units)
        table.notices.append(f"{label}: row {where_units.number} is taken for the columns' units.")
    if join:
        body = [(number, join(cells)) for number, cells in body]
    for place, (name, unit) in enumerate(zip_longest(names, units or (), fillvalue="")):
        if name and (letter := hemisphere_of(name, as_text(header[place]), unit)):
            body = [(number, _lettered(cells, place, letter)) for number, cells in body]
    if not sheet.keyed and (notes := footnotes(body, lambda row: _is_record(layout, names, row))):
        body = [row for row in body if row[0] not in notes]
        table.notices.append(f"{label}: {note_below(notes, 'table')}")
    if body and not partial and not sheet.keyed and is_total(body[-1][1]):
        table.notices.append(
            f"{label}: row {body.pop()[0]} is taken for a total, and was not read."
        )

    places: dict[str, int] = {}
    owned: dict[str, str] = {}  # the keys of own fields, by their names in lower case
    packed: dict[str, int] = {}  # the places of columns that hold many own fields
    after_the_mark = False  # an export puts an empty column `own:` before them
    for place, (cell, name) in enumerate(zip(header, names, strict=True)):
        text = as_text(cell)
        is_unknown = name is None and bool(text)
        if layout.has_own and text.lower() == own.PREFIX and not any(_cells_at(body, place)):
            after_the_mark = True
            continue
        is_marked = after_the_mark or own.name_in(text) is not None
        if layout.has_own and own.is_packed(text):
            name = text
            packed[name] = place
        elif is_unknown and layout.has_own and (hints.keep_columns or is_marked or is_own(text)):
            try:
                field_name = own.read_name(own.name_in(text) or text)
            except BadValue as error:
                table.problems.append(where.problem(f"The header of column {place + 1}: {error}"))
                continue
            name = owned.setdefault(field_name.casefold(), own.PREFIX + field_name)
        if name in places:
            both = f"“{as_text(header[places[name]])}” and “{text}”"
            table.problems.append(where.problem(f"{both} are the same column; remove one.", name))
        elif name:
            places[name] = place
        elif is_unknown:
            table.unknown.append(text)
            table.notices.append(f"{label}: {_not_read(text, layout, hints)}")
        elif name is None and any(_cells_at(body, place)):
            table.notices.append(f"{label}: column {place + 1} has no header and was not read.")
    missing = [c.name for c in layout.columns if c.required and c.name not in places]
    if missing and not partial:
        message = f"A table of {layout.title} needs a column for {listing(missing, most=10)}."
        table.problems.append(where.problem(message))
    if table.problems:
        return table

    if new := [name for name in map(own.name_in, owned.values()) if name and not is_own(name)]:
        table.notices.append(f"{label}: {_kept(new, layout.by_name.keys() - places.keys())}")
    columns = [
        (layout.by_name[name], place) for name, place in places.items() if name in layout.by_name
    ]
    own_places = {key.removeprefix(own.PREFIX): places[key] for key in owned.values()}
    styles = _styles(sheet, columns, body, hints, table, where)
    readers = [reader_of(layout, column, at, styles.get(column.name)) for column, at in columns]
    for number, cells in body:
        row = Row({}, sheet.file, sheet.name, number, cells, places)
        if sheet.delimiter and len(cells) > len(header):
            row.unreadable = True
            table.problems.append(row.problem(too_many_cells(cells, header, sheet.delimiter)))
        else:
            read_cells(row, readers, table.problems)
            if own_places:
                read_own(row, own_places, table.problems)
            if packed:
                read_packed(row, packed, table.problems)
        table.rows.append(row)
    table.notices += [f"{label}: {notice}" for notice in _blank_words(table.rows)]
    return table


def _blank_words(rows: Sequence[Row]) -> Iterator[str]:
    """One notice for each column, since a database writes NULL in thousands of cells."""
    found: dict[str, dict[int, str]] = defaultdict(dict)  # by column, then by row
    for row in rows:
        for name, word in row.blank_words.items():
            found[name][row.number or 0] = word
    for name, words in found.items():
        quoted = listing((f"“{word}”" for word in dict.fromkeys(words.values())), last="or")
        yield f"in column {name}, {quoted} counts as a blank: {numbered('row', words)}."


def _not_read(header: str, layout: Layout, hints: Hints) -> str:
    hint = did_you_mean(header, layout.by_name)
    if layout.has_own:
        hint += " It can be kept as a field of your own (--keep-columns)."
    elif hints.keep_columns:
        hint += " Only stations, boxes, orders and offices take fields of your own."
    return f"column “{header}” is unknown and was not read.{hint}"


def _kept(names: Sequence[str], absent: Collection[str]) -> str:
    """A misspelt column of ours would otherwise pass for one of the user's."""
    doubts = [
        f" “{name}” has no effect on the plant. Did you mean {meant}?"
        for name in names
        for meant in get_close_matches(name.lower(), sorted(absent), 1, 0.8)
        if meant != name
    ]
    quoted = listing((f"“{name}”" for name in names), 20)
    return f"taken for fields of your own: {quoted}.{''.join(doubts)}"


def _cells_at(body: list[tuple[int, list[Any]]], place: int) -> Iterator[str]:
    return (as_text(cells[place]) for _, cells in body if place < len(cells))


def _units(layout: Layout, names: Sequence[str | None], cells: list[Any]) -> list[str] | None:
    """A row that names its record is data, even if that is cable A of office MI."""
    units = units_in(cells)
    for name, unit in zip(names, units or (), strict=False):
        column = layout.by_name.get(name or "")
        is_a_name = column and column.required and not isinstance(column.value, Number)
        if is_a_name and unit.isalpha() and unit.lower() != "text":
            return None
    return units


def _lettered(cells: list[Any], place: int, letter: str) -> list[Any]:
    return [with_letter(cell, letter) if at == place else cell for at, cell in enumerate(cells)]


def too_many_cells(cells: Sequence[Any], header: Sequence[Any], delimiter: str) -> str:
    return (
        f"The row has {len(cells)} cells and the header {len(header)}. Put quotes round a value "
        f"that holds “{delimiter}”, or take off the “{delimiter}” that is left over."
    )


def _wrong_units(
    layout: Layout, names: Sequence[str | None], units: Sequence[str], row: Row
) -> Iterator[Problem]:
    for name, unit in zip(names, units, strict=False):
        value = layout.by_name[name].value if name else None
        if name and unit and isinstance(value, Number) and value.unit and not value.is_in(unit):
            yield row.problem(f"The column is in {unit}. Give it in {value.unit}.", name)


def _is_record(layout: Layout, names: Sequence[str | None], cells: list[Any]) -> bool:
    """Even a faulty one, which must be refused. A note is some words, and leaves the rest blank."""
    texts = {name: as_text(cell) for name, cell in zip_longest(names, cells, fillvalue="")}
    filled = [*dict.fromkeys(filter(None, map(as_text, cells)))]
    needed = {texts[c.name] for c in layout.columns if c.required and c.name in texts}
    is_whole = "" not in needed and len(filled) > 1
    # One word may be a code, as office NB is; but no code has a colon.
    return is_whole or len(filled) > 2 or not re.search(r"[ :：]", filled[0])


def _styles(
    sheet: Sheet,
    columns: list[tuple[Column, int]],
    body: list[tuple[int, list[Any]]],
    hints: Hints,
    table: Table,
    where: Row,
) -> dict[str, Style]:
    """Decide decimal marks and day-month order column by column."""
    # column -> each way that it shows -> the first row that does
    shown: dict[str, dict[str | bool | None, int]] = {}
    for column, place in columns:
        if isinstance(column.value, Number | Date):
            value = column.value
            tell = value.decimal_mark if isinstance(value, Number) else value.day_first
            told = {tell(cells[place]): n for n, cells in reversed(body) if place < len(cells)}
            told.pop(None, None)
            shown[column.name] = told
            if len(told) > 1:
                what = "decimal marks" if isinstance(value, Number) else "day-month orders"
                rows = listing(sorted(told.values()))
                message = f"The column mixes two {what}, as in rows {rows}. Use one."
                table.problems.append(where.problem(message, column.name))
    # A column that does not tell follows the rest of its table.
    marks = {way for told in shown.values() for way in told if isinstance(way, str)}
    styles = {}
    for name, told in shown.items():
        style = styles[name] = Style(comma_groups=sheet.delimiter == "," or sheet.keyed)
        if isinstance(table.layout.by_name[name].value, Date):
            day_first = next((way for way in told if isinstance(way, bool)), None)
            style.day_first = hints.dates == "dmy" if hints.dates else day_first
        else:
            fallback = next(iter(marks)) if len(marks) == 1 else None
            mark = next((way for way in told if isinstance(way, str)), fallback)
            style.decimal = hints.decimal or mark
    return styles
