"""Which row of a sheet is its header, and which kind of table it holds."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import PurePath
from typing import Any, NamedTuple

from carw.practice.errors import did_you_mean
from carw.tables.columns import Layout
from carw.tables.headers import join_coordinates, two_rows
from carw.tables.problems import Problem
from carw.tables.rows import Hints
from carw.tables.sheet import Sheet
from carw.tables.values import as_text, squash

HEADER_SEARCH = 30


class Header(NamedTuple):
    last: int  # the place of its last row among the sheet's
    cells: list[Any]
    names: list[str | None]  # the column in each of its cells
    height: int = 1
    join: Callable[[Sequence[Any]], list[Any]] | None = None  # for coordinates that are in parts

    @property
    def score(self) -> tuple[int, bool, int]:
        return len(set(filter(None, self.names))), len(self.cells) > 1, -self.height


def find_header(sheet: Sheet, layout: Layout, hints: Hints) -> Header:
    """The row, or the two together, that names most columns."""
    by_hand = {squash(header): name for header, name in hints.columns.items()}
    by_hand = {header: name for header, name in by_hand.items() if name in ("", *layout.by_name)}

    def read(last: int, cells: list[Any], height: int = 1) -> Header:
        join = join_coordinates(cells) if "latitude" in layout.by_name else None
        cells = join(cells) if join else cells
        matched = {by_hand.get(squash(as_text(cell))) for cell in cells}
        names = [
            by_hand.get(squash(as_text(cell)), None if name in matched else name)
            for cell, name in zip(cells, map(layout.recognise, cells), strict=True)
        ]
        return Header(last, cells, names, height, join)

    best = Header(0, [], [], height=3)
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
    header = find_header(sheet, layout, hints)
    pairs = zip(header.cells, header.names, strict=True)
    return {name: as_text(cell) for cell, name in pairs if name}


def headers_in(sheets: Iterable[tuple[Sheet, Layout | None]], hints: Hints) -> set[str]:
    found = (find_header(sheet, layout, hints) for sheet, layout in sheets if layout)
    return {as_text(cell) for header in found for cell in header.cells}


def matched_in_vain(
    hints: Hints, layouts: Iterable[Layout], headers: Collection[str]
) -> Iterator[Problem]:
    """A slip in either half of a match would lose a whole column."""
    ours = {name for layout in layouts for name in layout.by_name}
    theirs = set(map(squash, headers))
    for header, name in hints.columns.items():
        if name and name not in ours:
            hint = did_you_mean(name, ours)
            yield Problem(f"No kind of table has a column “{name}”.{hint}", "column")
        elif name and squash(header) not in theirs:
            hint = did_you_mean(header, headers)
            yield Problem(f"There is no header “{header}” in what was read.{hint}", "column")


def identify(sheet: Sheet, layouts: Sequence[Layout], hints: Hints) -> Layout | None:
    """A sheet's kind: by its name or the file's if the header bears that out, else by header."""
    fits: dict[str, tuple[bool, int, int]] = {}

    def fit(layout: Layout) -> tuple[bool, int, int]:
        """Worked out on demand: a sheet that is named for its kind needs only one."""
        if layout.name not in fits:
            named = set(filter(None, find_header(sheet, layout, hints).names))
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
