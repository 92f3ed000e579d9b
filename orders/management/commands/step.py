from argparse import ArgumentParser
from typing import Any

from carw.practice.steps import EVERY_STEP
from orders.columns import WIRED
from orders.operations.work import post_step
from orders.queries.orders import find_orders, posting_result
from orders.results import Posted
from records.management import base


class Command(base.Command):
    help = (
        "Post one work step, with what was really wired if that differs. Exits 1 if a test fails."
    )
    example = 'carw step SO-3 options --initials AB --options "N Q"'
    changes_plant = True

    def arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("order")
        parser.add_argument("step", choices=EVERY_STEP)
        parser.add_argument("--initials", required=True, help="of whoever did the work")
        base.add_columns(parser, WIRED)

    def run(self, **options: Any) -> Any:
        (order,) = find_orders([options["order"]])
        wired = base.given(WIRED, options)
        posting = post_step(
            order=order, step=options["step"], initials=options["initials"], wired=wired, by=self.by
        )
        self.status = int(posting.passed is False)
        return posting_result(posting, self.trial.impact)

    def show(self, result: Posted) -> None:
        self.say(*(f"The test failed. {why}" for why in result["test"]))
        self.notices(result["notices"])

    def outcome(self, result: Posted) -> str:
        then = (
            f"Next: {result['next_step']}." if result["next_step"] else f"It is {result['status']}."
        )
        return f"Posted {result['step']} on {result['order']}. {then}"
