"""Faults of a concentrator, applied to its snapshot."""

import re
from collections.abc import Iterable

from carw.practice.concentrators import GROUP, Trunk, parse_box_number, place_of, verticals
from carw.practice.errors import BadValue
from carw.practice.wording import listing
from carw.simulation.concentrator.snapshot import Line, Wiring
from carw.simulation.faults import KINDS as WARNING_KINDS
from carw.simulation.faults import LINE, LOOP, Dormant, Fault, FaultKind, amount, longer_loop

VERTICALS = 10  # of a switch
OWN_KINDS = {
    "leak": FaultKind("box", "line leaking", part=LOOP),
    "cross-connection": FaultKind("box", "wrong number cross-connected", "1025", LINE),
    "crosspoint": FaultKind("box", "crosspoint does not close, on this vertical", "0", LINE),
    "trunk": FaultKind("concentrator", "trunk dead", "fire 0"),
    "sender": FaultKind("concentrator", "sender dead, or losing a pulse", "dead"),
    "made-busy": FaultKind("concentrator", "controller made busy"),
}
KINDS = OWN_KINDS | {
    kind: WARNING_KINDS[kind]._replace(subject="box")
    for kind in ("open", "short", "ground", "loop")
}


def inject(wiring: Wiring, faults: Iterable[Fault]) -> Wiring:
    for fault in faults:
        try:
            wiring = _apply(wiring, fault)
        except BadValue as error:
            raise type(error)(f"{fault}: {error}") from None
    return wiring


def trunks_named(wiring: Wiring, text: str) -> list[Trunk]:
    """`fire 1`, or with its headquarters, as in `North Fire trunk 1`."""
    wanted = text.casefold()
    return [t for t in wiring.trunks if wanted in (str(t).casefold(), f"{t.service} {t.number}")]


def _apply(wiring: Wiring, fault: Fault) -> Wiring:
    if fault.kind not in KINDS:
        raise BadValue(f"A concentrator's faults are {listing(KINDS, most=20)}.")
    if fault.kind == "made-busy":
        return wiring._replace(made_busy=True)
    if fault.kind == "sender":
        if fault.value not in ("dead", "pulse"):
            raise BadValue("Expected dead, or pulse for a sender that loses one.")
        return wiring._replace(sender_fault=fault.value)
    if fault.kind == "trunk":
        named = trunks_named(wiring, fault.value)
        if len(named) != 1:
            raise BadValue(f"Name one trunk: {listing(wiring.trunks, most=20, last='or')}.")
        return wiring._replace(dead_trunks=wiring.dead_trunks | set(named))
    box = f"{parse_box_number(re.sub(r'(?i)^box *', '', fault.subject).partition(' ')[0]):04d}"
    if not any(line.box == box for line in wiring.lines):
        raise BadValue(f"{wiring.name} has no working box {box}.")
    lines = (_faulty_line(wiring, ln, fault) if ln.box == box else ln for ln in wiring.lines)
    return wiring._replace(lines=tuple(lines))


def _faulty_line(wiring: Wiring, line: Line, fault: Fault) -> Line:
    if fault.kind == "cross-connection":
        found = parse_box_number(fault.value)
        return line if found == int(line.box) else line._replace(sends=found)  # the worse counts
    if fault.kind == "loop":
        return line._replace(loop_ohms=longer_loop(line.loop_ohms, fault))
    if fault.kind == "leak" and line.defect:
        return line  # the lesser fault hides no other
    if fault.kind != "crosspoint":
        return line._replace(defect=fault.kind)
    group = line.number // GROUP
    used = [*verticals(wiring.switch, group, wiring.trunks_of(line.number))]
    used.append(place_of(wiring.switch, group).test_vertical)
    if amount(fault.value) not in used:
        refusal = Dormant if amount(fault.value) in range(VERTICALS) else BadValue
        raise refusal(f"Line {line.number} crosses verticals {listing(used, most=10)}.")
    return line._replace(dead_crosspoints=line.dead_crosspoints | {int(amount(fault.value))})
