"""Working stations as plain rows, straight from the database.

Making a record of each would take most of the time of an export, or of a file that is loaded again.
"""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from functools import lru_cache
from typing import Any

from django.db.models import F, FilteredRelation, Q, QuerySet, TextField
from django.db.models.functions import Cast

from carw.practice.equipment import WARNING_KINDS, Kind
from carw.practice.errors import BadValue
from carw.practice.items import parse_item
from carw.practice.numbers import sector_for, station_name
from carw.practice.pairs import format_pairs
from carw.tables import own
from carw.tables.columns import Layout
from carw.tables.rows import Row
from records.models import Circuit, Station
from records.models.stations import TERMS

# Any other column is a field of the station's terms, or else of its wired circuit.
_PATHS = {
    "station": F("number"),
    "office": F("office__code"),
    "exchange": F("exchange__name"),
    "unit": F("wiring__line__unit__name"),
    "line": F("wiring__line__number"),
    "terminal": F("wiring__terminal__name"),
    "pairs": Cast("wiring__pairs", TextField()),
}


def _read(
    stations: QuerySet[Station], columns: Sequence[str], *more: str
) -> Iterator[tuple[Any, ...]]:
    wiring = FilteredRelation("circuits", condition=Q(circuits__state=Circuit.WIRED))
    paths: list[Any] = [
        _PATHS.get(name) or (name if name in TERMS else f"wiring__{name}") for name in columns
    ]
    joined = stations.prefetch_related(None).annotate(wiring=wiring)
    return joined.values_list(*paths, *more).iterator(2000)


@lru_cache(maxsize=4096)
def _pairs(stored: str) -> list[int]:
    return list(json.loads(stored))


def exported_rows(
    stations: QuerySet[Station], layout: Layout
) -> Iterator[tuple[list[Any], own.Own | None]]:
    columns = list(layout.by_name)
    number, office, pairs = map(columns.index, ("station", "office", "pairs"))
    for *cells, exchange, usual, fields in _read(
        stations, columns, "exchange_id", "office__exchange_id", "own"
    ):
        cells[number] = station_name(cells[number], cells[office], exchange != usual)
        cells[pairs] = cells[pairs] and format_pairs(_pairs(cells[pairs]))
        yield cells, fields


def not_as_stored(rows: Sequence[Row], layout: Layout, offices: Collection[int]) -> list[Row]:
    """The rows that may change something. One is left out only if every cell is as it is stored."""
    given = {name for row in rows for name in row.values} - {"station", "office", "own"}
    columns = ["station", "office", *sorted(given)]
    places = {name: place for place, name in enumerate(columns)}
    blanks = {name: layout.by_name[name].empty for name in columns}
    blanks |= {"unit": None, "terminal": None, "pairs": []}
    working = Station.objects.filter(office__in=offices, status="working", kind__in=WARNING_KINDS)
    stored = {
        (row[0], row[1], row[-1] == Kind.DIAL): row
        for row in _read(
            working.order_by(), columns, "exchange_id", "office__exchange_id", "own", "kind"
        )
    }
    if not stored:
        return list(rows)
    keys = [_key(row) for row in rows]
    # A number that the file has twice is checked in full, as one of the two may be refused.
    times = Counter(key[0] for key in keys if key)
    return [
        row
        for row, key in zip(rows, keys, strict=True)
        if key not in stored or times[key[0]] > 1 or not _is_same(row, stored[key], places, blanks)
    ]


def _key(row: Row) -> Any:
    values = row.values
    if row.unreadable or not (values.get("station") and values.get("item")):
        return None
    return values["station"].number, values["office"], parse_item(values["item"]).kind == Kind.DIAL


def _is_same(
    row: Row, stored: tuple[Any, ...], places: dict[str, int], blanks: dict[str, Any]
) -> bool:
    exchange, usual, fields, _ = stored[-4:]
    for name, value in row.values.items():
        if name == "station":
            same = value.office in (None, stored[1]) and value.interexchange <= (exchange != usual)
        elif name == "own":
            same = _leaves_alone(fields, value)
        elif name == "pairs":
            same = (value or []) == _pairs(stored[places[name]])
        elif value is not None:
            same = value == stored[places[name]]
        elif name == "exchange":
            same = exchange == usual
        else:
            blank = sector_for(stored[0], None) if name == "sector" else blanks[name]
            same = blank == stored[places[name]]
        if not same:
            return False
    return True


def _leaves_alone(fields: own.Own | None, said: own.Said) -> bool:
    try:
        return own.merged(fields, said) == fields
    except BadValue:
        return False
