"""Posted wiring is wiring: it goes on the record at once, with the way back kept beside it."""

from collections.abc import Iterable, Mapping, Sequence

from carw.practice.equipment import BOXES, Kind
from carw.practice.sirens import Timing, timing_of
from carw.practice.steps import JUMPER_OFF, TAKE_DOWN, WHO, Action, Step
from orders.models import Order, Restoration, WorkStep
from orders.queries.take_downs import describe_line, losing_office
from orders.queries.wiring import as_posted, kept_circuit
from records.models import Circuit, LineCircuit, Unit
from records.store.ledger import Ledger, differences
from records.store.reading import among

Fields = Mapping[str, object]


def post_wiring(ledger: Ledger, order: Order, posting: WorkStep) -> None:
    """Carry a jumper or options step into whatever working plant it touches."""
    assert order.station
    kept, reserved = kept_circuit(order, order.station.wired), order.station.reserved
    line = reserved.line if reserved else None
    earlier = order.restorations.filter(step=posting.step, circuit=None, unit=None)
    number = posting.wired.get("line", line.number if line else None)
    _undo(ledger, [row for row in earlier.select_related("line") if _is_redone(row, line, number)])
    if kept:
        _rewire(ledger, order, posting, kept)
    elif line and posting.step == Step.JUMPER:
        _bridge(ledger, order, line, posting.wired.get("line", line.number))
    if posting.step == Step.OPTIONS and order.timing and line and line.unit:
        said = timing_of(posting.wired.get("siren_on"), posting.wired.get("siren_off"))
        _retime(ledger, order, line.unit, said or order.timing)
    _note_who_restores(ledger, [order])


def _is_redone(row: Restoration, assigned: LineCircuit | None, number: int | None) -> bool:
    """Whether work on line `number`, beside the assigned one, takes the place of this earlier work.

    What is left from an assignment that was given up stays until it is restored, unless it is
    on that very line.
    """
    if not row.due:
        return True
    if not row.line:
        return row.work == _on_spare_plant(row.order, row.step)
    if not assigned:
        return False
    homes = [(each.unit_id, each.concentrator_id, each.kind) for each in (row.line, assigned)]
    return homes[0] == homes[1] and row.line.number == number


def _rewire(ledger: Ledger, order: Order, posting: WorkStep, circuit: Circuit) -> None:
    wiring = as_posted(order, [posting])
    fields: Fields
    if order.action == Action.DISCONNECT:
        fields = {"jumper": JUMPER_OFF, "reversed": circuit.reversed}
    elif posting.step == Step.JUMPER:
        fields = {"jumper": wiring.jumper, "reversed": wiring.reversed}
    else:
        sends = None if wiring.number == order.number else wiring.number
        fields = {"options": " ".join(wiring.options), "cross_connected": sends}
    _change(ledger, order, posting.step, circuit, fields)
    if wiring == as_posted(order, [WorkStep(step=posting.step)]):
        ledger.intended.add(circuit.station_id)  # it is wired for the service that it is to have


def _retime(ledger: Ledger, order: Order, unit: Unit, timing: Timing) -> None:
    _change(ledger, order, Step.OPTIONS, unit, {"siren_on": timing.on, "siren_off": timing.off})
    if timing == order.timing:
        ledger.intended.add(order.station_id or 0)


def _change(ledger: Ledger, order: Order, step: str, part: Circuit | Unit, fields: Fields) -> None:
    """The latest order to post on a part takes over the way back to how it first was."""
    which = {str(part._meta.model_name): part}
    earlier = list(Restoration.objects.filter(step=step, **which).select_related("order"))
    was = earlier[0].was if earlier else {name: getattr(part, name) for name in fields}
    ledger.remove(earlier)
    ledger.update([(part, fields)])
    if differences(part, was):
        work = _way_back(part, step, was)
        if isinstance(part, Circuit) and losing_office(order, part):
            work += f" Enter it again in the record book at {part.office}, and on any jack strip."
        ledger.add([Restoration(order=order, step=step, was=was, work=work, **which)])
    _note_who_restores(ledger, [row.order for row in earlier if row.order_id != order.pk])


def _way_back(part: Circuit | Unit, step: str, was: Fields) -> str:
    if isinstance(part, Unit):
        on, off = was["siren_on"], was["siren_off"]
        timing = f"{on:g} s on, {off:g} s off" if on else "no timing"
        return f"Strap the siren control circuit of {part} for {timing} again."
    if step == Step.JUMPER:
        return f"Put the jumper of {part.station} back as it was."
    if part.kind in BOXES:
        return f"Put the line circuit and the number of {part.station} back as they were."
    return f"Put the straps of {part.station} back to {was['options'] or 'none'}."


def _bridge(ledger: Ledger, order: Order, assigned: LineCircuit, number: int) -> None:
    """A new jumper loads a line that others may be on, before its station is in service there."""
    line = LineCircuit.objects.get(
        unit=assigned.unit, concentrator=assigned.concentrator, kind=assigned.kind, number=number
    )
    assert order.station
    present = order.station.wired
    if line.kind != Kind.BS and line.pk in (assigned.pk, present and present.line_id):
        return  # either is its own
    _add_stray(ledger, order, line, Step.JUMPER, order.station_name)


def _add_stray(ledger: Ledger, order: Order, line: LineCircuit, step: str, station: str) -> None:
    ledger.update([(line, {"stray_jumpers": line.stray_jumpers + 1})])
    work = f"Take the jumper of {station} off {line}."
    ledger.add([Restoration(order=order, step=step, line=line, work=work)])


def _undo(ledger: Ledger, rows: Sequence[Restoration]) -> None:
    for row in rows:
        if row.line:
            row.line.refresh_from_db()
            ledger.update([(row.line, {"stray_jumpers": max(row.line.stray_jumpers - 1, 0)})])
        elif row.unit and row.unit.siren_lines:
            ledger.update([(row.unit, row.was)])
        elif row.circuit:
            ledger.update([(row.circuit, row.was)])
    ledger.remove(rows)


def _note_who_restores(ledger: Ledger, orders: Iterable[Order]) -> None:
    orders = list(orders)
    due = Restoration.objects.filter(due=True).values_list("order", "step")
    steps = among(due, "order", (order.pk for order in orders))
    # The switchman comes last, where there is work for both.
    who = {order: WHO[Step(step)] for order, step in sorted(steps)}
    ledger.update((order, {"restore_by": who.get(order.pk, "")}) for order in orders)


def leave_to_restore(
    ledger: Ledger, orders: Sequence[Order], postings: Sequence[WorkStep]
) -> list[str]:
    """For assignments that are being given up, with their postings. Returns notices."""
    wired = {(p.order_id, p.step) for p in postings if p.step in (Step.JUMPER, Step.OPTIONS)}
    with_wiring = {pk for pk, _ in wired} | {p.order_id for p in postings if p.step == TAKE_DOWN}
    begun = [order for order in orders if order.pk in with_wiring]
    every = Restoration.objects.select_related("order", "circuit")
    rows = among(every, "order", (order.pk for order in begun))
    ledger.update((row, {"due": True}) for row in rows)
    # The way back from a take-down says nothing of the jumper in the order's own office.
    here = [row for row in rows if not losing_office(row.order, row.circuit)]
    covered = {(row.order_id, row.step) for row in here}
    ledger.add(
        [
            Restoration(order=order, step=step, work=_on_spare_plant(order, step), due=True)
            for order in begun
            for step in (Step.JUMPER, Step.OPTIONS)
            if (order.pk, step) in wired - covered
        ]
    )
    _note_who_restores(ledger, begun)
    return [
        f"{order}: wiring was posted. Have the jumper and straps put back as they were, and post "
        f"its step “restore”. Until then it is in the queue of the {order.restore_by.lower()}."
        for order in begun
        if order.restore_by
    ]


def _on_spare_plant(order: Order, step: str) -> str:
    unit, line = order.assignment["unit"], order.assignment["line"]
    where = f"line {line} of {unit} at {order.office}" if unit else f"the circuit at {order.office}"
    if step == Step.JUMPER:
        return (
            f"Take off any jumper that was run for it on {where}; leave a working one as on record."
        )
    return f"Leave the options of {where} as they are on record."


def restore_wiring(ledger: Ledger, order: Order) -> None:
    rows = order.restorations.filter(due=True).select_related("line", "unit", "circuit")
    _undo(ledger, list(rows))
    _note_who_restores(ledger, [order])


def keep_wiring(
    ledger: Ledger,
    orders: Sequence[Order],
    new: Mapping[int, Circuit],
    retimed: Mapping[Unit, Timing],
) -> None:
    """For orders that are being completed: there is no going back from what they rely on.

    `new` are their circuits, by station.
    """
    every = Restoration.objects.select_related("order", "line")
    lines = {o.pk: each.line for o in orders if (each := new.get(o.station_id or 0))}
    done = {}
    for row in among(every, "order", (order.pk for order in orders)):
        line = lines.get(row.order_id)
        if not row.due or (
            not row.unit_id and _is_redone(row, line, line.number if line else None)
        ):
            done[row.pk] = row
    stations = (order.station_id for order in orders if order.action != Action.NEW)
    # A siren relies on its unit's timing, whichever order strapped it.
    timed = (line.unit_id for o in orders if o.timing and (line := lines.get(o.pk)))
    for row in among(every, "circuit__station", stations) + among(every, "unit", timed):
        done[row.pk] = row
    _undo(ledger, [row for row in done.values() if row.line])  # the station is on the line now
    ledger.remove([row for row in done.values() if not row.line])
    ledger.update((unit, {"siren_on": on, "siren_off": off}) for unit, (on, off) in retimed.items())
    concerned = {row.order_id: row.order for row in done.values() if row.due}
    concerned |= {order.pk: order for order in orders if order.restore_by}
    _note_who_restores(ledger, concerned.values())


def take_down(ledger: Ledger, orders: Sequence[Order]) -> None:
    """The losing office has taken each old jumper off. Out of turn, that is a working one."""
    for order in orders:
        if order.status == "assigned":
            assert order.station
            circuit = order.station.wired
            assert circuit
            fields = {"jumper": JUMPER_OFF, "reversed": circuit.reversed}
            _change(ledger, order, Step.JUMPER, circuit, fields)
    left = Restoration.objects.filter(step=TAKE_DOWN).select_related("line", "order")
    _undo(ledger, among(left, "order", (order.pk for order in orders)))
    _note_who_restores(ledger, [order for order in orders if order.restore_by])
    ledger.update((order, {"take_down_at": None}) for order in orders)


def leave_old_lines(ledger: Ledger, orders: Sequence[Order], old: Mapping[int, Circuit]) -> None:
    """For orders that are being completed: what a losing office must know outlasts its circuit.

    A jumper that was on a wrong line goes on loading that line until it is taken down.
    """
    leaving = {
        order: circuit
        for order in orders
        if (circuit := old.get(order.station_id or 0)) and losing_office(order, circuit)
    }
    postings = WorkStep.objects.filter(step=TAKE_DOWN, withdrawn=False)
    done = set(among(postings.values_list("order", flat=True), "order", (o.pk for o in leaving)))
    changes = []
    for order, circuit in leaving.items():
        fields = {
            "assignment": order.assignment | {"old_line": describe_line(circuit)},
            "take_down_at": None if order.pk in done else circuit.office,
        }
        if (own := circuit.line) and circuit.jumper.isdecimal():
            fields["take_down_at"] = circuit.office
            lines = LineCircuit.objects.filter(unit=own.unit_id, concentrator=own.concentrator_id)
            for line in lines.filter(kind=own.kind, number=circuit.jumper):
                _add_stray(ledger, order, line, TAKE_DOWN, circuit.station.station_name)
        changes.append((order, fields))
    ledger.update(changes)
