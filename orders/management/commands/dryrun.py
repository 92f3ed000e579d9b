from argparse import ArgumentParser
from typing import Any

from carw.files import replacing
from carw.practice.wording import listing
from carw.simulation.drills import DRILLS
from orders.operations.dryruns import dry_run
from records.management import base
from records.proof import confirmed
from records.proof import queries as dryruns
from records.proof.models import DryRun
from records.proof.paper import (
    comparison_lines,
    result_in_words,
    signals_in_words,
    tally,
    unchecked_lines,
)
from records.proof.results import RunResult
from records.proof.subjects import Question, find_network_or_concentrator
from records.store.models import Named

LISTED = 40


class Command(base.Command):
    help = (
        "Simulate every signal from every control point of a network, or a call from every box"
        " of\na concentrator, and compare with what was ordered. No real alert is sent. Exits 1 on"
        " a fail."
    )
    example = 'carw dryrun "Puget Sound" --cut SEA.PA:KEN.UL'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network", help="or a concentrator")
        parser.add_argument(
            "--dial", default="", help='digits at seconds instead, such as "6@0 6@2 2@180"'
        )
        parser.add_argument(
            "--drill", default="", help=f"a named script instead: {', '.join(DRILLS)}"
        )
        parser.add_argument(
            "--from",
            dest="origin",
            default="",
            metavar="OFFICE",
            help="its dial; or, if it has none, a hand test set",
        )
        parser.add_argument(
            "--jack",
            default="",
            help="with --from, a hand test set in this jack: unit, digit-9, or the office that a "
            "one-way repeater sends to",
        )
        parser.add_argument(
            "--cut", action="append", default=[], metavar="A:B", help="with this link cut"
        )
        parser.add_argument(
            "--fault",
            action="append",
            default=[],
            help="for this run only, such as reversed:BL-3220",
        )
        parser.add_argument(
            "--pending", action="store_true", help="with assigned and circuit orders as if done"
        )
        parser.add_argument(
            "--resilience", action="store_true", help="also every single failure in turn"
        )
        parser.add_argument(
            "--compare", action="store_true", help="say what has changed since the last pass"
        )
        parser.add_argument("-o", "--output", metavar="FILE.pdf", help="the report")
        base.add_paper(parser)

    def run(self, **options: Any) -> Any:
        subject, path = find_network_or_concentrator(options["network"]), options["output"]
        paper = base.paper_asked(options)
        same = {
            name: options[name]
            for name in ("dial", "drill", "origin", "jack", "pending", "resilience")
        }
        question = Question(cuts=options["cut"], faults=options["fault"], **same)
        self.progress("Simulating", 0, 0)
        if path:
            run = self._with_report(subject, question, path, paper)
        else:
            run = dry_run(subject=subject, question=question, by=self.by)
        self.stored = run
        self.status = int(run.verdict == "fail")
        is_brief = run.stations > LISTED and not self.as_json
        result = dryruns.as_json(run, with_stations=not is_brief)
        if is_brief:
            result["stations"] = dryruns.stations_of(run, failed_only=True)[:LISTED]
        if options["compare"]:
            earlier = dryruns.last_pass(run)
            result["comparison"] = dryruns.compare(run, earlier) if earlier else None
        return result

    def _with_report(self, subject: Named, question: Question, path: str, paper: str) -> DryRun:
        """A report that could not be written is refused before any run is stored."""
        from carw.printing.page import paper_size  # ReportLab is slow to import
        from orders.printing import print_form

        base.form_of(path, "pdf")
        paper_size(paper)
        with replacing(path) as file:
            run = dry_run(subject=subject, question=question, by=self.by)
            file.write(print_form(form="dryrun", ids=[run.pk], now=run.at, paper=paper).pdf)
        return run

    def show(self, result: RunResult) -> None:
        self.say(
            result["simulation"],
            f"Dry run {result['id']} of {result['subject']}. {result['title']}.",
            "",
        )
        if shown := result["stations"]:
            self.table(
                ["Station", "Line", "Expected", "Received", ""],
                (
                    [
                        s["station"],
                        f"{s['kind']} {s['line']}",
                        signals_in_words(s["expected"], " "),
                        signals_in_words(s["received"], " "),
                        "" if s["ok"] and s["rung"] else result_in_words(s),
                    ]
                    for s in shown
                ),
            )
            self.say("")
        for finding in result["findings"][: base.SHOWN]:
            self.say(
                f"{finding['severity'].capitalize()} ({finding['code']}): {finding['message']}"
            )
            self.say(
                *[f"  Path: {' → '.join(finding['path'])}"] * bool(finding["path"]),
                f"  Cure: {finding['cure']}",
            )
        if failures := result["resilience"][:LISTED]:
            self.table(
                ["Fails", "Stations lost", "Cure"],
                (
                    [f"{f['element']} {f['subject']}", f["stations_lost"], f["cure"]]
                    for f in failures
                ),
            )
        for lamp in ("WD", "TST"):
            if lit := [
                code for code, standing in result["offices"].items() if lamp in standing["lamps"]
            ]:
                self.say(f"{lamp} is lit at {listing(lit, 20)}.")
        if dark := [lamp["office"] for lamp in result["test_lamps"] if not lamp["lit"]]:
            self.say(f"TST stayed dark at {listing(dict.fromkeys(dark), 20)}.")
        if "comparison" in result:
            self.say(
                *comparison_lines(result["comparison"])
                if result["comparison"]
                else ["No earlier run has passed."]
            )
        self.notices(result["notices"])
        self.say(*(f"Unchecked: {line}" for line in unchecked_lines(result["unchecked"])))
        if rests_on := confirmed.in_words(result.get("field")):
            self.say(rests_on)
        self.say(f"{result['verdict'].upper()}: {tally(self.stored)}")
