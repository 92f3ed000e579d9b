from argparse import ArgumentParser
from typing import Any

from carw.practice.steps import JEOPARDY_DAYS
from orders.plant.models import CircuitOrder
from orders.plant.queries import open_circuit_orders
from orders.queries.orders import QUEUES, queues
from records.management import base
from records.store import clock


class Command(base.Command):
    help = "List open orders by who acts next, earliest due first, with those in jeopardy marked."
    example = "carw queue --jeopardy"

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "--who", action=base.Once, type=str.capitalize, choices=QUEUES, help="one queue only"
        )
        parser.add_argument(
            "--jeopardy", action="store_true", help="only orders that may miss their date"
        )

    def run(self, **options: Any) -> Any:
        self.who, self.only_jeopardy = options["who"], options["jeopardy"]
        rows = queues(self.who)
        return [row for row in rows if row["jeopardy"] or not options["jeopardy"]]

    def show(self, result: Any) -> None:
        circuit_orders = self._circuit_orders()
        for order in circuit_orders:
            self.say(f"Circuit order {order} ({order.link_name}) is open. Next: {order.next_step}.")
        if not result:
            return self.say(self._none("service order" if circuit_orders else "order"))
        header = ["queue", "order", "action", "station", "stage", "due", "jeopardy", "servable"]
        rows = (
            [row[name] or None for name in header[:-1]] + ["can be assigned now" * row["servable"]]
            for row in result
        )
        return self.table([name.capitalize() for name in header[:-1]] + [""], rows)

    def _circuit_orders(self) -> list[CircuitOrder]:
        """They are in no one's queue."""
        if self.who:
            return []
        orders = open_circuit_orders()
        if self.only_jeopardy:
            orders = orders.filter(clock.due_within(JEOPARDY_DAYS, self.by.at, "source__network"))
        return list(orders)

    def _none(self, noun: str) -> str:
        if self.who and self.only_jeopardy:
            return f"No {noun} in the {self.who} queue is in jeopardy."
        if self.who:
            return f"The {self.who} queue is empty."
        if self.only_jeopardy:
            return f"No {noun} is in jeopardy."
        return f"There are no open {noun}s."
