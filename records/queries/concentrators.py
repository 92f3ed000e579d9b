"""Concentrators, from the records to the simulator."""

from collections import Counter

from django.db.models import Prefetch, Q, QuerySet

from carw.practice.concentrators import LONG_LINE
from carw.practice.equipment import Kind
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.concentrator.validation import Listed
from carw.simulation.faults import Fault as Simulated
from records.models import Circuit, Concentrator, Fault, Headquarters, TrunkGroup
from records.models.checks import FAULT_RELATED
from records.queries.circuits import Pending
from records.queries.snapshots import as_simulated

_HEADQUARTERS = ("fire_headquarters", "police_headquarters")


def every_concentrator() -> QuerySet[Concentrator]:
    groups = Prefetch("trunk_groups", TrunkGroup.objects.select_related(*_HEADQUARTERS))
    return Concentrator.objects.select_related("office", *_HEADQUARTERS).prefetch_related(groups)


def switchboard_loads() -> dict[Headquarters, int]:
    """How many trunks and direct lines end on each switchboard."""
    used: Counter[str] = Counter()
    for concentrator in every_concentrator():
        trunks = {trunk for trunks in concentrator.trunk_sets() for trunk in trunks.trunks}
        used.update(trunk.headquarters for trunk in trunks)
    direct = Circuit.objects.filter(kind=Kind.DIRECT)
    used.update(
        name for name, _ in set(direct.values_list("station__headquarters__name", "station"))
    )
    return {headquarters: used[headquarters.name] for headquarters in Headquarters.objects.all()}


def bare_wiring(concentrator: Concentrator) -> Wiring:
    """The switches and trunks, with no box on them."""
    return Wiring(
        concentrator.name,
        concentrator.switch,
        tuple(concentrator.trunk_sets()),
        line_test_minutes=concentrator.line_test_minutes,
        trunk_test_every=concentrator.trunk_test_every,
        call_through_every=concentrator.call_through_every,
    )


def concentrator_snapshot(
    concentrator: Concentrator, pending: Pending | None = None
) -> tuple[Wiring, dict[str, Listed]]:
    """How it is wired, and what the directory says of each box."""
    pending = pending or {}
    circuits = Circuit.objects.filter(line__concentrator=concentrator).select_related(
        "line", "office", "terminal", "station__headquarters"
    )
    lines, listed = [], {}
    for circuit in circuits.order_by("line__number"):
        if (circuit.station_id in pending) == (circuit.state == Circuit.RESERVED):
            assert circuit.line
            terms = pending.get(circuit.station_id) or circuit.station
            box = f"{terms.number:04d}"
            sends = terms.number if circuit.cross_connected is None else circuit.cross_connected
            long_line = LONG_LINE in circuit.straps
            lines.append(Line(box, circuit.line.number, sends, circuit.loop.ohms, long_line))
            listed[box] = Listed(terms.number, str(terms.headquarters or ""), terms.address)
    return bare_wiring(concentrator)._replace(lines=tuple(lines)), listed


def concentrator_faults(
    concentrator: Concentrator, wiring: Wiring, pending: Pending | None = None
) -> list[Simulated]:
    standing = Fault.objects.filter(
        Q(concentrator=concentrator)
        | Q(station__concentrator=concentrator)
        | Q(cable__office=concentrator.office_id)
    ).select_related(*FAULT_RELATED)
    own = {concentrator.name, *(f"Box {line.box} {concentrator}" for line in wiring.lines)}
    simulated = as_simulated(standing, kinds=[Kind.BOX], pending=pending)
    return [fault for fault in simulated if fault.subject in own]
