"""What people saw outranks the simulation."""

from orders.desk.models import UNCLEARED
from tests.proof.machine.holding import hold
from tests.proof.machine.judge.tables import row_of


def reports_count(change):
    """A station whose report stands is not as ordered: by simulation, or else for that report."""
    state = change.after
    for trouble in state.tables["troubles"]:
        station = trouble["station_id"]
        if trouble["state"] not in UNCLEARED or station not in state.listed:
            continue
        if not _tells_of_a_failure(trouble, state.stations[station], state.service[station].ordered):
            continue
        earlier = row_of(change.before.tables, "troubles", id=trouble["id"])
        if trouble["stands"]:
            hold("what people saw outranks the simulation", station not in state.ok, trouble)
        elif not earlier or earlier["stands"]:
            has_ended = earlier and (_has_passed(change, station) or _is_moved(change, earlier))
            hold("a report stands until something ends it", has_ended, trouble)


def _has_passed(change, station):
    tests = change.after.parts.good_tests
    return any(tests[pk]["station_id"] == station for pk in tests.keys() - change.before.parts.good_tests.keys())


def _is_moved(change, trouble):
    """The fault that was found explained the report, and the station has been taken off its part."""
    station = trouble["station_id"]
    was, now = (state.parts.faults.get(trouble["fault"]) for state in (change.before, change.after))
    if not (was and now) or change.before.service[station].from_primary.reported:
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
