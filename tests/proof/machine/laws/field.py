"""What people saw outranks the simulation."""

from orders.desk.models import UNCLEARED
from tests.proof.machine.holding import hold
from tests.proof.machine.judge.tables import kind_of, row_of, rows_of
from tests.proof.machine.moves.audits import may_be_settled


def reports_count(change):
    _reports_of_sets_and_boxes_count(change)
    _reports_of_dials_count(change)
    _reports_of_parts_count(change)


def _reports_of_parts_count(change):
    """Until a fault is found for one, its run fails, and no set of its office or unit is sound."""
    state = change.after
    for trouble in state.tables["troubles"]:
        if trouble["about"] == "station" or trouble["state"] not in UNCLEARED:
            continue
        earlier = row_of(change.before.tables, "troubles", id=trouble["id"])
        if earlier and earlier["stands"] and not trouble["stands"]:
            is_a_test = change.step.action in ("use", "report_on_use") and trouble["found_by"]
            hold("the report of a part stands until something ends it", is_a_test, trouble)
        if not trouble["stands"] or trouble["fault"]:
            continue
        office = row_of(state.tables, "offices", id=trouble["office_id"])
        verdict = state.runs["networks", office["network"]].report.verdict
        hold("no run passes while a part is reported", verdict == "fail", trouble)
        unit = row_of(state.tables, "units", id=trouble["unit_id"])
        for station in rows_of(state.tables, "stations", office=office["office"]):
            is_served = trouble["about"] == "office" or (unit and station["unit"] == unit["unit"])
            if is_served and station["id"] in state.listed:
                hold("a reported part warns nobody", station["id"] in state.unwarned, station)


def _reports_of_sets_and_boxes_count(change):
    """A station whose report stands is not as ordered: by simulation, or else for that report."""
    state = change.after
    for trouble in state.tables["troubles"]:
        station = trouble["station_id"]
        if trouble["state"] not in UNCLEARED or station not in state.listed:
            continue
        if not _tells_of_a_failure(
            trouble, state.stations[station], state.service[station].ordered
        ):
            continue
        earlier = row_of(change.before.tables, "troubles", id=trouble["id"])
        if trouble["stands"]:
            hold("what people saw outranks the simulation", station not in state.ok, trouble)
        elif not earlier or earlier["stands"]:
            has_ended = _has_passed(change, trouble) or (earlier and _is_moved(change, earlier))
            has_ended = has_ended or (earlier and may_be_settled(change, earlier))
            hold("a report stands until something ends it", has_ended, trouble)


def _reports_of_dials_count(change):
    """No run lists a dial, and none passes while one is reported. A dial has no routine test."""
    state = change.after
    for trouble in state.tables["troubles"]:
        dial = state.stations.get(trouble["station_id"])
        if trouble["state"] not in UNCLEARED or not dial or kind_of(dial) != "dial":
            continue
        earlier = row_of(change.before.tables, "troubles", id=trouble["id"])
        if trouble["stands"]:
            verdict = _run_with(state, dial).report.verdict
            hold("no run passes while its dial is reported", verdict == "fail", trouble)
        elif not earlier or earlier["stands"]:
            has_ended = earlier and _has_left_its_fault(change, earlier)
            was_explained = has_ended and not _failed_in_the_field(change.before, dial["id"])
            hold("the report of a dial stands until something ends it", was_explained, trouble)


def _run_with(state, station):
    office = row_of(state.tables, "offices", office=station["office"])
    return state.runs["networks", office["network"]]


def _failed_in_the_field(state, pk):
    dial = state.stations[pk]
    return dial["station"] in _run_with(state, dial).dials_failed_in_the_field


def _has_passed(change, trouble):
    """Since the failure was seen, and on each signal that failed."""
    seen_at = (trouble["found_by"] and trouble["began"]) or trouble["reported"]
    tests = change.after.parts.good_tests.values()
    since = [t for t in tests if t["station_id"] == trouble["station_id"] and t["at"] >= seen_at]
    return since and trouble["failed"].keys() <= {signal for t in since for signal in t["seen"]}


def _is_moved(change, trouble):
    """The fault that was found explained the report, and the station has left its part."""
    was_unexplained = change.before.service[trouble["station_id"]].from_primary.reported
    return _has_left_its_fault(change, trouble) and not was_unexplained


def _has_left_its_fault(change, trouble):
    station = trouble["station_id"]
    was = change.before.parts.faults.get(trouble["fault"])
    now = change.after.parts.faults.get(trouble["fault"])
    if not (was and now):
        return False
    return was["station_id"] == station and now["station_id"] != station


def _tells_of_a_failure(trouble, station, ordered):
    """One in words alone does until a fault is found for it. One of sights goes by the order."""
    if not trouble["seen"]:
        return not trouble["fault"]
    for signal, saw in trouble["seen"].items():
        if int(signal) not in ordered:
            right = {"nothing"}
        elif station["item"].startswith("CARW BL REC"):
            right = {signal}
        else:
            right = {"bell", signal} if station["extension"] == "indicator" else {"bell"}
        if saw not in right:
            return True
    return False
