"""Home, call list, map, station page and metrics agree with a full run, and so with each other."""

from collections import Counter
from typing import NamedTuple

from tests.proof.machine import answers
from tests.proof.machine.answers import FAILING_BOX, IN_DOUBT, NOT_AS_ORDERED, SOUND, UNWARNED
from tests.proof.machine.holding import hold, same
from tests.proof.machine.judge.tables import kind_of, row_of


class Judged(NamedTuple):
    """A working set or box, as a full run finds it."""

    id: int
    network: str
    office: str
    is_box: bool
    has_point: bool
    verdict: str


def is_given(change):
    state, recall = change.after, change.walk.memory.recall
    stations = [_judged(state, pk) for pk in sorted(state.listed)]
    home = recall("home", answers.home)
    _home_agrees(home, stations)
    _a_reported_dial_puts_its_network_in_doubt(state, home.doubted)
    _call_lists_agree(recall("call lists", answers.call_lists), stations)
    _metrics_agree(recall("metrics", answers.metrics), stations, home.doubted)
    if _are_maps_to_be_read(change, stations):
        for network, drawn in recall("maps", answers.maps).items():
            members = [each for each in stations if each.network == network]
            _map_agrees(drawn, members, is_doubted=network in home.doubted)
    if station := _whose_page_to_read(change, stations):
        _page_agrees(change.walk.client, station, is_doubted=station.network in home.doubted)


def _judged(state, pk):
    row = state.stations[pk]
    is_box = kind_of(row) == "box"
    if pk in state.ok:
        verdict = SOUND
    elif is_box:
        verdict = FAILING_BOX
    else:
        verdict = UNWARNED if pk in state.unwarned else NOT_AS_ORDERED
    network = row_of(state.tables, "offices", office=row["office"])["network"]
    return Judged(pk, network, row["office"], is_box, bool(row["latitude"]), verdict)


def _failing(stations):
    return [each for each in stations if each.verdict != SOUND]


def _home_agrees(home, stations):
    sets = [each for each in stations if not each.is_box]
    failing = Counter((each.network, each.verdict) for each in _failing(stations))
    is_proved = bool(sets) and not _failing(sets) and not home.doubted
    same("home", home=home, run=answers.Home(len(sets), failing, home.doubted, is_proved))


def _a_reported_dial_puts_its_network_in_doubt(state, doubted):
    """A run that fails for another cause may explain the report, and then either answer is true."""
    for (table, network), run in state.runs.items():
        if table != "networks":
            continue
        if run.dials_failed_in_the_field:
            hold("a dial that failed in the field proves no warning", network in doubted, network)
        if network in doubted:
            hold("a network in doubt fails its run", run.report.verdict == "fail", network)


def _call_lists_agree(call_lists, stations):
    unwarned = {network: set() for network in call_lists}
    for station in stations:
        if station.verdict == UNWARNED:
            unwarned[station.network].add(station.id)
    same("call list", listed=call_lists, run=unwarned)


def _metrics_agree(metrics, stations, doubted):
    failing = _failing(stations)
    sets = Counter((each.network, each.verdict) for each in failing if not each.is_box)
    boxes = [each for each in failing if each.is_box]
    same("metrics", metrics=metrics, run=answers.Metrics(sets, len(boxes), doubted))


def _are_maps_to_be_read(change, stations):
    """A map is slow, so it is read when some station's verdict changes, and now and then."""
    earlier = [_judged(change.before, pk) for pk in sorted(change.before.listed)]
    return stations != earlier or change.walk.is_due(change.walk.checking.page_every)


def _map_agrees(drawn, members, *, is_doubted):
    offices = {code: Counter() for code in drawn.offices}
    for station in _failing(members):
        if station.office in offices:
            offices[station.office][station.verdict] += 1
    due = answers.Map(
        marks={each.id: each.verdict for each in members if each.has_point},
        offices=offices,
        not_drawn=Counter(each.verdict for each in _failing(members) if not each.has_point),
        is_doubted=is_doubted,
    )
    same("map", map=drawn, run=due)


def _page_agrees(client, station, *, is_doubted):
    verdict = station.verdict
    if verdict == SOUND and is_doubted and not station.is_box:
        verdict = IN_DOUBT
    same("station page", page=answers.station_page(client, station.id), run={verdict})


def _whose_page_to_read(change, stations):
    """A page is slow, so one is read now and then: of a station that has changed, if any has."""
    walk, before, after = change.walk, change.before.service, change.after.service
    if not stations or not walk.is_due(walk.checking.page_every):
        return None
    changed = [each for each in stations if after[each.id] != before.get(each.id)]
    candidates = changed or stations
    turn = walk.taken // walk.checking.page_every
    return candidates[turn % len(candidates)]
