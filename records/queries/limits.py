"""Looking a loop limit up."""

from collections.abc import Mapping
from itertools import product
from typing import Any, NamedTuple, TypedDict

from carw.practice.equipment import Extension, wires
from carw.practice.limits import TABLES, Row, station_limit
from carw.tables.columns import Column, Layout
from carw.tables.problems import Refusal
from carw.tables.rows import read_values
from carw.tables.values import Choice
from records import columns as shared
from records.models import Office

LOOKUP = Layout(
    "limit",
    [
        Column("edition", shared.EDITIONS, "colour, 1959 or cdw.", default="1959"),
        Column("wires", Choice("24", {"2-wire": "2", "4-wire": "4"}), "2 or 4.", default="2"),
        Column("volts", shared.VOLTS, "The office's a-c ringing volts.", required=True),
        Column("earth", shared.EARTH, "Its earth potential.", default=0.0),
        Column(
            "insulation",
            Choice(
                ["15", "50"],
                {f"{n}{unit}": n for n in ("15", "50") for unit in ("k", "kΩ", "kohm", "000")},
            ),
            "50 for a loop wholly in cable, else 15.",
            default="15",
        ),
        Column(
            "extension",
            shared.EXTENSIONS,
            "none, indicator, ringer or two-ringers.",
            default="none",
        ),
    ],
)


class LoopLimit(TypedDict):
    limit_ohms: int | None  # none where the station cannot be served


class MarkedCell(NamedTuple):
    ohms: int | None
    marked: bool  # it is a limit of the office


class MarkedTable(NamedTuple):
    name: str
    rows: list[tuple[Row, list[MarkedCell]]]


def look_up(cells: Mapping[str, Any]) -> LoopLimit:
    """What `carw limit --json` prints."""
    asked = read_values(LOOKUP, cells)
    if asked["volts"] is None:
        raise Refusal("This needs a value.", column="volts")
    limit = station_limit(
        **asked | {"wires": int(asked["wires"]), "insulation": int(asked["insulation"])}
    )
    return {"limit_ohms": limit.ohms if limit else None}


def marked_tables(office: Office | None) -> list[MarkedTable]:
    """Each table, with the cells that are limits of the office marked."""
    marked = set()
    if office:
        wire_counts = {wires(unit.type) for unit in office.units.all()} or {2, 4}
        for count, insulation, (column, extension) in product(
            wire_counts, (15, 50), enumerate(Extension)
        ):
            limit = station_limit(
                edition=office.network.edition, wires=count, volts=office.ac_volts,
                earth=office.earth_volts, insulation=insulation, extension=extension,
            )  # fmt: skip
            if limit:
                # Where the colour edition lacks a column, its limit may be that of a set alone.
                marked.add((limit.table, limit.row, column if column < len(limit.row.ohms) else 0))

    def cell(table: str, row: Row, column: int) -> MarkedCell:
        ohms = row.ohms[column] if column < len(row.ohms) else None
        return MarkedCell(ohms, (table, row, column) in marked)

    columns = range(len(Extension))
    return [
        MarkedTable(name, [(row, [cell(name, row, n) for n in columns]) for row in rows])
        for name, rows in TABLES.items()
    ]
