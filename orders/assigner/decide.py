"""From the orders of one office to a decision on each."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from carw.practice.delays import Cause
from carw.practice.equipment import WARNING_KINDS, Kind
from carw.practice.makeup import format_makeup
from carw.practice.steps import Action
from carw.practice.wording import listing, numbered, ohms
from carw.simulation.checks.findings import Finding
from orders.assigner import pairs
from orders.assigner.batch import best_batch
from orders.assigner.cures import Cure, cures
from orders.assigner.fits import rotate
from orders.assigner.line_cures import another_unit
from orders.assigner.placing import place
from orders.assigner.state import Choice, Obstacle, OfficeState, Placement, Request, must_state
from orders.assigner.trial import Edit, edit, edit_order

# The causes of findings that lie in an office's power, and the column that tells of each.
_POWER = {
    "ringing_volts": "ac_volts",
    "low_dc_volts": "dc_volts",
    "no_positive_battery": "positive_battery",
    "ringing_overload": "ringing_ma",
}


class Delay(NamedTuple):
    """A P-102."""

    cause: str
    message: str
    cures: list[Cure]
    holds: bool = True


@dataclass
class Decision:
    request: Request
    placement: Placement | None = None
    delays: list[Delay] = field(default_factory=list)
    obstacles: list[Obstacle] = field(default_factory=list)
    first: bool = False  # in its office
    proved: bool = True  # that no arrangement of its batch is better

    @property
    def held(self) -> bool:
        return bool(self.obstacles) or any(delay.holds for delay in self.delays)


def decide(
    office: OfficeState, requests: Sequence[Request], refused: Mapping[int, Delay] | None = None
) -> tuple[OfficeState, list[Decision]]:
    """The office as the batch leaves it, and the decisions in the order of the requests.

    `refused` holds, by station, the orders that the simulation has turned down already.
    """
    decisions = _paperwork(office, requests)
    for decision in decisions:
        if delay := (refused or {}).get(decision.request.station):
            decision.delays.append(delay)
    ready = [d for d in decisions if not d.held and d.request.action != Action.DISCONNECT]
    after = office.copy()
    for decision in ready:
        if isinstance(choice := rotate(after, decision.request), Choice):
            decision.placement = place(after, decision.request, choice)
    crowded_out = (not d.placement and isinstance(rotate(office, d.request), Choice) for d in ready)
    if any(crowded_out):
        choices, proved = best_batch(office, [decision.request for decision in ready])
        by_rotation = {d.request.order for d in ready if d.placement}
        for decision in ready:
            decision.proved = proved
        if choices.keys() != by_rotation and (proved or choices.keys() > by_rotation):
            after = office.copy()
            for decision in ready:
                best = choices.get(decision.request.order)
                decision.placement = best and place(after, decision.request, best, arranged=True)
    for decision in decisions:
        request = decision.request
        unequipped = decision.first and not office.units
        if not decision.placement and request.action != Action.DISCONNECT and not unequipped:
            found = rotate(after, request)
            decision.obstacles = [] if isinstance(found, Choice) else found
            assert decision.held
    return after, decisions


def explain_holds(office: OfficeState, decision: Decision, nearby: Sequence[OfficeState]) -> None:
    """Turn obstacles into P-102s, with cures that work on the office as the batch leaves it."""
    found = cures(office, decision.request, decision.obstacles, nearby)
    decision.delays += [Delay(cause, message, found) for cause, message, _ in decision.obstacles]


def refusal(findings: Sequence[Finding], office: str) -> Delay:
    """The P-102 of an assignment that the simulation has shown to be wrong."""
    said = " ".join(finding.message for finding in findings)
    cures = dict.fromkeys(finding.cure for finding in findings)
    columns = list(dict.fromkeys(_POWER.get(each.cause or each.code, "") for each in findings))
    edits = edit("offices", *columns, office=office) if all(columns) else []
    return Delay(
        Cause.SIMULATION,
        f"The simulation refused this assignment. {said}",
        [Cure("mend_finding", " Also: ".join(cures), edits)],
    )


def can_be_served(office: OfficeState, request: Request) -> bool:
    return not _paperwork(office, [request])[0].held and isinstance(rotate(office, request), Choice)


def _paperwork(office: OfficeState, requests: Sequence[Request]) -> list[Decision]:
    decisions, in_service = [], office.in_service
    for request in requests:
        decision = Decision(request)
        decisions.append(decision)
        if request.action == Action.DISCONNECT or request.kind not in WARNING_KINDS:
            continue
        decision.delays += _for_commercial(request)
        decision.first = request.reported_first or not in_service
        in_service = True
        stranded = request.action != Action.CHANGE and not (office.units and office.on_network)
        if decision.first or stranded:
            decision.delays.append(_first_in_area(office, request, decision.first))
    return decisions


def _for_commercial(request: Request) -> Iterator[Delay]:
    if not request.call_number:
        yield Delay(
            Cause.NO_CALL_NUMBER,
            "RMKS is empty: the order does not give the telephone nearest the set, which the "
            "switchman needs to test it.",
            [
                Cure(
                    "correct_order",
                    "Enter the telephone nearest the set.",
                    edit_order("call_number"),
                )
            ],
        )
    if request.missing:
        needed = must_state(request.item)
        lacking = [name for name, words in needed.items() if words in request.missing]
        yield Delay(
            Cause.MISSING_DETAILS,
            f"The order does not state {listing(request.missing)}.",
            [
                Cure(
                    "correct_order",
                    f"Ask the customer for {listing(request.missing)}.",
                    edit_order(*lacking),
                )
            ],
        )


def _copies(outside_work: bool) -> str:
    """PP 4.0701."""
    engineer = " and, for the outside work, to the district plant engineer" if outside_work else ""
    return f" A copy goes to the toll service supervisor{engineer}."


def _first_in_area(office: OfficeState, request: Request, first: bool) -> Delay:
    loop = f" ({ohms(request.ohms)})" if request.loop.ohms is not None else ""
    message = (
        f"{'This is the first order' if first else 'An early order'} in {office.code}. "
        f"Make-up: {format_makeup(request.sections) or 'not recorded'}{loop}."
    )
    outside_work = bool(request.terminal) and not next(pairs.spare_pairs(office, request), None)
    if request.kind == Kind.DIAL and request.terminal:
        terminal = office.terminals[request.terminal]
        tapped = [pair for pair in terminal.pairs if office.cables.is_bridged(terminal, pair)]
        if next(pairs.spare_pairs(office, request), None) or not tapped:
            message += " The dial's pair has no bridged taps to remove."
        else:
            message += f" Bridged taps must come off one of {numbered('pair', tapped)}."
    elif request.kind == Kind.DIAL:
        message += " Any bridged taps on the dial's loop must be removed."
        outside_work = True
    if first:
        found = rotate(office, request) if office.units else []
        causes = set() if isinstance(found, Choice) else {obstacle.cause for obstacle in found}
        message += _copies(outside_work or bool(causes & {Cause.OVER_LIMIT, Cause.NO_PAIRS}))
    if office.units and office.on_network:
        return Delay(Cause.FIRST_IN_AREA, message, [], holds=False)
    works, edits = [], list[Edit]()
    if not office.units:
        unit = another_unit(office, request)
        works.append(unit.text)
        edits += unit.edits
    if not office.on_network:
        works.append(f"Link {office.code} to the network by a two-way pair.")
        edits += edit("links", "from", to=office.code, type="two-way")
    return Delay(
        Cause.FIRST_IN_AREA,
        f"{message} The office is not yet part of the network.",
        [Cure("equip_office", " ".join(works), edits)],
    )
