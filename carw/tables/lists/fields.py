"""A list's columns, under whatever headers it has."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice
from math import isclose
from typing import Any

from carw.practice.blanks import marks_empty_cell, stated
from carw.practice.errors import did_you_mean
from carw.tables import limits
from carw.tables.footers import footnotes, is_total, note_below
from carw.tables.headers import (
    hemisphere_of,
    join_coordinates,
    two_rows,
    units_in,
    with_letter,
    words_of,
)
from carw.tables.identifying import HEADER_SEARCH
from carw.tables.lists.descriptions import parted
from carw.tables.lists.positions import is_position
from carw.tables.lists.vocabulary import DESCRIPTION, axis_of, role_of
from carw.tables.problems import Problem, Refusal
from carw.tables.sheet import Sheet, check_extent
from carw.tables.table import too_many_cells
from carw.tables.values import as_text, squash

SAMPLE = 300
JOINED = " + "
_DEGREES = re.compile(r"[0-9][.,][0-9]{3}")
_FIGURE = re.compile(r"[-+(]?\d+[.,．]\d{2}")


@dataclass(eq=False)
class Field:
    header: str
    cells: list[Any]

    @cached_property
    def words(self) -> list[str]:
        return words_of(self.header)

    @cached_property
    def texts(self) -> list[str]:
        """Blank also where a word stands for a blank."""
        return [stated(as_text(cell), may_be_a_name=True) for cell in self.cells]

    @cached_property
    def as_typed(self) -> list[str]:
        """For free text, in which `none` or `TBD` may be just what is meant."""
        return ["" if marks_empty_cell(text) else text for text in map(as_text, self.cells)]

    @cached_property
    def sample(self) -> list[str]:
        filled = [text for text in self.texts if text]
        return filled[:: len(filled) // SAMPLE + 1]

    @cached_property
    def filled(self) -> float:
        return sum(map(bool, self.texts)) / max(len(self.texts), 1)

    @property
    def distinct(self) -> float:
        return len(set(self.sample)) / max(len(self.sample), 1)

    def share(self, test: Callable[[str], object]) -> float:
        """Of the cells that are not blank."""
        return sum(bool(test(text)) for text in self.sample) / max(len(self.sample), 1)


def joined(parts: Sequence[Field]) -> Field:
    if len(parts) == 1:
        return parts[0]
    rows = zip(*(part.texts for part in parts), strict=True)
    return Field(JOINED.join(p.header for p in parts), [" ".join(filter(None, r)) for r in rows])


@dataclass
class Fields:
    file: str
    numbers: list[int]  # of the rows
    columns: list[Field]
    problems: dict[int, str] = field(default_factory=dict)  # by place among the rows
    notices: list[str] = field(default_factory=list)

    def named(self, header: str) -> Field:
        """One column; or several, as `No + Street`."""
        for same in (str.strip, squash):
            for column in self.columns:
                if same(column.header) == same(header):
                    return column
        if "+" in header.strip("+ "):
            return joined([self.named(part) for part in header.split("+")])
        hint = did_you_mean(header, [column.header for column in self.columns])
        raise Refusal([Problem(f"There is no column “{header.strip()}”.{hint}", file=self.file)])


def fields_of(sheet: Sheet) -> Fields:
    last, header = _header(sheet)
    body = [row for row in sheet.rows[last + 1 :] if last < 0 or row[1] != sheet.rows[last][1]]
    found = Fields(sheet.file, [], [])
    if last < 0:
        found.notices.append(
            "The list seems to have no row of headers, so its columns are numbered."
        )
    units = units_in(body[0][1]) if body and not sheet.keyed else None
    if units:
        found.notices.append(f"Row {body.pop(0)[0]} is taken for the columns' units.")
    if not sheet.keyed and (notes := footnotes(body, _has_coordinates)):
        body = [row for row in body if row[0] not in notes]
        said = note_below(notes, "list")
        found.notices.append(said[0].upper() + said[1:])
    ends_in_total = len(body) > 1 and not sheet.keyed and is_total(body[-1][1])
    if ends_in_total and not _ends_in_a_place(header, [cells for _, cells in body]):
        found.notices.append(f"Row {body.pop()[0]} is taken for a total, and was not read.")
    if sheet.delimiter and not _all_end_in_a_delimiter(body, len(header)):
        for at, (_, cells) in enumerate(body):
            if len(cells) > len(header):
                found.problems[at] = too_many_cells(cells, header, sheet.delimiter)
    rows = [cells for _, cells in body]
    if join := join_coordinates(header):
        header, rows = join(header), [join(cells) for cells in rows]
    found.numbers = [number for number, _ in body]
    seen = Counter[str]()
    for at, title in enumerate(" ".join(as_text(cell).split()) for cell in header):
        column = Field(title or f"column {at + 1}", [r[at] if at < len(r) else "" for r in rows])
        if letter := hemisphere_of(axis_of(title), title, "".join((units or [])[at : at + 1])):
            column.cells = [with_letter(cell, letter) for cell in column.cells]
        seen[column.header] += 1
        column.header += f" ({seen[column.header]})" * (seen[column.header] > 1)
        for part in islice(_opened(column), limits.COLUMNS + 1) if title or column.filled else ():
            found.columns.append(part)
            check_extent(0, 0, len(found.columns) * len(rows))
    _open_descriptions(found.columns)
    return found


def _has_coordinates(cells: list[Any]) -> bool:
    texts = set(map(as_text, cells)) - {""}
    figures = [text for text in texts if re.fullmatch(r"(?i)[\W\d_nsew]*", text)]
    return len(figures) > 1 or any(map(is_position, texts))


def _ends_in_a_place(header: Sequence[Any], rows: Sequence[list[Any]]) -> bool:
    """A filling station may be called Total. It has coordinates, which are not the others' sum."""
    axes = [at for at, title in enumerate(header) if axis_of(as_text(title))]
    if len(axes) < 2:
        return len(_DEGREES.findall(" ".join(map(as_text, rows[-1])))) > 1
    own_figures = 0
    for at in axes:
        *above, last = (_figure_in(cells, at) for cells in rows)
        if last and not isclose(last, sum(above), rel_tol=1e-5):
            own_figures += 1
    return own_figures > 1


def _figure_in(cells: list[Any], at: int) -> float:
    try:
        return float(as_text(cells[at]).replace(",", "."))
    except (IndexError, ValueError):
        return 0


def _open_descriptions(columns: list[Field]) -> None:
    """The `name: value` pairs of a description become columns of their own."""
    for column in [each for each in columns if DESCRIPTION.within(each.words)][:2]:
        by_name, rests = parted(column.texts)
        if not by_name or column.share(is_position) > 0.5:
            continue
        at = columns.index(column)
        columns[at : at + 1] = [Field(column.header, rests)] if any(rests) else []
        in_use = {squash(each.header) for each in columns}
        for name, cells in by_name.items():
            header = f"{column.header}.{name}" if squash(name) in in_use else name
            columns.append(Field(header, cells))
        check_extent(0, 0, len(columns) * len(rests))


def _all_end_in_a_delimiter(body: Sequence[tuple[int, list[Any]]], width: int) -> bool:
    return len(body) > 2 and all(cells[width:] == [""] for _, cells in body)


def _header(sheet: Sheet) -> tuple[int, list[Any]]:
    """The place of its last row, which is -1 where there is none; and its cells."""
    top = [cells for _, cells in sheet.rows[: 1 if sheet.keyed else HEADER_SEARCH]]
    if sheet.keyed or not top:
        return 0, top[0] if top else []
    filled = [{as_text(cell) for cell in cells} - {""} for cells in top]
    usual = sorted(map(len, filled))[len(top) // 2]
    choices = []
    for at, cells in enumerate(top):
        if any(_FIGURE.search(text[:40]) and not role_of(text) for text in filled[at]):
            if 2 * len(filled[at]) > usual:
                break  # the rows have begun
            continue
        both = two_rows(top[at - 1], cells, role_of) if at else None
        for height, header in enumerate(filter(None, [cells, both])):
            roles = {role_of(as_text(cell)) for cell in header} - {None}
            is_wide = 2 * sum(bool(as_text(cell)) for cell in header) > max(usual, 2)
            choices.append(((is_wide, len(roles), -height, -at), at, header))
    best = max(choices, key=lambda choice: choice[0], default=None)
    if not best or (not best[0][0] and usual > 1):
        return -1, [""] * max(map(len, top))
    return best[1], best[2]


def _opened(column: Field, depth: int = 0) -> Iterator[Field]:
    """A column of JSON objects gives one for each of their keys, unless they are positions."""
    if depth > 2 or column.share(lambda text: text.startswith('{"')) < 1 or not column.sample:
        yield column
        return
    objects = [_object(text) for text in column.texts]
    if holds_positions := column.share(is_position) > 0.5:
        yield column
    for key in list(dict.fromkeys(key for each in objects for key in each))[: limits.COLUMNS]:
        if not holds_positions or not (axis_of(key) or key in ("type", "coordinates")):
            cells = [_cell(each.get(key)) for each in objects]
            yield from _opened(Field(f"{column.header}.{key}", cells), depth + 1)


def _object(text: str) -> dict[str, Any]:
    try:
        found = json.loads(text)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
