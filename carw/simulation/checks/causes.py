"""Why a station did not get what was ordered for it, and the cure, as findings."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from carw.practice.equipment import MIN_DC_VOLTS, Kind
from carw.practice.limits import MAX_VOLTS, MIN_VOLTS, SIREN_MIN_VOLTS
from carw.practice.options import straps_for
from carw.practice.signals import SIGNALS, Edition
from carw.practice.sirens import Timing
from carw.practice.wording import count, figure, listing, numbered, ohms
from carw.simulation.checks.findings import Finding, Ordered
from carw.simulation.checks.reach import Reach
from carw.simulation.warning.lines import Responses, sharing_of, working_range
from carw.simulation.warning.snapshot import Office, Set, Unit

_DEFECTS = {"open": "open", "short": "shorted", "ground": "grounded"}
# By cause: what the set does, and the cure.
_IN_THE_SET = {
    "dead_tube": ("lights no lamp on {signals}: a tube is dead", "Replace the tube of {tubes}."),
    "open_ringer": (
        "stays silent on {signals}: its ringer is open, or its cut-off key sticks",
        "Mend the ringer, or free the key.",
    ),
    "no_ground": (
        "lights no lamp on {signals}: it has no local ground",
        "Connect the set to a good ground.",
    ),
}


@dataclass
class Causes:
    """For one office. `office` is as it stands, with its faults; `recorded` is without them."""

    edition: Edition
    office: Office
    recorded: Office
    ordered: Mapping[str, Ordered]
    reach: Reach

    def differences(
        self,
        unit: Unit,
        set_: Set,
        responses: Responses,
        shown: dict[int, int],
        due: tuple[int, ...],
    ) -> Iterator[Finding]:
        name = set_.name
        missed: dict[str, list[int]] = defaultdict(list)
        for signal in due:
            if signal not in shown or not responses[signal].rings:
                missed[responses[signal].stopped_by].append(signal)
        unwanted = [signal for signal in shown if signal not in due]
        for cause, signals in missed.items():
            if cause == "loop":
                yield self._over_limit(unit, set_)
            elif cause == "strap":
                yield self._strap(
                    unit, set_, "signal_missed", f"misses {numbered('signal', signals)}"
                )
            elif cause == "flaw":
                continue  # it is named whether or not a signal came this far
            elif cause == "off":
                yield Finding(
                    "signal_missed",
                    name,
                    f"{name} receives nothing: its jumper is off.",
                    "Complete its disconnect order, or run the jumper again. Warn it by telephone "
                    "until then.",
                    cause="jumper_off",
                    path=["jumper (off)"],
                )
            elif cause in _DEFECTS:
                yield Finding(
                    "signal_missed",
                    name,
                    f"{name} receives nothing: its line is {_DEFECTS[cause]}.",
                    "Clear the pair, or transfer the station to a good one. Warn it by telephone "
                    "until then.",
                    cause=cause,
                    path=[f"loop ({_DEFECTS[cause]})"],
                )
            elif cause in _IN_THE_SET:
                yield _in_the_set(set_, cause, signals)
            else:
                yield Finding("signal_missed", name, "", "", cause=cause)
        if unwanted:
            what = f"receives restricted {numbered('signal', unwanted)}"
            yield self._strap(unit, set_, "restricted_signal_received", what)
        if wrong := sorted((signal, lamp) for signal, lamp in shown.items() if signal != lamp):
            yield Finding(
                "wrong_lamp",
                name,
                f"{name} shows {listing(f'lamp {lamp} for signal {s}' for s, lamp in wrong)}: tip "
                "and ring are reversed.",
                "Turn the pair over, at the frame or at the set.",
                cause="reversed",
                path=["loop (reversed)", name],
            )

    def defective(self, unit: Unit, set_: Set, flaw: str) -> Finding:
        line = [f"unit {unit.name}", f"{set_.kind} line {set_.line}"]
        return Finding(
            "defective_plant",
            set_.name,
            f"{set_.name} cannot be relied on: {flaw}.",
            "Mend the plant and take the mark off, or move the station to sound plant by a change "
            "order. Warn it by telephone until then.",
            expected=numbered("signal", self.ordered[set_.name].signals),
            happened="no signal",
            path=[*self.reach.path(self.office.code), *line],
            stations=[set_.name],
        )

    def _strap(self, unit: Unit, set_: Set, code: str, what: str) -> Finding:
        wired = unit.straps.get(set_.line, ())
        denied = tuple(s for s in SIGNALS if s not in self.ordered[set_.name].signals)
        right = straps_for(unit.type, set_.line, denied)
        if right is None:
            cure = "This line cannot be wired so. Move it to one of lines 1–50 of a type 200 unit."
        else:
            steps = [f"wire strap {strap}" for strap in right if strap not in wired]
            steps += [f"remove strap {strap}" for strap in wired if strap not in right]
            cure = f"On line {set_.line}, {listing(steps) or 'check the straps by hand'}."
        straps = f"has {'straps' if len(wired) > 1 else 'strap'} {listing(wired)}"
        message = f"{set_.name} {what}: line {set_.line} {straps if wired else 'has no straps'}."
        return Finding(code, set_.name, message, cure, cause="strap", path=["straps"])

    def _over_limit(self, unit: Unit, set_: Set) -> Finding:
        office, loop = self.office, set_.loop_ohms or 0
        sharing = sharing_of(unit)[set_.kind, set_.line]
        limit = working_range(self.edition, office, unit, set_, sharing)
        on_record = working_range(self.edition, self.recorded, unit, set_, sharing)
        least = SIREN_MIN_VOLTS if set_.kind == Kind.BS else MIN_VOLTS
        if not least <= office.ac_volts <= MAX_VOLTS or (on_record and loop <= on_record):
            return Finding("over_limit", set_.name, "", "", cause="ringing_volts")
        if limit is None:
            message = (
                f"{set_.name} cannot be served at {figure(office.ac_volts)} V with "
                f"{figure(office.earth_volts)} V of earth potential: no limit applies to it."
            )
            cure = "Raise the ringing voltage, or take off the extension."
        else:
            message = f"{set_.name} has a loop of {ohms(loop)}; its limit is {limit} Ω."
            cure = (
                f"Take {ohms(loop - limit)} out of the loop with a coarser gauge, or serve it from "
                "a nearer office."
            )
        if sharing > 1:
            message = f"{message[:-1]}, with {sharing} sets bridged on its line."
            if set_.kind == Kind.BL:
                cure = f"Take the other jumper off line {set_.line}."
        return Finding("over_limit", set_.name, message, cure, cause="loop", path=["loop"])

    def wrong_line(self, set_: Set, right: int, symptoms: list[Finding]) -> Finding:
        return Finding(
            symptoms[0].code if symptoms else "wrong_line",
            set_.name,
            f"The jumper of {set_.name} runs to line {set_.line}, and its record says line"
            f" {right}.",
            f"Move the jumper to line {right}.",
            cause="wrong_line",
            path=["jumper"],
        )

    def mistimed(self, unit: Unit, sets: list[Set], warble: Timing | None) -> Finding:
        wanted = sorted({str(self.ordered[set_.name].timing) for set_ in sets})
        names = [set_.name for set_ in sets]
        timed = sum(s.kind == Kind.BS and bool(self.ordered[s.name].timing) for s in unit.sets)
        return Finding(
            "siren_timing",
            names[0] if len(names) == 1 else self.office.code,
            f"The sirens of {self.office.code} unit {unit.name} warble {warble}; "
            f"{listing(names)} ordered {' or '.join(wanted)}.",
            (
                f"Strap the siren control circuit for {wanted[0]}."
                if len(wanted) == 1 and timed == len(sets)
                else (
                    "One timing serves a whole circuit: move these sirens to one with their"
                    " setting."
                )
            ),
            expected=" or ".join(wanted),
            happened=str(warble),
            path=[*self.reach.path(self.office.code), f"unit {unit.name}", "siren control circuit"],
            stations=names,
        )

    def merged(self, cause: str, each: list[Finding]) -> Finding:
        """One finding for a cause that lies in the office's power."""
        office, first = self.office, each[0]
        volts = self.recorded.ac_volts
        too_high_or_low = "fails to ring"
        if office.ac_volts > MAX_VOLTS:
            too_high_or_low = f"is too high: the tables end at {MAX_VOLTS} V, so none allows"
        message, cure = {
            "ringing_volts": (
                f"rings at {figure(office.ac_volts)} V, which {too_high_or_low}",
                (
                    f"Restore the ringing supply to {figure(volts)} V."
                    if volts != office.ac_volts
                    else f"Provide {MIN_VOLTS} to {MAX_VOLTS} V; sirens need {SIREN_MIN_VOLTS} V."
                ),
            ),
            "low_dc_volts": (
                (
                    f"superimposes {figure(office.dc_volts)} V d-c, so bells ring but no lamp"
                    " lights at"
                ),
                f"Bring the superimposing batteries up to {MIN_DC_VOLTS} V or more.",
            ),
            "no_positive_battery": (
                "has no positive battery, so lamps 2 and 4 stay dark at",
                "Provide the unit's own positive 48 V battery, or replace its fuse.",
            ),
        }[cause]
        names = [finding.subject for finding in each]
        return Finding(
            first.code,
            office.code,
            f"{office.code} {message} {count(len(names), 'station')}: {listing(names, 3)}.",
            cure,
            cause=cause,
            expected=first.expected,
            happened=first.happened,
            path=[*self.reach.path(office.code), "ringing supply"],
            stations=names,
        )


def _in_the_set(set_: Set, cause: str, signals: list[int]) -> Finding:
    what, cure = _IN_THE_SET[cause]
    tubes = numbered("lamp", set_.damage.dead_tubes)
    message = f"{set_.name} {what.format(signals=numbered('signal', signals))}."
    return Finding(
        "signal_missed",
        set_.name,
        message,
        f"{cure.format(tubes=tubes)} Warn it by telephone until then.",
        cause=cause,
        path=["loop", set_.name],
    )


def cut_cable(cable: str, each: list[Finding]) -> Finding:
    names = [finding.subject for finding in each]
    return replace(
        each[0],
        subject=cable,
        message=(
            f"Cable {cable} is cut. Nothing reaches {count(len(names), 'station')}: "
            f"{listing(names, 3)}."
        ),
        cure="Splice the cable. Warn these stations by telephone until then.",
        cause="cable_cut",
        path=[*each[0].path[:-3], f"cable {cable} (cut)"],
        stations=names,
    )
