"""Taking in plant that is already working, as it is wired, right or wrong."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from django.db.models import Prefetch, QuerySet

from carw.practice.equipment import WARNING_KINDS, Kind, pairs_needed
from carw.practice.limits import most_stations_per_siren_line
from carw.practice.steps import JUMPER_OFF
from carw.practice.wording import count, ohms
from carw.tables.problems import Conflict
from records.kinds.bad_pairs import refuse_to_forget
from records.kinds.disconnected import Disconnected
from records.kinds.on_order import check_open_order, pass_on_to_order
from records.kinds.terms import read_loop
from records.models import Circuit, LineCircuit, Pair, Station
from records.models.outside import ON_THE_BACKBONE
from records.models.stations import CIRCUIT_RELATED, LIVE, LOOP_FACTS, TERMS, TERMS_RELATED
from records.operations.circuits import hold_pairs, settle_pairs
from records.store.batch import Batch, Entry, RowError
from records.store.compiled import Compiled, Slot, by_id
from records.store.kinds import Draft, RecordKind, Values, need_rewire
from records.store.ledger import differences
from records.store.reading import among, share_related

# Fields that bear on what a station receives, with the column to blame for each.
_TECHNICAL = {
    "office": "office", "item": "item", "extension": "extension", "siren_on": "siren_on",
    "siren_off": "siren_off", "line": "line", "options": "options", "reversed": "reversed",
    "terminal": "terminal", "pairs": "pairs", "cross_connected": "cross_connected",
    "jumper": "jumper",
}  # fmt: skip


@dataclass(slots=True)
class Wiring:
    fields: Values
    old: Circuit | None
    changes: Values


_stations = by_id(lambda: Station.objects.select_related(*TERMS_RELATED))


@Compiled
def _circuits_of(stations: Slot) -> QuerySet[Circuit]:
    circuits = Circuit.objects.filter(station__in=stations)
    return circuits.select_related("line__unit", "line__concentrator", "terminal__cable")


def _with_circuits(stations: list[Station], circuits: list[Circuit]) -> list[Station]:
    by_station = defaultdict(list)
    for circuit in circuits:
        by_station[circuit.station_id].append(circuit)
    for station in stations:
        station.keep_circuits(by_station[station.pk])
    return stations


class TakenIn(RecordKind[Station]):
    model = Station
    related = TERMS_RELATED
    kinds: tuple[str, ...]
    known_by: str  # the term that tells a station from an earlier one with its number

    def records(self) -> QuerySet[Station]:
        circuits = Prefetch("circuits", Circuit.objects.select_related(*CIRCUIT_RELATED))
        every = super().records().prefetch_related(circuits)
        if Kind.BL in self.kinds:  # nearly all: SQLite would find them by kind, and then sort them
            return every.exclude(kind__one_of=[kind for kind in Kind if kind not in self.kinds])
        return every.filter(kind__one_of=self.kinds)

    def findable(self) -> QuerySet[Station]:
        return self.records().filter(kind__one_of=self.kinds, status__one_of=LIVE)

    def fetch(self, ids: Collection[int]) -> list[Station]:
        stations = [station for station in _stations(ids) if station.kind in self.kinds]
        circuits = _circuits_of([station.pk for station in stations])
        offices = {station.office_id: station.office for station in stations}
        for circuit in circuits:
            office = offices.get(circuit.office_id) or circuit.office
            line, terminal = circuit.line, circuit.terminal
            for part in (circuit, line and line.unit, terminal, terminal and terminal.cable):
                if part:
                    part.office = office
        return _with_circuits(stations, circuits)

    def fetch_findable(self, ids: Collection[int]) -> list[Station]:
        return [station for station in self.fetch(ids) if station.status in LIVE]

    def in_bulk(self, chosen: QuerySet[Station]) -> list[Station]:
        stations = super().in_bulk(chosen)
        circuits = among(Circuit.objects.all(), "station", (station.pk for station in stations))
        share_related(circuits, CIRCUIT_RELATED)
        return _with_circuits(stations, circuits)

    def exported(self) -> QuerySet[Station]:
        return (
            self.records().filter(status="working").order_by("number", "office__sort_key", "kind")
        )

    def wiring(self, batch: Batch, draft: Draft[Station], old: Circuit | None) -> Values:
        """The row's line, options and the like."""
        raise NotImplementedError

    def line(self, batch: Batch, home: Any, kind: str, number: int) -> LineCircuit:
        """A line circuit of a unit or concentrator."""
        if (lines := batch.scratch.get(home)) is None:
            every = home.line_circuits.order_by()
            lines = batch.scratch[home] = {(line.kind, line.number): line for line in every}
        found: LineCircuit | None = lines.get((kind, number))
        if not found:
            have = sorted(n for line_kind, n in lines if line_kind == kind)
            extent = f"{kind} lines {have[0]} to {have[-1]}" if have else f"no {kind} lines"
            raise RowError("line", f"{home} has {extent}.")
        return found

    def check(self, batch: Batch, draft: Draft[Station]) -> None:
        station, values = draft.record, draft.row.values
        old = draft.old.wired if draft.old else None
        if draft.old and not old:
            why = (
                "is on order; correct or cancel the order"
                if station.status in LIVE
                else "is not working"
            )
            raise RowError(self.layout.columns[0].name, f"{draft.old} {why}.", conflict=True)
        standing = {name: getattr(old, name) for name in LOOP_FACTS} if old else {}
        fields = read_loop(batch, values, station.office, standing) | {
            "office": station.office,
            "kind": station.kind,
            "apparatus": station.ordered.apparatus,
            "extension": station.extension,
            "pairs": values.get("pairs", old.pairs if old else None) or [],
        }
        fields |= self.wiring(batch, draft, old)
        fields["jumper"] = _jumper(values, fields["line"], old)
        self._check_pairs(fields)
        changes = differences(old, fields) if old else fields
        if draft.row.file and (changes or draft.changes):
            self._refuse_disconnected(batch, draft, fields)
        if draft.old:
            for field in _TECHNICAL.keys() & {*changes, *draft.changes}:
                if draft.old.reserved:
                    raise RowError(
                        _TECHNICAL[field],
                        f"{draft.old} has an assigned order. Complete or cancel that first.",
                        conflict=True,
                    )
                need_rewire(batch, _TECHNICAL[field], f"the {field} of working station {draft.old}")
            _keep_bad_pairs(draft.old, old, fields)
            if "line" in changes and (order := draft.old.orders.exclude(restore_by="").first()):
                message = f"Wiring that was done for {order} is to be restored. Post that first."
                raise RowError("line", message, conflict=True)
        check_open_order(batch, draft, changes)
        if changes:
            draft.extra = Wiring(fields, old, changes)
            if fields["terminal"] and not fields["pairs"]:
                batch.notice(draft.row, f"{station} names no pairs, so none is marked as in use.")
        other_loop = changes.keys() & {"terminal", "makeup"}
        if old and other_loop and old.loop_ohms is not None and "loop_ohms" not in changes:
            batch.notice(
                draft.row,
                f"{station} keeps its measured {ohms(old.loop_ohms)}, which wins over the make-up. "
                "If that was of another loop, blank it or measure again.",
            )

    def _refuse_disconnected(self, batch: Batch, draft: Draft[Station], wiring: Values) -> None:
        """A file may be older than a disconnect order. Whoever fills in a form means it now."""
        holder, key = draft.old, self.key_of(draft.record)
        if "disconnected" not in batch.scratch:
            batch.scratch["disconnected"] = Disconnected(self.kinds, self.key_of)
        disconnected: Disconnected = batch.scratch["disconnected"]
        if not disconnected.had(key) or (batch.rewire and not holder):
            return
        gone = disconnected.described(key, self.said(draft, wiring), self.known_by, holder)
        if not gone:
            return
        message = f"This row describes {self._told_apart(gone)}, which was disconnected. "
        if holder:
            message += (
                f"The number now belongs to {self._told_apart(holder)}. Take the row out; to "
                f"correct the present {self.noun}, use its Edit page."
            )
        else:
            message += (
                "Take the row out; or, if it is working again, load it as a correction of the "
                "wiring (--rewire)."
            )
        raise RowError(self.layout.columns[0].name, message, conflict=True)

    def _told_apart(self, station: Station) -> str:
        name = getattr(station, self.known_by)
        return f"{station} ({name})" if name else str(station)

    def said(self, draft: Draft[Station], wiring: Values) -> Values:
        """The fields of station and circuit that the row itself gives."""
        fields = wiring | {name: getattr(draft.record, name) for name in TERMS if name != "own"}
        return {name: value for name, value in fields.items() if name in draft.row.values}

    @staticmethod
    def _check_pairs(fields: Values) -> None:
        pairs, terminal = fields["pairs"], fields["terminal"]
        if not pairs:
            return
        if not terminal:
            raise RowError("pairs", "Name the terminal at which these pairs appear.")
        if any(pair not in terminal.pair_numbers for pair in pairs):
            raise RowError(
                "pairs", f"{terminal} has pairs {terminal.first_pair}–{terminal.last_pair}."
            )
        need = _pairs_needed(fields)
        if len(pairs) > need:
            raise RowError("pairs", f"This station takes {count(need, 'pair')}.")

    def write(self, batch: Batch, drafts: list[Draft[Station]]) -> None:
        wired = [draft for draft in drafts if draft.extra]
        claims = _Claims(wired)
        for draft in wired:
            with batch.reading(draft.row):
                claims.take(draft)
        drafts = _able_to_move(drafts)
        for draft in drafts:
            pass_on_to_order(batch, draft)
        super().write(batch, drafts)

    def entry(self, draft: Draft[Station]) -> Entry:
        entry = super().entry(draft)
        if not draft.old or not draft.extra:
            return entry
        wiring = {f: (getattr(draft.extra.old, f), v) for f, v in draft.extra.changes.items()}
        return entry._replace(outcome="changed", changes=entry.changes | wiring)

    def saved(self, batch: Batch, drafts: list[Draft[Station]]) -> None:
        wired = [(draft.old or draft.record, draft.extra) for draft in drafts if draft.extra]
        # Off their old lines first, so that two stations can change places.
        moved = [wiring.old for _, wiring in wired if wiring.old and "line" in wiring.changes]
        batch.ledger.remove(moved)
        batch.ledger.update((w.old, w.changes) for _, w in wired if "line" not in w.changes)
        added = batch.ledger.add(
            [
                Circuit.made({"station": station, "state": Circuit.WIRED, **wiring.fields})
                for station, wiring in wired
                if "line" in wiring.changes
            ]
        )
        rewired = {station.pk: station for station, wiring in wired if wiring.old}
        settle_pairs(batch.ledger, rewired.values())
        hold_pairs(batch.ledger, (each for each in added if each.station_id not in rewired))
        # A form that was opened before the wiring changed is stale too.
        batch.ledger.touch([draft.old for draft in drafts if draft.old and not draft.changes])

    def put_back(self, batch: Batch, drafts: list[Draft[Station]]) -> None:
        """Constraints have seen to numbers, seats and pairs. Their equipment may have changed."""
        self.check_again(batch, drafts)
        held = Pair.objects.values_list("station", "cable", "number")
        pairs = set(among(held, "station", (draft.record.pk for draft in drafts)))
        for draft in drafts:
            with batch.reading(draft.row):
                _check_its_plant(draft.record, pairs)

    def values(self, record: Station) -> Values:
        circuit = record.wired
        names = (*LOOP_FACTS, "options", "reversed", "pairs", "cross_connected", "jumper")
        wiring = {
            name: getattr(circuit, name, None) for name in names if name in self.layout.by_name
        }
        line = circuit.line if circuit else None
        return super().values(record) | wiring | {"line": line.number if line else None}

    def remove(self, batch: Batch, record: Station) -> None:
        """For a station that was taken in by mistake. One with a past is disconnected by order."""
        if record.orders.exists():
            raise Conflict(f"{record} has service orders. Enter a disconnect order instead.")
        batch.ledger.remove(list(record.every_circuit()))
        settle_pairs(batch.ledger, [record])
        super().remove(batch, record)


def _check_its_plant(station: Station, held: Collection[tuple[int | None, int, int]]) -> None:
    circuit, office = station.wired, station.office
    assert circuit
    if station.kind in WARNING_KINDS and station.numbering_area != office.numbering_area:
        raise RowError("", f"{office} is now in another numbering area.")
    if (circuit.seat or 1) > most_stations_per_siren_line(office.network.edition):
        raise RowError("", f"{circuit.line} cannot be shared in the edition of {office.network}.")
    terminal = circuit.terminal
    if terminal and any((station.pk, terminal.cable_id, n) not in held for n in circuit.pairs):
        raise RowError("", f"{terminal} is now on another cable.")


def _keep_bad_pairs(station: Station, old: Circuit | None, fields: Values) -> None:
    if not old or not old.terminal:
        return
    cable, terminal, pairs = old.terminal.cable, fields["terminal"], fields["pairs"]
    if not terminal:
        refuse_to_forget(station, cable, old.pairs, cable_too=True, column="terminal")
    elif terminal.cable_id == cable.pk and len(pairs) < min(len(old.pairs), _pairs_needed(fields)):
        forgotten = set(old.pairs) - set(pairs)
        refuse_to_forget(station, cable, forgotten, cable_too=False, column="pairs")


def _pairs_needed(fields: Values) -> int:
    line = fields["line"]
    return pairs_needed(fields["kind"], line.unit.type if line and line.unit else None)


def _jumper(values: Values, line: LineCircuit | None, old: Circuit | None) -> str:
    jumper: str = values.get("jumper", old.jumper if old else "") or ""
    if not line and jumper not in ("", JUMPER_OFF):
        raise RowError("jumper", f"It has no line circuit. Leave this blank, or say {JUMPER_OFF}.")
    return "" if line and jumper == str(line.number) else jumper


def _able_to_move(drafts: list[Draft[Station]]) -> list[Draft[Station]]:
    """A station whose row is refused stays on its line, so the rows that wanted that wait too."""
    stuck = [draft for draft in drafts if draft.row.unreadable]
    free = [draft for draft in drafts if not draft.row.unreadable]
    while stuck:
        held = {draft.extra.old.line for draft in stuck if draft.extra and draft.extra.old} - {None}
        stuck = [d for d in free if d.extra and d.extra.changes.get("line") in held]
        waiting = {draft.row for draft in stuck}
        free = [draft for draft in free if draft.row not in waiting]
    return free


class _Claims:
    """Who holds each line and pair, once the rows' own stations have let go of theirs."""

    def __init__(self, drafts: list[Draft[Station]]) -> None:
        offices = {draft.record.office_id for draft in drafts}
        moving = {draft.old.pk for draft in drafts if draft.old and "line" in draft.extra.changes}
        cabled = {draft.record.office_id for draft in drafts if draft.extra.fields["pairs"]}
        rewired = {draft.old.pk for draft in drafts if draft.old}
        self.seats: dict[int | None, dict[int | None, Any]] = defaultdict(dict)
        held = Circuit.objects.exclude(seat=None).values_list("line", "seat", "station")
        for line, seat, station in among(held, "office", offices):
            if station not in moving:
                self.seats[line][seat] = station
        held_pairs = Pair.objects.exclude(station=None).values_list("cable", "number", "station")
        self.pairs: dict[tuple[int, int], Any] = {
            (cable, number): station
            for cable, number, station in among(held_pairs, "cable__office", offices)
            if station not in rewired
        }
        for pair in among(Pair.objects.filter(ON_THE_BACKBONE), "cable__office", cabled):
            self.pairs[pair.cable_id, pair.number] = str(pair.holder)

    def take(self, draft: Draft[Station]) -> None:
        station, fields = draft.record, draft.extra.fields
        for pair in fields["pairs"]:
            holder = self.pairs.setdefault((fields["terminal"].cable_id, pair), station)
            if holder is not station:
                raise RowError("pairs", f"Pair {pair} serves {_name(holder)}.", conflict=True)
        if (line := fields["line"]) and "line" in draft.extra.changes:
            edition = station.office.network.edition
            places = most_stations_per_siren_line(edition) if station.kind == Kind.BS else 1
            seats = self.seats[line.pk]
            if len(seats) >= places:
                holder = _name(next(iter(seats.values())))
                raise RowError("line", f"{line} already serves {holder}.", conflict=True)
            fields["seat"] = min(set(range(1, places + 1)) - seats.keys())
            seats[fields["seat"]] = station


def _name(holder: Station | str | int) -> str:
    return str(Station.objects.get(pk=holder) if isinstance(holder, int) else holder)
