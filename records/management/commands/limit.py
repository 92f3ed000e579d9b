from argparse import ArgumentParser
from typing import Any

from records.management import base
from records.queries.limits import LOOKUP, LoopLimit, look_up


class Command(base.Command):
    help = "Look up the loop limit of a bell and lights station."
    example = (
        "carw limit --edition 1959 --wires 2 --volts 75 --earth 5 --insulation 15 --extension none"
    )

    def arguments(self, parser: ArgumentParser) -> None:
        base.add_columns(parser, LOOKUP)

    def run(self, **options: Any) -> LoopLimit:
        return look_up(base.given(LOOKUP, options))

    def show(self, result: LoopLimit) -> None:
        self.say(
            f"{result['limit_ohms']} Ω"
            if result["limit_ohms"]
            else "Such a station cannot be served."
        )
