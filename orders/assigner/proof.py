"""Before anything is written, simulate the office as it would be wired."""

from collections.abc import Sequence
from datetime import datetime

from carw.practice.concentrators import LONG_LINE
from carw.practice.equipment import SETS, Kind
from carw.practice.signals import SIGNALS
from carw.practice.sirens import sounding_signals
from carw.simulation.checks.dryrun import dry_run
from carw.simulation.checks.findings import Finding, Ordered
from carw.simulation.concentrator.snapshot import Line
from carw.simulation.concentrator.validation import Listed, validate
from carw.simulation.warning.snapshot import Dial, Plant
from orders.assigner.decide import Decision
from orders.assigner.state import OfficeState


def prove(
    before: OfficeState, after: OfficeState, decisions: Sequence[Decision], now: datetime
) -> list[Finding]:
    """What would be wrong at the newly assigned stations, or be made wrong at others."""
    placed = [decision for decision in decisions if decision.placement]
    errors = []
    if warned := [d for d in placed if d.request.kind in (*SETS, Kind.DIAL)]:
        names = {decision.request.name for decision in warned}
        errors = _errors(after, warned)
        # A fault that the office already had is no reason to refuse an order that it leaves alone.
        others = [
            e
            for e in errors
            if e.code == "ringing_overload" or not names & {e.subject, *e.stations}
        ]
        if others:
            known = {(error.code, error.subject, error.happened) for error in _errors(before, [])}
            errors = [
                e for e in errors if e not in others or (e.code, e.subject, e.happened) not in known
            ]
    for name in {d.request.concentrator for d in placed if d.request.kind == Kind.BOX}:
        boxes = [d for d in placed if d.request.concentrator == name]
        errors += _box_errors(after, name, boxes, now)
    return errors


def _errors(office: OfficeState, decisions: Sequence[Decision]) -> list[Finding]:
    asked = {d.request.station: d.request for d in decisions}
    units, ordered = [], {}
    changing = {o.station for unit in office.units for o in unit.occupants() if o.reserved}
    for unit in office.units:
        occupants = [o for o in unit.occupants() if o.reserved or o.station not in changing]
        for occupant in occupants:
            if request := asked.get(occupant.station):
                ordered[occupant.set.name] = Ordered(
                    request.item.signals(office.edition), request.timing
                )
            elif occupant.set.kind == Kind.BS:
                ordered[occupant.set.name] = Ordered(
                    sounding_signals(office.edition), occupant.timing
                )
            else:
                ordered[occupant.set.name] = Ordered(
                    tuple(s for s in SIGNALS if s not in occupant.denied)
                )
        units.append(
            unit.spec._replace(
                sets=tuple(occupant.set for occupant in occupants),
                straps={o.set.line: o.straps for o in occupants if o.set.kind == Kind.BL},
                timing=unit.timing,
            )
        )
    dials = tuple(Dial(r.name, r.loop.ohms) for r in asked.values() if r.kind == Kind.DIAL)
    spec = office.spec._replace(units=tuple(units), dials=dials)
    plant = Plant(office.code, office.edition, {office.code: spec})
    return dry_run(plant, ordered, origins=[dial.name for dial in dials] or [office.code]).errors


def _box_errors(
    office: OfficeState, name: str, decisions: Sequence[Decision], now: datetime
) -> list[Finding]:
    lines, listed = [], {}
    for decision in decisions:
        request, placement = decision.request, decision.placement
        assert placement and placement.choice.line is not None
        box, long_line = f"{request.number:04d}", LONG_LINE in placement.straps
        lines.append(Line(box, placement.choice.line, request.number, request.loop.ohms, long_line))
        listed[box] = Listed(request.number, request.headquarters)
    wiring = office.concentrators[name].wiring._replace(lines=tuple(lines))
    return validate(wiring, listed, start=now).errors
