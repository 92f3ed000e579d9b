from argparse import ArgumentParser
from typing import Any

from records.management import base
from records.queries.finding import find_any
from records.queries.trace import TraceJson, traces_of


class Command(base.Command):
    help = (
        "Show a station's circuit from line circuit to set, with its ohms. `carw paper trace`"
        " prints it."
    )
    example = "carw trace BL-3220"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("station")

    def run(self, **options: Any) -> list[TraceJson]:
        return [trace.as_json() for trace in traces_of(find_any(options["station"]))]

    def show(self, result: list[TraceJson]) -> None:
        for trace in result:
            self.say(f"{trace['station']}, {trace['state']}")
            self.table(
                ["Part", "Detail", "Ω", "So far"], (stage.values() for stage in trace["stages"])
            )
            self.say(trace["verdict"])
        if not result:
            self.say("It has no line yet.")
