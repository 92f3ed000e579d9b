from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any

from django.utils import timezone

from carw.files import replacing
from carw.practice.wording import count, listing
from carw.tables.problems import Refusal
from carw.tables.writing import write_table
from orders.field.results import Cause
from orders.field.rounds.explaining import the_round
from orders.field.rounds.paper import blank_results
from orders.field.rounds.queries import to_call
from orders.field.rounds.results import Round
from orders.printing import print_form
from records.management import base
from records.queries.finding import find_network, find_office


class Command(base.Command):
    help = (
        "Show how far a network's routine tests have come, and the fewest faults that explain "
        "their failures. Results are entered by `carw load results.csv`."
    )
    example = 'carw round "Puget Sound" -o results.xlsx'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("network")
        parser.add_argument(
            "-o",
            "--output",
            metavar="FILE",
            help="write the calling list: as PDF, or as CSV or xlsx to fill in and load",
        )
        parser.add_argument("--office", action=base.Once, help="only its part of that list")
        base.add_paper(parser)

    def run(self, **options: Any) -> Round:
        network, now = find_network(options["network"]), timezone.now()
        self.path, paper = options["output"], base.paper_asked(options)
        office = find_office(options["office"]) if options["office"] else None
        if office and not self.path:
            raise Refusal("--office narrows the calling list. Add -o FILE, or leave it out.")
        if office and office.network != network:
            raise Refusal(f"{office} is an office of {office.network}, not of {network}.")
        form = base.form_of(self.path, "pdf", "csv", "xlsx") if self.path else ""
        if form == "pdf":
            printed = print_form(
                form="round", now=now, ids=[network.pk], paper=paper, office=str(office or "")
            )
            base.write_file(self.path, printed.pdf)
        elif form:
            with replacing(self.path) as file:
                write_table(blank_results(to_call(network, now, office).iterator(2000)), form, file)
        return the_round(network, now)

    def show(self, result: Round) -> None:
        days = result["interval_days"]
        every = f"every {count(days, 'day')}" if days else "at no set interval (test_interval)"
        self.say(f"{result['network']}: {count(result['due'], 'station')} to be tested {every}.")
        names = ("passed", "failed", "call_again", "to_call", "overdue")
        self.table(
            ["Passed", "Failed", "Call again", "To call", "Overdue"],
            [[dict(result)[name] for name in names]],
        )
        if result["failed"]:
            self.say("", result["simulation"], "The fewest faults that explain the failures:")
            self._list(result["causes"])
            if unexplained := result["unexplained"]:
                self.say(f"No fault that can be simulated explains {listing(unexplained, 30)}.")
            if not result["fewest_proved"]:
                self.say("The search was cut short, so fewer faults may do.")
        if result["causes_if_recent"]:
            self.say("", "If the trouble began after the earlier passes, fewer will do:")
            self._list(result["causes_if_recent"])
        if self.path:
            self.say(f"Wrote {self.path}.")

    def _list(self, causes: Sequence[Cause]) -> None:
        for cause in causes:
            self.say(f"- {cause['meaning']}. It explains {listing(cause['stations'])}.")
            self.say("  It is on record." if cause["on_record"] else f"  Test: {cause['test']}")
            if others := [other["meaning"] for other in cause["alternatives"]]:
                self.say(f"  These would look the same: {'; '.join(others[:5])}.")
