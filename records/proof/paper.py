"""A stored dry run as a report."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from carw.practice.wording import count, listing, moment
from carw.printing.document import Facts, Form, Heading, Note, Table
from carw.simulation import SIMULATION_NOTICE
from carw.simulation.checks.findings import Unchecked
from records.proof import confirmed
from records.proof.failure_changes import failure_lines
from records.proof.models import DryRun
from records.proof.queries import compare, last_pass, stations_of
from records.proof.results import Comparison, Signals, StationResult
from records.proof.subjects import prover_named
from records.store import clock

MOST_STATIONS = 2000


def tally(run: DryRun) -> str:
    """Only the stations that were rung are counted as ordered."""
    rung, nouns = run.stations - run.not_rung, prover_named(run.plant).nouns
    parts = []
    if run.lamps_tested:
        parts.append(f"{run.lamps_lit:,} of {count(run.lamps_tested, 'TST lamp')} lit")
    if run.not_rung and (not rung or (run.lamps_tested and rung == run.failed)):
        parts.append(f"no {nouns[0]} was rung")
    else:
        parts.append(f"{rung - run.failed:,} of {count(rung, *nouns)} as ordered")
        parts += [f"{run.not_rung:,} more not rung"] * bool(run.not_rung)
    counts = [count(run.errors, "error"), count(run.warnings, "warning")]
    if run.unchecked:
        counts.append(f"{run.unchecked:,} unchecked")
    return f"{', '.join(parts)}; {', '.join(counts)}."


def result_in_words(station: StationResult) -> str:
    if not station["ok"]:
        return "FAILED"
    return "as ordered" if station["rung"] else "not rung"


def unchecked_lines(unchecked: Iterable[Unchecked], most: int = 20) -> list[str]:
    """One for each reason, with its subjects."""
    subjects = defaultdict(list)
    for each in unchecked:
        subjects[each["reason"]].append(each["subject"])
    return [f"{listing(names, most)}: {reason}" for reason, names in subjects.items()]


def signals_in_words(signals: Signals, between: str = ", ") -> str:
    return between.join(map(str, signals)) or "nothing"


def comparison_lines(changes: Comparison) -> list[str]:
    lines = [f"New: {finding['message']}" for finding in changes["new_findings"]]
    lines += [f"Cleared: {finding['message']}" for finding in changes["cleared_findings"]]
    for names, words in (
        (changes["stations_broken"], "now failing"),
        (changes["stations_worse"], "failing on more signals"),
        (changes["stations_mended"], "no longer failing"),
    ):
        if names:
            lines.append(f"{count(len(names), 'station')} {words}: {listing(names, 20)}.")
    if changes["single_failures"]:
        lines += failure_lines(changes["single_failures"], changes["with"])
    return lines or ["Nothing has changed."]


def as_form(run: DryRun) -> Form:
    blocks: list[Any] = [
        Note(f"{run.verdict.upper()}: {tally(run)}", strong=True),
        Facts(
            [
                ("Run", run.title),
                ("Rests on", confirmed.in_words(run.report.get("field"))),
                ("Made", f"{moment(clock.local(run.at, run))} by {run.user}"),
            ]
        ),
        *map(Note, run.report["notices"]),
    ]
    if unchecked := unchecked_lines(run.report.get("unchecked", []), 200):
        blocks += [Heading("Not proved"), *map(Note, unchecked)]
    if earlier := last_pass(run):
        blocks += [
            Heading(f"Since the last pass, run {earlier.pk}"),
            *map(Note, comparison_lines(compare(run, earlier))),
        ]
    for finding in run.report["findings"]:
        facts = [
            ("Message", finding["message"]),
            ("Expected", finding["expected"]),
            ("Happened", finding["happened"]),
            ("Cure", finding["cure"]),
            ("Path", " → ".join(finding["path"])),
            ("Stations", listing(finding["stations"], 30)),
        ]
        blocks += [
            Heading(f"{finding['severity'].capitalize()}: {finding['code']}, {finding['subject']}"),
            Facts(facts),
        ]
    if failures := run.report["resilience"]:
        rows = [[f["element"], f["subject"], f["stations_lost"], f["cure"]] for f in failures]
        blocks += [
            Heading("Each single failure"),
            Table(["Element", "Which", "Stations lost", "Cure"], rows, [1.3, 3, 1.3, 7]),
        ]
    if lamps := run.report.get("test_lamps"):
        rows = [[each["office"], each["unit"], "lit" if each["lit"] else "DARK"] for each in lamps]
        blocks += [Heading("Test 9"), Table(["Office", "Unit", "TST lamp"], rows, [1, 1, 1])]
    stations = stations_of(run)
    if len(stations) > MOST_STATIONS:
        stations = [station for station in stations if not station["ok"]][:MOST_STATIONS]
        blocks.append(Note(f"Only stations that failed are listed, and at most {MOST_STATIONS:,}."))
    rows = [
        [
            s["station"],
            f"{s['kind']} {s['line']}",
            signals_in_words(s["expected"]),
            signals_in_words(s["received"]),
            result_in_words(s),
        ]
        for s in stations
    ]
    blocks += [
        Heading("Stations"),
        Table(["Station", "Line", "Expected", "Received", "Result"], rows, [3, 1, 2, 2, 1.5]),
    ]
    return Form(f"Dry run {run.pk} (simulation)", str(run.of), blocks, SIMULATION_NOTICE)
