"""Plays a script once for all the offices that must count and ring alike."""

from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

from carw.practice.signals import Edition
from carw.simulation.warning.network import Player, Run, play
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.ringing import Supply
from carw.simulation.warning.routes import Hop, relay_follows, route_from
from carw.simulation.warning.script import Script, dialled_from
from carw.simulation.warning.snapshot import Dial, Link, Office, Plant, Unit

_DEFECT, _OFF = attrgetter("defect"), attrgetter("jumper_off")
# All of a unit but its lines, and what is on them.
_SETTING_NAMES = [
    n for n in Unit._fields if n not in ("lines", "sets", "straps", "defective", "strays")
]
_SETTINGS = attrgetter(*_SETTING_NAMES)
_BAY = "bay"

# For each unit of an office: the pulses added to each digit on its way there, or lost from it.
# None, if the unit gets no pulses.
Arrival = tuple[int | None, ...]

FEW_OFFICES = 12  # in a network whose run is worth remembering
# Its code, the settings of its units, its dials, and whether it is dead.
_BareOffice = tuple[str, tuple[Any, ...], tuple[Dial, ...], bool]


def play_quickly(plant: Plant, script: Script) -> Run:
    """As `play`, but of offices that must count and ring alike only one is simulated.

    Their loads may differ, so each is metered on the moments of that one. The events are partial.
    """
    if any(step.action != "dial" for step in script):
        return play(plant, script)
    if len(plant.offices) == 1 and {step.target for step in script} == plant.offices.keys():
        return _from_the_bay(plant, script)
    sets = (set_ for o in plant.offices.values() for unit in o.units for set_ in unit.sets)
    if len(plant.offices) <= FEW_OFFICES and not any(_DEFECT(s) or _OFF(s) for s in sets):
        # No sound set bears on how pulses are counted, so this goes as the last such backbone went.
        offices = tuple(
            (code, tuple(map(_SETTINGS, office.units)), office.dials, office.dead)
            for code, office in plant.offices.items()
        )
        network, bare = _bare_network(plant.edition, script, offices, plant.links)
        alarms = {code: set(each) for code, each in bare.alarms.items()}
        run = replace(bare, alarms=alarms, peak_ma={}, events=[])
        metered = {code: network.leaders.get(code, code) for code in plant.offices}
    else:
        network = Player(plant, (), _leaders(plant, {step.target for step in script}))
        run, metered = network.play(script), dict(network.leaders)
    for code, leader in metered.items():
        _meter(run, plant.offices[code], network.supplies[leader])
    units = {
        (code, unit.name): run.units[network.leaders.get(code, code), unit.name]
        for code, office in plant.offices.items()
        for unit in office.units
    }
    return replace(run, units=units)


@lru_cache(maxsize=64)
def _bare_network(
    edition: Edition, script: Script, offices: tuple[_BareOffice, ...], links: tuple[Link, ...]
) -> tuple[Player, Run]:
    """Both are shared, so only read them."""
    bare = {
        code: Office(code, 0, 0, tuple(map(_bare_unit, settings)), dials, dead=is_dead)
        for code, settings, dials, is_dead in offices
    }
    plant = Plant("", edition, bare, links)
    network = Player(plant, (), _leaders(plant, {step.target for step in script}))
    for supply in network.supplies.values():
        supply.moments = {False: set(), True: set()}
    return network, network.play(script)


def _meter(run: Run, office: Office, like: Supply) -> None:
    peak = run.peak_ma[office.code] = like.peak_of(office.units)
    if office.ringing_ma is not None and peak > office.ringing_ma:
        run.alarms.setdefault(office.code, set()).add("fuse")


def _from_the_bay(plant: Plant, script: Script) -> Run:
    """A station test. A sound office goes as the last one with such units went."""
    (office,) = plant.offices.values()
    sets = [set_ for unit in office.units for set_ in unit.sets]
    if office.dead or plant.links or any(map(_DEFECT, sets)) or any(map(_OFF, sets)):
        return play(plant, script)
    steps = tuple(step._replace(target=_BAY) for step in script)
    bare, supply = _bare_bay(
        plant.edition, steps, tuple(map(_SETTINGS, office.units)), office.dials
    )
    units = {(office.code, name): record for (_, name), record in bare.units.items()}
    alarms = {office.code: set(bare.alarms[_BAY])} if bare.alarms else {}
    run = Run(units, alarms, {}, bare.clashed, [], bare.seconds)
    _meter(run, office, supply)
    return run


@lru_cache(maxsize=256)
def _bare_bay(
    edition: Edition, script: Script, settings: tuple[Any, ...], dials: tuple[Dial, ...]
) -> tuple[Run, Supply]:
    units = tuple(map(_bare_unit, settings))
    network = Player(Plant("", edition, {_BAY: Office(_BAY, 0, 0, units, dials)}), (), {"": _BAY})
    return network.play(script), network.supplies[_BAY]


def _bare_unit(settings: tuple[Any, ...]) -> Unit:
    return Unit(lines=0, **dict(zip(_SETTING_NAMES, settings, strict=True)))


def arrival_at(edition: Edition, office: Office, hop: Hop | None) -> Arrival:
    return tuple(
        hop.pulse_error if hop and relay_follows(edition, unit, hop.link) else None
        for unit in office.units
    )


def record_of(edition: Edition, unit: Unit, script: Script, pulse_error: int | None) -> UnitRecord:
    """What a unit does when one dial sends a script. The record is shared, so only read it."""
    if pulse_error is None:
        return UnitRecord()
    return _over_one_link(edition, _SETTINGS(unit), script, pulse_error)


@lru_cache(maxsize=1024)
def _over_one_link(
    edition: Edition, settings: tuple[Any, ...], script: Script, pulse_error: int
) -> UnitRecord:
    unit, sender = _bare_unit(settings), Office("sender", 0, dials=(Dial("dial"),))
    offices = {sender.code: sender, _BAY: Office(_BAY, 0, 0, (unit,))}
    link = Link("link", sender.code, _BAY, pulse_error=pulse_error)
    run = play(Plant("", edition, offices, (link,)), dialled_from(script, "dial"))
    return run.units[_BAY, unit.name]


def _leaders(plant: Plant, origins: set[str]) -> dict[str, str]:
    """Each office that an earlier one can stand for, with that one."""
    routes = [route_from(plant, origin, ()) for origin in origins]
    edition = plant.edition
    first: dict[object, str] = {}
    leaders = {}
    for code, office in plant.offices.items():
        if any(any(map(_DEFECT, unit.sets)) for unit in office.units):
            continue  # its resistance lamps are watched
        hops = [route.get(code) for route in routes]
        arrivals = [hop and arrival_at(edition, office, hop) for hop in hops]
        if (leader := first.setdefault((*arrivals, *map(_SETTINGS, office.units)), code)) != code:
            leaders[code] = leader
    return leaders
