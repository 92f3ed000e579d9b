"""How a warning network is proved."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.signals import NAMES, SIGNALS, Edition
from carw.practice.wording import count
from carw.simulation.checks import resilience
from carw.simulation.checks.dryrun import dry_run
from carw.simulation.drills import DRILLS, drill_script
from carw.simulation.faults import Fault, find_office, inject, parse_fault
from carw.simulation.warning.script import Script, parse_script
from carw.simulation.warning.snapshot import Plant
from carw.tables.problems import refusing
from records.models import Network
from records.proof.models import Fault as StandingFault
from records.proof.picture import as_simulated, snapshot, with_standing_faults
from records.proof.subjects import Answer, Prover, Question
from records.queries.circuits import Pending


class WarningProver(Prover):
    model = Network
    nouns = ("station", "stations")

    def describe(self, question: Question) -> str:
        scripted = question.dial or question.drill
        what = (
            f"Dial {question.dial}" if question.dial else DRILLS.get(question.drill, "Every signal")
        )
        where = question.origin or ("the primary dial" if scripted else "every control point")
        return f"{what} from {where}"

    def signal_names(self, edition: str | None) -> Mapping[int, str]:
        names = NAMES[Edition(edition or "")]
        return {signal: f"{signal} {names[signal]}" for signal in SIGNALS}

    def ask(
        self, subject: Network, question: Question, now: datetime, pending: Pending | None
    ) -> Answer:
        taken = snapshot(subject, pending=pending)
        plant, notices = with_standing_faults(subject, taken.plant, pending=pending)
        plant = _with_faults(plant, question)
        script, origins = _dialling(plant, question)
        report = dry_run(plant, taken.ordered, script=script, origins=origins, recorded=taken.plant)
        report.notices += notices
        if taken.estimated:
            report.notices.append(
                f"The loops of {count(len(taken.estimated), 'station')} are estimates, not"
                " measurements."
            )
        answer = Answer(subject, question, report)
        if question.resilience:
            base = dry_run(plant, taken.ordered) if script or origins else report
            answer.failures = resilience.failures(plant, base)
            report.findings += resilience.single_points(plant, base, answer.failures)
        return answer

    def check_wording(self, subject: Network, question: Question) -> None:
        if replace(question, pending=False).standard:
            return
        if question.pending:  # these may name a station that only an assigned order will bring
            question = replace(question, faults=(), origin="")
        _dialling(_with_faults(snapshot(subject).plant, question), question)

    def check_fault(self, subject: Network, fault: StandingFault) -> None:
        if not fault.link and not fault.cable:
            inject(snapshot(subject, offices=[fault.office.pk]).plant, as_simulated([fault]))


WARNING = WarningProver()


def _with_faults(plant: Plant, question: Question) -> Plant:
    with refusing("cuts"):
        plant = inject(plant, [Fault("cut", link) for link in question.cuts])
    with refusing("faults"):
        return inject(plant, map(parse_fault, question.faults))


def _dialling(plant: Plant, question: Question) -> tuple[Script | None, list[str] | None]:
    script = None
    with refusing("dial"):
        if question.dial and question.drill:
            raise BadValue("Give digits or a drill, not both.")
        if question.dial:
            script = tuple(
                step._replace(target=step.target and origin_named(plant, step.target))
                for step in parse_script(question.dial)
            )
    with refusing("drill"):
        script = drill_script(question.drill, plant.edition) if question.drill else script
    with refusing("origin"):
        if question.origin:
            return script, [origin_named(plant, question.origin)]
    return script, [dial.name for _, dial in plant.dials()[:1]] if script else None


def origin_named(plant: Plant, text: str) -> str:
    """A dial by its number; an office's dial; or, in an office without one, a hand test set."""
    try:
        number = f"-{parse_station_number(text).number:04d} "
    except BadValue:
        number = ""
    if number and (dials := [dial.name for _, dial in plant.dials() if number in dial.name]):
        return next((name for name in dials if name == text), dials[0])
    office = find_office(plant, text)
    return next((dial.name for home, dial in plant.dials() if home is office), office.code)
