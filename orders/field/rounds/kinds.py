"""The table `results`: routine tests, a station to a row."""

from collections.abc import Sequence
from functools import lru_cache

from django.db.models import QuerySet

from carw.practice.equipment import SETS
from carw.practice.maintenance import SEEN
from carw.practice.signals import SIGNALS
from carw.practice.wording import listing
from carw.tables.columns import Column, Layout
from carw.tables.rows import Row
from carw.tables.values import Choice, Text, squash
from carw.tables.writing import Grid
from orders.desk.models import Observation, Occasion
from orders.desk.queries import STATION_RELATED, expected_sights
from orders.field.entering import Entering
from orders.field.rounds.operations import enter_results, result_of
from orders.field.rounds.queries import standing_failures
from orders.field.rounds.results import AS_ORDERED, FOR_THE_CALLER, NO_ANSWER, SIGNAL_COLUMNS
from orders.field.sheets import AT, INITIALS, REMARKS, FieldSheet
from orders.field.stations import STATION_NUMBER, NamedStations
from orders.field.times import when_seen
from records.models import Station
from records.store import clock
from records.store.batch import Batch, RowError, blame
from records.store.reading import among

_SPELLINGS = (
    {words: saw for saw, words in SEEN.items()}
    | {f"lamp {signal}": str(signal) for signal in SIGNALS}
    | {"none": "nothing", "dark": "nothing", "silent": "nothing", "siren": "bell"}
    | {"ok": AS_ORDERED, "pass": AS_ORDERED}
)


class _Sight(Choice):
    def is_blank_word(self, text: str) -> bool:
        """Elsewhere `none` is a blank. Here it is bad news, and must not be read as not tried."""
        return squash(text) not in self._known and super().is_blank_word(text)


SIGHT = _Sight([*SEEN, AS_ORDERED, NO_ANSWER], _SPELLINGS)


class Results(FieldSheet):
    noun = "result"
    about = "What each station saw in a routine test. A blank signal was not tried."
    layout = Layout(
        "results",
        [
            Column("station", STATION_NUMBER, required=True, aliases="station number"),
            *(
                Column(name, SIGHT, required=True, may_be_blank=True, aliases=f"key {signal}")
                for signal, name in SIGNAL_COLUMNS.items()
            ),
            AT,
            INITIALS,
            REMARKS,
            *(Column(name, Text(2000), "For the caller; not read.") for name in FOR_THE_CALLER),
        ],
    )  # fmt: skip

    def read_rows(self, batch: Batch, rows: Sequence[Row]) -> list[Entering]:
        told = (*SIGNAL_COLUMNS.values(), "remarks")
        filled = [row for row in rows if any(row.values.get(name) for name in told)]
        stations = NamedStations(
            (row.values["station"] for row in filled if row.values["station"]), SETS
        )
        by, entries = batch.ledger.by, []
        time_of = lru_cache(maxsize=None)(when_seen)  # most rows share theirs
        for row in filled:
            with batch.reading(row):
                self._require_values(row)
                with blame("station"):
                    station = stations.find(row.values["station"])
                with blame("at"):
                    when = time_of(row.values.get("at"), station.office.network, by.at)
                initials, remarks = (row.values.get(name) or "" for name in ("initials", "remarks"))
                entries.append(
                    result_of(station, _seen(row, station), when, by, initials, remarks, row)
                )
        return entries

    def enter(self, batch: Batch, entries: Sequence[Entering]) -> None:
        enter_results(batch.ledger, entries)
        passes = [each.observation for each in entries if each.observation.passed]
        reported = standing_failures().values_list("station", flat=True)
        failing = set(among(reported, "station", (each.station_id for each in passes)))
        if names := {str(each.station): None for each in passes if each.station_id in failing}:
            batch.notices.append(
                f"A failure still stands at {listing(names)}, in spite of a pass here. A pass "
                "ends one only if it is of the same signals, and later. Within a day, give times."
            )

    def records(self) -> QuerySet[Observation]:
        tests = Observation.objects.filter(occasion=Occasion.ROUTINE)
        return tests.select_related(*STATION_RELATED).order_by("at", "pk")

    def grid(self, records: QuerySet[Observation] | None = None) -> Grid:
        """By default, of the stations that are still working: a load would refuse the others."""
        chosen = self.records().filter(station__status="working") if records is None else records
        header = [name for name in self.layout.by_name if name not in FOR_THE_CALLER]
        return Grid(self.name, header, map(_cells, chosen.iterator(2000)))


def _seen(row: Row, station: Station) -> dict[str, str]:
    cells = {signal: row.values[name] for signal, name in SIGNAL_COLUMNS.items()}
    seen = {signal: saw for signal, saw in cells.items() if saw and saw != NO_ANSWER}
    for signal, saw in cells.items():
        if seen and saw == NO_ANSWER:
            raise RowError(
                SIGNAL_COLUMNS[signal],
                "Another signal has a result. Leave this blank if it was not tried.",
            )
        if saw == AS_ORDERED:
            seen[signal] = expected_sights(station)[signal]
    return seen


def _cells(test: Observation) -> list[object]:
    sights = [test.seen.get(signal, "" if test.seen else NO_ANSWER) for signal in SIGNAL_COLUMNS]
    at = AT.value.write(clock.local(test.at, test.network))
    return [str(test.station), *sights, at, test.initials, test.remarks]


RESULTS = Results()
