"""Entering a meter sheet. Bad news becomes a fault or a trouble; good news ends nothing."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

from carw.practice.maintenance import SEEN
from carw.practice.meters import GROUND_IS, Check, Defect, State, is_graver
from carw.practice.quantities import plain
from carw.practice.wording import listing
from carw.simulation.faults import amount
from carw.tables.problems import Refusal, refusing
from carw.tables.values import Choice, Number, Value, as_text
from orders.desk.models import Observation, Occasion, Trouble
from orders.desk.operations.log import record, words
from orders.desk.operations.troubles import new_report, open_reports
from orders.field.entering import entering, only_new
from orders.field.meters.queries import Reading, latest_readings
from orders.field.meters.results import EnteredSheet
from orders.field.meters.sheets import Part, Sheet, key_name, part_with_id, sheet_of
from orders.field.rounds.operations import routine_test
from orders.field.sheets import INITIALS
from orders.field.times import when_seen
from records.models import Office
from records.proof.kinds import FAULTS
from records.proof.models import Fault
from records.proof.spells import start_of
from records.store import saving
from records.store.batch import Batch
from records.store.kinds import kind_named
from records.store.ledger import Actor, Ledger, writing

# By unit. They only catch a slip of the pen: a figure that is merely bad must get in.
_VALUES: dict[str, Value] = {
    "V": Number(-300, 300, "V"),
    "Ω": Number(0, 100_000_000, "Ω"),
    "s": Number(0, 3600, "s"),
    "%": Number(0, 100, "%"),
    "pulses/s": Number(0, 100),
    "": Choice(GROUND_IS, {"yes": "good", "no": "open"}),
}
FOUND = "Found by a meter reading."
_SIGHT = Choice(SEEN, {text: saw for saw, text in SEEN.items()})


def enter_readings(
    *,
    part: Part,
    readings: Mapping[str, Any],
    by: Actor,
    at: datetime | str | None = None,
    initials: str = "",
    remarks: str = "",
) -> EnteredSheet:
    """`readings` are by name; a blank one was not taken. The keys go in as a routine test."""
    with writing(by, "Meter readings", whole_plant=True, fact="field") as ledger:
        with refusing(""):
            sheet = sheet_of(part_with_id(type(part), part.pk))  # afresh, now that it is locked
        seen, keys = _read(sheet, readings)
        with refusing("at"):
            when = when_seen(at, sheet.office.network, by.at)
        with refusing("initials"):
            initials = INITIALS.value.read(initials) or ""
        told: dict[str, Any] = {"initials": initials, "remarks": words("remarks", remarks)}
        result = EnteredSheet(
            observation=None, is_repeat=False, readings=[], out_of_bounds=[], faults=[],
            trouble=None, routine_test=None, key_trouble=None, notices=[],
        )  # fmt: skip
        if seen:
            judged = [(each, each.judge(seen[each.name])) for each in _among(sheet, seen)]
            failed = {c.name: seen[c.name] for c, found in judged if found.state == State.OUT}
            whose = {"station" if sheet.station else "office": sheet.part}
            entry = entering(
                Observation, when, by, None, occasion=Occasion.METER, seen=seen, failed=failed,
                **whose, **told,
            )  # fmt: skip
            is_new = bool(only_new([entry], by.at))
            observation = entry.repeats or entry.observation
            taken = [Reading(check, observation, found) for check, found in judged]
            if is_new:
                _take(ledger, sheet, taken, result)
            else:
                result["notices"].append("These readings are on record already.")
            result["observation"], result["trouble"] = observation.pk, observation.trouble_id
            result["readings"] = [reading.as_json() for reading in taken]
            result["is_repeat"], result["out_of_bounds"] = not is_new, list(failed)
        if keys:
            test = routine_test(station=sheet.name, seen=keys, at=at, by=by, **told)
            result["routine_test"], result["key_trouble"] = test.pk, test.trouble_id
            result["out_of_bounds"] += map(key_name, sorted(test.failed))
    return result


def _among(sheet: Sheet, seen: Mapping[str, Any]) -> list[Check]:
    return [check for check in sheet.checks if check.name in seen]


def _read(sheet: Sheet, readings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, str]]:
    """What was measured, by name; and what each key brought, by signal."""
    signals = {key_name(signal): signal for signal in sheet.keys}
    kinds = {check.name: _VALUES[check.unit] for check in sheet.checks}
    kinds |= dict.fromkeys(signals, _SIGHT)
    names, found = listing(kinds, most=20, last="or"), {}
    for name, given in readings.items():
        if name not in kinds:
            message = f"The sheet of {sheet.name} has no reading “{name}”. Give {names}."
            raise Refusal(message, column="readings")
        if given is None or not as_text(given):
            continue
        with refusing(name):
            found[name] = kinds[name].read(given)
        if found[name] is None:  # `none` or a dash could be bad news as well as a blank
            raise Refusal("Say what was found, or leave this blank.", column=name)
    if not found:
        raise Refusal(f"Give at least one reading: {names}.", column="readings")
    # Which way round the leads were is no matter, but for a battery that must be positive.
    for name in found.keys() & {"ac_volts", "dc_volts"}:
        found[name] = abs(found[name])
    keys = {signal: found.pop(name) for name, signal in signals.items() if name in found}
    return found, keys


def _take(ledger: Ledger, sheet: Sheet, readings: Sequence[Reading], result: EnteredSheet) -> None:
    observation = readings[0].observation
    observation.passed = all(each.judged.state == State.GOOD for each in readings)
    record(ledger.by, observation.network, "meter reading", _for_the_log(sheet, readings, ledger))
    to_test = []
    for reading in readings:
        if reading.judged.state != State.OUT and not reading.judged.defects:
            continue
        if _is_outranked(sheet, reading):
            result["notices"].append(f"{reading} opens nothing, as a later reading was good.")
        elif defects := reading.judged.defects:
            result["faults"] += (str(_stand(ledger, sheet, each, reading)) for each in defects)
        else:
            to_test.append(reading)
    if to_test:
        observation.trouble = _report(ledger, sheet, to_test)
    ledger.add([observation])


def _is_outranked(sheet: Sheet, reading: Reading) -> bool:
    name = reading.check.name
    later = sheet.observations().filter(at__gt=reading.observation.at, seen__has_key=name)
    states = (reading.check.judge(e.seen[name]).state for e in later if name not in e.failed)
    return any(state in (State.GOOD, State.FLAGGED) for state in states)


def _stand(ledger: Ledger, sheet: Sheet, defect: Defect, reading: Reading) -> Fault:
    """A fault that stands already can only get worse, or turn out to be older."""
    at = reading.observation.at
    value = "" if defect.figure is None else plain(defect.figure)
    fault = sheet.part.faults.filter(kind=defect.kind).first()
    if not fault:
        cells = {"fault": defect.kind, "subject": sheet.name, "value": value, "remarks": FOUND}
        fault = saving.save_cells(Batch(ledger), FAULTS, [cells]).record
    elif value and is_graver(defect.kind, amount(fault.value), amount(value)):
        ledger.update([(fault, {"value": value})])
    if reading.judged.state == State.OUT and at < start_of(fault, ledger.by.at):
        ledger.update([(fault, {"began": at})])
    return fault


def _report(ledger: Ledger, sheet: Sheet, readings: Sequence[Reading]) -> Trouble:
    """A trouble that stands for the same readings takes this one too."""
    observation, names = readings[0].observation, {each.check.name for each in readings}
    for earlier in sheet.observations().filter(trouble__stands=True, at__lte=observation.at):
        if earlier.trouble and names <= earlier.failed.keys():
            return earlier.trouble
    assert sheet.station
    by_whom = f" ({observation.initials})" if observation.initials else ""
    trouble = new_report(
        sheet.station,
        {signal: saw for each in readings for signal, saw in each.check.sights.items()},
        found_by=Occasion.METER,
        reporter=f"a meter reading{by_whom}",
        remarks=" ".join(f"{each}. {each.judged.why}" for each in readings),
        began=observation.at if observation.at < ledger.by.at else None,
    )
    open_reports(ledger, [trouble])
    return trouble


def _for_the_log(sheet: Sheet, readings: Sequence[Reading], ledger: Ledger) -> str:
    observation = readings[0].observation
    figures = "; ".join(f"{each} ({each.judged.state})" for each in readings)
    text = f"Meter readings of {sheet.name}: {figures}."
    if observation.initials:
        text += f" Read by {observation.initials}."
    if observation.at < ledger.by.at:
        text += f" They were taken {observation.network.moment(observation.at)}."
    return text


def correct_record(*, part: Part, name: str, by: Actor) -> saving.Saved[Any]:
    """Put the latest reading of this name on record. It is an edit like any other.

    The fault that carried this very figure goes with it, since the record now does that.
    """
    reading = latest_readings(sheet_of(part)).get(name)
    if not (reading and reading.judged.correction):
        raise Refusal("No such reading differs from the record now. Look at the sheet again.")
    kind = kind_named("offices" if isinstance(part, Office) else "stations")
    with writing(by, f"Record of {part} corrected to a reading", whole_plant=True) as ledger:
        saved = saving.edit_within(
            Batch(ledger, rewire=True), kind, part.pk, reading.judged.correction
        )
        for defect in reading.judged.defects:
            carried = part.faults.filter(kind=defect.kind, remarks=FOUND, troubles=None)
            ledger.remove([fault for fault in carried if amount(fault.value) == defect.figure])
    return saved
