"""Home, call list, map, station page and metrics agree with a full run, and so with each other."""

from tests.proof.machine import answers
from tests.proof.machine.holding import same
from tests.proof.machine.judge.tables import kind_of, row_of


def is_given(change):
    state, memory = change.after, change.walk.memory
    boxes = {pk for pk in state.listed if kind_of(state.stations[pk]) == "box"}
    sets, failing = state.listed - boxes, state.listed - state.ok
    unwarned = {row["network"]: set() for row in state.tables["networks"]}
    for pk in state.unwarned:
        office = row_of(state.tables, "offices", office=state.stations[pk]["office"])
        unwarned[office["network"]].add(pk)
    counts = {network: len(stations) for network, stations in unwarned.items()}

    same("call list", listed=memory.recall("call lists", answers.call_lists), run=unwarned)
    home = answers.Home(
        working=len(sets),
        unwarned={network: count for network, count in counts.items() if count},
        otherwise_wrong=len((failing & sets) - state.unwarned),
        boxes_failing=len(failing & boxes),
    )
    same("home", home=memory.recall("home", answers.home), run=home)
    same(
        "metrics",
        metrics=memory.recall("metrics", answers.metrics),
        run=(counts, len(failing & boxes)),
    )

    verdicts = {pk: _verdict(state, pk, pk in boxes) for pk in state.listed}
    on_the_map = {pk: verdicts[pk] for pk in verdicts if state.stations[pk]["latitude"]}
    same("map", map=memory.recall("maps", answers.maps), run=on_the_map)
    for pk in _pages_to_read(change):
        same("station page", page=answers.station_page(change.walk.client, pk), run=verdicts[pk])


def _verdict(state, station, is_box):
    if station in state.ok:
        return answers.SOUND
    return answers.CUT_OFF if is_box or station in state.unwarned else answers.NOT_AS_ORDERED


def _pages_to_read(change):
    """A page is slow, so one is read now and then: of a station that has changed, if any has."""
    before, after = change.before, change.after
    if not change.walk.is_due(change.walk.checking.page_every) or not after.listed:
        return []
    changed = [pk for pk in after.listed if after.service[pk] != before.service.get(pk)]
    stations = sorted(changed or after.listed)
    return [stations[change.walk.taken % len(stations)]]
