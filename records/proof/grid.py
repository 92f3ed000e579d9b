"""A dry run's stations against its signals."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from carw.simulation.checks.field import FAILED_IN_FIELD
from carw.simulation.checks.findings import FindingJson
from records.models import Station
from records.proof.models import DryRunOffice
from records.proof.queries import rows_of
from records.proof.results import StationResult
from records.queries.identity import stations_named_at

# By whether a signal was due, and whether it came: a look, and a mark.
_MARKS = {
    (True, True): ("good", "✓"),
    (True, False): ("bad", "✗ missed"),
    (False, True): ("bad", "✗ unwanted"),
    (False, False): ("off", "–"),
}
_IN_DOUBT = ("bad", "?")  # the signals come, and yet the station fails: say, in the field
_LAMP_ON_SIGNAL = re.compile(r"lamp ([1-4]) on signal ([1-4])")


class GridRow(NamedTuple):
    result: StationResult
    station: Station | str  # its name alone, once it is no longer working
    cells: list[tuple[str, str]]


def grid_of(
    offices: Iterable[DryRunOffice],
    signals: Iterable[Any],
    findings: Sequence[FindingJson],
    as_of: datetime,
) -> list[tuple[str, list[GridRow]]]:
    results = {office.code: rows_of(office.code, office.stations) for office in offices}
    names = [row["station"] for rows in results.values() for row in rows]
    stations = stations_named_at(as_of, names)
    lamps = {
        finding["subject"]: {
            int(s): int(n) for n, s in _LAMP_ON_SIGNAL.findall(finding["happened"])
        }
        for finding in findings
        if finding["code"] == "wrong_lamp"
    }

    reported = {finding["subject"] for finding in findings if finding["code"] == FAILED_IN_FIELD}

    def grid_row(row: StationResult) -> GridRow:
        name = row["station"]
        cells = [_cell(row, signal, lamps.get(name)) for signal in signals]
        shows_no_failure = all(look != "bad" for look, _ in cells)
        if name in reported or (not row["ok"] and shows_no_failure):
            cells = [_IN_DOUBT if look == "good" else (look, mark) for look, mark in cells]
        return GridRow(row, stations[name] or name, cells)

    return [(code, [grid_row(row) for row in rows]) for code, rows in results.items()]


def _cell(row: StationResult, signal: Any, lamps: Mapping[int, int] | None) -> tuple[str, str]:
    """`lamps` are those that each signal lit, at a station where some are wrong."""
    if not row["expected"] and not row["ok"]:  # an older run, of a network without a dial
        return "bad", "✗"
    if lamps and lamps.get(signal, signal) != signal:
        return "bad", f"✗ lamp {lamps[signal]}"
    return _MARKS[signal in row["expected"], signal in (lamps or row["received"])]
