"""How a warning network is proved."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from carw.practice.equipment import SETS, WARNING_KINDS
from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.signals import NAMES, SIGNALS, Edition
from carw.practice.wording import listing
from carw.simulation.checks import resilience
from carw.simulation.checks.field import explained_by_fault
from carw.simulation.checks.findings import Report
from carw.simulation.checks.sights import seen_from_primary
from carw.simulation.drills import DRILLS, drill_script
from carw.simulation.faults import Fault, find_office, inject, parse_fault
from carw.simulation.in_words import digits_in_words
from carw.simulation.warning.routes import DIGIT_9, HandSet, dial_works
from carw.simulation.warning.script import Script, parse_script
from carw.simulation.warning.snapshot import Link, Plant
from carw.tables.problems import refusing
from carw.tables.values import squash
from records.models import Network
from records.proof import shares
from records.proof.forks import Fork, fork_network, fork_office
from records.proof.models import Fault as StandingFault
from records.proof.on_order import OnOrder, with_built
from records.proof.picture import Coming, OfficePicture, Pending
from records.proof.reading import read_network, read_offices
from records.proof.station_test import Failures, station_tests
from records.proof.subjects import Answer, Prover, Question, Scope, Verdicts
from records.proof.verdicts import verdicts_after

UNIT_JACK = "unit"


class WarningProver(Prover):
    model = Network
    kinds = WARNING_KINDS
    listed = SETS
    nouns = ("station", "stations")
    signals = SIGNALS

    def describe(self, question: Question) -> str:
        scripted = question.dial or question.drill
        what = DRILLS.get(question.drill, "Every signal")
        if question.dial:
            what = f"Dial {digits_in_words(question.dial)},"
        where = question.origin or ("the primary dial" if scripted else "every control point")
        if question.jack:
            where = f"a hand test set at {where} ({question.jack} jack)"
        name, colon, detail = what.partition(": ")
        return f"{name} from {where}{colon}{detail}"

    def signal_names(self, edition: str | None) -> Mapping[int, str]:
        names = NAMES[Edition(edition or "")]
        return {signal: f"{signal} {names[signal]}" for signal in SIGNALS}

    def ask(
        self,
        subject: Network,
        question: Question,
        now: datetime,
        pending: Pending | None,
        on_order: Sequence[OnOrder],
    ) -> Answer:
        if question.standard and len(divided := shares.divide(subject)) > 1:
            each = (shares.run_share(subject, some, first=not n) for n, some in enumerate(divided))
            return from_shares(subject, question, each)
        picture = with_built(read_network(subject), on_order)
        if question.without_work:
            picture = picture.without_work()
        fork = fork_network(picture, pending)
        plant = _with_faults(fork, question)
        script, origins = _dialling(plant, question)
        report = fork.run(plant, script=script, origins=origins)
        report.notices += shares.Remarks.of(fork).notices
        answer = Answer(subject, question, report)
        if question.resilience:
            base = fork.run(plant) if script or origins else report
            _fail_each_in_turn(answer, plant, base)
        return answer

    def check_wording(self, subject: Network, question: Question) -> None:
        if replace(question, pending=False).standard:
            return
        if question.pending:  # these may name a station that only an assigned order will bring
            question = replace(question, faults=(), cuts=(), origin="", jack="")
        fork = fork_network(read_network(subject, None if question.faults else ()))
        _dialling(_with_faults(fork, question), question)

    def check_fault(self, subject: Network, fault: StandingFault) -> None:
        if fault.lies_on not in ("link", "cable"):
            office = read_offices([fault.office.pk])[fault.office.pk].without_faults()
            inject(fork_office(office).recorded, [Fault(fault.kind, fault.subject, fault.value)])

    def test(
        self,
        office: OfficePicture,
        coming: Mapping[int, Coming],
        done: Pending,
        now: datetime,
        *,
        excusing: bool = False,
    ) -> Failures:
        return station_tests(office, coming, done, excusing=excusing)

    def explained_by(self, fault: StandingFault, offices: set[int], now: datetime) -> set[int]:
        picture = read_network(fault.office.network, offices)
        faulty = fork_network(picture.with_only(fault.pk))
        sound = fork_network(picture.with_only(None))
        explained = explained_by_fault(faulty.sightings, faulty.run(), sound.run())
        # An open pair stops every signal, and yet it does not account for a lamp that lit.
        would_see = seen_from_primary(faulty.plant, faulty.ordered)
        for station, sightings in faulty.sightings.items():
            explained -= {each.trouble for each in sightings if not each.fits(would_see[station])}
        for dial in _working_dials(sound.plant) - _working_dials(faulty.plant):
            explained |= {each.trouble for each in faulty.dial_sightings.get(dial, [])}
        return explained

    def verdicts(self, scope: Scope, now: datetime) -> Verdicts:
        return verdicts_after(scope)


WARNING = WarningProver()


def _working_dials(plant: Plant) -> set[str]:
    return {dial.name for _, dial in plant.dials() if dial_works(dial)}


def from_shares(network: Network, question: Question, each: Iterable[shares.Share]) -> Answer:
    report, plant = shares.put_together(network, each)
    answer = Answer(network, question, report)
    if question.resilience:
        _fail_each_in_turn(answer, plant, report)
    return answer


def _fail_each_in_turn(answer: Answer, plant: Plant, base: Report) -> None:
    answer.failures = resilience.failures(plant, base)
    answer.report.findings += resilience.single_points(plant, base, answer.failures)


def _with_faults(fork: Fork, question: Question) -> Plant:
    with refusing("cuts"):
        plant = inject(fork.plant, [Fault("cut", link) for link in question.cuts])
    with refusing("faults"):
        return inject(plant, map(parse_fault, question.faults), fork.ordered)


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
    if question.jack:
        return script, [str(_hand_set(plant, question))]
    with refusing("origin"):
        if question.origin:
            return script, [origin_named(plant, question.origin)]
    return script, [dial.name for _, dial in plant.dials()[:1]] if script else None


def _hand_set(plant: Plant, question: Question) -> HandSet:
    with refusing("origin"):
        if not question.origin:
            raise BadValue("Name the office at which the hand test set is plugged in.")
        office = find_office(plant, question.origin)
    legs = [link.target for link in plant.links if link.source == office.code and _sends(link)]
    jacks = {UNIT_JACK: ""} | {code: code for code in legs}
    jacks |= {DIGIT_9: DIGIT_9} if office.dials else {}
    with refusing("jack"):
        for name, jack in jacks.items():
            if squash(name) != squash(question.jack):
                continue
            if jack and office.dead:
                raise BadValue(f"{office.code} is dead, so its repeaters send nothing.")
            return HandSet(office.code, jack)
        raise BadValue(f"The jacks at {office.code} are: {listing(jacks, 20)}.")


def _sends(link: Link) -> bool:
    return not link.two_way and not link.standby


def origin_named(plant: Plant, text: str) -> str:
    """A dial by its number; an office's dial; or, in an office without one, a hand test set."""
    try:
        number, code, _ = parse_station_number(text)
    except BadValue:
        return _origin_at(plant, text)
    dials = [
        dial.name
        for office, dial in plant.dials()
        if code in (None, office.code) and parse_station_number(dial.name).number == number
    ]
    if len(dials) > 1:
        raise BadValue(f"Add the office: there are dials at {listing(dials)}.")
    if dials:
        return dials[0]
    try:
        return _origin_at(plant, text)  # an office's code may read as a number
    except BadValue:
        raise BadValue(f"{plant.name} has no working dial {text.strip()}.") from None


def _origin_at(plant: Plant, text: str) -> str:
    office = find_office(plant, text)
    return next((dial.name for home, dial in plant.dials() if home is office), office.code)
