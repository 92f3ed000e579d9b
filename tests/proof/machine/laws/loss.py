"""Service is a set, by station, dial and signal. Loss and gain are differences of two full runs."""

from functools import partial

from tests.proof.machine.holding import hold, same
from tests.proof.machine.runs import run_of

# A lamp lights, so the signal is among those received; but nobody is rightly warned by it.
# The finding of a misplaced jumper takes the place of any of those.
MISLEADING = {"wrong_lamp", "open_ringer", "cadence", "wrong_line"}
EVERY_SIGNAL = frozenset((1, 2, 3, 4, "fire", "police"))
WAYS = ("comes", "comes as ordered", "is not doubted")
EVERYTHING = frozenset((signal, way) for signal in EVERY_SIGNAL for way in WAYS)


def is_the_difference(change):
    before, after = change.before, change.after
    lose = worse_off(before.service, after.service)
    lose |= worse_off(before.service_without_work, after.service_without_work)
    lose |= worse_off(before.service_patched, after.service_patched)
    gain = better_off(before.service, after.service)
    names = before.names | after.names
    for side, effects, found in (
        ("lose", change.impact.lose, lose),
        ("gain", change.impact.gain, gain),
    ):
        told = sorted(names.get(effect.id, effect.station) for effect in effects)
        same(f"{side} is the difference", impact=told, runs=sorted(names[pk] for pk in found))
    if change.step.action in ("post_circuit", "post_plant", "complete_plant"):
        authorized = {
            name for work in before.in_force if work["project_id"] for name in work["lost"]
        }
        lost = before.named(lose) - authorized
        hold("a plant order that passes its test loses nobody", not lost, lost)


def worse_off(first, second):
    """The stations that lack something from some dial in the second, and did not in the first."""
    found = set()
    for station in first.keys() | second.keys():
        was, now = _lacks(first.get(station)), _lacks(second.get(station))
        for dial in was.keys() | now.keys():
            if _from(dial, now) - _from(dial, was):
                found.add(station)
    return found


def better_off(first, second):
    """The reverse. A doubt that is lifted only because its signal is now missed is no gain."""
    found = set()
    for station in worse_off(second, first):
        was, now = _lacks(first.get(station)), _lacks(second.get(station))
        dials = was.keys() | now.keys()
        lost = set().union(*(_from(dial, now) - _from(dial, was) for dial in dials))
        for dial in dials:
            for signal, way in _from(dial, was) - _from(dial, now):
                if way != "is not doubted" or (signal, "comes") not in lost:
                    found.add(station)
    return found


def _lacks(service):
    """By dial. A station that is not in service lacks everything."""
    if service is None:
        return {None: EVERYTHING}
    lacks = {}
    for dial, shortfall in service.by_dial.items():
        if shortfall.missed >= service.ordered:  # silence is no way of keeping a restriction
            lacks[dial] = EVERYTHING
            continue
        lacks[dial] = frozenset(
            [(signal, way) for signal in shortfall.missed for way in WAYS]
            + [(signal, "comes as ordered") for signal in shortfall.flawed]
            + [(signal, "is not doubted") for signal in shortfall.reported]
        )
    return lacks


def _from(dial, lacks):
    """A dial that is not there stands for what no dial at all gives."""
    return lacks[dial] if dial in lacks else frozenset.intersection(*lacks.values())


def is_what_strict_refuses(change):
    if change.step.strict:
        lost = [effect.station for effect in change.impact.lose]
        same("strict refuses a loss alone", refused=change.refused_as_strict, loses=bool(lost))


def shortfalls_are_what_each_dial_gives(change):
    """The laws rest on the shortfalls of one run, so those are held to a run from each dial."""
    state = change.after
    falling_short = {pk for pk, each in state.service.items() if any(each.by_dial.values())}
    failing = state.listed - state.ok
    same("who falls short", shortfalls=state.named(falling_short), findings=state.named(failing))
    for (table, name), run in state.runs.items():
        dials = state.dials_of(name) if table == "networks" else {}
        if len(dials) < 2:
            _compare(state, run, next(iter(dials.values()), None))
            continue
        for dial_name, dial in dials.items():
            question = ("run from", run.subject.pk, dial_name)
            separate = change.walk.memory.recall(
                question, partial(_run_from, run.subject, dial_name)
            )
            _compare(state, separate, dial)


def _run_from(network, dial):
    network = type(network).objects.get(pk=network.pk)  # so that its row is among what was read
    return run_of(network, origin=dial)


def _compare(state, run, dial):
    for outcome in run.report.stations:
        shortfall = state.service[state.ids[outcome.station]].by_dial[dial]
        ordered, received = set(outcome.expected), set(outcome.received)
        details = (state.names.get(dial), outcome, shortfall)
        hold(
            "a signal that does not come is missed", ordered - received <= shortfall.missed, details
        )
        if not run.causes(outcome.station) & MISLEADING:
            hold("a signal that comes is not missed", not shortfall.missed & received, details)
            hold("a restricted signal is a flaw", received - ordered <= shortfall.flawed, details)
