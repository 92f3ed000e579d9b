"""Loop limits. A loop exactly at its limit passes, and nothing is interpolated."""

from functools import lru_cache
from typing import NamedTuple

from carw.practice.equipment import Extension
from carw.practice.signals import Edition

MIN_VOLTS = 65
MAX_VOLTS = 90
DIAL_OHMS = 1500
SIREN_MIN_VOLTS = 72

# Stations on the line -> ohms without, and with, the d-c line test.
SIREN_OHMS = {1: (2700, 1500), 2: (2000, 1500), 3: (1400, 1200), 4: (1000, 850), 5: (700, 600)}


class Row(NamedTuple):
    """One row of a table. `ohms` follows the order of Extension; 0 cannot be served."""

    wires: int
    volts: int
    earth: int | None
    ohms: tuple[int, ...]

    def __str__(self) -> str:
        earth = "any earth potential" if self.earth is None else f"earth up to {self.earth} V"
        return f"{self.wires}-wire, {self.volts} V, {earth}"


class Limit(NamedTuple):
    ohms: int
    table: str
    row: Row


TABLES: dict[str, tuple[Row, ...]] = {
    "15 kΩ": (
        Row(2, 65, 0, (600, 50, 300, 200)),
        Row(2, 70, 0, (1300, 400, 700, 600)),
        Row(2, 70, 5, (800, 150, 400, 200)),
        Row(2, 70, 10, (300, 0, 0, 0)),
        Row(2, 75, 0, (1800, 800, 1200, 1000)),
        Row(2, 75, 5, (1300, 400, 800, 600)),
        Row(2, 75, 10, (900, 200, 400, 300)),
        Row(2, 80, 10, (1300, 400, 900, 700)),
        Row(4, 65, None, (500, 0, 200, 100)),
        Row(4, 70, None, (1000, 200, 500, 400)),
        Row(4, 75, None, (1500, 600, 1000, 900)),
    ),
    "50 kΩ": (
        Row(2, 65, 0, (1000, 200, 600, 200)),
        Row(2, 70, 0, (1800, 700, 1200, 700)),
        Row(2, 70, 5, (1300, 300, 800, 400)),
        Row(2, 70, 10, (600, 0, 300, 0)),
        Row(2, 75, 0, (2600, 1000, 1700, 1200)),
        Row(2, 75, 5, (2000, 700, 1300, 800)),
        Row(2, 75, 10, (1600, 400, 800, 500)),
        Row(2, 80, 10, (2400, 800, 1500, 900)),
        Row(4, 65, None, (800, 100, 500, 300)),
        Row(4, 70, None, (1500, 400, 800, 700)),
        Row(4, 75, None, (2000, 700, 1500, 1100)),
    ),
    "colour": (
        Row(2, 65, 0, (800, 50)),
        Row(2, 70, 0, (1300, 400)),
        Row(2, 70, 5, (800, 150)),
        Row(2, 70, 10, (300, 0)),
        Row(2, 75, 0, (1300, 650)),
        Row(2, 75, 5, (1300, 400)),
        Row(2, 75, 10, (900, 200)),
        Row(2, 80, 0, (1300, 900)),
        Row(2, 80, 5, (1300, 650)),
        Row(2, 80, 10, (1300, 400)),
        Row(4, 70, None, (1000,)),
    ),
}
VOLTAGE_STEPS = sorted({row.volts for rows in TABLES.values() for row in rows} | {SIREN_MIN_VOLTS})
_COLUMN = {extension.value: column for column, extension in enumerate(Extension)}


def best_cell(table: str, wires: int, volts: float, earth: float, column: int) -> Limit | None:
    """The greatest limit in one column among the rows that apply, from the closest such row."""
    rows = [
        row
        for row in TABLES[table]
        if row.wires == wires
        and row.volts <= volts <= MAX_VOLTS
        and (row.earth is None or abs(earth) <= row.earth)
        and column < len(row.ohms)
        and row.ohms[column]
    ]
    if not rows:
        return None
    row = max(rows, key=lambda row: (row.ohms[column], row.volts))
    return Limit(row.ohms[column], table, row)


@lru_cache(maxsize=4096)
def station_limit(
    *, edition: str, wires: int, volts: float, earth: float, insulation: int, extension: str
) -> Limit | None:
    """The limit for a BL station, or None where it cannot be served. `insulation` is 15 or 50."""
    column = _COLUMN[extension]
    if edition != Edition.COLOUR:
        return best_cell(f"{insulation} kΩ", wires, volts, earth, column)
    if column == 0 or (wires == 2 and extension == Extension.INDICATOR):
        return best_cell("colour", wires, volts, earth, column)
    alone = best_cell("colour", wires, volts, earth, 0)
    later = best_cell("15 kΩ", wires, volts, earth, column)
    return min(alone, later, key=lambda limit: limit.ohms) if alone and later else None


def siren_limit(*, volts: float, stations: int = 1, dc_test: bool = False) -> int | None:
    """The limit for each station on a BS line, or None where the line cannot be served."""
    if not SIREN_MIN_VOLTS <= volts <= MAX_VOLTS or stations not in SIREN_OHMS:
        return None
    return SIREN_OHMS[stations][dc_test]


def most_stations_per_siren_line(edition: str) -> int:
    return 1 if edition == Edition.PACIFIC_1959 else max(SIREN_OHMS)
