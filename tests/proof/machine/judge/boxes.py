"""A concentrator: which of its boxes show their own number at the right headquarters."""

from tests.proof.machine.judge.outside import (
    faults_of,
    is_cut,
    lacks_pairs,
    line_marks,
    longest_loop,
)
from tests.proof.machine.judge.tables import Ruling, figures_of, name_of, rows_of, yes

LINE_FAULTS = {"open", "short", "ground", "leak", "reversed"}


def trunking_of(tables, concentrator, line):
    """The trunk group of a line, or the concentrator where its own trunks serve the line."""
    for group in rows_of(tables, "trunk_groups", concentrator=concentrator["concentrator"]):
        if int(group["first_group"]) <= line // 10 <= int(group["last_group"]):
            return group
    return concentrator


def trunks_of(trunking):
    """Each as its service, headquarters and number."""
    trunks = []
    for service in ("fire", "police"):
        headquarters = trunking[f"{service}_headquarters"] or f"{service.title()} headquarters"
        for number in range(int(trunking[f"{service}_trunks"])):
            trunks.append((service, headquarters, number))
    return trunks


def ruling(tables, concentrator):
    name = concentrator["concentrator"]
    boxes = rows_of(tables, "boxes", concentrator=name)
    faults = rows_of(tables, "faults", subject=name)
    dead = {fault["value"] for fault in faults if fault["fault"] == "trunk"}
    bad_sender = any(fault["fault"] == "sender" for fault in faults)
    failed = set()
    for box in boxes:
        trunks = trunks_of(trunking_of(tables, concentrator, int(box["line"])))
        spellings = {f"{service} {number}" for service, _, number in trunks}
        spellings |= {f"{headquarters} trunk {number}" for _, headquarters, number in trunks}
        reached = {headquarters for _, headquarters, _ in trunks}
        misdirected = box["headquarters"] and box["headquarters"] not in reached
        crossed = _verticals(concentrator["switch"], int(box["line"]), len(trunks))
        if bad_sender or dead & spellings or misdirected or not _line_works(tables, box, crossed):
            failed.add(box["id"])
    verdict = "fail" if failed or dead or bad_sender else "pass"
    return Ruling({box["id"] for box in boxes}, failed, verdict)


def _verticals(switch, line, trunks):
    """Those of its trunks and its test. A split switch has the odd line group on its right half."""
    if switch == "full":
        return {*range(trunks), 9}
    first = 5 if line // 10 % 2 else 0
    return {*range(first, first + trunks), first + 4}


def _line_works(tables, box, crossed):
    standing = faults_of(tables, box)
    if any(each["fault"] == "crosspoint" and int(each["value"]) in crossed for each in standing):
        return False
    faults = {fault["fault"] for fault in standing}
    marks = line_marks(tables, box["office"], box["concentrator"], "box", box["line"])
    if LINE_FAULTS & faults or box["jumper"] or yes(marks["defective"]):
        return False
    if is_cut(tables, box) or lacks_pairs(tables, box):
        return False
    sends = figures_of(tables, name_of(box), "cross-connection", box["cross_connected"])
    ohms = longest_loop(tables, box)
    return set(sends) <= {int(box["box"])} and (ohms <= 1800 or yes(box["long_line"]))
