from argparse import ArgumentParser
from typing import Any

from carw.practice.wording import listing
from orders.operations.cancel import withdraw
from orders.operations.waiting import cancel_of_any_kind
from orders.queries.orders import find_orders, find_orders_of_any_kind
from records.management import base


class Command(base.Command):
    help = "Cancel service or plant orders at any stage, giving back what they have reserved."
    example = 'carw cancel SO-8 --reason "Customer withdrew"'
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("orders", nargs="+", metavar="ORDER")
        parser.add_argument("--reason", default="", help="for the history")
        parser.add_argument(
            "--assignment",
            action="store_true",
            help="withdraw only the assignment, and keep the order",
        )

    def run(self, **options: Any) -> Any:
        by = self.by
        if options["assignment"]:
            orders = find_orders(options["orders"])
            return {
                "orders": options["orders"],
                "status": "entered",
                "notices": withdraw(orders=orders, reason=options["reason"], by=by),
            }
        orders, plant = find_orders_of_any_kind(options["orders"])
        notices = cancel_of_any_kind(orders=orders, plant=plant, reason=options["reason"], by=by)
        return {"orders": options["orders"], "status": "cancelled", "notices": notices}

    def show(self, result: Any) -> None:
        self.say(f"{listing(result['orders'])}: now {result['status']}.")
        self.notices(result["notices"])
