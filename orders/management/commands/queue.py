from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import listing
from orders.queries.orders import QUEUES, queues
from orders.results import Queued
from records.management import base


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

    def show(self, result: list[Queued]) -> None:
        if not result:
            return self.say(self._none())
        header = ["Queue", "Order", "Action", "Station or part", "Stage", "Due", "Jeopardy", ""]
        return self.table(header, map(_cells, result))

    def _none(self) -> str:
        if self.who and self.only_jeopardy:
            return f"No order in the {self.who} queue is in jeopardy."
        if self.who:
            return f"The {self.who} queue is empty."
        if self.only_jeopardy:
            return "No order is in jeopardy."
        return "There are no open orders."


def _cells(row: Queued) -> list[object]:
    note = "can be assigned now" if row["servable"] else ""
    if row["waits_for"]:
        note = f"waits for {listing(row['waits_for'])}"
    what = [row["order"], row["action"], row["station"] or row["part"]]
    return [row["queue"], *what, row["stage"], row["due"], row["jeopardy"] or None, note]
