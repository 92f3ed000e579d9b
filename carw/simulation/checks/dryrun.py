"""A dry run: play a script from each control point, then compare with the orders."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cache, lru_cache, partial
from typing import NamedTuple

from carw.practice.equipment import TIMEOUTS
from carw.practice.procedures import EVERY_SIGNAL
from carw.practice.signals import NETWORK_TEST, STOP, Edition
from carw.practice.wording import count, listing
from carw.simulation.checks import layout
from carw.simulation.checks.findings import Finding, Ordered, Report, TestLamp
from carw.simulation.checks.reach import Reach, dial_fault
from carw.simulation.checks.service import EVERY_DIAL, Shortfall
from carw.simulation.checks.stations import Heard, StationCheck
from carw.simulation.checks.unchecked import NO_DIAL_LOOP, NO_LOOP, unchecked
from carw.simulation.warning.alike import play_quickly
from carw.simulation.warning.network import play
from carw.simulation.warning.record import UnitRecord
from carw.simulation.warning.routes import DIGIT_9, HandSet, dial_works
from carw.simulation.warning.script import Script, dialled_from, script_of
from carw.simulation.warning.snapshot import Dial, Office, Plant, Unit


class _Settings(NamedTuple):
    """What decides how a unit answers digits."""

    type: str
    has_sirens: bool
    timeout: int
    single_digit: bool
    continuous_4: bool
    auto_stop: bool


class _Meaning(NamedTuple):
    """What a script means to one sort of unit."""

    own: UnitRecord
    elsewhere: list[UnitRecord]  # by other units' time-outs, where those take more signals
    refused: set[int]  # the signals that only the shortest time-out there is would take


def dry_run(
    plant: Plant,
    ordered: Mapping[str, Ordered],
    *,
    script: Script | None = None,
    origins: Sequence[str] | None = None,
    recorded: Plant | None = None,
    loads: layout.Loads | None = None,
) -> Report:
    """Play `script` (every signal, by default) from each of `origins` (every dial, by default).

    An origin is a dial's name, or a HandSet as text. `recorded` is the plant
    before any faults were put in; it only helps to name a cause. `loads` are the odd and even
    loads of the units, where reserved lines count too.
    """
    script = script or script_of(EVERY_SIGNAL)
    if origins is None:
        origins = [dial.name for _, dial in plant.dials()]
    run = _DryRun(plant, script)
    for origin in origins:
        run.play_from(origin)
    if not origins:
        run.expect_without_a_dial()
    report, reach = run.report, run.reach
    report.origins = list(origins)
    for code, office in plant.offices.items():
        run.compare(StationCheck(plant, office, (recorded or plant).offices[code], ordered, reach))
    report.findings[:0] = reach.findings(had_origin=bool(origins))
    broken = [dial for _, dial in plant.dials() if dial.name in origins and not dial_works(dial)]
    report.findings += _unseen([dial_fault(dial) for dial in broken], report.findings)
    report.findings += _unseen(layout.findings(plant, reach, loads), report.findings)
    report.findings.sort(key=lambda finding: (finding.severity, -len(finding.stations)))
    report.unchecked += unchecked(plant)
    report.notices += [_by_hand(reach, each) for each in run.by_hand] + notices_on(plant, report)
    return report


class _DryRun:
    def __init__(self, plant: Plant, script: Script) -> None:
        self.plant, self.script, self.reach = plant, script, Reach(plant)
        self.report = Report([], [], [], {})
        self.by_hand: list[str] = []
        self.units = {(code, u.name): u for code, o in plant.offices.items() for u in o.units}
        self.heard = {key: Heard() for key in self.units}
        self.timeouts = sorted({unit.timeout for unit in self.units.values()})

    def play_from(self, origin: str) -> None:
        report, reach = self.report, self.reach
        dialled = dialled_from(self.script, origin)
        dials = list(dict.fromkeys(step.target for step in dialled))
        run = play_quickly(self.plant, dialled)
        self.by_hand += [each for each in dials if each not in reach.dials]
        unfinished, cut_short = False, list[str]()
        meaning = cache(partial(self._meaning, _anonymous(dialled, dials)))
        for (code, name), record in run.units.items():
            # A dial is meant to reach every office, and a hand test set those beyond its jack.
            if not any(each in reach.dials or code in reach.intended(each) for each in dials):
                continue
            office, unit = self.plant.offices[code], self.units[code, name]
            meant, elsewhere, refused = meaning(_bare(unit))
            heard = self.heard[code, name]
            for expected in (meant, *elsewhere):
                heard.add(record, expected)
                report.dialled.update(spell.signal for spell in expected.spells)
            if _differs(record, meant, exactly=len(dials) == 1):
                reach.missed(dials, office, unit, record, meant)
                heard.deaf_to.add(origin)
            elif elsewhere:
                reach.missed(dials, office, unit, record, elsewhere[0], by_its_timeout=True)
            elif refused:
                report.findings.append(layout.long_timeout(code, unit, refused))
            _note(report, code, "lamps", record.lamps)
            unfinished |= _is_unfinished(meant)
            if any(len(spell.sides) < 2 for spell in meant.spells):
                cut_short.append(code)
            if "TST" in meant.lamps:
                lit = "TST" in record.lamps
                report.test_lamps.append(TestLamp(office=code, unit=name, lit=lit))
        if unfinished:
            report.findings.append(layout.incomplete_cycle(dials[-1]))
        if cut_short:
            report.findings.append(layout.cut_short(dials[-1], cut_short))
        for code, alarms in run.alarms.items():
            _note(report, code, "alarms", alarms)
        peaks = report.peak_ma
        report.peak_ma = {code: max(peak, peaks.get(code, 0)) for code, peak in run.peak_ma.items()}
        if run.clashed:
            report.findings.append(layout.clash(dials))

    def _meaning(self, script: Script, settings: _Settings) -> _Meaning:
        """A unit may not judge itself by its own time-out, so it is tried with the others' too."""

        def with_timeout(seconds: int) -> UnitRecord:
            return _meant(self.plant.edition, settings._replace(timeout=seconds), script)

        own = with_timeout(settings.timeout)
        others = map(with_timeout, self.timeouts)
        elsewhere = [other for other in others if _rung(other) - _rung(own)]
        return _Meaning(own, elsewhere, set(_rung(with_timeout(TIMEOUTS[0])) - _rung(own)))

    def expect_without_a_dial(self) -> None:
        """What nobody can send is still missed."""
        script = _anonymous(dialled_from(self.script, ""), [""])
        for key, unit in self.units.items():
            self.heard[key].add(UnitRecord(), _meant(self.plant.edition, _bare(unit), script))
            self.heard[key].deaf_to.add(EVERY_DIAL)

    def compare(self, check: StationCheck) -> None:
        """The stations of one office, with their orders."""
        office, report = check.office, self.report
        outcomes = [
            outcome
            for unit in office.units
            for outcome in check.unit(unit, self.heard[office.code, unit.name])
        ]
        findings = check.findings(report.peak_ma.get(office.code, 0))
        report.stations += outcomes
        report.findings += findings
        if not findings and not any(self.heard[office.code, u.name].deaf_to for u in office.units):
            return
        overloaded = {name for f in findings if f.code == "ringing_overload" for name in f.stations}
        for outcome in outcomes:
            due = frozenset(outcome.expected)
            own = check.shortfalls.get(outcome.station, Shortfall())
            if outcome.station in overloaded:
                own = own._replace(flawed=own.flawed | due)
            deaf_to = self.heard[office.code, outcome.unit].deaf_to
            if own or deaf_to:
                report.shortfalls[outcome.station] = {
                    origin: Shortfall(due) if origin in deaf_to else own
                    for origin in report.origins or [EVERY_DIAL]
                }


def _rung(record: UnitRecord) -> Counter[int]:
    return Counter(spell.signal for spell in record.spells if spell.sides)


def _bare(unit: Unit) -> _Settings:
    return _Settings(
        unit.type, bool(unit.siren_lines), unit.timeout,
        unit.single_digit, unit.continuous_4, unit.auto_stop,
    )  # fmt: skip


def _anonymous(script: Script, dials: list[str]) -> Script:
    return tuple(step._replace(target=str(dials.index(step.target))) for step in script)


@lru_cache(maxsize=256)
def _meant(edition: Edition, settings: _Settings, script: Script) -> UnitRecord:
    """What the attendant asked for: the response of such a unit, sound, right at the dial."""
    unit_type, sirens, timeout, single_digit, continuous_4, auto_stop = settings
    unit = Unit(
        "1", unit_type, 0, siren_lines=5 * sirens, timeout=timeout,
        single_digit=single_digit, continuous_4=continuous_4, auto_stop=auto_stop,
    )  # fmt: skip
    dials = tuple(Dial(name) for name in {step.target for step in script})
    bench = Plant("", edition, {"bench": Office("bench", 80, units=(unit,), dials=dials)})
    return play(bench, script).units["bench", "1"]


def _differs(record: UnitRecord, meant: UnitRecord, *, exactly: bool) -> bool:
    def rung(unit: UnitRecord) -> list[int]:
        return [spell.signal for spell in unit.spells if spell.sides]

    if "TST" in meant.lamps - record.lamps:
        return True
    return rung(record) != rung(meant) if exactly else not set(rung(meant)) <= set(rung(record))


def _is_unfinished(unit: UnitRecord) -> bool:
    """PP 5.0504. Test 9 begins no cycle, and an automatic stop ends one (CDW 4.05)."""
    digits = [digit for digit in unit.digits if digit != NETWORK_TEST]
    if not digits or digits[-1] == STOP:
        return False
    return not (unit.spells and unit.spells[-1].stopped_by_itself)


def _note(report: Report, office: str, what: str, values: set[str]) -> None:
    if values:
        standing = report.offices.setdefault(office, {"lamps": [], "alarms": []})
        standing[what] = sorted({*standing[what], *values})


def _unseen(findings: list[Finding], seen: list[Finding]) -> list[Finding]:
    def key(finding: Finding) -> tuple[str, str, bool]:
        return finding.code, finding.subject, finding.path == [f"dial {finding.subject}"]

    keys = {key(finding) for finding in seen if finding.severity == "error"}
    return [finding for finding in findings if key(finding) not in keys]


def _by_hand(reach: Reach, origin: str) -> str:
    office, jack = HandSet.at(origin)
    where = "which reaches no other office"
    if jack:
        which = "the digit-9 jack" if jack == DIGIT_9 else f"the jack of the repeater to {jack}"
        where = f"in {which}, which reaches {listing(reach.intended(origin), 20)}"
    return f"Dialled with a hand test set at {office}, {where}."


def notices_on(plant: Plant, report: Report) -> list[str]:
    unmetered = [o.code for o in plant.offices.values() if o.units and o.ringing_ma is None]
    unmeasured = [
        each["subject"]
        for reason in (NO_LOOP, NO_DIAL_LOOP)
        for each in report.unchecked
        if each["reason"] == reason
    ]
    notices = []
    if not report.stations:
        notices.append("The network has no working station, so there was nobody to warn.")
    elif not any(outcome.expected for outcome in report.stations) and not report.errors:
        notices.append("These digits ring no station.")
    if unmetered:
        notices.append(
            f"The ringing supply was not checked at {listing(unmetered)}: none is on record"
            " (ringing_ma)."
        )
    if unmeasured:
        notices.append(
            f"No loop is recorded for {count(len(unmeasured), 'station')}, so the limit was not "
            f"checked: {listing(unmeasured)}."
        )
    return notices
