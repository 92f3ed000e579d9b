"""From the records to the simulator: the wiring in one picture, what was ordered in another."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from typing import NamedTuple

from django.db.models import Q

from carw.practice.equipment import SETS, WARNING_KINDS, Kind
from carw.practice.items import ALTERNATE_DIAL, parse_item
from carw.practice.signals import Edition
from carw.practice.sirens import Timing
from carw.simulation import faults
from carw.simulation.checks.findings import Ordered
from carw.simulation.warning import snapshot as wired
from records.models import Circuit, Network, Office, Station, Unit
from records.models.stations import NAMED_BY
from records.proof.models import FAULT_RELATED, Fault
from records.queries.circuits import COLUMNS, Pending, seated
from records.queries.specs import link_specs, office_spec, unit_spec
from records.store.reading import consistent_read


class Snapshot(NamedTuple):
    plant: wired.Plant
    ordered: dict[str, Ordered]
    stations: dict[str, int]  # the sets' names -> their ids
    estimated: set[str]  # those whose loop is an estimate


@cache
def _ordered(item: str, edition: Edition, timing: Timing | None) -> Ordered:
    return Ordered(parse_item(item).signals(edition), timing)


def snapshot(
    network: Network,
    *,
    offices: Collection[int] | None = None,
    sets_in: Collection[int] | None = None,
    pending: Pending | None = None,
) -> Snapshot:
    """The network as recorded; or only some `offices`, without links.

    With `sets_in`, it has every office, link and dial, but only the sets of those offices.
    The stations in `pending` appear as their assigned orders will leave them.
    """
    edition, pending = Edition(network.edition), pending or {}
    where = Q(office__network=network) if offices is None else Q(office__in=offices)
    circuits = Circuit.objects.filter(where, kind__in=WARNING_KINDS).order_by()
    if sets_in is not None:
        every = Circuit.objects.values("pk")
        circuits = circuits.filter(
            pk__in=every.filter(kind=Kind.DIAL).union(every.filter(office__in=sets_in))
        )
    with consistent_read():
        chosen = network.offices.all() if offices is None else Office.objects.filter(pk__in=offices)
        by_id = {office.pk: office for office in chosen}
        units = list(Unit.objects.filter(where).order_by("sort_key"))
        links = link_specs(network) if offices is None else ()
        circuits = circuits if pending else circuits.filter(state=Circuit.WIRED)
        rows = list(circuits.values_list(*COLUMNS))

    found = Snapshot(wired.Plant(network.name, edition, {}, links), {}, {}, set())
    sets, dials, retimed = defaultdict(list), defaultdict(list), {}
    straps: dict[int, dict[int, tuple[str, ...]]] = defaultdict(dict)
    for each in seated(rows, by_id, pending):
        if (each.station in pending) != each.reserved:
            continue
        set_, name = each.set, each.set.name
        if set_.kind not in SETS:
            dials[each.office].append(wired.Dial(name, set_.loop_ohms, each.item == ALTERNATE_DIAL))
            continue
        sets[each.unit].append(set_)
        found.ordered[name] = _ordered(each.item, edition, each.timing)
        found.stations[name] = each.station
        if each.estimated:
            found.estimated.add(name)
        if set_.kind == Kind.BL:
            straps[each.unit][set_.line] = each.straps
        elif each.promised:
            retimed[each.unit] = each.promised

    equipped = defaultdict(list)
    for record in units:
        equipped[record.office_id].append(
            unit_spec(record)._replace(
                sets=tuple(sorted(sets[record.pk], key=lambda s: (s.kind, s.line, s.name))),
                straps=straps[record.pk],
                timing=retimed.get(record.pk, record.timing),
            )
        )
    specs = {
        office.code: office_spec(office)._replace(units=tuple(equipped[pk]), dials=tuple(dials[pk]))
        for pk, office in by_id.items()
    }
    return found._replace(plant=found.plant._replace(offices=specs))


def standing_faults(network: Network) -> list[Fault]:
    """Those of the warning plant; a concentrator's are its own."""
    on_warning_plant = Q(station=None) | Q(station__kind__in=WARNING_KINDS)
    found = Fault.objects.filter(on_warning_plant, office__network=network, concentrator=None)
    return list(found.select_related(*FAULT_RELATED))


def as_simulated(
    records: Iterable[Fault],
    *,
    kinds: Collection[str] = WARNING_KINDS,
    pending: Pending | None = None,
) -> list[faults.Fault]:
    """A cut cable opens every pair in it. A station's fault stays with it through any order."""
    pending, simulated = pending or {}, []
    for record in records:
        if record.kind == faults.CABLE_CUT:
            cut = Circuit.objects.filter(terminal__cable=record.cable, kind__in=kinds)
            simulated += [
                faults.Fault("open", _subject(circuit.station, pending), record.subject)
                for circuit in cut.select_related(*(f"station__{path}" for path in NAMED_BY))
                if (circuit.station_id in pending) == (circuit.state == Circuit.RESERVED)
            ]
        elif not record.station:
            simulated.append(faults.Fault(record.kind, record.subject, record.value))
        elif pending.get(record.station.pk, record.station):  # unless it is to be disconnected
            subject = _subject(record.station, pending)
            simulated.append(faults.Fault(record.kind, subject, record.value))
    return simulated


def _subject(station: Station, pending: Pending) -> str:
    return (pending.get(station.pk) or station).fault_subject


def with_standing_faults(
    network: Network, plant: wired.Plant, *, pending: Pending | None = None
) -> tuple[wired.Plant, list[str]]:
    """The plant as it stands, and a notice for each fault in it."""
    records = standing_faults(network)
    groups = (as_simulated([record], pending=pending) for record in records)
    plant, reasons = faults.inject_fitting(plant, groups)
    return plant, [
        f"A standing fault no longer fits the plant, and was left out. {reason}"
        if reason
        else f"Standing in the records: {record}."
        for record, reason in zip(records, reasons, strict=True)
    ]


def as_it_stands(network: Network, sets_in: Collection[int] | None = None) -> Snapshot:
    """The snapshot with its standing faults in it."""
    taken = snapshot(network, sets_in=sets_in)
    return taken._replace(plant=with_standing_faults(network, taken.plant)[0])
