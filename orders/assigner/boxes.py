"""A call box's line: on a concentrator, or direct to headquarters."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from carw.practice import concentrators
from carw.practice.wording import listing, ohms
from orders.assigner.state import (
    Fit,
    Offers,
    OfficeState,
    Placement,
    Request,
    no_line,
)
from orders.assigner.stock import Stock
from orders.assigner.trial import Trial, edit


def concentrator_fits(office: OfficeState, request: Request) -> Offers:
    yield _on_concentrator(office, request), None


def direct_fits(office: OfficeState, request: Request) -> Offers:
    if office.switchboard_room[request.headquarters] < 1 and not request.present.kind:
        yield no_line("", f"The switchboard at {request.headquarters} has no spare line."), None
    else:
        yield Fit("", [None]), None


def _on_concentrator(office: OfficeState, request: Request) -> Fit:
    name = request.concentrator
    state = office.concentrators[name]
    reaching = [
        line
        for trunks in state.wiring.trunk_sets
        if request.headquarters in ("", *trunks.headquarters)
        for line in trunks.lines
        if line != trunks.test_line and line not in state.defective and request.line in (None, line)
    ]
    if (own := request.own_line(name)) in reaching:
        return Fit(name, [own])
    spare = [line for line in reaching if line not in state.taken]
    if (best := concentrators.spread(spare, state.taken)) is not None:
        return Fit(name, [best, *(line for line in spare if line != best)])
    which = "spare line" if request.line is None else f"spare line {request.line}"
    to = f" that reaches {request.headquarters}" if request.headquarters else ""
    return no_line(name, f"{name} has no {which}{to}.")


def place(office: OfficeState, request: Request, placed: Placement, arranged: bool) -> None:
    line = placed.choice.line
    if concentrators.needs_long_line(request.loop.ohms):
        placed.straps = (concentrators.LONG_LINE,)
        placed.reasons.append(
            f"The loop is {ohms(request.ohms)}, over {concentrators.LINE_OHMS} Ω: it takes a long "
            "line circuit."
        )
    else:
        placed.limit = concentrators.LINE_OHMS
        placed.reasons.append(f"A box line takes {placed.limit} Ω without a long line circuit.")
    if line is None:
        office.switchboard_room[request.headquarters] -= not request.present.kind
        placed.reasons.append(f"A direct line, to the switchboard at {request.headquarters}.")
        return
    state = office.concentrators[request.concentrator]
    kept = request.own_line(request.concentrator) == line
    placed.seat = None if kept else 1
    state.taken[line] = request.station
    why = "the box keeps it" if kept else "its group is the emptiest that reaches"
    reached = listing(sorted(state.wiring.trunks_of(line).headquarters))
    placed.reasons.append(
        f"Line {line}, in line group {line // concentrators.GROUP}: "
        + ("chosen by hand." if request.line is not None else f"{why}{f' {reached}' * (not kept)}.")
    )
    placed.reasons.append(f"Cross-connect it to send {request.number:04d}.")


def concentrator_trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    state = office.concentrators[request.concentrator]
    first, *others = state.wiring.trunk_sets
    groups = sum(len(trunks.groups) for trunks in state.wiring.trunk_sets)
    if groups < concentrators.MOST_GROUPS:
        sets = (first._replace(groups=(*first.groups, groups)), *others)
        larger = {
            request.concentrator: replace(state, wiring=state.wiring._replace(trunk_sets=sets))
        }
        text = f"Equip {request.concentrator} with one more line group, {groups + 1} in all."
        edits = edit("concentrators", concentrator=request.concentrator, line_groups=groups + 1)
        yield Trial("more_line_groups", text, replace(office, concentrators=larger), request, edits)


def direct_trials(office: OfficeState, request: Request) -> Iterator[Trial]:
    room = {request.headquarters: 1}
    text = f"Give {request.headquarters} the next larger switchboard."
    edits = edit("headquarters", "switchboard", headquarters=request.headquarters)
    yield Trial("larger_switchboard", text, replace(office, switchboard_room=room), request, edits)


class BoxStock(Stock):
    def lot(self, office: OfficeState, home: str, line: int) -> Hashable:
        return office.concentrators[home].wiring.trunks_of(line).groups

    def spare(self, office: OfficeState, home: str) -> list[int]:
        state = office.concentrators[home]
        return [
            line
            for trunks in state.wiring.trunk_sets
            for line in trunks.lines
            if line not in state.taken and line not in state.defective and line != trunks.test_line
        ]

    def deal(self, office: OfficeState, home: str, left: Sequence[int], gone: Sequence[int]) -> int:
        line = concentrators.spread(left, [*office.concentrators[home].taken, *gone])
        assert line is not None
        return line
