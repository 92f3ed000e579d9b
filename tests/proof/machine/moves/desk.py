"""The desk's work: troubles, routine tests and authorizations, one state at a time."""

from orders.desk.models import UNCLEARED
from tests.proof.machine.judge.network import link_name
from tests.proof.machine.judge.tables import denied, kind_of, name_of, rows_of
from tests.proof.machine.moves import choices, faults
from tests.proof.machine.moves.choices import NoChoice, chance, pick
from tests.proof.machine.steps import step

MOST_TROUBLES = 3
MOST_AUTHORIZATIONS = 2
SIGHTS = ("nothing", "nothing", "nothing", "1", "3", "bell", "lamp", "cadence", "mistimed")


def _uncleared(tables):
    return [row for row in tables["troubles"] if row["state"] in UNCLEARED and row["station_id"]]


def right_sights(station):
    has_lamps = station["item"].startswith(choices.INDICATOR)
    sights = {}
    for signal in (1, 2, 3, 4):
        if signal in denied(station["item"]) or (kind_of(station) == "BS" and signal not in (2, 3)):
            sights[str(signal)] = "nothing"
        else:
            sights[str(signal)] = str(signal) if has_lamps else "bell"
    return sights


def sets_in(tables):
    return [station for station in tables["stations"] if kind_of(station) != "dial"]


def report(dice, tables):
    if len(_uncleared(tables)) >= MOST_TROUBLES:
        raise NoChoice
    station = choices.pick_station(dice, tables, tables["stations"] + tables["boxes"])
    told = {"remarks": "Dead"} if chance(dice, 0.7) else {"false_signal": True}
    if station in sets_in(tables) and chance(dice, 0.75):
        sight = dice.choice(SIGHTS)
        told = {"seen": dict.fromkeys(dice.sample("1234", dice.choice((1, 2, 4))), sight)}
    return step("report", station=name_of(station), **told, **faults.stated(dice, "began"))


def good_test(dice, tables):
    """Mostly of a station that has a report standing."""
    reported = {row["station"] for row in _uncleared(tables)}
    sets = sets_in(tables)
    station = pick(dice, sets + [each for each in sets if name_of(each) in reported] * 10)
    return step("routine_test", station=name_of(station), seen=right_sights(station))


def bad_test(dice, tables):
    if len(_uncleared(tables)) >= MOST_TROUBLES:
        raise NoChoice
    station = pick(dice, sets_in(tables))
    wrong = dict.fromkeys(dice.sample("1234", dice.choice((1, 4))), dice.choice(SIGHTS))
    return step("routine_test", station=name_of(station), seen=right_sights(station) | wrong)


def confirm(dice, tables):
    """The station that reports a trouble need not be the subject of its fault."""
    untested = [row["station"] for row in _uncleared(tables) if not row["fault"]]
    stations = sorted({pick(dice, untested), pick(dice, untested)})
    fault = faults.any_fault(dice, tables, about=stations[0] if chance(dice, 0.6) else None)
    text = "{fault}:{subject}={value}".format(**fault).removesuffix("=")
    return step("confirm", stations=stations, fault=text, **faults.stated(dice, "began"))


def find_no_fault(dice, tables):
    return step("confirm", stations=[pick(dice, _uncleared(tables))["station"]], fault="")


def dispatch(dice, tables):
    return step("dispatch", station=pick(dice, _uncleared(tables))["station"])


def clear(dice, tables):
    station = pick(dice, _uncleared(tables))["station"]
    return step("clear", station=station, **faults.stated(dice, "ended"))


def close(dice, tables):
    cleared = rows_of(tables, "troubles", state="cleared")
    return step("close", station=pick(dice, cleared)["station"])


def request_work(dice, tables):
    """Often on a part that has a fault, as a repair is."""
    if len(tables["authorizations"]) >= MOST_AUTHORIZATIONS:
        raise NoChoice
    work = dice.choice(("unit", "rco", "bay", "bay", "link", "link", "patch", "patch", "wiring"))
    if work == "patch":
        subjects = [link_name(link) for link in rows_of(tables, "links", standby="yes")]
    elif work == "link":
        subjects = [link_name(link) for link in tables["links"]]
    elif work in ("bay", "wiring") or chance(dice, 0.2):
        subjects = [office["office"] for office in tables["offices"]]
    else:
        subjects = [f"{unit['office']}/{unit['unit']}" for unit in tables["units"]]
    faulty = [fault["subject"] for fault in tables["faults"] if fault["subject"] in subjects]
    return step("request_work", work=work, subject=pick(dice, subjects + faulty * 4))


def _work_that_is(dice, tables, state):
    row = pick(dice, rows_of(tables, "authorizations", state=state))
    return {"work": row["work"], "subject": row["subject"]}


def grant_work(dice, tables):
    where = _work_that_is(dice, tables, "requested") | {"state": "requested"}
    return step("decide_work", where=where, granted=True)


def refuse_work(dice, tables):
    state = dice.choice(("requested", "granted"))
    where = _work_that_is(dice, tables, state) | {"state": state}
    return step("decide_work", where=where, granted=False)


def begin_work(dice, tables):
    return step("begin_work", where=_work_that_is(dice, tables, "granted"))


def end_work(dice, tables):
    return step("end_work", where=_work_that_is(dice, tables, "in force"))
