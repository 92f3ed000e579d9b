from argparse import ArgumentParser
from typing import Any

from records.callboxes.queries import find_concentrator
from records.callboxes.results import AutomaticTests
from records.callboxes.testing import PERIOD, run_test_frame
from records.management import base


class Command(base.Command):
    help = (
        "Simulate a concentrator's automatic tests at their intervals, and say when each fault is"
        " found.\nExits 1 if one is."
    )
    example = 'carw testframe Downtown --hours 4 --fault "trunk:Downtown=fire 0"'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("concentrator")
        base.add_columns(parser, PERIOD)
        parser.add_argument(
            "--fault", action="append", default=[], help="for this run only, such as open:1024"
        )

    def run(self, **options: Any) -> AutomaticTests:
        concentrator, period = (
            find_concentrator(options["concentrator"]),
            base.given(PERIOD, options),
        )
        result = run_test_frame(concentrator, period, self.by.at, options["fault"])
        self.status = int(bool(result["found"]))
        return result

    def show(self, result: AutomaticTests) -> None:
        self.say(result["simulation"])
        self.table(["Test", "Every, min", "Made"], (each.values() for each in result["tests"]))
        if result["found"]:
            self.say("")
            header = ["Found after, min", "Test", "Of", "Result"]
            self.table(header, (each.values() for each in result["found"]))
        else:
            self.say("The tests that were made found nothing.")
