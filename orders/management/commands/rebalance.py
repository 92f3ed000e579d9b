from argparse import ArgumentParser
from typing import Any

from orders.operations.rebalance import LineMove, rebalance_office
from records.management import base
from records.queries.finding import find_office


class Command(base.Command):
    help = "Propose the fewest change orders that even the odd and even lines of an office."
    example = "carw rebalance SEA.MA --apply"
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("office")
        parser.add_argument("--apply", action="store_true", help="enter the orders")

    def run(self, **options: Any) -> list[LineMove]:
        return rebalance_office(
            office=find_office(options["office"]), apply=options["apply"], by=self.by
        )

    def show(self, result: list[LineMove]) -> None:
        if not result:
            return self.say("No move would make the loads more even.")
        loads = {move["unit"]: move["loads"] for move in result}
        for unit, (odd, even) in loads.items():
            self.say(f"Unit {unit} carries {odd} on odd lines and {even} on even.")
        if not all(move["proved_least"] for move in result):
            self.say("The search ran out of time, so these moves are not proved fewest.")
        return self.table(
            ["Station", "Unit", "From line", "To line", "Order"],
            ([m["station"], m["unit"], m["line"], m["to_line"], m["order"]] for m in result),
        )
