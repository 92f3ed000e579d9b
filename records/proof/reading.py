"""Taking the picture from the records, in a few queries however many offices it has."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from django.apps import apps
from django.db.models import Exists, F, OuterRef, Q, QuerySet, TextField
from django.db.models.functions import Cast

from carw.practice.cables import CablePlant, PairKey, TerminalState
from carw.practice.concentrators import box_name
from carw.practice.equipment import BOXES, WARNING_KINDS, Kind
from carw.practice.makeup import parse_makeup, stored_loop
from carw.practice.numbers import station_name
from carw.practice.signals import Edition
from carw.practice.sirens import timing_of
from carw.simulation.faults import CABLE_CUT
from carw.simulation.warning import snapshot as wired
from records.models import (
    Circuit,
    LineCircuit,
    Link,
    Network,
    Office,
    Pair,
    Station,
    Terminal,
    Unit,
)
from records.models.outside import ON_THE_BACKBONE
from records.proof import bad_news
from records.proof.models import Fault
from records.proof.picture import Box, NetworkPicture, OfficePicture, Seated, Supposed
from records.queries.specs import CableFaults, link_specs, office_spec, unit_spec
from records.store.compiled import Compiled, Slot
from records.store.reading import among, consistent_read

_PAIRS = Cast("pairs", TextField())  # few differ, so each is read once
_CIRCUIT: tuple[Any, ...] = (
    "office", "station", "state", "seat", "kind", "line__unit", "line__number", "options",
    "reversed", "jumper", "apparatus", "extension", "terminal", _PAIRS, "makeup", "loop_ohms",
    "estimated", "siren_on", "siren_off", "station__number", "station__exchange", "station__item",
    "station__siren_on", "station__siren_off", "awaited_unit", "awaited_line",
)  # fmt: skip
_OFFICE = (
    "pk", "code", "exchange_id", "ac_volts", "earth_volts", "ringing_ma", "dc_volts",
    "positive_battery", "temperature_f",
)  # fmt: skip
_BOX = ("cross_connected", "line__concentrator__name", "station__headquarters__name")
_MARKED = Q(defective=True) | Q(stray_jumpers__gt=0)


def _open(model: str) -> QuerySet[Any]:
    """Plant orders belong to a room further up, so they are known by label."""
    found: QuerySet[Any] = apps.get_model("orders", model).objects.filter(status="open")
    return found


def _annotated_offices() -> QuerySet[Any]:
    here = OuterRef("pk")
    assigned = apps.get_model("orders", "Order").objects.filter(office=here, status="assigned")
    audits = apps.get_model("orders", "Observation").objects.filter(occasion="audit")
    live = Link.objects.filter(standby=False)
    offices = Office.objects.annotate(
        edition=F("network__edition"),
        feeds=Exists(live.filter(source=here)),
        is_fed=Exists(live.filter(target=here)),
        any_fault=Exists(Fault.objects.all()),
        any_work=Exists(bad_news.work_in_force()),
        any_sighting=Exists(bad_news.standing_reports()),
        any_line_mark=Exists(LineCircuit.objects.filter(_MARKED)),
        any_box=Exists(Station.objects.filter(kind__in=BOXES)),
        any_plant_order=Exists(_open("CircuitOrder")) | Exists(_open("EquipmentOrder")),
        any_audit_differed=Exists(audits.filter(office=here, passed=False)),
        any_blocked_order=Exists(assigned.exclude(blocked="")),
        accompanied=Exists(Office.objects.filter(network=OuterRef("network")).exclude(pk=here)),
    )
    return offices.values_list(*_OFFICE, *offices.query.annotations, named=True)


@Compiled
def _offices(offices: Slot) -> QuerySet[Any]:
    return _annotated_offices().filter(pk__in=offices)


@Compiled
def _offices_of(networks: Slot) -> QuerySet[Any]:
    return _annotated_offices().filter(network__in=networks)


@Compiled
def _units(offices: Slot) -> QuerySet[Any]:
    return Unit.objects.filter(office__in=offices).order_by("sort_key")


@Compiled
def _line_marks(units: Slot) -> QuerySet[LineCircuit, Any]:
    marked = LineCircuit.objects.filter(_MARKED, unit__in=units).order_by()
    return marked.values_list("unit", "kind", "number", "defective", "stray_jumpers")


@Compiled
def _circuits(offices: Slot) -> QuerySet[Circuit, Any]:
    circuits = Circuit.objects.filter(office__in=offices, kind__in=WARNING_KINDS)
    return circuits.order_by().values_list(*_CIRCUIT)


@Compiled
def _dials(offices: Slot) -> QuerySet[Circuit, Any]:
    circuits = Circuit.objects.filter(office__in=offices, kind=Kind.DIAL)
    return circuits.order_by().values_list(*_CIRCUIT)


@Compiled
def _boxes(offices: Slot) -> QuerySet[Circuit, Any]:
    circuits = Circuit.objects.filter(office__in=offices, kind__in=BOXES)
    return circuits.order_by("line__number", "pk").values_list(*_CIRCUIT, *_BOX)


@Compiled
def _terminals(offices: Slot) -> QuerySet[Terminal, Any]:
    terminals = Terminal.objects.filter(office__in=offices).order_by("sort_key")
    return terminals.values_list(
        "pk", "office", "name", "cable__name", "first_pair", "last_pair", "makeup", "bridged"
    )


@Compiled
def _pair_marks(offices: Slot) -> QuerySet[Pair, Any]:
    pairs = Pair.objects.filter(cable__office__in=offices).order_by()
    marked = pairs.filter(Q(defective=True) | Q(cleared_for__isnull=False) | ON_THE_BACKBONE)
    return marked.values_list(
        "cable__office", "cable__name", "number", "defective", "cleared_for__name", "link",
        "reserved_for",
    )  # fmt: skip


def read_offices(
    offices: Collection[int], *, boxes: bool = False, cabled: Collection[int] = ()
) -> dict[int, OfficePicture]:
    """With their call boxes if asked. Cable is read where a circuit uses it, and in `cabled`."""
    with consistent_read():
        return _Reader(_offices(offices)).read(offices, offices if boxes else (), cabled)


def read_boxes(offices: Collection[int]) -> dict[int, OfficePicture]:
    """With their call boxes, and none of their sets."""
    with consistent_read():
        return _Reader(_offices(offices)).read((), offices, ())


def read_network(
    network: Network, sets_in: Collection[int] | None = None, supposed: Supposed | None = None
) -> NetworkPicture:
    """Every office, unit, link and dial; with `sets_in`, only the sets of those offices."""
    with consistent_read():
        records = _offices_of([network.pk])
        whole = [each.pk for each in records if sets_in is None or each.pk in sets_in]
        offices = _Reader(records).read(whole, (), ())
        edition = records[0].edition if records else network.edition
        if supposed:
            offices = {pk: supposed.of(office) for pk, office in offices.items()}
        links = link_specs(network, _cable_faults(offices) if supposed else None)
        return NetworkPicture(network.name, Edition(edition), offices, links)


def _cable_faults(offices: Mapping[int, OfficePicture]) -> CableFaults:
    found = defaultdict(list)
    for office in offices.values():
        for fault in office.faults:
            if fault.pairs or fault.kind == CABLE_CUT:
                found[fault.office, fault.name].append((fault.kind, fault.pairs))
    return found


@lru_cache(maxsize=4096)
def _pairs(stored: str) -> tuple[int, ...]:
    return tuple(json.loads(stored))


@lru_cache(maxsize=64)
def _straps(options: str) -> tuple[str, ...]:
    return tuple(options.split())


class _Reader:
    def __init__(self, records: Iterable[Any]) -> None:
        self.records = {office.pk: office for office in records}
        self.pictures = {
            pk: OfficePicture(
                pk,
                office_spec(office),
                Edition(office.edition),
                office.temperature_f,
                on_network=office.feeds or office.is_fed or not office.accompanied,
                any_plant_order=office.any_plant_order,
                any_blocked_order=office.any_blocked_order,
                any_audit_differed=office.any_audit_differed,
            )
            for pk, office in self.records.items()
        }
        # Most plants have none of these, and a query is saved.
        self.any_line_mark = any(office.any_line_mark for office in self.records.values())
        self.any_box = any(office.any_box for office in self.records.values())
        self.unit_names: dict[int | None, str] = {None: ""}
        self.terminals: dict[int | None, tuple[str, str]] = {None: ("", "")}  # name and make-up

    def read(
        self, sets_in: Collection[int], boxes_in: Collection[int], cabled: Collection[int]
    ) -> dict[int, OfficePicture]:
        self._read_units(set(sets_in if self.any_line_mark else ()))
        rows = _circuits(sets_in) + _dials(self.records.keys() - set(sets_in))
        box_rows = _boxes(boxes_in if self.any_box else ())
        terminal = _CIRCUIT.index("terminal")
        self._read_cables({*cabled, *(row[0] for row in rows + box_rows if row[terminal])})
        pictures, seated = self.pictures, self._seated
        for row in rows:
            office, is_awaited = pictures[row[0]], row[-1]
            (office.awaiting if is_awaited else office.circuits).append(seated(row))
        self._read_beside_dials(self.records.keys() - set(sets_in))
        for row in box_rows:
            self.pictures[row[0]].boxes.append(self._box(row))
        if self.any_line_mark:
            self._read_box_lines(boxes_in)
        if any(office.any_fault for office in self.records.values()):
            bad_news.read_faults(self.pictures)
        if any(office.any_work for office in self.records.values()):
            bad_news.read_work(self.pictures)
        if any(office.any_sighting for office in self.records.values()):
            bad_news.read_sightings(self.pictures)
        return self.pictures

    def _read_beside_dials(self, offices: set[int]) -> None:
        """Whether a dial works must not depend on whose sets happen to be read."""
        in_doubt = [
            office
            for office in offices
            if any(dial.terminal and not dial.pairs for dial in self.pictures[office].circuits)
        ]
        for row in _circuits(in_doubt):
            circuit = self._seated(row)
            if circuit.terminal and circuit.set.kind != Kind.DIAL and not circuit.reserved:
                self.pictures[row[0]].beside_its_dials.append(circuit)

    def _read_units(self, with_marks: set[int]) -> None:
        units = _units(self.records)
        defective: dict[int, set[tuple[str, int]]] = defaultdict(set)
        strays: dict[int, dict[tuple[str, int], int]] = defaultdict(dict)
        wanted = [unit.pk for unit in units if unit.office_id in with_marks]
        for unit_id, kind, number, is_defective, jumpers in _line_marks(wanted):
            if is_defective:
                defective[unit_id].add((kind, number))
            if jumpers:
                strays[unit_id][kind, number] = jumpers
        for unit in units:
            self.unit_names[unit.pk] = unit.name
            spec = unit_spec(unit)
            if unit.pk in defective or unit.pk in strays:
                spec = spec._replace(
                    defective=frozenset(defective[unit.pk]), strays=strays[unit.pk]
                )
            self.pictures[unit.office_id].units.append(spec)

    def _read_cables(self, offices: set[int]) -> None:
        terminals: dict[int, dict[str, TerminalState]] = defaultdict(dict)
        for pk, office, name, cable, first, last, makeup, bridged in _terminals(offices):
            self.terminals[pk] = (name, makeup)
            terminals[office][name] = TerminalState(
                name, cable, range(first, last + 1), parse_makeup(makeup), frozenset(bridged)
            )
        defective: dict[int, set[PairKey]] = defaultdict(set)
        cleared: dict[int, dict[PairKey, str]] = defaultdict(dict)
        backbone: dict[int, set[PairKey]] = defaultdict(set)
        only_reserved: dict[int, set[PairKey]] = defaultdict(set)
        for office, cable, number, is_defective, cleared_for, link, order in _pair_marks(offices):
            if link or order:
                backbone[office].add((cable, number))
            if order and not link:
                only_reserved[office].add((cable, number))
            if is_defective:
                defective[office].add((cable, number))
            if cleared_for:
                cleared[office][cable, number] = cleared_for
        for office in terminals:
            cables = CablePlant(
                terminals[office],
                frozenset(defective[office]),
                cleared[office],
                frozenset(backbone[office]),
                frozenset(only_reserved[office]),
            )
            self.pictures[office] = replace(self.pictures[office], cables=cables)

    def _read_box_lines(self, offices: Collection[int]) -> None:
        marked = LineCircuit.objects.filter(_MARKED).order_by()
        rows = marked.values_list(
            "concentrator__office", "concentrator__name", "number", "defective", "stray_jumpers"
        )
        for office, home, line, defective, strays in among(rows, "concentrator__office", offices):
            if defective:
                self.pictures[office].defective_box_lines.add((home, line))
            if strays:
                self.pictures[office].strayed_box_lines.add((home, line))

    def _seated(self, row: tuple[Any, ...], name: str = "", home: str = "") -> Seated:
        (
            office_id, station, state, seat, kind, unit, line, options, turned, jumper, apparatus,
            extension, terminal_id, pairs, makeup, measured, estimated, promised_on, promised_off,
            number, exchange, item, on, off, awaited_unit, awaited_line,
        ) = row  # fmt: skip
        office, reserved = self.records[office_id], state == Circuit.RESERVED
        if reserved:
            on, off = promised_on, promised_off
        if awaited_line:
            home, line = awaited_unit, awaited_line
        terminal, cable = self.terminals[terminal_id]
        loop = stored_loop(cable, makeup, measured, office.temperature_f)
        name = name or station_name(number, office.code, exchange != office.exchange_id)
        return Seated(
            station,
            wired.Set(
                name, kind, line or 0, apparatus, extension, loop.ohms, loop.insulation, turned
            ),
            home or self.unit_names[unit],
            item,
            None if on is None else timing_of(on, off),
            _straps(options),
            jumper,
            terminal,
            _pairs(pairs),
            estimated and measured is None,
            reserved,
            seat,
            loop.computed if measured is not None and loop.disagrees else None,
            False,
            makeup,
            measured,
        )

    def _box(self, row: tuple[Any, ...]) -> tuple[Seated, Box]:
        number = row[_CIRCUIT.index("station__number")]
        cross_connected, concentrator, headquarters = row[len(_CIRCUIT) :]
        name = box_name(number, concentrator or headquarters)
        circuit = self._seated(row[: len(_CIRCUIT)], name, concentrator)
        sends = number if cross_connected is None else cross_connected
        return circuit, Box(number, sends, headquarters or "")
