"""Circuits by the thousand, as the simulator and the assigner take them: without records."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from carw.practice.makeup import loop_of, parse_makeup
from carw.practice.numbers import station_name
from carw.practice.sirens import Timing, timing_of
from carw.simulation.warning.snapshot import Set
from records.models import Circuit, Office
from records.models.stations import Terms

# Station id -> the terms of its assigned order; None where that is a disconnect.
Pending = Mapping[int, Terms | None]

COLUMNS = (
    "station", "state", "seat", "office", "kind", "line__unit", "line__number", "options",
    "reversed", "apparatus", "extension", "terminal__makeup", "makeup", "loop_ohms", "estimated",
    "siren_on", "siren_off", "station__number", "station__exchange", "station__item",
    "station__siren_on", "station__siren_off",
)  # fmt: skip


class Seated(NamedTuple):
    station: int
    reserved: bool
    seat: int | None
    office: int
    unit: int
    set: Set
    straps: tuple[str, ...]
    estimated: bool
    promised: Timing | None  # what a reserved circuit's control circuit is to be strapped for
    item: str
    timing: Timing | None  # as ordered


def seated(
    rows: Iterable[Any], offices: Mapping[int, Office], pending: Pending | None = None
) -> Iterator[Seated]:
    """`rows` hold COLUMNS. A station in `pending` has the terms of its order."""
    for row in rows:
        station, state, seat, office_id, kind, unit, line, options, turned, apparatus = row[:10]
        extension, cable, makeup, measured, estimated, on, off = row[10:17]
        number, exchange, item, *timing = row[17:]
        if pending and (terms := pending.get(station)):
            exchange, item = terms.exchange_id, terms.item
            timing = [terms.siren_on, terms.siren_off]
        office = offices[office_id]
        name = station_name(number, office.code, exchange != office.exchange_id)
        sections = parse_makeup(cable) + parse_makeup(makeup) if cable else parse_makeup(makeup)
        ohms, insulation, *_ = loop_of(sections, measured, office.temperature_f)
        yield Seated(
            station, state == Circuit.RESERVED, seat, office_id, unit,
            Set(name, kind, line, apparatus, extension, ohms, insulation, turned),
            tuple(options.split()), estimated and measured is None,
            timing_of(on, off), item, timing_of(*timing),
        )  # fmt: skip
