"""The report of outages as a file: a PDF, a workbook of all its tables, or one table as CSV."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from datetime import datetime
from functools import cached_property
from typing import IO, Any

from carw.practice.wording import listing
from carw.tables.problems import Refusal
from carw.tables.writing import SHEET_ROWS, Grid, write_table, write_xlsx
from records.outages import queries, results
from records.outages.report import report, stations
from records.outages.scope import Scope
from records.outages.tally import Tally
from records.store.reading import consistent_read

TABLES = ("summary", "offices", "stations", "timeline", "causes", "outages")
AT_ONCE = 5000  # stations
_NAMES = ("station", "customer", "office")


def write_report(
    scope: Scope, form: str, table: str, paper: str, now: datetime, out: IO[bytes]
) -> list[str]:
    """As pdf, csv or xlsx. Gives the notices of the printing, such as of a missing letter."""
    if form != "pdf":
        _write_tables(scope, form, table, out)
        return []
    if table:
        raise Refusal("A PDF has every table. Ask for CSV or xlsx, or name none.", column="table")
    # ReportLab is slow to import.
    from carw.printing.reports import print_forms
    from records.outages.paper import outage_report

    printed = print_forms([outage_report(scope)], now, paper)
    out.write(printed.pdf)
    return printed.notices


def _write_tables(scope: Scope, form: str, table: str, out: IO[bytes]) -> None:
    """With no table named, a workbook has them all, and a CSV file the outages."""
    if table and table not in TABLES:
        raise Refusal(f"Choose {listing(TABLES, last='or')}.", column="table")
    with consistent_read():
        tables = _Tables(scope)
        if form != "xlsx":
            with closing(tables.grid(table or "outages")) as grid:
                write_table(grid, form, out)
            return
        # The writer would refuse it too, but only after minutes.
        if table in ("", "outages") and scope.outages().count() > SHEET_ROWS:
            raise Refusal(
                f"A sheet holds {SHEET_ROWS:,} rows at most. Export the outages as CSV, or choose "
                "a shorter period."
            )
        write_xlsx(map(tables.grid, [table] if table else TABLES), out)


class _Tables:
    """The list of outages needs no tally, so that is made only when another table asks for it."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    @cached_property
    def tally(self) -> Tally:
        return Tally(self.scope)

    @cached_property
    def report(self) -> results.OutageReport:
        return report(self.tally)

    def grid(self, name: str) -> Grid:
        if name == "summary":
            plain = {k: v for k, v in self.report.items() if not isinstance(v, list | dict)}
            repair = {f"repair_{key}": value for key, value in self.report["repair"].items()}
            return Grid(name, ["figure", "value"], list((plain | repair).items()))
        tables: dict[str, tuple[type, Callable[[], Iterable[Mapping[str, Any]]]]] = {
            "offices": (results.OfficeFigures, lambda: self.report["offices"]),
            "stations": (results.StationFigures, self._stations),
            "timeline": (results.TimelineStep, lambda: self.report["timeline"]),
            "causes": (results.WorstCause, lambda: self.report["causes"]),
            "outages": (results.OutageJson, lambda: queries.every_outage(self.scope)),
        }
        shape, rows = tables[name]
        # Names come first, though a type lists what it inherits before them.
        header = sorted(shape.__annotations__, key=lambda key: key not in _NAMES)
        return Grid(name, header, ([_cell(row[key]) for key in header] for row in rows()))

    def _stations(self) -> Iterator[results.StationFigures]:
        ranking = self.tally.by_station
        for start in range(0, len(ranking), AT_ONCE):
            yield from stations(self.tally, ranking[start : start + AT_ONCE])


def _cell(value: Any) -> Any:
    return " ".join(map(str, value)) if isinstance(value, list) else value
