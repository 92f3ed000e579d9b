"""An assigner's decision, as it is kept on the order."""

from carw.practice.blanks import is_lacking
from carw.practice.equipment import BOXES, Kind
from carw.practice.sirens import RELAY_AMPS
from carw.practice.steps import Action, Step, steps_for
from carw.practice.wording import figure, ohms
from orders.assigner.decide import Decision
from orders.assigner.state import Placement, Request
from orders.field.audits.queries import steps_to_put_right
from orders.models import Order
from orders.queries.visits import premises_work
from orders.results import Assignment
from records.models import Circuit


def answer_of(order: Order, decision: Decision, wired: Circuit | None) -> Assignment:
    """`wired` is the station's working circuit, if it has one."""
    if order.action == Action.DISCONNECT:
        assert wired
        answer = _disconnected(decision.request, wired)
    elif decision.placement:
        answer = _placed(order, decision.request, decision.placement, wired)
    else:
        answer = _held(decision)
    answer["first"] = decision.first
    answer["notices"] = _notices(order, decision)
    return answer


def _disconnected(request: Request, wired: Circuit) -> Assignment:
    return Assignment(
        unit=request.present.unit or None,
        line=request.present.line,
        options=list(wired.straps),
        pairs=wired.pairs,
        loop_ohms=wired.loop.ohms,
        reasons=["The line, pairs and number come free when the order is complete."],
        steps=[*steps_for(Action.DISCONNECT, new_jumper=True, new_options=False)],
    )


def _held(decision: Decision) -> Assignment:
    limits = [obstacle.limit for obstacle in decision.obstacles if obstacle.limit]
    return Assignment(
        loop_ohms=decision.request.loop.ohms if decision.obstacles else None,
        limit_ohms=max(limits, default=None),
    )


def _placed(order: Order, request: Request, placed: Placement, wired: Circuit | None) -> Assignment:
    is_dial = request.kind == Kind.DIAL
    kept = wired if keeps_its_line(request, placed) else None
    # Only its remarks can ask for work that no record shows, such as an audit has found wanting.
    asked = steps_to_put_right(kept) if kept and order.remarks else set()
    steps = steps_for(
        order.action,
        new_jumper=Step.JUMPER in asked or _needs_jumper(request, placed, kept),
        new_options=Step.OPTIONS in asked or (not is_dial and _needs_options(placed, kept)),
    )
    answer = Assignment(
        unit=placed.choice.unit or None,
        line=placed.choice.line,
        options=list(placed.straps),
        pairs=list(placed.choice.pairs),
        loop_ohms=request.loop.ohms,
        limit_ohms=placed.limit,
        restrap=placed.restrap,
        marked_ssm=bool(is_dial and order.terminal and not order.terminal.ssm),
        loads=placed.loads,
        reasons=placed.reasons,
        steps=[*steps],
    )
    if wired:
        answer.update(premises_work(order, wired, placed.unit_type, steps))
    return answer


def keeps_its_line(request: Request, placed: Placement) -> bool:
    present, choice = request.present, placed.choice
    return (present.unit, present.kind, present.line) == (choice.unit, request.kind, choice.line)


def _needs_jumper(request: Request, placed: Placement, kept: Circuit | None) -> bool:
    if not kept or request.action == Action.MOVE:
        return True
    return kept.reversed or bool(kept.jumper) or request.present.pairs != placed.choice.pairs


def _needs_options(placed: Placement, kept: Circuit | None) -> bool:
    if not kept or placed.restrap:
        return True
    return kept.straps != placed.straps or kept.cross_connected is not None


def _notices(order: Order, decision: Decision) -> list[str]:
    if order.action == Action.DISCONNECT:
        return []
    loop, item = decision.request.loop, order.ordered
    notices = list(decision.placement.notices) if decision.placement else []
    if not decision.proved:
        notices.append(
            "The search for the best arrangement of this batch ran out of time, so this one is not "
            "proved best. Assign fewer orders at once."
        )
    if item.test_withholds_alert:
        notices.append(
            "On a bell-only set, Restrict Test also withholds signal 2: it receives 3 and 4 only."
        )
    if loop.disagrees:
        notices.append(
            f"The measured loop, {ohms(loop.ohms or 0)}, is over 5 % off the"
            f" {ohms(loop.computed or 0)} that the make-up gives. The measurement is used."
        )
    if loop.ohms is None:
        notices.append("No loop is recorded, so it was not checked against the limit.")
    elif order.is_estimate:
        notices.append("The loop is an estimate from a plan. Measure it when the pair is in.")
    elif order.loop_ohms is None and any(section.estimated for section in loop.sections):
        notices.append("The ohms of open, drop and inside wire and of load coils are estimates.")
    return notices + notices_of_terms(order, order.access, order.siren_amps)


def notices_of_terms(order: Order, access: str, siren_amps: float | None) -> list[str]:
    """Those that depend on terms which may be corrected while the order is assigned."""
    if order.action == Action.DISCONNECT:
        return []
    notices = []
    if siren_amps and siren_amps > RELAY_AMPS:
        notices.append(
            f"The siren draws {figure(siren_amps)} A and our contacts take {RELAY_AMPS}"
            " A: the customer supplies a further relay."
        )
    if is_lacking(access) and order.ordered.kind not in BOXES:
        notices.append("AC is empty: the order does not say who directs placement of the set.")
    return notices
