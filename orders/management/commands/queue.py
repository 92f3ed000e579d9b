from argparse import ArgumentParser
from typing import Any

from orders.circuits.queries import open_circuit_orders
from orders.queries.orders import QUEUES, queues
from records.management import base


class Command(base.Command):
    help = "List open orders by who acts next, earliest due first, with those in jeopardy marked."
    example = "carw queue --jeopardy"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--who", type=str.capitalize, choices=QUEUES, help="one queue only")
        parser.add_argument(
            "--jeopardy", action="store_true", help="only orders that may miss their date"
        )

    def run(self, **options: Any) -> Any:
        rows = queues(options["who"])
        return [row for row in rows if row["jeopardy"] or not options["jeopardy"]]

    def show(self, result: Any) -> None:
        for order in open_circuit_orders():
            self.say(f"Circuit order {order} ({order.link_name}) is open. Next: {order.next_step}.")
        if not result:
            return self.say("No such service order is open.")
        header = ["queue", "order", "action", "station", "stage", "due", "jeopardy", "servable"]
        rows = (
            [row[name] or None for name in header[:-1]] + ["can be assigned now" * row["servable"]]
            for row in result
        )
        return self.table([name.capitalize() for name in header[:-1]] + [""], rows)
