"""From a sheet of cells to rows of values, with every problem and its place."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import zip_longest
from pathlib import PurePath
from typing import Any, NamedTuple

from carw.practice.errors import BadValue, did_you_mean
from carw.practice.wording import listing
from carw.tables import own
from carw.tables.columns import Column, Layout
from carw.tables.dates import Date
from carw.tables.headers import hemisphere_of, join_coordinates, two_rows, units_in, with_letter
from carw.tables.problems import Problem, Refusal
from carw.tables.sheet import Sheet
from carw.tables.values import Number, Style, Value, as_text, squash

HEADER_SEARCH = 30
MOST_KNOWN = 30_000
_TOTAL = re.compile(r"(?i)(grand )?totals?:?")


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

    def problem(self, message: str, column: str = "") -> Problem:
        at = self.places.get(column, len(self.cells))
        value = as_text(self.cells[at]) if at < len(self.cells) else ""
        return Problem(message, column, value, self.file, self.sheet, self.number)


@dataclass
class Table:
    layout: Layout
    rows: list[Row] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)  # headers that name no column


class _Header(NamedTuple):
    last: int  # the place of its last row among the sheet's
    cells: list[Any]
    names: list[str | None]  # the column in each of its cells
    height: int = 1
    join: Callable[[Sequence[Any]], list[Any]] | None = None  # for coordinates that are in parts

    @property
    def score(self) -> tuple[int, bool, int]:
        return len(set(filter(None, self.names))), len(self.cells) > 1, -self.height


def _header(sheet: Sheet, layout: Layout, hints: Hints) -> _Header:
    """The row, or the two together, that names most columns."""
    by_hand = {squash(header): name for header, name in hints.columns.items()}
    by_hand = {header: name for header, name in by_hand.items() if name in ("", *layout.by_name)}

    def read(last: int, cells: list[Any], height: int = 1) -> _Header:
        join = join_coordinates(cells) if "latitude" in layout.by_name else None
        cells = join(cells) if join else cells
        matched = {by_hand.get(squash(as_text(cell))) for cell in cells}
        names = [
            by_hand.get(squash(as_text(cell)), None if name in matched else name)
            for cell, name in zip(cells, map(layout.recognise, cells), strict=True)
        ]
        return _Header(last, cells, names, height, join)

    best = _Header(0, [], [], height=3)
    for at, (_, cells) in enumerate(sheet.rows[: 1 if sheet.keyed else HEADER_SEARCH]):
        found = [read(at, cells)]
        if at and (both := two_rows(sheet.rows[at - 1][1], cells, layout.recognise)):
            found.append(read(at, both, 2))
        best = max(best, *found, key=lambda header: header.score)
        if best.score[:2] == (len(layout.columns), True):
            break  # no later row can name more
    return best


def header_of(sheet: Sheet, layout: Layout, hints: Hints) -> dict[str, str]:
    """The columns that a sheet has, each with its header there."""
    header = _header(sheet, layout, hints)
    pairs = zip(header.cells, header.names, strict=True)
    return {name: as_text(cell) for cell, name in pairs if name}


def identify(sheet: Sheet, layouts: Sequence[Layout], hints: Hints) -> Layout | None:
    """A sheet's kind: by its name or the file's if the header bears that out, else by header."""
    fits: dict[str, tuple[bool, int, int]] = {}

    def fit(layout: Layout) -> tuple[bool, int, int]:
        """Worked out on demand: a sheet that is named for its kind needs only one."""
        if layout.name not in fits:
            named = set(filter(None, _header(sheet, layout, hints).names))
            missing = sum(c.required and c.name not in named for c in layout.columns)
            fits[layout.name] = (not missing, len(named), -len(layout.columns))
        return fits[layout.name]

    for name in (sheet.name, PurePath(sheet.file).stem):
        words = [word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", name.lower())]
        whole = squash(name).removesuffix("s")
        exact = [layout for layout in layouts if squash(layout.name).removesuffix("s") == whole]
        near = [layout for layout in layouts if layout.name.removesuffix("s") in words]
        for layout in exact or sorted(near, key=fit, reverse=True):
            if name != sheet.name != "" and fit(layout)[1] < 2 and not fit(layout)[0]:
                continue  # a page of notes, in a workbook that is named for its other sheet
            if exact or fit(layout)[:2] >= max(map(fit, layouts))[:2]:
                return layout
    best = max(layouts, key=fit)
    complete, named_count, _ = fit(best)
    return best if named_count >= (1 if complete else 3) else None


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
    at, header, names, height, join = _header(sheet, layout, hints)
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
    if body and not partial and not sheet.keyed and is_total(body[-1][1]):
        table.notices.append(
            f"{label}: row {body.pop()[0]} is taken for a total, and was not read."
        )

    places: dict[str, int] = {}
    owned: dict[str, str] = {}  # the keys of own fields, by their names in lower case
    after_the_mark = False  # an export puts an empty column `own:` before them
    for place, (cell, name) in enumerate(zip(header, names, strict=True)):
        text = as_text(cell)
        is_unknown = name is None and bool(text)
        if layout.has_own and text.lower() == own.PREFIX and not any(_cells_at(body, place)):
            after_the_mark = True
            continue
        is_marked = after_the_mark or own.name_in(text) is not None
        if is_unknown and layout.has_own and (hints.keep_columns or is_marked or is_own(text)):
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
    readers = [_Reader(c.name, at, c.value, styles.get(c.name), {"": None}) for c, at in columns]
    for number, cells in body:
        row = Row({}, sheet.file, sheet.name, number, cells, places)
        if sheet.delimiter and len(cells) > len(header):
            row.unreadable = True
            table.problems.append(row.problem(too_many_cells(cells, header, sheet.delimiter)))
        else:
            _read_cells(row, readers, table.problems)
            if own_places:
                _read_own(row, own_places, table.problems)
        table.rows.append(row)
    return table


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


def is_total(cells: list[Any]) -> bool:
    first, *others = [*filter(None, map(as_text, cells))] or [""]
    return bool(_TOTAL.fullmatch(first)) and all(re.fullmatch(r"[-0-9., ]+", c) for c in others)


class _Reader(NamedTuple):
    """Of one column. Most of its cells are like an earlier one."""

    name: str
    place: int
    value: Value
    style: Style | None
    known: dict[str, Any]  # by the cell's text


def _read_cells(row: Row, readers: list[_Reader], problems: list[Problem]) -> None:
    cells, values, width = row.cells, row.values, len(row.cells)
    for name, place, value, style, known in readers:
        cell = cells[place] if place < width else ""
        is_text = type(cell) is str
        if is_text and cell in known:
            values[name] = known[cell]
        elif cell is not None:
            try:
                values[name] = value.read(cell, style)
            except BadValue as error:
                row.unreadable = True
                problems.append(row.problem(str(error), name))
            else:
                if is_text and len(known) < MOST_KNOWN:
                    known[cell] = values[name]


def _read_own(row: Row, places: Mapping[str, int], problems: list[Problem]) -> None:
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
    _read_cells(
        row, [_Reader(c.name, at, c.value, None, {"": None}) for c, at in columns], problems
    )
    if own_places:
        _read_own(row, own_places, problems)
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
