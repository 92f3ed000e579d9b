"""What the people at a station would say that they saw."""

from collections.abc import Mapping

from carw.practice.equipment import Kind
from carw.practice.procedures import EVERY_SIGNAL
from carw.practice.signals import SIGNALS, Edition
from carw.simulation.checks.findings import Ordered
from carw.simulation.clock import ms
from carw.simulation.warning.alike import arrival_at, record_of
from carw.simulation.warning.lines import ring_unit
from carw.simulation.warning.network import play
from carw.simulation.warning.record import Spell, UnitRecord
from carw.simulation.warning.routes import Hop
from carw.simulation.warning.script import dialled_from, script_of
from carw.simulation.warning.snapshot import Office, Plant, Set, Unit

_SCRIPT = script_of(EVERY_SIGNAL)
# By signal: when its first digit is dialled, and when its STOP.
_TURNS = {
    signal: (ms(first.at), ms(stop.at))
    for signal, first, stop in zip(SIGNALS, _SCRIPT[::3], _SCRIPT[2::3], strict=True)
}


def seen_from_primary(plant: Plant, ordered: Mapping[str, Ordered]) -> dict[str, dict[int, str]]:
    """By station: what its people would say of each signal from the primary dial."""
    dials = [dial.name for _, dial in plant.dials()]
    run = play(plant, dialled_from(_SCRIPT, dials[0]) if dials else ())
    seen: dict[str, dict[int, str]] = {}
    for office in plant.offices.values():
        for unit in office.units:
            if unit.sets:
                record = run.units[office.code, unit.name]
                seen |= what_is_seen(plant.edition, office, unit, record, ordered)
    return seen


def seen_in_office(
    edition: Edition, office: Office, hop: Hop | None, ordered: Mapping[str, Ordered]
) -> dict[str, dict[int, str]]:
    """The same for one office, whose pulses come by `hop`, without playing the whole network."""
    seen: dict[str, dict[int, str]] = {}
    for unit, pulse_error in zip(office.units, arrival_at(edition, office, hop), strict=True):
        record = record_of(edition, unit, _SCRIPT, pulse_error)
        seen |= what_is_seen(edition, office, unit, record, ordered)
    return seen


def signals_rung(edition: Edition, office: Office, hop: Hop | None) -> set[int]:
    """Those on whose dialling some unit of the office rings anything."""
    arrival = zip(office.units, arrival_at(edition, office, hop), strict=True)
    records = (record_of(edition, unit, _SCRIPT, pulse_error) for unit, pulse_error in arrival)
    return {signal for record in records for signal in _spells_by_signal_dialled(record)}


def _spells_by_signal_dialled(record: UnitRecord) -> dict[int, Spell]:
    """Two pulses lost or added turn one signal's digits into another's, and spoil the STOP."""
    return {
        signal: spell
        for spell in record.spells
        for signal, (dialled, stopped) in _TURNS.items()
        if spell.start < stopped and (spell.end is None or spell.end > dialled)
    }


def what_is_seen(
    edition: Edition, office: Office, unit: Unit, record: UnitRecord, ordered: Mapping[str, Ordered]
) -> dict[str, dict[int, str]]:
    """What the people at each station of a unit would say of each signal that was dialled."""
    spells = _spells_by_signal_dialled(record)
    responses = ring_unit(edition, office, unit)

    def sight(set_: Set, signal: int) -> str:
        spell = spells.get(signal)
        if not spell or not (spell.sound if set_.kind == Kind.BS else spell.sides):
            return "nothing"
        response = responses[set_.name][spell.signal]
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
