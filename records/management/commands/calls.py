from argparse import ArgumentParser
from typing import Any

from records.callboxes.calls import ATTENDANT, play_calls
from records.callboxes.queries import find_concentrator
from records.callboxes.results import PlayedCalls
from records.management import base


class Command(base.Command):
    help = "Simulate calls from the boxes of a concentrator. Exits 1 if one does not get through."
    example = 'carw calls "Seattle Fire" --offhook "1024@0 2468p@0.2" --answer 3 --talk 20'

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("concentrator")
        parser.add_argument(
            "--offhook", required=True, help="BOX@SECOND…; a p after the box holds the police key"
        )
        base.add_columns(parser, ATTENDANT)
        parser.add_argument(
            "--fault", action="append", default=[], help="for this run only, such as open:1024"
        )

    def run(self, **options: Any) -> PlayedCalls:
        concentrator, attendant = (
            find_concentrator(options["concentrator"]),
            base.given(ATTENDANT, options),
        )
        result = play_calls(
            concentrator, options["offhook"], attendant, self.by.at, options["fault"]
        )
        self.status = int(any(call["failure"] for call in result["calls"]))
        return result

    def show(self, result: PlayedCalls) -> None:
        self.say(result["simulation"])
        self.table(
            ["Box", "Line", "Call", "Reached", "Waited, s", "Display", "Tickets"],
            (
                [
                    c["box"],
                    c["line"],
                    c["class"],
                    c["failure"] or f"{c['headquarters']} trunk {c['trunk_number']}",
                    c["waited"],
                    "none: patched by hand"
                    if c["patched"]
                    else " ".join([c["display"]] * c["displays"]),
                    "; ".join(c["tickets"]),
                ]
                for c in result["calls"]
            ),
        )
        scored = [f"{name.replace('_', ' ')} {n}" for name, n in result["registers"].items() if n]
        self.say(f"Registers: {', '.join(scored) or 'none scored'}")
        self.say(
            *(
                f"{a['severity'].capitalize()} alarm: {a['alarm']}, {a['subject']}"
                for a in result["alarms"]
            )
        )
