"""Storing dry runs."""

from collections import Counter, defaultdict

from django.db import transaction

from carw.schema import FORMAT_VERSION, refuse_if_upgraded
from carw.simulation.checks.findings import Outcome
from records.models import Network
from records.proof.confirmed import confirmed
from records.proof.models import DryRun, DryRunOffice
from records.proof.notices import tell_of_run
from records.proof.queries import identity
from records.proof.results import StoredReport, packed
from records.proof.subjects import Answer
from records.store import bulk
from records.store.ledger import Actor


def store(*, answer: Answer, by: Actor) -> DryRun:
    report, subject = answer.report, answer.subject
    failing = report.failing()
    offices: dict[str, list[Outcome]] = defaultdict(list)
    for outcome in report.stations:
        offices[outcome.office].append(outcome)
    failed = Counter(each.office for each in report.stations if each.station in failing)
    quiet = (each for each in report.stations if not (each.expected or each.received))
    findings = [finding.as_json() for finding in report.findings]
    field = (
        confirmed(len(report.stations), by.at, subject) if isinstance(subject, Network) else None
    )
    of = {str(subject._meta.model_name): subject}
    with transaction.atomic():
        refuse_if_upgraded()
        before = DryRun.objects.filter(standard=True, **of).first()
        known = set(map(identity, before.report["findings"])) if before else set()
        run = DryRun.objects.create(
            **of,
            plant=str(subject._meta.model_name),
            name=subject.name,
            format=FORMAT_VERSION,
            at=by.at,
            user=by.user,
            title=answer.question.title(subject),
            standard=answer.question.standard,
            verdict=report.verdict,
            stations=len(report.stations),
            failed=sum(failed.values()),
            errors=len(report.errors),
            warnings=len(findings) - len(report.errors),
            unchecked=len(report.unchecked),
            not_rung=sum(each.station not in failing for each in quiet),
            lamps_tested=len(report.test_lamps),
            lamps_lit=sum(lamp["lit"] for lamp in report.test_lamps),
            new_errors=sum(f["severity"] == "error" and identity(f) not in known for f in findings),
            report=StoredReport(
                edition=getattr(subject, "edition", None),
                findings=findings,
                notices=report.notices,
                unchecked=report.unchecked,
                offices=report.offices,
                test_lamps=report.test_lamps,
                field=field,
                what_if=bool(answer.question.faults or answer.question.cuts),
                resilience=[failure.as_json() for failure in answer.failures],
            ),
        )
        rows = [
            (run.pk, office, failed[office], bulk.as_json(packed(outcomes, failing)))
            for office, outcomes in offices.items()
        ]
        bulk.append(DryRunOffice, ("run_id", "code", "failed", "stations"), rows)
        if run.standard:
            tell_of_run(run, before, report.errors)
    return run
