"""Adding a defect never gives a station a signal that it was ordered and lacked.

Physics forces three exceptions, and each has its function below.
"""

from tests.proof.machine.holding import hold
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of

# Of faults and of work: those that stop pulses, so that they may come another way.
BREAKS = {"cut", "dead", "cable-cut", "link", "bay"}
MUTILATING = {"lost_pulse", "added_pulse", "relay_option"}


def never_help(change):
    if not (defect := _defect_added(change)):
        return
    before, after = change.before, change.after
    for station, was in before.service.items():
        now = after.service[station]
        given = {
            before.names.get(dial): sorted(shortfall.missed - now.by_dial[dial].missed)
            for dial, shortfall in was.by_dial.items()
            if shortfall.missed - now.by_dial[dial].missed
        }
        is_mended = station in after.ok and station not in before.ok
        if not (given or is_mended):
            continue
        is_forced = (
            _is_spared_a_bad_path(change, defect, station)
            or _has_another_line(change, station)
            or (not given and _is_spared_an_overload(change, station))
        )
        details = f"{defect} helps {before.names[station]}: {given or 'it is now as ordered'}"
        hold("a defect never helps", is_forced, details)


def _defect_added(change):
    """Its kind, where the step adds a defect and does nothing else."""
    action, given = change.step.action, change.step.given
    kind = ""
    if action == "add" and given["table"] == "faults":
        kind = given["cells"]["fault"]
    elif action == "confirm":
        kind = given["fault"].partition(":")[0] or "no fault found"
    elif action == "begin_work":
        kind = given["where"]["work"]
    elif action == "mark":
        kind = f"mark on {given['table']}"
    elif action in ("report", "report_part", "routine_test"):
        has_failed = len(change.after.tables["troubles"]) > len(change.before.tables["troubles"])
        kind = "report" if has_failed else ""
    elif action == "post" and _only_runs_a_stray_jumper(change):
        kind = "stray jumper"
    return "" if kind == "patch" else kind


def _only_runs_a_stray_jumper(change):
    """A jumper that is posted again is first taken off the line that it was on."""
    return change.after.parts.strays.keys() > change.before.parts.strays.keys()


def _is_spared_a_bad_path(change, defect, station):
    """Pulses come by the shortest path. If that mutilates them, breaking it lets a sound one in."""
    is_a_break = defect in BREAKS or (defect == "mark on pairs" and _is_on_a_link(change))
    return is_a_break and bool(change.before.causes(station) & MUTILATING)


def _is_on_a_link(change):
    office = change.step.given["cells"]["office"]
    return any(office in link["pairs"] for link in change.before.tables["links"])


def _has_another_line(change, station):
    """A jumper that is found on another line brings that line's ringing, straps and marks.

    It also takes its set's load, or its short, from those on the line that it has left.
    """
    before, row = change.before, change.before.stations[station]
    for fault in rows_of(change.after.tables, "faults", fault="jumper"):
        if fault == row_of(before.tables, "faults", id=fault["id"]):
            continue
        if not (moved := before.stations.get(before.ids.get(fault["subject"]))):
            continue
        left = _line_of(before, moved)
        if left[-1] != fault["value"] and _line_of(before, row) == left:
            return True
    return False


def _line_of(state, station):
    """The line that its jumper runs to."""
    found = row_of(state.tables, "faults", fault="jumper", subject=state.names[station["id"]])
    line = found["value"] if found else station["jumper"] or station["line"]
    return station["office"], station.get("unit"), kind_of(station), line


def _is_spared_an_overload(change, station):
    """A set that is silenced draws nothing, so the supply may now be enough for the others."""
    return change.before.causes(station) == {"ringing_overload", ""}
