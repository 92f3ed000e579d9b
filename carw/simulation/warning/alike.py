"""Plays a script once for all the offices that must count and ring alike."""

from dataclasses import replace
from functools import lru_cache
from operator import attrgetter
from typing import Any

from carw.practice.signals import Edition
from carw.simulation.warning.network import Player, Run, play
from carw.simulation.warning.ringing import Supply
from carw.simulation.warning.routes import relay_follows, route_from
from carw.simulation.warning.script import Script
from carw.simulation.warning.snapshot import Dial, Office, Plant, Unit

_DEFECT, _OFF = attrgetter("defect"), attrgetter("jumper_off")
# All of a unit but its lines, and what is on them.
_SETTING_NAMES = [
    n for n in Unit._fields if n not in ("lines", "sets", "straps", "defective", "strays")
]
_SETTINGS = attrgetter(*_SETTING_NAMES)
_BAY = "bay"


def play_quickly(plant: Plant, script: Script) -> Run:
    """As `play`, but of offices that must count and ring alike only one is simulated.

    Their loads may differ, so each is metered on the moments of that one. The events are partial.
    """
    if any(step.action != "dial" for step in script):
        return play(plant, script)
    if len(plant.offices) == 1 and {step.target for step in script} == plant.offices.keys():
        return _from_the_bay(plant, script)
    network = Player(plant, (), _leaders(plant, {step.target for step in script}))
    run = network.play(script)
    for code, leader in network.leaders.items():
        _meter(run, plant.offices[code], network.supplies[leader])
    units = {
        (code, unit.name): run.units[network.leaders.get(code, code), unit.name]
        for code, office in plant.offices.items()
        for unit in office.units
    }
    return replace(run, units=units)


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
    units = tuple(Unit(lines=0, **dict(zip(_SETTING_NAMES, s, strict=True))) for s in settings)
    network = Player(Plant("", edition, {_BAY: Office(_BAY, 0, 0, units, dials)}), (), {"": _BAY})
    return network.play(script), network.supplies[_BAY]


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
        arrivals = [
            hop
            and (
                hop.pulse_error,
                *(relay_follows(edition, unit, hop.link) for unit in office.units),
            )
            for hop in hops
        ]
        if (leader := first.setdefault((*arrivals, *map(_SETTINGS, office.units)), code)) != code:
            leaders[code] = leader
    return leaders
