"""A concentrator's dry run: call from every box, run the test frame, compare with the directory."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import NamedTuple

from carw.practice.concentrators import GROUP, LINE_OHMS, Service
from carw.practice.wording import count, ohms
from carw.simulation.checks.findings import Finding, Outcome, Report
from carw.simulation.concentrator.calls import Call, Move
from carw.simulation.concentrator.code import FAILURE_PATTERN
from carw.simulation.concentrator.frame import Frame, Result
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.concentrator.system import System

SECONDS_APART = 15
_LINE_TROUBLES = {"open": "open", "short": "shorted", "ground": "grounded", "leak": "leaking"}


class Listed(NamedTuple):
    """What headquarters' directory says of a box."""

    number: int
    headquarters: str = ""
    address: str = ""


def validate(wiring: Wiring, listed: Mapping[str, Listed], *, start: datetime) -> Report:
    report = Report([], [], [], {})
    frame = Frame(System(wiring, start=start, answer=1)).run()
    lines = {line.box: line for line in wiring.lines}
    explained = {
        result.subject for result in frame.failures if result.test in ("line", "crosspoint")
    }
    report.findings += [
        _frame_finding(wiring, result, lines)
        for result in frame.failures
        if result.test != "call-through"  # its causes each have a test of their own
    ]
    calls = _call_every_box(wiring, start)
    for line in wiring.lines:
        name, entry, trunks = (
            _name(wiring, line.box),
            listed[line.box],
            wiring.trunks_of(line.number),
        )
        expected, received, found = [], [], {}
        for call in calls[line.box]:
            service = Service.POLICE if call.police else Service.FIRE
            expected.append(service.value)
            if finding := _call_finding(wiring, call, entry, service):
                found[finding.code] = finding
            else:
                received.append(service.value)
        if line.box in explained or wiring.made_busy:
            found.pop("call_failed", None)
        if wiring.sender_fault:
            found.pop("number_not_shown", None)
        if wiring.dead_trunks.intersection(trunks.trunks):
            found = {code: f for code, f in found.items() if f.cause != "no_trunk"}
        report.findings += found.values()
        group = f"line group {line.number // GROUP}"
        report.stations.append(
            Outcome(name, "box", group, "", line.number, tuple(expected), tuple(received))
        )
    report.findings += _untested(wiring)
    if wiring.made_busy:
        report.findings.append(_made_busy(wiring))
    report.offices[wiring.name] = {
        "lamps": [],
        "alarms": sorted({alarm for alarm, _ in frame.system.panel.alarms}),
    }
    if not wiring.lines:
        report.notices.append("The concentrator has no working box, so there was nobody to call.")
    return report


def _name(wiring: Wiring, box: str) -> str:
    return f"Box {box} {wiring.name}"


def _call_every_box(wiring: Wiring, start: datetime) -> dict[str, list[Call]]:
    calls = defaultdict(list)
    # Apart, so that a call which is held for ever keeps no other from its box.
    for action, trunks in (("lift", "fire_trunks"), ("lift-police", "police_trunks")):
        lines = [line for line in wiring.lines if getattr(wiring.trunks_of(line.number), trunks)]
        moves = [Move(SECONDS_APART * n, action, line.box) for n, line in enumerate(lines)]
        for call in System(wiring, start=start, answer=1).play(moves).calls:
            calls[call.line.box].append(call)
    return calls


def _call_finding(wiring: Wiring, call: Call, entry: Listed, service: Service) -> Finding | None:
    name, number, line = _name(wiring, call.line.box), f"{entry.number:04d}", call.line.number
    trunks = wiring.trunks_of(line)
    happened = f"{call.display} at {call.trunk.headquarters}" if call.trunk else call.failure
    if not call.trunk or call.trunk.service != service:
        code, cause = "call_failed", "no_trunk" if call.tested else "line"
        message = f"A {service} call from {name} did not reach {service} headquarters: {happened}."
        cure = "Test the line and its trunks from the test frame."
    elif call.display == FAILURE_PATTERN:
        code, cause = "number_not_shown", "sender"
        message, cure = f"A call from {name} showed the failure pattern.", "Test the sender."
    elif call.display != number:
        code, cause = "wrong_number", "cross_connection"
        message = f"A call from {name} shows {call.display} at headquarters."
        cure = f"Cross-connect line {line} to send {number}."
    elif entry.headquarters and entry.headquarters not in trunks.headquarters:
        code, cause = "wrong_headquarters", "line_group"
        message = f"{name} should report to {entry.headquarters}, which line {line} does not reach."
        cure = f"Move it to a line group that is trunked to {entry.headquarters}."
    else:
        return None
    return Finding(
        code,
        name,
        message,
        cure,
        cause=cause,
        expected=f"{number} at {entry.headquarters or f'{service} headquarters'}",
        happened=happened,
        path=[name, f"line {line}", *([str(call.trunk)] if call.trunk else [])],
        stations=[name],
    )


def _frame_finding(wiring: Wiring, result: Result, lines: Mapping[str, Line]) -> Finding:
    if result.test == "sender":
        return Finding(
            "sender_fault",
            wiring.name,
            f"The sender of {wiring.name} failed on {result.detail}: calls are cut through, but "
            "headquarters sees the failure pattern and prints no ticket.",
            "Repair the sender. Until then attendants must ask each caller for the box number.",
            expected="each box's number",
            happened=FAILURE_PATTERN,
            path=["sender"],
            stations=[_name(wiring, box) for box in lines],
        )
    if result.test == "trunk":
        reaching = [
            _name(wiring, box)
            for box, line in lines.items()
            if result.subject in map(str, wiring.trunks_of(line.number).trunks)
        ]
        return Finding(
            "trunk_fault",
            result.subject,
            f"{result.subject} is open and has been made busy, which leaves "
            f"{count(len(reaching), 'box', 'boxes')} a trunk short.",
            "Clear the trunk's pair, or transfer it to a good one.",
            expected="an idle trunk",
            happened="made busy",
            path=[result.subject],
            stations=reaching,
        )
    name, line = _name(wiring, result.subject), lines[result.subject]
    if result.test == "crosspoint":
        code, what = (
            "crosspoint_fault",
            f"does not close its crosspoint on vertical {result.detail}",
        )
        cure = "Clean and adjust the crosspoint, or move the box to a spare line."
    elif result.detail == "loop":
        code, what = "over_limit", f"has a loop of {ohms(line.loop_ohms or 0)}, over {LINE_OHMS} Ω"
        cure = "Give it a long line circuit."
    else:
        code, what = "line_fault", f"is {_LINE_TROUBLES[result.detail]}"
        cure = "Clear the pair, or transfer the box to a good one."
    return Finding(
        code,
        name,
        f"Line {line.number}, of {name}, {what}.",
        cure,
        cause=result.detail if result.test == "line" else result.test,
        expected="a line that passes its test",
        happened=what,
        path=[name, f"line {line.number}"],
        stations=[name],
    )


def _made_busy(wiring: Wiring) -> Finding:
    return Finding(
        "call_failed",
        wiring.name,
        f"The controller of {wiring.name} is made busy, so no call gets through by itself.",
        "Restore its make-busy key. Until then, watch the patch panel and patch each call by hand.",
        cause="made_busy",
        expected="each box's number",
        happened="a lamp on the patch panel",
        path=["controller (made busy)"],
        stations=[_name(wiring, line.box) for line in wiring.lines],
    )


def _untested(wiring: Wiring) -> Iterator[Finding]:
    if any(trunks.test_line is None for trunks in wiring.trunk_sets):
        yield Finding(
            "no_test_line",
            wiring.name,
            f"{wiring.name} has no test line, so its test frame makes no call-through test.",
            "Agree a test number with headquarters, and put it on record (test_number).",
        )
