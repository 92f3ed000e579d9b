"""The record of outages is what full runs after every step imply.

After a step, what lasts must be what the runs find, and what went before the step must be as it
was. By induction, the whole record is then right. Only a stated time may change the past.
"""

from itertools import pairwise

from records.outages.models import Ending, Loss, signals_of, stamp
from tests.proof.machine.holding import hold, same
from tests.proof.machine.judge.tables import kind_of, row_of

UNWARNED = (Loss.TOTAL, Loss.PRIMARY)


def are_what_the_runs_imply(change):
    state, now = change.after, stamp(change.walk.actor().at)
    periods, stretches = state.outages
    serving = {p.station: (p.office, p.network, p.box) for p in periods if p.ended is None}
    same("in service", record=serving, runs={pk: _place(state, pk) for pk in state.listed})
    lasting = {each.station: each for each in stretches if each.ended is None}
    same("out", record=state.named(lasting), runs=state.named(state.listed - state.ok))
    for station, stretch in lasting.items():
        _is_as_the_runs_find(state, station, stretch)
    _are_sound(periods, stretches, now)
    was = change.before.outages
    same("past service", before=_until(was.periods, now), after=_until(periods, now))
    if not _may_state_a_time(change):
        same("past outages", before=_until(was.stretches, now), after=_until(stretches, now))


def _place(state, station):
    row = state.stations[station]
    office = row_of(state.tables, "offices", office=row["office"])
    network = row_of(state.tables, "networks", network=office["network"])
    return office["id"], network["id"], kind_of(row) == "box"


def _loss(service):
    """With the signals concerned; None for a set that is as ordered."""
    primary, *alternates = service.by_dial.values()
    if unwarned := primary.missed | primary.reported:
        spared = any(not (each.missed or each.reported) for each in alternates)
        return Loss.PRIMARY if spared else Loss.TOTAL, unwarned
    if missed := {signal for each in alternates for signal in each.missed}:
        return Loss.ALTERNATE, missed
    flawed = {signal for each in service.by_dial.values() for signal in each.flawed}
    return (Loss.FLAWED, flawed) if flawed else (None, set())


def _is_as_the_runs_find(state, station, stretch):
    loss, is_spared = Loss.TOTAL, False
    if not stretch.box:
        loss, signals = _loss(state.service[station])
        found = (stretch.loss, set(signals_of(stretch.signals)))
        same(f"loss of {state.names[station]}", record=found, runs=(loss, signals))
        lifted = [_loss(s[station])[0] for s in (state.service_without_work, state.service_patched)]
        is_spared = any(each is None or each > max(loss, Loss.PRIMARY) for each in lifted)
    hold("the loss is the run's", stretch.loss == loss, stretch)
    orders = [order for order in state.tables["orders"] if order["station_id"] == station]
    # Whether its own posted work is to blame is beyond the runs.
    if is_spared or not any(o["status"] == "assigned" or o["to_restore"] for o in orders):
        same(f"planned, of {state.names[station]}", record=stretch.planned, runs=is_spared)


def _are_sound(periods, stretches, now):
    for rows in (periods, stretches):
        for row in rows:
            hold("none is negative or to come", row.began <= _end(row, now) <= now, row)
        for one, other in pairwise(rows):
            is_apart = one.station != other.station or _end(one, now + 1) <= other.began
            hold("no hour is counted twice", is_apart, (one, other))
    for last, row in pairwise([None, *stretches]):
        within = [
            period
            for period in periods
            if period[:4] == row[:4] and period.began <= row.began
            if _end(row, now + 1) <= _end(period, now + 1)
        ]
        hold("an outage lies in its service", within, row)
        follows = last and (last.station, last.ended) == (row.station, row.began)
        goes_on = follows and (last.loss in UNWARNED, last.planned) == (
            row.loss in UNWARNED,
            row.planned,
        )
        hold("its onset", row.onset == (last.onset if goes_on else row.began), (last, row))
        hold("it has an ending once it ends", (row.ending is None) == (row.ended is None), row)
        hold("what goes on is continued", not goes_on or last.ending == Ending.CONTINUED, last)


def _end(row, otherwise):
    return otherwise if row.ended is None else row.ended


def _until(rows, now):
    """As they were just before `now`."""
    return {
        row._replace(ended=None, ending=None) if _end(row, now) >= now else row
        for row in rows
        if row.began < now
    }


def _may_state_a_time(change):
    """An older export may state another, and a fault takes over that of its reports."""
    before, after, given = change.before.tables, change.after.tables, change.step.given
    began = [{f["id"]: f["began"] for f in t["faults"] if f["began"]} for t in (before, after)]
    is_told = given.get("began") or given.get("ended") or change.step.action == "undo"
    is_told = is_told or given.get("at") or change.step.action == "report_on_use"
    if change.step.action == "load_results":
        is_told = any(row.get("at") for row in given["rows"])
    return bool(is_told or began[1].items() - began[0].items())
