"""What may be posted on an order, and when."""

from collections.abc import Mapping
from typing import Any

from carw.practice.concentrators import LONG_LINE
from carw.practice.craft import SIREN_CAUTION
from carw.practice.equipment import BOXES, Kind
from carw.practice.errors import BadValue
from carw.practice.options import check_straps_exist
from carw.practice.sirens import SETTINGS, Timing
from carw.practice.steps import EVERY_STEP, STEPS, TAKE_DOWN, Action, Step
from carw.tables.problems import Conflict, Refusal
from carw.tables.rows import read_row
from orders.columns import WIRED
from orders.models import Order
from orders.queries.safety import CONFIRMED
from records.models import LineCircuit


def wired_columns(order: Order, step: str) -> list[str]:
    """Those of WIRED that a step of this order can report."""
    kind = order.ordered.kind
    if order.action == Action.DISCONNECT:
        return []
    if step == Step.JUMPER:
        return ["line"] * (order.assignment["line"] is not None) + ["reversed"]
    if step == Step.TEST and kind == Kind.BS:
        return [CONFIRMED]
    if step != Step.OPTIONS:
        return []
    if kind in BOXES:
        return ["long_line"] + ["number"] * (kind == Kind.BOX)
    return ["options"] if kind == Kind.BL else ["siren_on", "siren_off"] if order.timing else []


def check_turn(order: Order, step: str) -> None:
    sequence = list(Step)
    if step not in sequence:
        raise Refusal(f"The steps are {', '.join(EVERY_STEP)}.", column="step")
    if step not in order.assignment["steps"] and not wired_columns(order, step):
        raise Conflict(f"{order} has no step “{STEPS[Step(step)]}”.")
    if sequence.index(Step(step)) > sequence.index(Step(order.next_step)):
        failed = order.next_step == Step.TEST and order.steps.filter(passed=False, withdrawn=False)
        why = (
            "Its station test has not passed"
            if failed
            else f"“{STEPS[Step(order.next_step)]}” comes first"
        )
        raise Conflict(f"{order} cannot have “{STEPS[Step(step)]}” posted yet. {why}.")


def check_take_down(order: Order, wired: Mapping[str, object]) -> None:
    if not order.take_down_at_id:
        if order.steps.filter(step=TAKE_DOWN, withdrawn=False).exists():
            raise Conflict(f"The old line of {order} has been taken down already.")
        raise Conflict(
            f"{order} has no old line to take down. Only a move to another office has, once it "
            "is assigned."
        )
    if given := [name for name, value in wired.items() if value not in (None, "")]:
        raise Refusal("A take-down takes no values. Leave this out.", column=given[0])


def read_wired(order: Order, step: str, cells: Mapping[str, Any]) -> dict[str, Any]:
    row, problems = read_row(WIRED, cells)
    wired = {name: value for name, value in row.values.items() if value is not None}
    problems += [
        row.problem(f"This is no part of “{STEPS[Step(step)]}” on this order.", name)
        for name in wired.keys() - set(wired_columns(order, step))
    ]
    if problems:
        raise Refusal(problems)
    if wired.get(CONFIRMED) is False:
        raise Refusal(SIREN_CAUTION, column=CONFIRMED)
    assert order.station
    reserved = order.station.reserved
    line = reserved.line if reserved else None
    if line and "line" in wired:
        lines = LineCircuit.objects.filter(
            unit=line.unit, concentrator=line.concentrator, kind=line.kind
        )
        if not lines.filter(number=wired["line"]).exists():
            raise Refusal(f"{line.unit or line.concentrator} has no such line.", column="line")
    if line and line.unit and "options" in wired:
        try:
            check_straps_exist(line.kind, line.unit.type, line.number, wired["options"])
        except BadValue as error:
            raise Refusal(str(error), column="options") from None
    if wired.keys() & {"siren_on", "siren_off"}:
        seconds = {"siren_on": order.siren_on, "siren_off": order.siren_off} | wired
        timing = Timing(seconds["siren_on"] or 0, seconds["siren_off"] or 0)
        if timing not in SETTINGS:
            raise Refusal(f"No strapping gives {timing}.", column="siren_on")
        wired |= {"siren_on": timing.on, "siren_off": timing.off}
    if "long_line" in wired:
        wired["options"] = [LONG_LINE] * wired.pop("long_line")
    return wired
