"""What a meter or a stopwatch should show, where to measure it, and what a reading means."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from carw.practice.equipment import MAX_DC_VOLTS, MIN_DC_VOLTS, rings_steadily
from carw.practice.limits import MAX_VOLTS, MIN_VOLTS
from carw.practice.makeup import MEASURED_TOLERANCE, Loop
from carw.practice.signals import CADENCE
from carw.practice.sirens import Timing
from carw.practice.wording import figure, listing, ohms

DIAL_SPEED = 10
DIAL_BREAK = (48, 52)  # GD 3.01
# No source gives either of these.
TIME_TOLERANCE = 0.10
RECORD_TOLERANCE = 0.05
LOOP, AC_VOLTS = "loop_ohms", "ac_volts"
GROUND_IS = ("good", "open")


class State(StrEnum):
    GOOD = "good"
    FLAGGED = "off the record"  # which costs no service
    OUT = "out of bounds"
    UNCHECKED = "unchecked"


class Defect(NamedTuple):
    """A fault that a reading shows. One that costs nothing today may do so after the next edit."""

    kind: str
    figure: float | None = None


class Judged(NamedTuple):
    """One that is out of bounds and shows no fault is a trouble, which is yet to be tested."""

    state: State
    why: str = ""
    defects: Sequence[Defect] = ()
    correction: Mapping[str, object] = {}  # the cells that would make the record agree


class Check(NamedTuple):
    name: str
    label: str
    unit: str  # blank where the reading is a word
    where: str
    expect: str
    judge: Callable[[Any], Judged]
    sights: Mapping[str, str] = {}  # what its trouble report says was seen, by signal

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


class Line(NamedTuple):
    station: str
    ohms: float  # as a dry run takes it
    limit_at: Callable[[float], int | None]  # by a-c volts; None where no loop can be served

    def reach(self, volts: float) -> int:
        return self.limit_at(volts) or -1


_GOOD = Judged(State.GOOD)


def _is_off(found: float, due: float, tolerance: float) -> bool:
    return round(abs(found - due) - tolerance * due, 6) > 0


def ac_volts(recorded: float, lines: Sequence[Line]) -> Check:
    def judge(volts: float) -> Judged:
        fault = Defect("ac-volts", volts)
        if not MIN_VOLTS <= volts <= MAX_VOLTS:
            why = f"No station can be served outside {MIN_VOLTS} to {MAX_VOLTS} V."
            return Judged(State.OUT, why, [fault])
        shortened = [line for line in lines if line.reach(volts) < line.reach(recorded)]
        if lost := [line.station for line in shortened if line.ohms > line.reach(volts)]:
            return Judged(State.OUT, f"That does not reach {listing(lost)}.", [fault])
        if volts < recorded or _is_off(volts, recorded, RECORD_TOLERANCE):
            why = f"The record has {figure(recorded)} V. This costs no station its service."
            return Judged(
                State.FLAGGED, why, [fault] if volts < recorded else [], {AC_VOLTS: volts}
            )
        return _GOOD

    where = "A-c voltmeter from the ringing supply to ground at the bay, while lines are rung."
    expect = (
        f"{figure(recorded)} V as on record, or up to 5 % more (our bound); never under "
        f"{MIN_VOLTS} or over {MAX_VOLTS} V."
    )
    return Check(AC_VOLTS, "Ringing a-c", "V", where, expect, judge)


def _too_much_dc(volts: float) -> Judged:
    """Its fault silences nobody. It is how a dry run comes to list the office as unchecked."""
    why = f"No practice says what happens over {MAX_DC_VOLTS} V."
    return Judged(State.UNCHECKED, why, [Defect("dc-volts", volts)])


def dc_volts(recorded: float) -> Check:
    def judge(volts: float) -> Judged:
        if volts < MIN_DC_VOLTS:
            why = f"No lamp lights under {MIN_DC_VOLTS} V."
            return Judged(State.OUT, why, [Defect("dc-volts", volts)])
        if volts > MAX_DC_VOLTS:
            return _too_much_dc(volts)
        is_out_of_range = not MIN_DC_VOLTS <= recorded <= MAX_DC_VOLTS
        if is_out_of_range or _is_off(volts, recorded, RECORD_TOLERANCE):
            why = f"The record has {figure(recorded)} V."
            return Judged(State.FLAGGED, why, correction={"dc_volts": volts})
        return _GOOD

    where = "D-c voltmeter from the negative superimposed supply to ground. The sign is ignored."
    expect = (
        f"{MIN_DC_VOLTS} to {MAX_DC_VOLTS} V, and within 5 % (our bound) of the "
        f"{figure(recorded)} V on record."
    )
    return Check("dc_volts", "Superimposed d-c", "V", where, expect, judge)


def positive_battery(*, is_recorded: bool) -> Check:
    def judge(volts: float) -> Judged:
        if volts < MIN_DC_VOLTS:  # CDW 4.21
            why = f"Lamps 2 and 4 need {MIN_DC_VOLTS} V or more, positive to ground."
            return Judged(State.OUT, why, [Defect("no-battery")])
        if volts > MAX_DC_VOLTS:
            return _too_much_dc(volts)
        if not is_recorded:
            why = "The record has no positive battery."
            return Judged(State.FLAGGED, why, correction={"positive_battery": "yes"})
        return _GOOD

    where = "D-c voltmeter from the positive superimposing battery to ground. Write 0 for none."
    expect = f"{MIN_DC_VOLTS} to {MAX_DC_VOLTS} V, positive to ground."
    return Check("positive_battery", "Positive battery", "V", where, expect, judge)


def loop(recorded: Loop, line: Line, volts: float, lowest: float) -> Check:
    """`volts` are the office's on record, and `lowest` those that a dry run takes."""
    limit = line.limit_at(volts)

    def judge(found: float) -> Judged:
        defects = [Defect("loop", found)]
        if limit is None:
            return Judged(State.OUT, "No loop can be served from this supply.", defects)
        if found > limit:
            return Judged(State.OUT, f"Its limit is {ohms(limit)}.", defects)
        if found > max(line.reach(lowest), recorded.ohms or 0) and line.limit_at(lowest):
            why = f"At the {figure(lowest)} V that were found, its limit is {line.reach(lowest)} Ω."
            return Judged(State.OUT, why, defects)
        return _against_the_record(found, recorded)

    where = (
        "Lift the pair off the equipment at both ends, and short tip to ring at the station. "
        "Ohmmeter across it at the frame. Put it back at once: there is no service meanwhile. "
        "If it reads open, write 999999."
    )
    expect = [f"At most {ohms(limit)}." if limit else "No loop can be served from this supply."]
    if recorded.computed is not None:
        expect.append(f"Within 5 % of the {ohms(recorded.computed)} of its make-up.")
    if recorded.ohms is not None and recorded.ohms != recorded.computed:
        expect.append(f"Within 5 % (our bound) of the {ohms(recorded.ohms)} on record.")
    return Check(LOOP, "Loop", "Ω", where, " ".join(expect), judge)


def _against_the_record(found: float, recorded: Loop) -> Judged:
    correction = {LOOP: found} if found != recorded.ohms else {}
    if recorded.ohms is None:
        why = "No loop is on record."
    elif recorded.computed is not None and _is_off(found, recorded.computed, MEASURED_TOLERANCE):
        why = f"That is over 5 % off the {ohms(recorded.computed)} of its make-up."
    elif _is_off(found, recorded.ohms, RECORD_TOLERANCE):
        why = f"That is over 5 % off the {ohms(recorded.ohms)} on record."
    else:
        return _GOOD
    is_worse = recorded.ohms is not None and found > recorded.ohms
    return Judged(State.FLAGGED, why, [Defect("loop", found)] if is_worse else [], correction)


def ground() -> Check:
    def judge(found: str) -> Judged:
        if found == "good":
            return _GOOD
        return Judged(State.OUT, "No lamp lights without it.", [Defect("no-ground")])

    where = (
        "With the line off the set, ohmmeter from its ground terminal to the ground rod or water "
        "pipe; on a bench, to the ground of the ringing supply."
    )
    expect = "Continuity, which is good. No practice gives a figure. Without it, write open."
    return Check("ground", "Local ground", "", where, expect, judge)


def _timed(name: str, label: str, unit: str, where: str, due: float) -> Check:
    low, high = (figure(due * (1 + share)) for share in (-TIME_TOLERANCE, TIME_TOLERANCE))

    def judge(found: float) -> Judged:
        if _is_off(found, due, TIME_TOLERANCE):
            return Judged(State.OUT, f"That is over 10 % off {figure(due)} {unit} (our bound).")
        return _GOOD

    expect = f"{figure(due)} {unit}. We allow {low} to {high}; no practice gives a bound."
    return Check(name, label, unit, where, expect, judge)


def cadences(signals: Sequence[int], unit_type: str, *, continuous_4: bool) -> Iterator[Check]:
    for signal in signals:
        if rings_steadily(unit_type, continuous_4, signal):
            continue
        code = CADENCE[signal]
        where = (
            f"While signal {signal} comes from the dial, time several whole cycles of the bell "
            f"({', '.join(map(figure, code))} s, on and off in turn), and divide by their number."
        )
        check = _timed(f"cadence_{signal}", f"Signal {signal} bell cycle", "s", where, sum(code))
        yield check._replace(sights={str(signal): "cadence"})


def siren_timing(timing: Timing) -> Iterator[Check]:
    for name, relay, due in (("on", "operated", timing.on), ("off", "released", timing.off)):
        where = f"During a test of signal 3, time how long the relay or bell stays {relay}."
        check = _timed(f"siren_{name}", f"Warble, time {name}", "s", where, due)
        yield check._replace(sights={"3": "mistimed"})


def dial_pulses() -> Iterator[Check]:
    low, high = DIAL_BREAK

    def judge(share: float) -> Judged:
        if low <= share <= high:
            return _GOOD
        return Judged(State.OUT, f"The break must be {low} to {high} %.")

    where = (
        "Tell toll control, and take the dial off its line, or its pulses go over the network. "
        "Pulse tester across its contacts; dial 0."
    )
    yield _timed("dial_speed", "Dial speed", "pulses/s", where, DIAL_SPEED)
    where = "On the same tester, the share of each pulse for which the contacts are open."
    yield Check("dial_break", "Dial break", "%", where, f"{low} to {high} %.", judge)


def is_graver(kind: str, standing: float, found: float) -> bool:
    """Of two figures for one fault. Too much a-c silences everyone, and too much d-c nobody."""
    if kind == "ac-volts" and max(standing, found) <= MAX_VOLTS:
        return found < standing
    if kind == "dc-volts" and min(standing, found) < MIN_DC_VOLTS:
        return found < standing
    return found > standing


def signs(*, has_lamps: bool, wires: int) -> list[tuple[str, str, str]]:
    """What ringing each key may show: what is seen, what it means, and how that is confirmed."""
    silent = "Measure the loop. If the meter shows it open or shorted, confirm that on the trouble."
    found = [("Nothing at all", "a faulty pair, or too long a loop", silent)]
    if not has_lamps:
        return found
    tube = (
        "While that key is held, ringing volts show at the set, from R to G (keys 1 and 2) or T "
        "to G (3 and 4). With the line off, swap the tube with another: the dark lamp moves."
    )
    found.append(("One lamp dark; the bell rings", "a dead tube", tube))
    low_dc = f"On the office's sheet it is under {MIN_DC_VOLTS} V."
    if wires == 2:
        open_ground = "Measure the local ground: it is open."
        found.append(("All lamps dark; the bell rings", "no local ground", open_ground))
        found.append(("Lamps 2 and 4 dark", "no positive battery", low_dc))
    return [
        *found,
        ("All lamps dark, with a good ground", "low superimposed d-c", low_dc),
        ("Lamp 3 for key 1", "a reversed pair", "Trace tip and ring: they change places."),
        ("Lamps, and no bell", "an open ringer", "Try the cut-off key; then its coils test open."),
    ]
