"""The past of a station or box: its own entries in the history, and those of its wired circuit."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any, ClassVar

from django.db.models import Q

from carw.practice.equipment import WARNING_KINDS
from carw.practice.errors import BadValue
from carw.practice.numbers import sector_for
from carw.practice.wording import folded
from carw.tables.rows import Row
from records.kinds.offices import OFFICES
from records.models import Circuit, Station
from records.store.batch import AlreadyReported, Batch, Key, RowError
from records.store.kinds import Values
from records.store.models import Change
from records.store.pasts import Past, Recall, Texts, after, at_first
from records.store.reading import among

_MODELS = ("station", "circuit")
_LINE = re.compile(r"(.*), \S+ line ([0-9]+)")  # as a line circuit is named


def with_blanks_implied(batch: Batch, stated: Values, number: int | None) -> Values:
    """A blank exchange is the office's, and a blank sector the number's."""
    if stated.get("exchange") == "":
        office = batch.index(OFFICES).get((stated["office"].casefold(),))
        stated["exchange"] = office.exchange.name if office else ""
    if "sector" in stated and not stated["sector"]:
        with suppress(BadValue):
            stated["sector"] = sector_for(number, None)
    return stated


class TakenInRecall(Recall):
    known_by: ClassVar[str]  # the column that tells a station from an earlier one with its number

    def of_fields(self, fields: Values) -> Texts:
        if "line" in fields:
            match = _LINE.fullmatch(fields["line"] or "")
            unit, line = match.groups() if match else (None, None)
            fields = fields | {"unit": unit, "line": line}
        named = {"station": fields.get("number"), "long_line": bool(fields.get("options"))}
        return super().of_fields(fields | named)

    def changed(self, ids: Collection[int]) -> set[int]:
        entries = self.history().exclude(action="added").values_list("station", "model")
        return {pk or 0 for pk, model in among(entries, "station", ids) if model in _MODELS}

    @cached_property
    def _departed(self) -> dict[str, set[int]]:
        """By number."""
        found = defaultdict(set)
        renamed = Q(before__has_any_keys=["number", "office", "headquarters"])
        disconnected = Q(after__status="disconnected")
        entries = self.later().filter(Q(action="removed") | renamed | disconnected)
        numbers = list(entries.values_list("record", "before__number"))
        stored = Station.objects.values_list("pk", "number")
        for pk, number in [*numbers, *among(stored, "pk", (pk for pk, _ in numbers))]:
            found[str(number)].add(pk)
        return found

    def departed(self, keys: Collection[Key]) -> set[int]:
        return {pk for (number,) in keys for pk in self._departed.get(number, ())}

    def entries(self, ids: Collection[int]) -> Iterable[tuple[int, Change]]:
        # The database must go by station here, so the models are chosen afterwards.
        entries = among(self.history(), "station", ids)
        return ((e.station or 0, e) for e in entries if e.model in _MODELS)

    def replay(self, entries: list[Change]) -> Iterator[tuple[Change | None, Values]]:
        station = at_first([entry for entry in entries if entry.model == "station"])
        circuits: dict[int, Values] = defaultdict(dict)
        wired: Values = {}
        for entry in entries:
            if entry.model == "station":
                station = after(entry, station, Station)
            else:
                circuit = circuits[entry.record] = after(entry, circuits[entry.record], Circuit)
                if circuit.get("state") == Circuit.WIRED and entry.action != "removed":
                    wired = circuit
            if wired and station.get("kind") in self.kinds:
                yield entry, wired | station

    @property
    def kinds(self) -> Collection[str]:
        kind: Any = self.kind
        kinds: Collection[str] = kind.kinds
        return kinds

    def end_of(self, entries: list[Change]) -> Change | None:
        ends = (
            e for e in entries if e.model == "station" and e.after.get("status") == "disconnected"
        )
        return super().end_of(entries) or next(ends, None)

    def check_former(self, row: Row, said: Texts, former: list[Past], holder: Any) -> None:
        """Its number may be another's by now, and a row with a changed cell is still of it."""
        if self.batch.rewire and not holder:
            return
        name = folded(said.get(self.known_by, ""))
        is_holders = holder and name == folded(getattr(holder, self.known_by))
        for past in reversed(former):
            names = {folded(moment.cells[self.known_by]) for moment in past.moments}
            is_of_it = past.explains(said) or (name and not is_holders and name in names)
            if is_of_it and (station := self._that_had_the_number(row, said, past)):
                self._refuse(station, holder)

    def _that_had_the_number(self, row: Row, said: Texts, past: Past) -> Station | None:
        station = Station.objects.filter(pk=past.pk).first()
        if not station or station.status != "disconnected":
            was_there = (
                station and not self.batch.rewire and past.had("office", said.get("office", ""))
            )
            return station if was_there else None
        if station.kind in WARNING_KINDS:  # only live stations follow their office's area
            station.numbering_area = station.office.numbering_area
        with suppress(RowError, AlreadyReported):
            if self.kind.key_of(station) == self.kind.key_for(self.batch, row.values):
                return station
        return None

    def _refuse(self, gone: Station, holder: Station | None) -> None:
        fate = "was disconnected" if gone.status == "disconnected" else "had this number before"
        message = f"This row describes {self._told_apart(gone)}, which {fate}. "
        if holder:
            message += (
                f"The number now belongs to {self._told_apart(holder)}. Take the row out; to "
                f"correct the present {self.kind.noun}, use its Edit page."
            )
        else:
            message += (
                "Take the row out; or, if it is working there, load it as a correction of the "
                "wiring (--rewire)."
            )
        raise RowError(self.key_columns[0], message, conflict=True)

    def _told_apart(self, station: Station) -> str:
        name = getattr(station, self.known_by)
        return f"{station} ({name})" if name else str(station)


class StationRecall(TakenInRecall):
    known_by = "customer"

    def key_of_row(self, row: Row) -> Key:
        return (str(row.values["station"].number),)

    def stated(self, row: Row) -> Values:
        number = row.values["station"].number
        return with_blanks_implied(self.batch, super().stated(row), number) | {"station": number}


class BoxRecall(TakenInRecall):
    known_by = "address"

    def blank_leaves(self, row: Row, column: str) -> bool:
        return column in ("line", "long_line", "office")
