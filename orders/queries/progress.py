"""What an order changes, and the work that is still ahead of it."""

from collections.abc import Iterator
from typing import NamedTuple

from carw.practice.steps import TAKE_DOWN, WHO, Action, Step, steps_for, who_does, work_of
from carw.practice.wording import listing, ohms
from carw.tables import own
from carw.tables.writing import cell_text
from orders.columns import LAYOUT
from orders.models import Order, WorkStep
from orders.plant.changes import Difference
from orders.queries.visits import needs_visit
from records.models import Circuit
from records.models.stations import TERMS
from records.queries.awaited import awaited_in_words
from records.store.models import Change

_COMPARED = [column for column in LAYOUT.columns if column.name in TERMS]


class Stage(NamedTuple):
    work: str
    who: str
    state: str  # done, next or ahead
    posting: WorkStep | None = None


def stages(order: Order, postings: list[WorkStep]) -> list[Stage]:
    """From assignment to completion. Until it is assigned, an order may need any step."""
    if order.status == "cancelled":
        return []
    if order.is_waiting:
        first = Stage("Assign", "Assignment", "next")
        ahead = steps_for(order.action, new_jumper=True, new_options=True)
        return [first, *(Stage(work_of(s, order.action), WHO[s], "ahead") for s in ahead)]
    latest = {posting.step: posting for posting in postings if not posting.withdrawn}
    found, reached = [Stage("Assign", "Assignment", "done")], False
    for step in order.assignment.get("steps", []):
        is_next = step == order.next_step
        state = "next" if is_next else "ahead" if reached else "done"
        posting = latest.get(step) if state == "done" else None
        who = who_does(step, visit=needs_visit(order))
        found.append(Stage(work_of(step, order.action), who, state, posting))
        reached |= is_next
    work = work_of(TAKE_DOWN, order.action)
    if order.take_down_at:
        who = f"{who_does(TAKE_DOWN, visit=False)}, {order.take_down_at}"
        found.append(Stage(work, who, "ahead" if order.is_open else "next"))
    elif TAKE_DOWN in latest:
        found.append(Stage(work, "", "done", latest[TAKE_DOWN]))
    return found if len(found) > 1 else []  # loaded as history only


def differences(order: Order) -> list[Difference]:
    """Of a change or a move: the service as it is, or was, against what the order makes of it."""
    station = order.station
    if not station or order.action not in (Action.CHANGE, Action.MOVE):
        return []
    if not order.is_open:
        return list(_on_completion(order))
    found = [
        Difference(c.title, cell_text(getattr(station, c.name)), cell_text(getattr(order, c.name)))
        for c in _COMPARED
    ]
    found += [Difference(n, *both) for n, both in own.differences(station.own, order.own).items()]
    found += _of_the_circuit(order, station.wired, station.reserved) if station.wired else []
    return [each for each in found if each.old != each.new]


def _of_the_circuit(order: Order, old: Circuit, new: Circuit | None) -> Iterator[Difference]:
    yield Difference("Terminal", cell_text(old.terminal), cell_text(order.terminal))
    yield Difference("Make-up", old.makeup, order.makeup)
    loops = (old.loop.ohms, order.loop_at(order.office).ohms)
    yield Difference("Loop", *("" if each is None else ohms(each) for each in loops))
    if new:
        line = awaited_in_words(new) if new.awaited_line else cell_text(new.line)
        yield Difference("Line circuit", cell_text(old.line), line)
        yield Difference("Options", old.options, new.options)
        yield Difference("Pairs", listing(old.pairs), listing(new.pairs))
        return
    if order.line is not None and old.line:
        yield Difference("Line", str(old.line.number), str(order.line))
    if order.pairs:
        yield Difference("Pairs", listing(old.pairs), listing(order.pairs))


def _on_completion(order: Order) -> Iterator[Difference]:
    """The station has moved on, but the history knows what the order replaced."""
    completed = order.steps.filter(step=Step.COMPLETE).values("at")[:1]
    changes = Change.objects.filter(model="station", record=order.station_id or 0, at=completed)
    for change in changes.filter(action="changed")[:1]:
        for column in _COMPARED:
            if column.name in change.after:
                old, new = (cell_text(side[column.name]) for side in (change.before, change.after))
                yield Difference(column.title, old, new)
        for key, new in change.after.items():
            if name := own.name_in(key):
                yield Difference(name, change.before[key], new)
