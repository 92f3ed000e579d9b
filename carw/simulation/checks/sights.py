"""What the people at a station would say that they saw."""

from collections.abc import Mapping

from carw.practice.equipment import Kind
from carw.practice.procedures import EVERY_SIGNAL
from carw.practice.signals import SIGNALS, Edition
from carw.simulation.checks.findings import Ordered
from carw.simulation.warning.lines import ring_unit
from carw.simulation.warning.network import play
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.script import dialled_from, script_of
from carw.simulation.warning.snapshot import Office, Plant, Set, Unit


def seen_from_primary(plant: Plant, ordered: Mapping[str, Ordered]) -> dict[str, dict[int, str]]:
    """By station: what its people would say of each signal from the primary dial."""
    dials = [dial.name for _, dial in plant.dials()]
    run = play(plant, dialled_from(script_of(EVERY_SIGNAL), dials[0]) if dials else ())
    seen: dict[str, dict[int, str]] = {}
    for office in plant.offices.values():
        for unit in office.units:
            if unit.sets:
                record = run.units[office.code, unit.name]
                seen |= what_is_seen(plant.edition, office, unit, record, ordered)
    return seen


def what_is_seen(
    edition: Edition, office: Office, unit: Unit, record: UnitRecord, ordered: Mapping[str, Ordered]
) -> dict[str, dict[int, str]]:
    """What the people at each station of a unit would say of each signal that it rang."""
    spells = {spell.signal: spell for spell in record.spells}
    responses = ring_unit(edition, office, unit)

    def sight(set_: Set, signal: int) -> str:
        spell, response = spells.get(signal), responses[set_.name][signal]
        if not spell or not (spell.sound if set_.kind == Kind.BS else spell.sides):
            return "nothing"
        if not response.rings:
            return "lamp" if response.lamp else "nothing"
        if (
            set_.kind == Kind.BS
            and spell.warble
            and ordered[set_.name].timing not in (None, spell.warble)
        ):
            return "mistimed"
        if set_.kind == Kind.BL and unit.wrong_cadence:
            return "cadence"
        return str(response.lamp or "bell")

    return {set_.name: {signal: sight(set_, signal) for signal in SIGNALS} for set_ in unit.sets}
