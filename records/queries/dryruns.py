"""Asking the simulator about the plant on record, and comparing stored answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from django.db.models import Max

from carw.practice.errors import BadValue
from carw.practice.numbers import parse_station_number
from carw.practice.wording import count, listing
from carw.simulation import SIMULATION_NOTICE
from carw.simulation.checks import resilience
from carw.simulation.checks.dryrun import dry_run
from carw.simulation.checks.findings import Outcome, Report
from carw.simulation.concentrator import faults as box_faults
from carw.simulation.concentrator.validation import validate
from carw.simulation.drills import DRILLS, drill_script
from carw.simulation.faults import Fault, find_office, inject, parse_fault
from carw.simulation.warning.script import Script, parse_script
from carw.simulation.warning.snapshot import Plant
from carw.tables.problems import refusing
from records.models import Concentrator, DryRun, Network
from records.queries.circuits import Pending
from records.queries.concentrators import concentrator_faults, concentrator_snapshot
from records.queries.snapshots import snapshot, with_standing_faults


@dataclass
class Question:
    """What a dry run is asked, in the user's words. By default: every signal from every dial."""

    dial: str = ""
    drill: str = ""
    origin: str = ""
    cuts: Sequence[str] = ()
    faults: Sequence[str] = ()
    pending: bool = False
    resilience: bool = False

    @property
    def standard(self) -> bool:
        return not any((self.dial, self.drill, self.origin, self.cuts, self.faults, self.pending))

    def title(self, subject: Network | Concentrator) -> str:
        what = f"Dial {self.dial}" if self.dial else DRILLS.get(self.drill, "Every signal")
        where = self.origin or (
            "the primary dial" if self.dial or self.drill else "every control point"
        )
        parts = [
            f"{what} from {where}" if isinstance(subject, Network) else "A call from every box"
        ]
        parts += [f"cut {link}" for link in self.cuts] + [f"with {fault}" for fault in self.faults]
        parts += ["with assigned orders as if done"] * self.pending
        return "; ".join(parts + ["every single failure in turn"] * self.resilience)


@dataclass
class Answer:
    subject: Network | Concentrator
    question: Question
    report: Report
    failures: list[resilience.Failure] = field(default_factory=list)


def ask(
    subject: Network | Concentrator,
    question: Question,
    *,
    now: datetime,
    pending: Pending | None = None,
) -> Answer:
    """Simulate; nothing is stored. `pending` is what assigned orders will bring about."""
    if isinstance(subject, Concentrator):
        return Answer(subject, question, _call_boxes(subject, question, now, pending))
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


def check_wording(subject: Network | Concentrator, question: Question) -> None:
    """Refuse now, beside its field, what a job would refuse later."""
    if isinstance(subject, Network) and not replace(question, pending=False).standard:
        # A fault may name a station that only an assigned order will bring.
        asked = replace(question, faults=()) if question.pending else question
        _dialling(
            _with_faults(snapshot(subject).plant, asked),
            replace(asked, origin="") if question.pending else asked,
        )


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


def _call_boxes(
    concentrator: Concentrator, question: Question, now: datetime, pending: Pending | None
) -> Report:
    names = ("dial", "drill", "origin", "cuts", "resilience")
    with refusing(""):
        if unused := [name for name in names if getattr(question, name)]:
            raise BadValue(f"A concentrator's dry run takes no {listing(unused, last='or')}.")
    wiring, listed = concentrator_snapshot(concentrator, pending)
    standing = concentrator_faults(concentrator, wiring, pending)
    with refusing("faults"):
        injected = [parse_fault(text, box_faults.KINDS) for text in question.faults]
        report = validate(box_faults.inject(wiring, standing + injected), listed, start=now)
    report.notices += [f"Standing in the records: {fault}." for fault in standing]
    return report


def stations_of(run: DryRun) -> list[dict[str, Any]]:
    return [row for office in run.offices.all() for row in rows_of(office.code, office.stations)]


def rows_of(office: str, stored: list[list[Any]]) -> list[dict[str, Any]]:
    fields = [name for name in Outcome._fields if name != "office"]
    return [dict(zip([*fields, "ok"], row, strict=True), office=office) for row in stored]


def as_json(run: DryRun, *, with_stations: bool = True) -> dict[str, Any]:
    """What `carw dryrun --json` prints."""
    return {
        "verdict": run.verdict,
        "simulation": SIMULATION_NOTICE,
        "id": run.pk,
        "subject": str(run.subject),
        "title": run.title,
        "at": run.at,
        **({"stations": stations_of(run)} if with_stations else {}),
        **run.report,
    }


def last_pass(run: DryRun) -> DryRun | None:
    """The latest standard run before this one that passed."""
    earlier = DryRun.objects.filter(
        network=run.network, concentrator=run.concentrator, pk__lt=run.pk
    )
    return earlier.filter(standard=True, verdict="pass").first()


def identity(finding: dict[str, Any]) -> tuple[str, str, str]:
    return finding["code"], finding["cause"], finding["subject"]


def compare(run: DryRun, earlier: DryRun) -> dict[str, Any]:
    """What broke, and what was mended, between two runs."""

    def only_in(one: DryRun, other: DryRun) -> list[dict[str, Any]]:
        known = set(map(identity, other.report["findings"]))
        # Single points of failure are looked for only when they are asked for.
        found = (f for f in one.report["findings"] if f["code"] != "single_point_of_failure")
        return [finding for finding in found if identity(finding) not in known]

    def failing(one: DryRun) -> set[str]:
        offices = one.offices.filter(failed__gt=0)
        return {row[0] for office in offices for row in office.stations if not row[-1]}

    now, then = failing(run), failing(earlier)
    return {
        "with": earlier.pk,
        "new_findings": only_in(run, earlier),
        "cleared_findings": only_in(earlier, run),
        "stations_broken": sorted(now - then),
        "stations_mended": sorted(then - now),
    }


def latest_runs() -> list[DryRun]:
    """The newest standard run of each network and concentrator."""
    standard = DryRun.objects.filter(standard=True).order_by()
    newest = standard.values("network", "concentrator").annotate(newest=Max("pk")).values("newest")
    return list(
        DryRun.objects.filter(pk__in=newest)
        .select_related("network", "concentrator")
        .defer("report")
    )
